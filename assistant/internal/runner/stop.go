package runner

import (
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/journal"
)

// takeFailure sees which command a driver's failure is about. It reports whether
// that is one of the runner's own, of which the core knows nothing.
func (r *Runner[M]) takeFailure(report driver.Report) (own bool) {
	about := func(c *command) bool {
		return !c.failed && (c.Event == report.Event || c.Action == driver.Begin && c.Activity.EndName() == report.Event)
	}
	var c *command
	if i := slices.IndexFunc(r.unsent, about); i >= 0 {
		c = r.unsent[i]
	} else if i := slices.IndexFunc(r.stopped, about); i >= 0 {
		c = r.stopped[i]
	} else {
		return false
	}
	c.failed = true
	switch w := r.find(report.Event); {
	case c.Action == driver.Stop && !c.Cancel && !slices.Contains(r.unsent, c): // this may be word of its start
		r.fault(c.Activity.Label() + " failed, and may not have stopped: " + report.Failure)
	case c.Action == driver.Stop:
		r.notStopped(c, report.Failure)
	case c.Action == driver.Mark, w != nil && w.stop != nil && !w.stop.Cancel: // it is too late for the core to try again
		r.neverSent(c, journal.Unsent, ": "+report.Failure)
	}
	return c.entry.Kind == journal.Cancel
}

// notStopped is the fault of a stop that failed, unless an earlier try has had it.
func (r *Runner[M]) notStopped(stop *command, why string) {
	if w := stop.work; w != nil {
		if w.unstoppable {
			return
		}
		w.unstoppable = true
	}
	r.fault(stop.Activity.Label() + " could not be stopped: " + why)
}

// takeDrop takes word that the driver has dropped a command. Work that never began needs no stop.
func (r *Runner[M]) takeDrop(dropped *command) {
	for _, c := range r.unsent {
		if c.failed || c != dropped && (c.work == nil || c.work != dropped.work) {
			continue
		}
		c.failed, c.dropped = true, true
		if c.entry.Kind == journal.Command && !c.Cancel {
			r.neverSent(c, journal.Withdrawn, "")
		}
	}
	r.underway = slices.DeleteFunc(r.underway, func(w *work) bool { return w == dropped.work })
}

// cancel calls an activity off, or repeats the stop that it has had.
func (r *Runner[M]) cancel(w *work) {
	c := w.begin.Cancellation(max(r.config.Clock.Now(), 0))
	c.Cancel = r.stopping || w.stop == nil || w.stop.Cancel
	r.command(c, journal.Entry{Kind: journal.Cancel, At: c.Due, Event: w.begin.entry.Event, Text: c.Event})
}

// stopAll lets nothing more begin, and calls off all that is under way, the latest first.
func (r *Runner[M]) stopAll() {
	if r.stopping || r.config.Simulated != nil {
		return
	}
	r.stopping = true
	for _, c := range r.unsent {
		if c.Action != driver.Stop {
			c.withdraw()
		}
	}
	for _, w := range slices.Backward(slices.Clone(r.underway)) {
		switch {
		case r.config.Machine == nil:
			r.Note(true, w.begin.Activity.Label()+" is still under way, and there is no driver to stop it")
		case w.stop == nil || w.stop.failed:
			r.cancel(w)
		}
	}
	r.take(r.config.Core.Step(r.config.Clock.Now(), Stopping{}))
}

// Interrupt ends a run before its core has. The journal stays open, and a resume
// takes the work that was called off to have failed. Stops go out even if the
// log cannot be written, since they are safe to repeat.
func (r *Runner[M]) Interrupt() {
	if r.logFailure != nil { // what was held back for the log never reached the machine
		r.underway = slices.DeleteFunc(r.underway, func(w *work) bool { return !w.begin.driven })
	}
	if !r.interrupted && r.logFailure == nil {
		r.take(r.config.Core.Step(r.config.Clock.Now(), Leaving{}))
		if now := r.config.Clock.Now(); now > 0 && r.config.Core.Ending() == "" && !r.config.Over {
			r.lastAct = now
			r.write(journal.Entry{Kind: journal.Interrupted, At: now})
		}
	}
	r.interrupted = true
	if r.config.Machine != nil {
		r.stopAll()
	}
	if r.Flush() != nil && r.canStop() {
		for _, c := range r.unsent {
			if c.Action == driver.Stop && !c.driven {
				r.drive(c)
			}
		}
	}
}

// GiveUp names what has not left the agent once the driver has stopped, and lets out the last rows.
func (r *Runner[M]) GiveUp() error {
	for _, c := range r.unsent {
		if c.entry.Kind == journal.Command && !c.failed {
			r.neverSent(c, journal.Unsent, "")
		}
	}
	for _, w := range r.underway {
		neverBegun := slices.Contains(r.unsent, w.begin) && !w.begin.failed
		if w.stop != nil && !w.stop.failed && !neverBegun {
			r.notStopped(w.stop, "the machine was not reached")
		}
	}
	for _, c := range r.unsent {
		c.failed, c.dropped = true, true
	}
	return r.Flush()
}
