package split

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/repair"
)

// maxNarrowings is how often one window may be narrowed before it is taken to be chasing another.
const maxNarrowings = 24

// dispute is a share's conflict, with the contracts that play a part in it.
type dispute struct {
	*draft
	*check.Conflict
	// promised are the agent's own events that it cannot bring about in time.
	promised []*contract
	// early, late and vague are peers' events that may come too early, come too late, or be reported too late.
	early, late, vague []*contract
}

func newDispute(d *draft, conflict *check.Conflict) dispute {
	contracts := func(ids []timelines.ConstraintID) (found []*contract) {
		for _, id := range ids {
			if c := d.sources[id].contract; c != nil {
				found = append(found, c)
			}
		}
		return found
	}
	var deadlines []timelines.ConstraintID
	for _, b := range conflict.Requirements {
		if b.Field == check.Max {
			deadlines = append(deadlines, b.Constraint)
		}
	}
	return dispute{d, conflict, contracts(deadlines), contracts(conflict.Short), contracts(conflict.Long), contracts(conflict.Late)}
}

// resolve moves one contract so that the dispute goes away, if it can.
func (n *negotiation) resolve(d dispute) bool {
	if n.imply(d) || n.eager && n.anchorAnswer(d) {
		return true
	}
	if len(d.promised) == 0 {
		return n.narrow(d, slices.Concat(d.early, d.vague)) || n.anchorAnswer(d)
	}
	c := d.promised[0]
	if c.anchor == timelines.Start {
		return n.extend(d, c)
	}
	// An owner who is always ready needs only the time to hear and to act.
	return n.anchorAnswer(d) || !n.patient && d.unready() && n.narrow(d, d.early) || n.extend(d, c)
}

// unready reports whether the dispute turns on the clock, or on when more than one peer's event comes.
func (d dispute) unready() bool {
	return len(d.Early) > 0 || len(d.late) > 0 && !slices.Equal(d.late, d.early) || slices.ContainsFunc(d.Requirements, func(b check.Bound) bool {
		return d.Plan.Constraints[b.Constraint].From == timelines.Start
	})
}

// extend gives an owner the least more time that settles the dispute.
func (n *negotiation) extend(d dispute, c *contract) bool {
	core, place := d.core()
	closes := c.window.Max + d.Deficit
	checker, b := check.New(core), check.Bound{Constraint: place[c.promise], Field: check.Max}
	if checker.Apply(check.Change{Bound: b, Value: closes}); checker.Holds(0) {
		closes = repair.Nearest(checker, 0, b, c.window.Max, closes) // waiting for a report may need less than the deficit
	}
	n.move(c, timelines.Bounds{Min: c.window.Min, Max: closes})
	return closes <= timelines.MaxTime
}

// narrow has a peer's event come no sooner than the keeper needs. At the limit
// that is a fixed time, which needs no radio.
func (n *negotiation) narrow(d dispute, candidates []*contract) bool {
	if len(candidates) == 0 {
		return false
	}
	core, place := d.core()
	for _, c := range candidates {
		if c.narrowed >= maxNarrowings {
			continue
		}
		checker, opens := check.New(core), check.Bound{Constraint: place[c.expectation], Field: check.Min}
		soonest, latest := c.window.Min-c.skew(), c.window.Max-c.skew() // that it may open, by the keeper's clock
		checker.Apply(check.Change{Bound: opens, Value: latest})
		var window timelines.Bounds
		switch left := checker.Conflict(0); {
		case left == nil:
			window = timelines.Bounds{Min: repair.Nearest(checker, 0, opens, soonest, latest) + c.skew(), Max: c.window.Max}
		case slices.Contains(d.early, c) && !slices.Contains(d.late, c): // even its latest is too soon
			window = timelines.Exactly(c.window.Max + left.Deficit)
		default:
			continue
		}
		if window != c.window && window.Max <= timelines.MaxTime {
			c.narrowed++
			n.move(c, window)
			return true
		}
	}
	return false
}

