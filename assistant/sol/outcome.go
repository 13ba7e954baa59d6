package sol

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sim/flexsim"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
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
	// End is when the last work ended or failed, or when the run was stopped.
	End timelines.Time
}

// OK reports whether the run came to its end with nothing broken and nothing
// failed. A request may have found no room.
func (o Outcome) OK() bool { return !o.Stopped && o.Record.OK() && len(o.Faults) == 0 }

// Tally counts the requests by how they ended.
func (o Outcome) Tally() string {
	counts := map[flex.State]int{}
	for _, s := range o.Requests {
		counts[s.State]++
	}
	parts := []string{fmt.Sprintf("%d of %d requests done (%d let in during the run)", counts[flex.Done], len(o.Requests), len(o.LetIn))}
	if n := counts[flex.Running]; n > 0 {
		parts = append(parts, fmt.Sprintf("%d interrupted", n))
	}
	for _, state := range []flex.State{flex.Scheduled, flex.Failed, flex.Cancelled, flex.Dropped} {
		if counts[state] > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", counts[state], state))
		}
	}
	return strings.Join(parts, ", ")
}

func (a *Agent) outcome() Outcome {
	c := a.core
	o := Outcome{
		Record: flexsim.NewRecord(c.problem, c.executive, a.loop.Notes()), Requests: c.statuses(),
		Stopped: c.Ending() != journal.Completed, Faults: a.loop.Faults(), End: a.loop.LastAct(),
	}
	if o.Stopped {
		o.End = max(o.End, c.last)
	} else {
		o.End = max(o.End, c.lastEnd)
	}
	a.correctStarts(&o)
	o.Violations = slices.DeleteFunc(o.Violations, func(v validate.Violation) bool { return o.Stopped && v.At > c.last })
	return o
}

// correctStarts dates each start by when its command left. A request whose command never did is still to come.
func (a *Agent) correctStarts(o *Outcome) {
	for i := range o.Requests {
		s := &o.Requests[i]
		sent, late := a.loop.TrueTime(timelines.EventID(i), s.Start)
		if !late {
			continue
		}
		start := a.core.names.activity(resource.RequestID(i)).StartName()
		row := slices.IndexFunc(o.Schedule, func(r mission.Row) bool { return r.Event == start })
		switch {
		case row < 0:
		case sent.Finite():
			s.Start, o.Schedule[row].Time, o.Schedule[row].Actual = sent, sent, &sent
		default:
			o.Schedule = slices.Delete(o.Schedule, row, row+1)
			if s.State == flex.Running {
				s.State = flex.Scheduled
			}
		}
	}
	slices.SortStableFunc(o.Schedule, func(a, b mission.Row) int { return cmp.Compare(a.Time, b.Time) })
}

// conclude shows how the run went, and ends the Snapshots.
func (a *Agent) conclude() Outcome {
	o := a.outcome()
	summary := status.Summary{Finish: o.End, Aborted: o.Stopped}
	for _, v := range o.Violations {
		summary.Broken = append(summary.Broken, v.String())
	}
	summary.Broken = append(summary.Broken, a.core.failed()...)
	summary.Verdict = o.Tally() + "."
	a.loop.Conclude(summary)
	if a.monitor != nil {
		summary.Broken = append(summary.Broken, o.Faults...)
		a.monitor.conclude(summary)
	}
	return o
}

// findings is the verdict on a run that is over, for its journal.
func (a *Agent) findings() (entries []journal.Entry) {
	for _, v := range a.outcome().Violations {
		entries = append(entries, journal.Entry{Kind: journal.Broken, At: v.At, Text: v.String()})
	}
	return entries
}
