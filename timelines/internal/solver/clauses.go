package solver

import (
	"cmp"
	"slices"
)

// clause holds if any of its literals does. No two of them bound the same
// view, and the first two are watched.
type clause struct {
	literals []Literal
	// levels is how many decisions a learnt clause spanned; the fewer, the more useful.
	levels    int
	forgotten bool
}

// watch wakes a clause when a view reaches a bound.
type watch struct {
	clause *clause
	at     int64
	// other is a literal of the clause that, if true, saves looking at it.
	other Literal
}

// Require demands that at least one of the literals holds. They must be of different variables.
func (s *Solver) Require(literals ...Literal) {
	s.backtrack(0)
	if slices.ContainsFunc(literals, s.True) {
		return
	}
	switch open := slices.DeleteFunc(slices.Clone(literals), s.isFalse); len(open) {
	case 0:
		s.failed = true
	case 1:
		s.assert(open[0], reason{})
	default:
		s.attach(&clause{literals: open})
	}
}

func (s *Solver) attach(c *clause) {
	s.watch(c, c.literals[0], c.literals[1])
	s.watch(c, c.literals[1], c.literals[0])
}

func (s *Solver) watch(c *clause, l, other Literal) {
	broken := l.Not()
	s.watches[broken.view] = append(s.watches[broken.view], watch{c, broken.least, other})
}

// visitClauses looks at the clauses in which a step made a watched literal false.
func (s *Solver) visitClauses(st step) bool {
	list := s.watches[st.view]
	s.Work += int64(len(list))
	kept, holds := 0, true
	for _, w := range list {
		if holds && st.was < w.at && w.at <= st.least && !s.True(w.other) {
			if w.clause.forgotten || s.rewatch(w.clause, st.view^1) {
				continue
			}
			w.other = w.clause.literals[0]
			holds = s.assert(w.other, reason{clause: w.clause})
		}
		list[kept] = w
		kept++
	}
	s.watches[st.view] = list[:kept]
	return holds
}

// rewatch moves a watch off the false literal of a view. If it does not, the
// clause rests on its first literal.
func (s *Solver) rewatch(c *clause, v view) bool {
	l := c.literals
	if l[0].view == v {
		l[0], l[1] = l[1], l[0]
	}
	s.Work += 4
	if s.True(l[0]) {
		return false
	}
	for i := 2; i < len(l); i++ {
		s.Work++
		if !s.isFalse(l[i]) {
			l[1], l[i] = l[i], l[1]
			s.watch(c, l[1], l[0])
			return true
		}
	}
	return false
}

// mostLearnt is how many learnt clauses are kept.
const mostLearnt = 2000

// forget drops the less useful half of the learnt clauses, once there are too many.
func (s *Solver) forget() {
	if len(s.learnt) < mostLearnt {
		return
	}
	slices.Reverse(s.learnt) // of two equals, the newer stays
	slices.SortStableFunc(s.learnt, func(a, b *clause) int { return cmp.Compare(a.levels, b.levels) })
	for _, c := range s.learnt[mostLearnt/2:] {
		c.forgotten = true
	}
	s.learnt = s.learnt[:mostLearnt/2]
	slices.Reverse(s.learnt)
	for v := range s.watches {
		s.watches[v] = slices.DeleteFunc(s.watches[v], func(w watch) bool { return w.clause.forgotten })
	}
}
