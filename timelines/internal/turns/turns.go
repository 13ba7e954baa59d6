// Package turns puts the activities that share a resource in order, so that no
// outcome overuses it.
//
// A solver schedules the outcome in which every duration is longest. The orders
// that its schedule suggests are written into the plan and checked like any
// others, and orders that fail are ruled out for the next try. Every limit is a
// count of work, so every agent on every machine finds the same orders.
package turns

import (
	"cmp"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/internal/contention"
	"github.com/cuff/cuff/timelines/internal/solver"
)

// Budgets, in the solver's units of work. A hundred million take about half a second.
const (
	// findWork is for the first orders that pass, and improveWork for each search for better.
	findWork    = 300_000_000
	improveWork = 30_000_000
	// checkWork is what it counts as to check one event or constraint, and splitWork to split it.
	checkWork, splitWork = 100, 1500
	// mostRivals is how many other sets of orders are tried against the best.
	mostRivals = 32
)

// Team is what the search needs to know of a plan that must be split.
type Team interface {
	// Lag is how long an order from one event to another takes to pass between their agents.
	Lag(from, to timelines.EventID) timelines.Time
	// Split reports whether a controllable plan without claims splits, and at
	// what cost. work counts the events and constraints that it had to check again.
	Split(*timelines.Plan) (cost Cost, work int, ok bool)
}

// Cost is what orders are chosen by, the first field first.
type Cost struct {
	// ByClock counts the handovers that the orders leave too little time to confirm.
	ByClock int
	// Finish is the worst case.
	Finish timelines.Time
}

func (c Cost) less(d Cost) bool {
	return cmp.Or(cmp.Compare(c.ByClock, d.ByClock), cmp.Compare(c.Finish, d.Finish)) < 0
}

// Bare returns a plan without its claims.
func Bare(p *timelines.Plan) *timelines.Plan {
	if len(p.Capacities) == 0 {
		return p
	}
	bare := *p
	bare.Capacities, bare.Activities = nil, make([]timelines.Activity, len(p.Activities))
	for i, a := range p.Activities {
		a.Claims = nil
		bare.Activities[i] = a
	}
	return &bare
}

// Order returns a valid plan with orders added after its own constraints, under
// which it is controllable, splits, and overuses no resource. A plan that needs
// none is returned as it is, unchecked. team is nil for one agent. The error is a *Refusal.
func Order(p *timelines.Plan, team Team) (*timelines.Plan, error) {
	if contention.Settled(p) {
		return p, nil
	}
	rivals := contention.Find(p)
	if verdict := check.Decide(Bare(p)); verdict != check.Controllable {
		return nil, &Refusal{Verdict: verdict, Cause: Timing}
	}
	if len(rivals.Activities) > contention.MaxUsers {
		return nil, &Refusal{Verdict: check.Unproven, Cause: TooMany}
	}
	s := search{problem: newProblem(p, rivals), team: team}
	if s.run(); s.best == nil {
		return nil, s.refuse()
	}
	return s.best, nil
}

// search keeps the best orders that have passed.
type search struct {
	*problem
	team Team
	best *timelines.Plan
	cost Cost
	// stopped says that the last search for a first solution ran out of work.
	stopped bool
	// suspects are the orders that were to blame when some first failed.
	suspects []pair
}

func (s *search) run() {
	if s.crowded || len(s.Activities) > fewUsers {
		if f := s.firstCome(); f != nil {
			if orders, crowd := s.orders(f); crowd == nil {
				s.try(orders, new(int64))
			}
		}
	}
	// Orders with time for the news to travel can be confirmed. Failing those, others may pass by the clock.
	outcomes := []outcome{{written: true}}
	if s.team != nil && len(s.plan.Links) > 0 {
		outcomes = []outcome{{written: true, lag: s.team.Lag}, {written: true}}
	}
	for i, o := range outcomes {
		m, work := s.model(o), int64(findWork/len(outcomes))
		if s.best != nil {
			work = improveWork
		}
		if s.find(m, work) {
			if estimate := s.hasten(m); s.cost == (Cost{Finish: estimate}) && o.lag == nil {
				return
			}
			for _, o := range outcomes[i:] {
				s.compare(s.model(o))
			}
			return
		}
	}
}

