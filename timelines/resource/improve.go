package resource

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
)

// The budget of a search, counted in starts tried, so that a result is the same on any machine.
const (
	baseWork       = 1_000_000
	workPerRequest = 200
	// glanceWork is for Improvable. Past glanceSize requests it has less, as all else then takes longer.
	glanceWork, glanceSize = 200_000, 120
)

// Improve searches for a better schedule than Solve's, by moving placed requests
// to let others in. It returns the situation with that schedule as Planned, or
// unchanged if it finds none. The result never has fewer requests, and lacks one of
// Solve's only for the sake of another whose priority is as high or higher.
func Improve(p *Problem, situation Situation) Situation {
	x := newSearch(NewScheduler(p, situation))
	if best := x.best(); best != x.plain {
		situation.Planned = slices.Clone(x.movable(best))
	}
	return situation
}

// Improvable takes any steps that are left, and reports whether Improve would place
// more requests. It searches only briefly, and if that was not to the end, its no is not sure.
func (s *Scheduler) Improvable() (more, sure bool) {
	x, size := newSearch(s), max(len(s.order), glanceSize)
	x.work = glanceWork * glanceSize / size * glanceSize / size
	if slices.ContainsFunc(s.failed, func(id RequestID) bool { return x.admit(s, id) != nil }) {
		return true, true
	}
	if len(s.failed) == 0 || x.work <= 0 {
		return false, len(s.failed) == 0
	}
	more = len(x.byPriority().placements) > len(s.placements)
	return more && x.work > 0, x.work > 0
}

// search improves one problem's schedule.
type search struct {
	// empty has placed nothing, and plain all that the single pass does.
	empty, plain *Scheduler
	random       *rand.Rand
	work         int // that is left
}

func newSearch(plain *Scheduler) *search {
	for plain.Step() {
	}
	return &search{empty: NewScheduler(plain.problem, plain.situation), plain: plain}
}

func (x *search) budget() int { return baseWork + workPerRequest*len(x.empty.order) }

// best makes two schedules: one that keeps all of the plain one, and one by strict priority.
func (x *search) best() *Scheduler {
	if len(x.plain.failed) == 0 {
		return x.plain
	}
	x.work = x.budget()
	kept := x.admitAll(x.plain, x.plain.failed)
	if len(kept.placements) == len(x.plain.placements)+len(x.plain.failed) {
		return kept
	}
	x.work = x.budget()
	strict := x.byPriority()
	enough := len(strict.placements) > len(x.plain.placements) || len(strict.placements) >= len(kept.placements)
	if enough && x.empty.problem.Outranks(strict.placements, kept.placements) {
		return strict
	}
	return kept
}

// byPriority takes each request in its turn, and moves those before it if that lets it in.
func (x *search) byPriority() *Scheduler {
	s := x.empty.clone()
	var again []RequestID
	for _, id := range s.order {
		if s.place(id, aim{}) {
			continue
		}
		if with := x.admit(s, id); with != nil {
			s = with
		} else if s.problem.Requests[id].leans() {
			again = append(again, id)
		}
	}
	return x.admitAll(s, again)
}

func (x *search) admitAll(s *Scheduler, ids []RequestID) *Scheduler {
	for _, id := range ids {
		s = cmp.Or(x.admit(s, id), s)
	}
	return s
}

// movable returns the placements that the situation does not fix.
func (x *search) movable(s *Scheduler) []Placement { return s.placements[len(x.empty.placements):] }

// Outranks reports whether one set of placements has more requests than
// another, at the highest priority at which they have not as many.
func (p *Problem) Outranks(a, b []Placement) bool {
	lead := map[int]int{}
	for _, placed := range a {
		lead[p.Requests[placed.Request].Priority]++
	}
	for _, placed := range b {
		lead[p.Requests[placed.Request].Priority]--
	}
	maps.DeleteFunc(lead, func(_, n int) bool { return n == 0 })
	return len(lead) > 0 && lead[slices.Min(slices.Collect(maps.Keys(lead)))] > 0
}
