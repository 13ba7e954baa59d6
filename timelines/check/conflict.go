package check

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check/internal/stnu"
)

// Conflict is a part of a plan that fails by itself. It is small, but a smaller
// one may lie within it.
type Conflict struct {
	// Requirements are the mins and maxes that clash.
	Requirements []Bound
	// Long and Short are the contingent durations that Nature stretches and
	// cuts short to break them. One may be in both.
	Long, Short []timelines.ConstraintID
	// Late are the contingent durations whose reports are delayed, where that plays a part.
	Late []timelines.ConstraintID
	// Slow are the events whose agents' reaction times play a part.
	Slow []timelines.EventID
	// Early are the events that would have to come before the time of the check.
	Early []timelines.EventID
	// Deficit is how much time is missing. Less than that may mend the plan,
	// by letting the agent wait for a report.
	Deficit timelines.Time
}

// blame is one part that an event plays in a conflict.
type blame struct {
	event timelines.EventID
	part  part
}

type part uint8

const (
	long part = iota
	short
	late
	slow
)

// translator puts a cycle of the reduced network in the plan's terms.
type translator struct {
	*Checker
	conflict Conflict
	seen     map[blame]bool
}

func (c *Checker) translate(cycle stnu.Cycle) *Conflict {
	t := translator{Checker: c, conflict: Conflict{Deficit: cycle.Deficit}, seen: map[blame]bool{}}
	for _, i := range cycle.Edges {
		s := c.sides[i]
		if s.constraint == timelines.NoConstraint {
			t.conflict.Early = append(t.conflict.Early, c.nodes[c.graph.Edges[i].From].event)
			continue
		}
		r := c.constraints[s.constraint]
		field, early, tardy := Min, r.To, r.From
		if s.max {
			field, early, tardy = Max, r.From, r.To
		}
		t.conflict.Requirements = append(t.conflict.Requirements, Bound{s.constraint, field})
		if r.From != r.To {
			t.uncertain(early, short)
			t.uncertain(tardy, long)
		}
	}
	for _, k := range cycle.Long {
		t.link(k, long)
	}
	for _, k := range cycle.Short {
		t.link(k, short)
	}
	return &t.conflict
}

func (t *translator) link(k int32, p part) {
	end := t.nodes[t.graph.Links[k].To]
	switch {
	case end.kind == Confirmation && p == long:
		t.add(end.event, slow)
	case end.kind == Reported && t.fact(end.event).Kind == Pending:
		t.add(end.event, late)
		t.add(end.event, p)
		t.uncertain(t.constraints[t.causes[end.event]].From, p)
	}
}

// uncertain blames whatever lies between an event and the node of its view.
func (t *translator) uncertain(e timelines.EventID, p part) {
	for t.causes[e] != timelines.NoConstraint && t.fact(e).Kind == Pending {
		t.add(e, late)
		if t.nodes[t.views[e].node].event == e || !t.add(e, p) {
			return
		}
		e = t.constraints[t.causes[e]].From
	}
	if v := t.views[e]; p == long && t.causes[e] == timelines.NoConstraint && v.hi > v.lo {
		t.add(e, slow)
	}
}

// add records a blame, and reports whether it is new.
func (t *translator) add(e timelines.EventID, p part) bool {
	if t.seen[blame{e, p}] {
		return false
	}
	t.seen[blame{e, p}] = true
	switch cause := t.causes[e]; {
	case p == long:
		t.conflict.Long = append(t.conflict.Long, cause)
	case p == short:
		t.conflict.Short = append(t.conflict.Short, cause)
	case p == slow:
		t.conflict.Slow = append(t.conflict.Slow, e)
	case t.constraints[cause].Delay.Max > 0:
		t.conflict.Late = append(t.conflict.Late, cause)
	}
	return true
}