// propose returns the orders of a model's next solution, and its finish.
func (s *search) propose(m *model, limit int64) (orders []pair, finish timelines.Time, result solver.Outcome) {
	for {
		if result = m.Solve(limit); result != solver.Solved {
			return nil, 0, result
		}
		orders, crowd := s.orders(m)
		users := int64(len(s.Activities))
		m.Work += users * (200 + 5*users)
		if crowd == nil {
			return orders, m.finishTime(), result
		}
		m.part(crowd)
	}
}

// find reports whether some solution's orders pass. The model is left to look for sooner ones.
func (s *search) find(m *model, limit int64) bool {
	for {
		orders, finish, result := s.propose(m, limit)
		if s.stopped = result == solver.Stopped; result != solver.Solved {
			return false
		}
		blamed, passed := s.try(orders, &m.Work)
		if passed {
			m.bound = finish
			return true
		}
		if m.forbid(blamed); s.suspects == nil {
			s.suspects = blamed
		}
	}
}

// hasten brings the model's finish as far forward as it can, tries the last few
// solutions on the way, and returns the finish of the last.
func (s *search) hasten(m *model) timelines.Time {
	const mostTries = 4
	var found [][]pair
	for limit := m.Work + improveWork; ; {
		m.finishBefore(m.bound)
		orders, finish, result := s.propose(m, limit)
		if result != solver.Solved {
			break
		}
		m.bound, found = finish, append(found, orders)
	}
	for i := len(found) - 1; i >= max(0, len(found)-mostTries); i-- {
		if _, passed := s.try(found[i], &m.Work); passed {
			break
		}
	}
	return m.bound
}

// compare tries other orders that might cost less than the best. It serves
// where the true cost is more than the model shows.
func (s *search) compare(m *model) {
	for tries := 0; tries < mostRivals && m.Work < improveWork; tries++ {
		if s.cost.ByClock == 0 {
			m.finishBefore(s.cost.Finish)
		}
		orders, _, result := s.propose(m, improveWork)
		if result != solver.Solved {
			return
		}
		blamed, _ := s.try(orders, &m.Work)
		m.forbid(blamed)
	}
}

// try checks the plan with some orders, and keeps it if it is the best so far.
// It returns those that are to blame if it fails, and otherwise all.
func (s *search) try(orders []pair, work *int64) (blamed []pair, passed bool) {
	plan := s.with(orders)
	bare, size := Bare(plan), int64(len(plan.Events)+len(plan.Constraints))
	*work += checkWork * size
	if conflict := check.New(bare).Conflict(0); conflict != nil {
		return s.among(orders, conflict), false
	}
	cost, passed := Cost{}, contention.Settled(plan)
	if s.team == nil {
		cost.Finish = worstFinish(bare)
	} else if passed {
		var more int
		cost, more, passed = s.team.Split(bare)
		*work += splitWork*size + checkWork*int64(more)
	}
	if passed && (s.best == nil || cost.less(s.cost)) {
		s.best, s.cost = plan, cost
	}
	return orders, passed
}

// among returns the orders that take part in a conflict.
func (s *search) among(orders []pair, conflict *check.Conflict) (blamed []pair) {
	seen := map[int]bool{}
	for _, b := range conflict.Requirements {
		if i := int(b.Constraint) - len(s.plan.Constraints); i >= 0 && !seen[i] {
			seen[i], blamed = true, append(blamed, orders[i])
		}
	}
	return blamed
}

func worstFinish(controllable *timelines.Plan) (last timelines.Time) {
	spans, _ := check.Spans(controllable)
	for _, span := range spans {
		last = max(last, span.Max)
	}
	return last
}
