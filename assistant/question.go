package assistant

import (
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// question returns what a person must decide now, and the input behind each
// choice, or nil.
func (a *Agent) question() (*Question, []dispatch.Input) {
	if a.dispatcher.Done() {
		return nil, nil
	}
	for _, e := range a.dispatcher.Blockers() {
		if !a.dispatcher.Status(e).Failed {
			continue
		}
		return &Question{
			ID:      -(a.failures[e].count*len(a.plan.Events) + int(e)), // repairs have the positive ones
			Title:   subject(a.plan, e) + " has failed",
			Detail:  []string{a.failures[e].reason, "What depends on it is on hold."},
			Choices: []string{"Retry", "Skip it", "Abort the run"},
		}, []dispatch.Input{{Kind: dispatch.Retry, Event: e}, {Kind: dispatch.Skip, Event: e}, {Kind: dispatch.Abort, Event: e}}
	}
	trouble := a.dispatcher.Trouble()
	if trouble == nil {
		return nil, nil
	}
	q := &Question{ID: trouble.ID, Title: "The plan no longer fits", Choices: []string{"Accept and go on", "Abort the run"}}
	for _, m := range trouble.Repair {
		line := "Allow " + a.part.Program.DescribeChange(m.Change) + "."
		if m.Order {
			line += " This changes the order of work."
		}
		if a.plan.Constraints[m.Constraint].Role == timelines.Contract {
			line += " Teammates count on this, and may go ahead without you."
		}
		q.Detail = append(q.Detail, line)
	}
	return q, []dispatch.Input{{Kind: dispatch.Accept, Event: timelines.NoEvent}, {Kind: dispatch.Abort, Event: timelines.NoEvent}}
}

func (a *Agent) answer(intent Intent) {
	q, inputs := a.question()
	if q != nil && q.ID == intent.Question && intent.Choice >= 0 && intent.Choice < len(inputs) {
		a.tell(inputs[intent.Choice].Kind, inputs[intent.Choice].Event)
	}
}
