package plan

import (
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// question returns what a person must decide now, and the input behind each
// choice, or nil.
func (c *Core) question() (*status.Question, []dispatch.Input) {
	if c.dispatcher.Done() {
		return nil, nil
	}
	for _, e := range c.dispatcher.Blockers() {
		if !c.dispatcher.Status(e).Failed {
			continue
		}
		return &status.Question{
			ID:      -(c.failures[e].count*len(c.plan.Events) + int(e)), // repairs have the positive ones
			Title:   subject(c.plan, e) + " has failed",
			Detail:  []string{c.failures[e].reason, "What depends on it is on hold."},
			Choices: []string{"Retry", "Skip it", "Abort the run"},
		}, []dispatch.Input{{Kind: dispatch.Retry, Event: e}, {Kind: dispatch.Skip, Event: e}, {Kind: dispatch.Abort, Event: e}}
	}
	if q := c.goAnyway(); q != nil {
		return q, []dispatch.Input{{Kind: keepHolding, Event: c.doubted}, {Kind: dispatch.Override, Event: c.doubted}}
	}
	trouble := c.dispatcher.Trouble()
	if trouble == nil {
		return nil, nil
	}
	q := &status.Question{ID: trouble.ID, Title: "The plan no longer fits", Choices: []string{"Accept and go on", "Abort the run"}}
	for _, m := range trouble.Repair {
		line := "Allow " + c.Reword(c.part.Program.DescribeChange(m.Change)) + "."
		if m.Order {
			line += " This changes the order of work."
		}
		if c.plan.Constraints[m.Constraint].Role == timelines.Contract && c.plan.Constraints[m.Constraint].From == timelines.Start {
			line += " Teammates count on this, and may go ahead without you."
		}
		q.Detail = append(q.Detail, line)
	}
	// The repair is worked out anew on consent, and again at each further delay.
	q.Detail = append(q.Detail, "If you accept, it slips further as it must, unasked.")
	return q, []dispatch.Input{{Kind: dispatch.Accept, Event: timelines.NoEvent}, {Kind: dispatch.Abort, Event: timelines.NoEvent}}
}

func (c *Core) answer(intent status.Intent) {
	q, inputs := c.question()
	if q != nil && q.ID == intent.Question && intent.Choice >= 0 && intent.Choice < len(inputs) {
		c.doubted = timelines.NoEvent
		if in := inputs[intent.Choice]; in.Kind != keepHolding {
			c.decide(in.Kind, in.Event)
		}
	}
}
