package stnu

// label is a node's distance to the source of a search.
type label struct {
	dist  Time
	depth int32 // of the search that wrote it; 0 is none
	via   int32 // the first arc of the path
}

// shadow is the label that a search overwrote when it first reached a node.
type shadow struct {
	node Node
	was  label
}

// frame is one search's share of the stack.
type frame struct {
	reached int // where its part of searches.reached begins
	frontier
}

// searches is a stack of shortest-path searches that share one array of
// labels. Both algorithms set a search aside to run another first, to any
// depth; a finished search puts back the labels that it overwrote, so neither
// setting one aside nor resuming it costs anything.
type searches struct {
	labels  []label
	reached []shadow
	frames  []frame
	depth   int32
}

func (s *searches) reset(nodes int32) {
	s.labels = fill(s.labels, int(nodes), label{})
	s.reached, s.depth = s.reached[:0], 0
}

func (s *searches) begin() {
	if int(s.depth) == len(s.frames) {
		s.frames = append(s.frames, frame{})
	}
	f := &s.frames[s.depth]
	f.reached = len(s.reached)
	f.clear()
	s.depth++
}

func (s *searches) top() *frame { return &s.frames[s.depth-1] }

// found lists the nodes that the current search has reached.
func (s *searches) found() []shadow { return s.reached[s.top().reached:] }

func (s *searches) end() {
	for _, r := range s.found() {
		s.labels[r.node] = r.was
	}
	s.reached = s.reached[:s.top().reached]
	s.depth--
}

// improve labels n with dist if that is the shortest yet, and says whether it was.
func (s *searches) improve(n Node, dist Time, via int32) bool {
	l := &s.labels[n]
	if l.depth != s.depth {
		s.reached = append(s.reached, shadow{n, *l})
	} else if l.dist <= dist {
		return false
	}
	*l = label{dist, s.depth, via}
	return true
}

// peek returns the next node to expand, which advance then removes.
func (s *searches) peek() (Node, bool) {
	for f := s.top(); f.fill(); f.drop() {
		if e := f.level[len(f.level)-1]; e.via == s.labels[e.node].via {
			return e.node, true
		}
	}
	return none, false
}

func (s *searches) advance() { s.top().drop() }
