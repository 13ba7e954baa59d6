package solver

import "slices"

// analysis is the scratch space for learning from a conflict.
type analysis struct {
	// blamed is by step. It has how much of the step's rise the conflict needs, or 0.
	blamed []int64
	// marked lists the steps that are blamed.
	marked []int32
	// inClause is, by view, the step that stands for it in the clause being learnt.
	inClause []int32
	scratch  []Literal
}

// stepOf returns the step that first made a true literal so, or none if it held before any decision.
func (s *Solver) stepOf(l Literal) int32 {
	at := s.latest[l.view]
	for at != none && s.trail[at].was >= l.least {
		at = s.trail[at].previous
	}
	return at
}

func (s *Solver) levelOf(at int32) int32 {
	if at == none {
		return 0
	}
	return s.trail[at].level
}

// needed returns the bound that the conflict needs of a blamed step.
func (s *Solver) needed(at int32) Literal {
	return Literal{s.trail[at].view, s.trail[at].was + s.blamed[at]}
}

// blame marks the steps behind some literals, and counts the new ones of the last level.
func (s *Solver) blame(literals []Literal) (added int) {
	s.Work += 4 * int64(len(literals))
	for _, l := range literals {
		at := s.stepOf(l)
		if s.levelOf(at) == 0 {
			continue
		}
		if s.blamed[at] == 0 {
			s.marked = append(s.marked, at)
			s.notice(l)
			if int(s.trail[at].level) == len(s.levels) {
				added++
			}
		}
		s.blamed[at] = max(s.blamed[at], l.least-s.trail[at].was)
	}
	return added
}

// learn turns the conflict into a clause, and backs out to where that clause
// forces a step. It returns false if the conflict rests on no decision.
func (s *Solver) learn() bool {
	var level int32
	for _, l := range s.conflict {
		level = max(level, s.levelOf(s.stepOf(l)))
	}
	if level == 0 {
		return false
	}
	s.backtrack(int(level))
	if short := len(s.trail) - len(s.blamed); short > 0 {
		s.blamed = append(s.blamed, make([]int64, short)...)
	}
	// Replace steps by their reasons until only one of the last level is left.
	at := int32(len(s.trail) - 1)
	for open := s.blame(s.conflict); ; at-- {
		if s.blamed[at] == 0 {
			continue
		}
		if open == 1 {
			break
		}
		s.scratch = s.explain(s.scratch[:0], s.needed(at), s.trail[at].reason)
		s.blamed[at] = 0
		open += s.blame(s.scratch) - 1
	}
	c, back := s.gather()
	s.backtrack(back)
	if len(c.literals) > 1 {
		s.attach(c)
		s.learnt = append(s.learnt, c)
	}
	return s.assert(c.literals[0], reason{clause: c})
}

// gather makes the clause that forbids the blamed steps, the latest first, and
// returns the level of its second literal.
func (s *Solver) gather() (c *clause, back int) {
	steps := slices.DeleteFunc(s.marked, func(at int32) bool { return s.blamed[at] == 0 })
	slices.Sort(steps)
	for _, at := range steps { // a view's last step implies its others
		s.inClause[s.trail[at].view] = at
	}
	c = &clause{}
	last := int32(none)
	for i, at := range slices.Backward(steps) {
		st := &s.trail[at]
		if s.inClause[st.view] != at || i < len(steps)-1 && s.redundant(s.needed(at), at, at, 3) {
			continue
		}
		if c.literals = append(c.literals, s.needed(at).Not()); len(c.literals) == 2 {
			back = int(st.level)
		}
		if st.level != last {
			c.levels, last = c.levels+1, st.level
		}
	}
	for _, at := range steps {
		s.blamed[at], s.inClause[s.trail[at].view] = 0, none
	}
	s.marked = s.marked[:0]
	return c, back
}

// redundant reports whether a literal, made true at a step, follows within a few
// reasons from those of the clause that come before a given step.
func (s *Solver) redundant(l Literal, at, before int32, depth int) bool {
	if depth == 0 || int(at) == s.levels[s.trail[at].level-1][0] {
		return false
	}
	from := len(s.scratch)
	s.scratch = s.explain(s.scratch, l, s.trail[at].reason)
	causes, follows := s.scratch[from:], true
	for _, cause := range causes {
		s.Work += 4
		if held := s.inClause[cause.view]; held != none && held < before && s.needed(held).least >= cause.least {
			continue
		}
		if origin := s.stepOf(cause); s.levelOf(origin) > 0 && !s.redundant(cause, origin, before, depth-1) {
			follows = false
			break
		}
	}
	s.scratch = s.scratch[:from]
	return follows
}
