package turns

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/internal/contention"
	"github.com/cuff/cuff/timelines/internal/solver"
)

// proveWork is the budget for showing that an outcome has no schedule, and trimWork for all that narrows down why.
const proveWork, trimWork = 200_000_000, 80_000_000

// Cause is why no orders were found.
type Cause uint8

// The causes.
const (
	// Timing means that the plan fails even without its claims.
	Timing Cause = iota
	// Longest and Shortest mean that no schedule exists when each contingent duration is so.
	Longest
	Shortest
	// NoOrder means that every order that was tried fails, though orders chosen in flight might not.
	NoOrder
	// Stopped means that the search ran out of work.
	Stopped
	// TooMany means that more than contention.MaxUsers activities compete.
	TooMany
)

// Refusal is the error for a plan whose claims could not be put in order.
type Refusal struct {
	Verdict check.Verdict
	Cause   Cause
	// problem and suspects are set if a search was made.
	problem  *problem
	suspects []pair
}

func (r *Refusal) Error() string {
	switch {
	case r.Cause == Timing:
		return check.ErrNotControllable.Error()
	case r.Verdict == check.Uncontrollable:
		return fmt.Sprintf("%v: its activities cannot share what they claim", check.ErrNotControllable)
	}
	return "no safe order was found for the activities that share a resource"
}

// Unwrap returns check.ErrNotControllable.
func (r *Refusal) Unwrap() error { return check.ErrNotControllable }

// refuse looks for an outcome that has no schedule even for one who knows it beforehand.
func (s *search) refuse() *Refusal {
	r := &Refusal{Verdict: check.Unproven, Cause: NoOrder, problem: s.problem, suspects: s.suspects}
	work := int64(proveWork)
	if s.stopped { // a looser model will hardly be easier to refute
		r.Cause, work = Stopped, improveWork
	}
	switch {
	case s.model(outcome{}).Solve(work) == solver.Impossible:
		r.Verdict, r.Cause = check.Uncontrollable, Longest
	case s.model(outcome{shortest: true}).Solve(improveWork) == solver.Impossible:
		r.Verdict, r.Cause = check.Uncontrollable, Shortest
	}
	return r
}

// Clash is the part of a plan that a refusal turns on.
type Clash struct {
	Shortages []Shortage
	// Constraints, with those claims alone, leave no schedule. There are none where orders failed a check, or the work ran out.
	Constraints []timelines.ConstraintID
	// Minimal says that none of those could be left out.
	Minimal bool
}

// Shortage is a resource, and activities that cannot share it.
type Shortage struct {
	Capacity   timelines.CapacityID
	Activities []timelines.ActivityID
}

// Clash narrows a refusal down to few resources, activities and constraints.
func (r *Refusal) Clash() Clash {
	if r.problem == nil {
		return Clash{}
	}
	t := trimmer{plan: r.problem.plan, left: trimWork}
	switch {
	case r.Verdict == check.Uncontrollable:
		t.outcome.shortest = r.Cause == Shortest
		return t.trim(r.problem.Rivals)
	case r.suspects == nil && r.Cause == NoOrder: // the search's own model had no solution
		t.outcome.written = true
		return t.trim(r.problem.Rivals)
	}
	return Clash{Shortages: r.problem.shortages(r.suspects)}
}

// shortages returns the resources that some orders were for, with the
// activities of those orders. With none, it gives each resource that is not settled.
func (p *problem) shortages(orders []pair) (list []Shortage) {
	for _, r := range p.Resources {
		if p.precedence.Supply(r, nil) == nil {
			continue
		}
		named := map[contention.User]bool{}
		for _, use := range r.Uses {
			named[use.User] = orders == nil
		}
		for _, o := range orders {
			_, first := named[o.first]
			if _, second := named[o.second]; first && second {
				named[o.first], named[o.second] = true, true
			}
		}
		s := Shortage{Capacity: r.Capacity}
		for _, use := range r.Uses {
			if named[use.User] {
				s.Activities = append(s.Activities, p.Activities[use.User])
			}
		}
		if len(s.Activities) > 0 {
			list = append(list, s)
		}
	}
	return list
}

// trimmer takes out of a plan what an outcome has no schedule without.
type trimmer struct {
	plan    *timelines.Plan
	outcome outcome
	left    int64
	// unsure is set once a question has gone unanswered.
	unsure bool
}

// claim is one use of one resource.
type claim struct {
	capacity timelines.CapacityID
	activity timelines.ActivityID
}

func (t *trimmer) trim(rivals contention.Rivals) Clash {
	var groups [][]claim
	for _, r := range rivals.Resources {
		group := make([]claim, len(r.Uses))
		for i, use := range r.Uses {
			group[i] = claim{r.Capacity, rivals.Activities[use.User]}
		}
		groups = append(groups, group)
	}
	ids := make([]timelines.ConstraintID, len(t.plan.Constraints))
	for i := range ids {
		ids[i] = timelines.ConstraintID(i)
	}
	groups = least(t, groups, func(kept [][]claim) bool { return t.fails(slices.Concat(kept...), ids) })
	claims := least(t, slices.Concat(groups...), func(kept []claim) bool { return t.fails(kept, ids) })
	var c Clash
	c.Constraints = least(t, ids, func(kept []timelines.ConstraintID) bool { return t.fails(claims, kept) })
	c.Minimal = !t.unsure
	for i, k := range claims {
		if i == 0 || claims[i-1].capacity != k.capacity {
			c.Shortages = append(c.Shortages, Shortage{Capacity: k.capacity})
		}
		last := &c.Shortages[len(c.Shortages)-1]
		last.Activities = append(last.Activities, k.activity)
	}
	return c
}

// least drops the items that a failure does not need, many at a time and then fewer.
func least[T any](t *trimmer, items []T, fails func(kept []T) bool) []T {
	for size := max(len(items)/2, 1); size > 0; size /= 2 {
		for end := len(items); end > 0; end -= size {
			if t.left <= 0 {
				t.unsure = true
				return items
			}
			if rest := slices.Concat(items[:max(end-size, 0)], items[end:]); fails(rest) {
				items = rest
			}
		}
	}
	return items
}

// fails reports whether the outcome is shown to have no schedule under some claims and constraints alone.
func (t *trimmer) fails(claims []claim, ids []timelines.ConstraintID) bool {
	part := Bare(t.plan).Variant()
	part.Capacities = t.plan.Capacities
	for _, k := range claims {
		all := t.plan.Activities[k.activity].Claims
		i := slices.IndexFunc(all, func(c timelines.Claim) bool { return c.Capacity == k.capacity })
		part.Activities[k.activity].Claims = append(part.Activities[k.activity].Claims, all[i])
	}
	for i := range part.Constraints {
		if _, kept := slices.BinarySearch(ids, timelines.ConstraintID(i)); !kept {
			c := &part.Constraints[i]
			c.Bounds, c.Contingent = timelines.Bounds{Min: -timelines.Inf, Max: timelines.Inf}, false
		}
	}
	m := newProblem(part, contention.Find(part)).model(t.outcome)
	result := m.Solve(min(t.left, trimWork/10))
	t.left -= m.Work + checkWork*int64(len(part.Events)+len(part.Constraints)+len(claims)*len(claims)/100)
	t.unsure = t.unsure || result == solver.Stopped
	return result == solver.Impossible
}
