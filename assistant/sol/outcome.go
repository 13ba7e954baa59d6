package sol

import (
	"slices"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sim/flexsim"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource/validate"
)

// Outcome is how a run went.
type Outcome struct {
	flexsim.Record
	// Requests says, for each, how it ended or how it stands.
	Requests []flex.Status
	// Stopped says that the run was aborted, or is not over.
	Stopped bool
	// Faults words each command that was late or never sent, and all work that could not be stopped.
	Faults []string
	// End is the time of the last row, or of the last input of a run that was stopped.
	End timelines.Time
}

// OK reports whether the run came to its end with nothing broken and nothing
// failed. A request may have found no room.
func (o Outcome) OK() bool { return !o.Stopped && o.Record.OK() && len(o.Faults) == 0 }

func (a *Agent) outcome() Outcome {
	c := a.core
	o := Outcome{
		Record: flexsim.NewRecord(c.problem, c.executive, a.loop.Notes()), Requests: c.statuses(),
		Stopped: c.Ending() != journal.Completed, Faults: a.loop.Faults(), End: max(c.last, 0),
	}
	if !o.Stopped {
		o.End = mission.Record{Schedule: c.rows}.Finish()
	}
	o.Violations = slices.DeleteFunc(o.Violations, func(v validate.Violation) bool { return o.Stopped && v.At > c.last })
	return o
}

// conclude shows how the run went, and ends the Snapshots.
func (a *Agent) conclude() Outcome {
	o := a.outcome()
	summary := status.Summary{Finish: o.End, Aborted: o.Stopped}
	for _, v := range o.Violations {
		summary.Broken = append(summary.Broken, v.String())
	}
	for _, id := range a.core.in(flex.Failed) {
		summary.Broken = append(summary.Broken, a.core.label(a.core.names.activity(id))+" failed")
	}
	a.loop.Conclude(summary)
	return o
}

// findings is the verdict on a run that is over, for its journal.
func (a *Agent) findings() (entries []journal.Entry) {
	for _, v := range a.outcome().Violations {
		entries = append(entries, journal.Entry{Kind: journal.Broken, At: v.At, Text: v.String()})
	}
	return entries
}
