package runner

import (
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/mission"
)

// doubt is a command that was recorded, but is not known to have left.
type doubt struct {
	text string
	// work is what the command began, whose end makes it moot, or nil.
	work *work
}

// Resume brings a new runner to where its journal ends. It begins nothing again,
// and stops what should no longer be running.
func (r *Runner[M]) Resume(h live.History, name string) error {
	past := r.Past()
	err := past.Restore(h, name, "resumed")
	r.past, r.factsRestored = nil, r.factCount
	if err == nil && r.config.Over {
		r.stayOver()
		return nil
	}
	if err != nil || past.Inputs+r.commandCount == 0 { // the run had not started
		return err
	}
	last := r.recordedUntil
	if past.Inputs == 0 && len(past.Commands) > 0 { // the core records no inputs
		last = max(last, past.Commands[len(past.Commands)-1].Due)
	}
	r.Note(false, "resumed from the journal, which ends at "+last.Clock())
	resumed := Resumed{Simulated: r.config.Simulated != nil, Cancelled: slices.Clone(r.cancelled)}
	if resumed.Simulated {
		resumed.Missed = r.config.Simulated.Resume(past.Commands)
	}
	r.settleDoubts()
	_ = r.Step(r.config.Clock.Now(), resumed) // only requests are refused
	r.findLapsed()
	return nil
}

// stayOver leaves the machine as the run left it. Facts that were kept back, for
// a command that was never sent or a stop that failed, still are.
func (r *Runner[M]) stayOver() {
	r.stopping, r.underway = true, nil
	for _, c := range r.unsent {
		at, late := r.TrueTime(c.entry.Event, c.entry.At)
		c.failed, c.dropped = true, late && !at.Finite()
	}
}

// settleDoubts raises an alarm for each command in doubt that has not had one.
// A stop is safe to repeat, and unsafe to lose, so it alone is sent again.
func (r *Runner[M]) settleDoubts() {
	inDoubt := r.unsent
	r.unsent = nil
	for _, c := range inDoubt {
		if c.dropped {
			// It never left. Peers must not hear of it, unless the core is about to learn that the work has failed.
			if !slices.ContainsFunc(r.cancelled, func(failure driver.Report) bool { return failure.Event == c.Activity.EndName() }) {
				r.unsent = append(r.unsent, c)
			}
			continue
		}
		w := r.find(c.Activity.EndName())
		if w != nil && w.stop == c && r.canStop() && r.config.CallsLeft {
			r.repeatStop(w)
			continue
		}
		if w != nil && w.stop == c {
			r.forget(w.end)
		}
		text := c.doubt() + "; it is not sent again"
		fresh := !slices.ContainsFunc(r.notes, func(n mission.Note) bool { return n.Text == text })
		if fresh {
			r.Note(true, text)
		}
		switch {
		case w != nil && w.begin == c:
			r.doubts = append(r.doubts, doubt{c.doubt(), w})
		case fresh && c.Action != driver.Begin:
			r.doubts = append(r.doubts, doubt{text: c.doubt()})
		}
	}
}

// repeatStop is a fault if the work may have outrun its longest time.
func (r *Runner[M]) repeatStop(w *work) {
	text := w.stop.doubt() + "; it is a stop, so it is sent again"
	if r.hasLapsed(w) {
		r.fault(text + ", and " + w.begin.Activity.Label() + " may have run until now")
	} else {
		r.Note(true, text)
	}
	r.cancel(w)
}

func (r *Runner[M]) canStop() bool { return r.config.Machine != nil && r.config.Simulated == nil }

func (r *Runner[M]) hasLapsed(w *work) bool {
	c := w.begin
	return r.config.Clock.Now() > c.Due.Add(c.Duration.Max).Add(c.Delay.Max).Add(r.config.Patience)
}

// findLapsed finds the work whose longest time ran out while the agent was down.
// Contingent work is called off now. The core has a moment to stop the other kind itself.
func (r *Runner[M]) findLapsed() {
	now := r.config.Clock.Now()
	for _, w := range r.underway {
		c := w.begin
		switch {
		case !r.canStop() || !r.hasLapsed(w):
		case c.Contingent:
			r.cancelLapsed(w)
			r.cancelled = append(r.cancelled, driver.Report{Event: w.end, Failure: "it was called off, since it should have ended while this agent was down"})
			r.lapsed.Push(now.Add(lateReports*r.config.Patience), int64(c.entry.Number), w)
		default:
			r.lapsed.Push(now.Add(r.config.Patience), int64(c.entry.Number), w)
		}
	}
}

// lateReports is how many times its patience a runner waits for the report of work that may have ended while it was down.
const lateReports = 20

// watchLapsed calls off lapsed work that the core has not stopped because it is
// holding, and tells the core that what was called off and never reported has failed.
func (r *Runner[M]) watchLapsed() {
	for r.lapsed.Due() <= r.config.Clock.Now() {
		w := r.lapsed.Pop().Value
		i := slices.IndexFunc(r.cancelled, func(report driver.Report) bool { return report.Event == w.end })
		switch {
		case w.begin.Contingent && i >= 0 && r.config.Core.Ending() == "":
			_ = r.step(r.config.Clock.Now(), Report(r.cancelled[i])) // only requests are refused
		case !w.begin.Contingent && r.Status(status.Brief).Phase == status.Holding:
			r.cancelLapsed(w)
		}
	}
}

func (r *Runner[M]) cancelLapsed(w *work) {
	if w.stop == nil && slices.Contains(r.underway, w) {
		r.Note(true, w.begin.Activity.Label()+" should have ended while this agent was down, so it is called off")
		r.cancel(w)
	}
}