// core returns the conflict as a plan by itself, and where each max and each contingent constraint went.
func (d dispute) core() (*timelines.Plan, map[timelines.ConstraintID]timelines.ConstraintID) {
	core, causes := newDraft(d.Plan, d.Plan.Self), d.Plan.Causes()
	place := map[timelines.ConstraintID]timelines.ConstraintID{}
	addCause := func(id timelines.ConstraintID) {
		if _, ok := place[id]; !ok && id != timelines.NoConstraint {
			place[id] = core.add(d.Plan, d.Plan.Constraints[id], source{})
		}
	}
	for _, b := range d.Requirements {
		c := d.Plan.Constraints[b.Constraint]
		if b.Field == check.Min {
			c.Max = timelines.Inf
		} else {
			c.Min = -timelines.Inf
		}
		if id := core.add(d.Plan, c, source{}); b.Field == check.Max {
			place[b.Constraint] = id
		}
	}
	for _, id := range slices.Concat(d.Long, d.Short, d.Late) {
		addCause(id)
	}
	for i := 0; i < len(core.Whole); i++ {
		addCause(causes[core.Whole[i]])
	}
	return core.Plan, place
}

// anchorAnswer times a peer's event from the event that it answers, where the
// dispute is over a limit that counts from before that one.
func (n *negotiation) anchorAnswer(d dispute) bool {
	limits := map[timelines.EventID]bool{}
	for _, b := range d.Requirements {
		c := d.Plan.Constraints[b.Constraint]
		if b.Field == check.Max && c.Max >= 0 {
			limits[d.Whole[c.From]] = true
		} else if b.Field == check.Min && c.Min < 0 {
			limits[d.Whole[c.To]] = true
		}
	}
	if delete(limits, timelines.Start); len(limits) == 0 {
		return false
	}
	for _, c := range d.late {
		if c.anchor != timelines.Start {
			continue
		}
		if question, ok := n.question(c, limits); ok {
			c.anchor = question.Event
			n.expect(c.owner, c.anchor, c.because)
			n.move(c, timelines.Exactly(question.Gap)) // its owner will say how much longer it needs
			return true
		}
	}
	return false
}

// question finds the nearest event before a contract's that its keeper knows
// at first hand, or that a limit counts from. One of the limits' events must
// lie at or before it.
func (n *negotiation) question(c *contract, limits map[timelines.EventID]bool) (timelines.Lead, bool) {
	type step struct {
		timelines.Lead
		question timelines.Lead // the first candidate on the way here
	}
	none := timelines.Lead{Event: timelines.NoEvent}
	trail, seen := []step{{timelines.Lead{Event: c.event}, none}}, map[timelines.EventID]bool{c.event: true, timelines.Start: true}
	for i := 0; i < min(len(trail), farthest); i++ {
		s := trail[i]
		if i > 0 && s.question == none && (n.owner(s.Event) == c.keeper.Plan.Self || limits[s.Event]) {
			s.question = s.Lead
		}
		if i > 0 && limits[s.Event] {
			return s.question, !c.keeper.hangsOn(s.question.Event, c.event)
		}
		for _, lead := range n.leadsOf(s.Event) {
			if !seen[lead.Event] {
				trail, seen[lead.Event] = append(trail, step{timelines.Lead{Event: lead.Event, Gap: s.Gap + lead.Gap}, s.question}), true
			}
		}
	}
	return none, false
}

// hangsOn reports whether contingent constraints lead to one event from another, both of the whole plan.
func (d *draft) hangsOn(e, on timelines.EventID) bool {
	causes := d.Plan.Causes()
	local := d.local[e]
	for local != d.local[on] && causes[local] != timelines.NoConstraint {
		local = d.Plan.Constraints[causes[local]].From
	}
	return local == d.local[on]
}
