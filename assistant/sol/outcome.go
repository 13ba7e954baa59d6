package sol

import (
	"slices"

	"github.com/cuff/cuff/assistant"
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
	// End is the time of the last row, or of the last input of a run that was stopped.
	End timelines.Time
}

// OK reports whether the run came to its end with nothing broken and nothing
// failed. A request may have found no room.
func (o Outcome) OK() bool { return !o.Stopped && o.Record.OK() }

func (a *Agent) outcome() Outcome {
	o := Outcome{flexsim.NewRecord(a.problem, a.core, a.desk.Notes()), a.statuses(), a.core.Aborted() || !a.core.Done(), max(a.now, 0)}
	if !o.Stopped {
		o.End = mission.Record{Schedule: a.rows}.Finish()
	}
	o.Violations = slices.DeleteFunc(o.Violations, func(v validate.Violation) bool { return o.Stopped && v.At > a.now })
	return o
}

// conclude shows how the run went, and ends the Snapshots.
func (a *Agent) conclude() Outcome {
	o := a.outcome()
	summary := &assistant.Summary{Finish: o.End, Aborted: o.Stopped}
	for _, v := range o.Violations {
		summary.Broken = append(summary.Broken, v.String())
	}
	for _, id := range a.in(flex.Failed) {
		summary.Broken = append(summary.Broken, a.label(a.names.activity(id))+" failed")
	}
	a.publish(summary)
	close(a.snapshots)
	return o
}

// closeJournal records the verdict on a run that is over.
func (a *Agent) closeJournal(o Outcome) error {
	var entries []journal.Entry
	for _, v := range o.Violations {
		entries = append(entries, journal.Entry{Kind: journal.Broken, At: v.At, Text: v.String()})
	}
	ending := journal.Completed
	if a.core.Aborted() {
		ending = journal.Aborted
	}
	return a.config.Journal.Commit(append(entries, journal.Entry{Kind: journal.End, At: a.now, Word: string(ending)})...)
}
