package diagnose

import (
	"errors"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/split"
)

// A check costs one unit of work for each event and constraint of what it checks.
const (
	// trimWork is the budget for making a conflict minimal.
	trimWork = 4_000_000
	// Every other search may spend searchWork, or searchChecks checks of the whole plan if that is more.
	searchWork   = 600_000
	searchChecks = 24
	// splitCost is how many checks it counts as to split a team's plan.
	splitCost = 4
)

// budget is the work that a search has left.
type budget struct {
	left int
	// out is set once a check has been refused.
	out bool
}

func newBudget(p *timelines.Plan) *budget {
	return &budget{left: max(searchWork, searchChecks*size(p))}
}

func size(p *timelines.Plan) int { return len(p.Events) + len(p.Constraints) }

func (b *budget) spend(work int) bool {
	b.left -= work
	b.out = b.left < 0
	return !b.out
}

// part is some of a plan's constraints, with only the events that they touch.
type part struct {
	plan   *timelines.Plan
	ids    []timelines.ConstraintID // in the whole plan, ascending
	events []timelines.EventID      // in the whole plan
}

func extract(p *timelines.Plan, ids []timelines.ConstraintID) part {
	s := part{plan: timelines.New(p.File), ids: ids, events: []timelines.EventID{timelines.Start}}
	s.plan.Agents = p.Agents
	local := make([]timelines.EventID, len(p.Events))
	include := func(e timelines.EventID) timelines.EventID {
		if e != timelines.Start && local[e] == 0 {
			local[e], s.events = s.plan.AddEvent(p.Events[e]), append(s.events, e)
		}
		return local[e]
	}
	s.plan.Events = slices.Grow(s.plan.Events, min(len(p.Events), 2*len(ids)))
	s.plan.Constraints = make([]timelines.Constraint, 0, len(ids))
	for _, id := range ids {
		c := p.Constraints[id]
		c.From, c.To = include(c.From), include(c.To)
		s.plan.AddConstraint(c)
	}
	return s
}

// gather returns ids with a conflict's requirements and every contingent duration that leads up to them.
func gather(p *timelines.Plan, ids []timelines.ConstraintID, conflict *check.Conflict) []timelines.ConstraintID {
	causes := p.Causes()
	ids = slices.Concat(ids, conflict.Long, conflict.Short, conflict.Late)
	for _, b := range conflict.Requirements {
		ids = append(ids, b.Constraint)
	}
	for i := 0; i < len(ids); i++ {
		c := &p.Constraints[ids[i]]
		for _, e := range [...]timelines.EventID{c.From, c.To} {
			if causes[e] != timelines.NoConstraint {
				ids, causes[e] = append(ids, causes[e]), timelines.NoConstraint
			}
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// trial checks variants of a plan, or of a part of it, against a budget. It
// speaks in the whole plan's numbering, and fails everything once the budget is out.
type trial struct {
	part    // with no ids, the whole plan
	budget  *budget
	checker *check.Checker
	// team is set where the plan must split as well. It mirrors the changes.
	team *timelines.Plan
	// suspects stands for the conflict when only the split fails.
	suspects *check.Conflict
}

func newTrial(s part, b *budget) *trial {
	t := &trial{part: s, budget: b, checker: check.New(s.plan)}
	if s.ids == nil && s.plan.IsTeam() {
		t.team, t.suspects = s.plan.Variant(), &check.Conflict{}
		t.team.Links = slices.Clone(t.team.Links)
	}
	return t
}

func (t *trial) local(b check.Bound) check.Bound {
	if t.ids != nil {
		i, _ := slices.BinarySearch(t.ids, b.Constraint)
		b.Constraint = timelines.ConstraintID(i)
	}
	return b
}

func (t *trial) Value(b check.Bound) timelines.Time { return t.checker.Value(t.local(b)) }

// Apply takes a delay's min down with its max, so that the plan stays valid.
func (t *trial) Apply(changes ...check.Change) {
	for _, c := range changes {
		c.Bound = t.local(c.Bound)
		if t.set(c); c.Field == check.DelayMax {
			c.Field, c.Value = check.DelayMin, min(c.Value, t.plan.Constraints[c.Constraint].Delay.Min)
			t.set(c)
		}
	}
}

func (t *trial) set(c check.Change) {
	if t.checker.Apply(c); t.team != nil {
		*c.In(t.team.Constraints) = c.Value
	}
}

// restore undoes changes.
func (t *trial) restore(changes ...check.Change) {
	for _, c := range changes {
		t.Apply(check.Change{Bound: c.Bound, Value: *t.local(c.Bound).In(t.plan.Constraints)})
	}
}

// holdsWith checks with changes made, and then undoes them.
func (t *trial) holdsWith(changes ...check.Change) bool {
	t.Apply(changes...)
	defer t.restore(changes...)
	return t.Holds(0)
}

func (t *trial) Holds(now timelines.Time) bool {
	return t.budget.spend(size(t.plan)) && t.checker.Holds(now) && t.splits()
}

func (t *trial) splits() bool {
	return t.team == nil || t.budget.spend(splitCost*size(t.plan)) && split.Decide(t.team) == check.Controllable
}

// splitConflict is what stands in the way of the split: the suspects, and all that the failure names.
func (t *trial) splitConflict() *check.Conflict {
	if !t.budget.spend(splitCost * size(t.plan)) {
		return t.suspects
	}
	_, err := split.ByClock(t.team)
	if err == nil {
		return nil
	}
	c := *t.suspects
	if failure, ok := errors.AsType[*split.Failure](err); ok {
		blamed := blame(t.plan, failure)
		c.Requirements, c.Late = slices.Concat(c.Requirements, blamed.Requirements), slices.Concat(c.Late, blamed.Late)
	}
	return &c
}

func (t *trial) Conflict(now timelines.Time) *check.Conflict {
	if !t.budget.spend(size(t.plan)) {
		return &check.Conflict{}
	}
	c := t.checker.Conflict(now)
	if c == nil && t.team != nil {
		return t.splitConflict()
	}
	if c == nil || t.ids == nil {
		return c
	}
	for i, b := range c.Requirements {
		c.Requirements[i].Constraint = t.ids[b.Constraint]
	}
	c.Long, c.Short, c.Late = pick(t.ids, c.Long), pick(t.ids, c.Short), pick(t.ids, c.Late)
	c.Slow, c.Early = pick(t.events, c.Slow), pick(t.events, c.Early)
	return c
}

// pick returns the entries of table at the given indexes.
func pick[T ~int32](table, indexes []T) []T {
	picked := make([]T, len(indexes))
	for i, index := range indexes {
		picked[i] = table[index]
	}
	return picked
}

// sift calls found for each item that fails by itself. A group that passes
// clears all its members, so a few failures among many cost few checks.
func sift[T any](items []T, b *budget, passes func([]T) bool, found func(T)) {
	switch {
	case len(items) == 0 || b.out || passes(items) || b.out:
	case len(items) == 1:
		found(items[0])
	default:
		sift(items[:len(items)/2], b, passes, found)
		sift(items[len(items)/2:], b, passes, found)
	}
}
