// Package solver finds whole-number times that meet differences, clauses and
// limits on resources. It searches by lazy clause generation: every deduction
// keeps its reason, and each dead end is learnt as a clause over bounds.
//
// It counts its work and never reads a clock, so that the same problem gets the
// same answer on every machine.
package solver

// view is a variable or its negative. The two differ in their lowest bit, so
// that only lower bounds need to be kept.
type view int32

// Term is a variable plus a constant. The zero Term is the number 0.
type Term struct {
	view   view
	offset int64
}

// Plus returns the term moved by a constant.
func (t Term) Plus(n int64) Term { return Term{t.view, t.offset + n} }

func (t Term) negative() Term { return Term{t.view ^ 1, -t.offset} }

// AtLeast says that the term is n or more.
func (t Term) AtLeast(n int64) Literal { return Literal{t.view, n - t.offset} }

// AtMost says that the term is n or less.
func (t Term) AtMost(n int64) Literal { return t.negative().AtLeast(-n) }

// Literal is a bound on a variable. The zero Literal is always true.
type Literal struct {
	view  view
	least int64
}

// Not returns the opposite.
func (l Literal) Not() Literal { return Literal{l.view ^ 1, 1 - l.least} }

// none stands for no place on the trail.
const none = -1

// step is one rise of a lower bound.
type step struct {
	Literal
	was int64
	// previous is the view's last step before this one.
	previous, level int32
	reason
}

// reason is why a step was taken: an edge, a clause, or literals stored for it. A decision has none.
type reason struct {
	clause *clause
	// edge is one more than an index of Solver.edges, and depth counts the edges that led here in a row.
	edge, depth int32
	// from and to delimit literals in Solver.stored.
	from, to int32
}

// Solver holds one problem. Constraints may be added between calls of Solve.
type Solver struct {
	// Work counts the steps taken so far, each of which costs a few nanoseconds.
	Work int64

	// These are by view.
	bounds  []int64
	latest  []int32
	watches [][]watch
	leaving [][]int32 // the edges that start at it, or that it switches on
	wakes   [][]*resource

	edges []edge
	// followed counts the edges that a search has seen.
	followed  int
	resources []*resource
	learnt    []*clause

	trail  []step
	stored []Literal
	// levels has the lengths of trail and stored before each decision.
	levels [][2]int
	// head is the first step whose consequences have not been drawn.
	head int
	// conflict holds true literals that cannot all be.
	conflict []Literal
	failed   bool

	analysis
	brancher
}

// New returns a solver with no variables.
func New() *Solver {
	s := &Solver{brancher: brancher{bump: 1}}
	s.NewTerm(0, 0)
	return s
}

// NewTerm adds a variable.
func (s *Solver) NewTerm(least, most int64) Term {
	t := Term{view: view(len(s.bounds))}
	s.bounds, s.latest = append(s.bounds, least, -most), append(s.latest, none, none)
	s.watches, s.leaving, s.wakes = append(s.watches, nil, nil), append(s.leaving, nil, nil), append(s.wakes, nil, nil)
	s.inClause = append(s.inClause, none, none)
	s.variables = append(s.variables, variable{})
	return t
}

// NewChoice adds a literal that every solution makes true or false.
func (s *Solver) NewChoice() Literal {
	t := s.NewTerm(0, 1)
	s.choices = append(s.choices, t.view)
	return t.AtLeast(1)
}

// Value returns the least that a term can be, which after Solved is its value.
func (s *Solver) Value(t Term) int64 { return s.bounds[t.view] + t.offset }

func (s *Solver) most(t Term) int64 { return -s.Value(t.negative()) }

// True reports whether a literal is known to hold.
func (s *Solver) True(l Literal) bool { return s.bounds[l.view] >= l.least }

func (s *Solver) isFalse(l Literal) bool { return -s.bounds[l.view^1] < l.least }

// assert makes a literal true. If it cannot be, assert fills in the conflict and returns false.
func (s *Solver) assert(l Literal, why reason) bool {
	if s.True(l) {
		return true
	}
	if s.isFalse(l) {
		past := Literal{l.view, 1 - s.bounds[l.view^1]}
		if why.edge == 0 {
			past = l
		}
		s.conflict = s.explain(append(s.conflict[:0], past.Not()), past, why)
		return false
	}
	s.Work += 4
	s.trail = append(s.trail, step{l, s.bounds[l.view], s.latest[l.view], int32(len(s.levels)), why})
	s.bounds[l.view], s.latest[l.view] = l.least, int32(len(s.trail)-1)
	return true
}

// store keeps literals as a reason, until the search backs out of this level.
func (s *Solver) store(literals ...Literal) reason {
	from := len(s.stored)
	s.stored = append(s.stored, literals...)
	return reason{from: int32(from), to: int32(len(s.stored))}
}

// explain appends true literals that imply l, given why it or a tighter bound was asserted.
func (s *Solver) explain(list []Literal, l Literal, why reason) []Literal {
	switch {
	case why.edge != 0:
		e := &s.edges[why.edge-1]
		return append(list, Literal{e.from, l.least - e.gap}, e.when)
	case why.clause != nil:
		for _, other := range why.clause.literals {
			if other.view != l.view {
				list = append(list, other.Not())
			}
		}
		return list
	}
	return append(list, s.stored[why.from:why.to]...)
}

// propagate draws every consequence of the trail, the cheap ones first. It
// returns false at a conflict, and stops short once the work reaches a limit.
func (s *Solver) propagate(limit int64) bool {
	for !s.spent(limit) {
		if s.head < len(s.trail) {
			st := s.trail[s.head]
			s.head++
			for _, r := range s.wakes[st.view] {
				r.stale = true
			}
			if !s.visitClauses(st) || s.bounds[st.view] == st.least && !s.visitEdges(st.view) {
				return false
			}
			continue
		}
		r := s.staleResource()
		if r == nil {
			break
		}
		if !s.sweep(r) {
			return false
		}
	}
	return true
}

func (s *Solver) decide(l Literal) {
	s.levels = append(s.levels, [2]int{len(s.trail), len(s.stored)})
	s.assert(l, reason{})
}

// backtrack undoes all but the first few decisions.
func (s *Solver) backtrack(level int) {
	if level >= len(s.levels) {
		return
	}
	steps, stored := s.levels[level][0], s.levels[level][1]
	for i := len(s.trail) - 1; i >= steps; i-- {
		st := &s.trail[i]
		s.bounds[st.view], s.latest[st.view] = st.was, st.previous
		s.variables[st.view/2].rose = st.view%2 == 0
	}
	s.trail, s.stored, s.levels, s.head = s.trail[:steps], s.stored[:stored], s.levels[:level], min(s.head, steps)
}
