package solver

// edge holds one view at least a gap above another, when a literal is true.
type edge struct {
	from, to view
	gap      int64
	when     Literal
}

// Order requires that later is no less than earlier, if a choice is true. With
// the zero Literal it always does.
func (s *Solver) Order(earlier, later Term, when Literal) {
	s.backtrack(0)
	gap := earlier.offset - later.offset
	if earlier.view == later.view {
		if gap > 0 {
			s.Require(when.Not())
		}
		return
	}
	for _, e := range [...]edge{{earlier.view, later.view, gap, when}, {later.view ^ 1, earlier.view ^ 1, gap, when}} {
		id := int32(len(s.edges))
		s.edges, s.leaving[e.from] = append(s.edges, e), append(s.leaving[e.from], id)
		if when != (Literal{}) {
			s.leaving[when.view] = append(s.leaving[when.view], id)
		}
	}
}

// followNew follows the edges added since the last search: each pair's first
// in the order given, and then the second in reverse. If they came in order of
// time, that settles a long chain in one pass each way.
func (s *Solver) followNew() bool {
	first := s.followed
	s.followed = len(s.edges)
	for id := first; id < len(s.edges); id += 2 {
		if !s.follow(int32(id)) {
			return false
		}
	}
	for id := len(s.edges) - 1; id > first; id -= 2 {
		if !s.follow(int32(id)) {
			return false
		}
	}
	return true
}

func (s *Solver) visitEdges(v view) bool {
	s.Work += int64(len(s.leaving[v]))
	for _, id := range s.leaving[v] {
		if e := &s.edges[id]; s.bounds[e.from]+e.gap > s.bounds[e.to] && !s.follow(id) {
			return false
		}
	}
	return true
}

// follow raises the far end of an edge that is on, or switches off one that cannot hold.
func (s *Solver) follow(id int32) bool {
	e := &s.edges[id]
	reach := Literal{e.to, s.bounds[e.from] + e.gap}
	if !s.True(e.when) {
		if s.isFalse(e.when) || !s.isFalse(reach) {
			return true
		}
		return s.assert(e.when.Not(), s.store(Literal{e.from, s.bounds[e.from]}, reach.Not()))
	}
	why := reason{edge: id + 1, depth: 1}
	if last := s.latest[e.from]; last != none {
		why.depth += s.trail[last].depth
	}
	if why.depth >= 4 && why.depth&(why.depth-1) == 0 && !s.True(reach) && s.closesCycle(e) {
		return false
	}
	return s.assert(reach, why)
}

// closesCycle looks back along the edges that led to e for a view that pushed
// itself. Its bound would otherwise creep to the horizon, a lap at a time.
func (s *Solver) closesCycle(e *edge) bool {
	s.conflict = append(s.conflict[:0], e.when)
	for at := s.latest[e.from]; at != none; {
		st := &s.trail[at]
		if st.view == e.to {
			return true
		}
		if st.edge == 0 {
			break
		}
		s.Work++
		via := &s.edges[st.edge-1]
		s.conflict = append(s.conflict, via.when)
		at = s.stepOf(Literal{via.from, st.least - via.gap})
	}
	return false
}
