package runner

import (
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
)

// Past makes the runner let nothing out, and take its inputs from a journal.
func (r *Runner[M]) Past() *live.Past {
	r.past = &live.Past{Take: r.takeRecorded, InDoubt: r.inDoubt}
	return r.past
}

func (c *commands) inDoubt() (doubts []journal.Entry) {
	for _, u := range c.unsent {
		if !u.dropped {
			doubts = append(doubts, u.entry)
		}
	}
	return doubts
}

func (r *Runner[M]) takeRecorded(e journal.Entry) {
	if e.Dated() {
		r.recordedUntil = max(r.recordedUntil, e.At)
	}
	switch e.Kind {
	case journal.Left:
		r.config.CallsLeft = true
		r.takeSent(e)
	case journal.Cancel:
		r.replayCancel(e)
	case journal.Fault:
		r.replayFault(e)
	case journal.Interrupted:
		r.lastAct = e.At
	case journal.Shown:
		r.rows = slices.DeleteFunc(r.rows, func(row pending[journal.Entry]) bool { return row.value.Number < e.Number })
	case journal.Note, journal.Alarm:
		r.keep(mission.Note{Time: e.At, Agent: r.config.Agent, Alarm: e.Kind == journal.Alarm, Text: e.Text})
	default:
		_ = r.Step(e.At, Recorded(e)) // only requests are refused
	}
}

func (r *Runner[M]) replayFault(e journal.Entry) {
	r.listFault(e.Text)
	i := slices.IndexFunc(r.unsent, func(c *command) bool { return c.entry.Number == e.Number })
	switch {
	case i < 0:
	case e.Word == journal.Unsent:
		r.setTrueTime(r.unsent[i].entry, timelines.Inf)
	case e.Word == journal.Withdrawn:
		r.takeDrop(r.unsent[i])
	}
}

func (r *Runner[M]) replayCancel(e journal.Entry) {
	w := r.find(e.Text)
	if w == nil { // it was the second try at one whose first has left since
		r.commandCount++
		return
	}
	if w.stop == nil {
		r.cancelled = append(r.cancelled, driver.Report{Event: w.end, At: e.At, Failure: "it was called off when the run was interrupted"})
	} else {
		r.unsent = slices.DeleteFunc(r.unsent, func(c *command) bool { return c == w.stop })
	}
	r.command(w.begin.Cancellation(e.At), e)
}
