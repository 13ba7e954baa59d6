package journal

import (
	"bytes"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// A later release may read more from a file than the one that began the run did.
// The run then keeps the recorded timing, by which its entries make sense, and takes the words as they are now read.

// recordsText reports whether the journal was begun on this very text.
func (r *Reader) recordsText(text []byte) bool {
	var recorded []byte
	return len(text) > 0 && r.db.QueryRow("SELECT plan_text FROM run").Scan(&recorded) == nil && bytes.Equal(recorded, text)
}

// reread takes up a plan that comes from the recorded text, and returns the
// header to be admitted. That is now as it stands unless the plans differ only as readings do.
func (h Header) reread(now Header) Header {
	if h.Plan == nil || now.Plan == nil || !tookNodeZero(h.Plan, now.Plan) && !sameTiming(h.Plan, now.Plan) {
		return now
	}
	byName := map[string]timelines.Activity{}
	for _, a := range now.Plan.Activities {
		byName[a.Name] = a
	}
	for _, p := range []*timelines.Plan{h.Plan, h.Share} {
		p.Name = now.Plan.Name
		for i, a := range p.Activities {
			if read, ok := byName[a.Name]; ok {
				p.Activities[i].Title, p.Activities[i].Steps = read.Title, read.Steps
			}
		}
	}
	now.Plan = h.Plan
	return now
}

// tookNodeZero reports whether a published network's node 0 was read as the start, and no longer is.
func tookNodeZero(was, is *timelines.Plan) bool {
	return slices.Equal(was.Events[timelines.Start].Aliases, []string{"0"}) && slices.Equal(is.Events[timelines.Start].Aliases, []string{"Z"})
}

// sameTiming reports whether two plans differ at most in their words, and in the
// room for a reaction time that Maestro's actors once lacked.
func sameTiming(was, is *timelines.Plan) bool {
	var room timelines.Time
	sameAgent := func(a, b timelines.Agent) bool {
		if a.Reaction == 0 {
			room, a.Reaction = max(room, b.Reaction), b.Reaction
		}
		return a == b
	}
	sameEvent := func(a, b timelines.Event) bool { return a.Name == b.Name && a.Agent == b.Agent }
	sameConstraint := func(a, b timelines.Constraint) bool {
		near := func(x, y timelines.Time) bool {
			return x == y || !a.Contingent && (x.Add(room) == y || x.Add(-room) == y)
		}
		return a.From == b.From && a.To == b.To && a.Contingent == b.Contingent && a.Delay == b.Delay && near(a.Min, b.Min) && near(a.Max, b.Max)
	}
	return was.Self == is.Self && was.Skew() == is.Skew() && slices.EqualFunc(was.Agents, is.Agents, sameAgent) && slices.Equal(was.Links, is.Links) &&
		slices.EqualFunc(was.Events, is.Events, sameEvent) && slices.EqualFunc(was.Constraints, is.Constraints, sameConstraint)
}
