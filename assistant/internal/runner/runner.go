package runner

import (
	"errors"
	"slices"
	"sync/atomic"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// Clock tells the plan time. It is read from any goroutine.
type Clock interface{ Now() timelines.Time }

// Log is a journal.Journal, or what a simulator has in its place.
type Log interface {
	// Commit waits for the disk, and Jot does not. Jot is called from any goroutine.
	Commit(entries ...journal.Entry) error
	Jot(entries ...journal.Entry) error
}

// Config is all that a Runner has of the world. None of its functions may block.
type Config[M any] struct {
	Core Core[M]
	// Agent signs the notes.
	Agent string
	Clock Clock
	// Log may be nil.
	Log Log
	// Machine takes the commands. It is nil for a person, who has acted already.
	Machine func(driver.Command)
	// Simulated, if set, is the machine. It stops with the agent, and is never late.
	Simulated driver.Resumer
	// CallsLeft says that the machine is known to call each command's Left.
	CallsLeft bool
	// Patience is how late a command may leave, or a report come, and count as on time.
	Patience timelines.Time
	// FaultAfter is how late a command may leave and be no fault, if its true time breaks nothing.
	FaultAfter timelines.Time
	// Send, which may be nil, gives a message to the transport.
	Send func(M) error
	// Start has a job run, and then gives what it returns to Step.
	Start func(job func() Input)
	// Enqueue, from any goroutine, has a function run between two calls of the Runner's methods.
	Enqueue func(func())
	// Output has a function run, in order, where it holds up no decision.
	Output func(func())
	// OnRow and OnNote, if set, are called through Output.
	OnRow  func(journal.Entry)
	OnNote func(mission.Note)
	// Screen keeps a log for snapshots.
	Screen bool
	// Over says that the log's run has ended. A resume then only sends its facts again.
	Over bool
}

// Runner carries one core. It is for one goroutine, Revision aside.
type Runner[M any] struct {
	config   Config[M]
	revision atomic.Int64
	past     *live.Past // set during a replay

	// entries are for the log, and held is what waits until they are in it.
	entries  []journal.Entry
	held     []func()
	mustSync bool
	// hasCommand says that something held is for the machine.
	hasCommand bool
	// logFailure ends the run.
	logFailure error

	// recordedUntil is how far the journal has been replayed.
	recordedUntil timelines.Time
	lastAct       timelines.Time

	rowCount int
	// These wait for the commands before them to leave.
	rows  []pending[journal.Entry]
	facts []pending[M]
	// factCount counts all that the core has made, and factsRestored those that came from the log.
	factCount, factsRestored int

	commands
	notebook
}

// pending is a value that waits for the first so many of the run's commands.
type pending[T any] struct {
	after int
	value T
}

// New returns a runner that has done nothing yet.
func New[M any](c Config[M]) *Runner[M] {
	return &Runner[M]{config: c}
}

// Revision changes whenever the Status might, but for the passing of time.
func (r *Runner[M]) Revision() int64 { return r.revision.Load() }

// LastAct returns when the run was last interrupted, or a late command left. No core knows of either.
func (r *Runner[M]) LastAct() timelines.Time { return r.lastAct }

var errOver = errors.New("the run is over")

// Step gives the core an input that came at a time, and returns its refusal.
// Nothing of it leaves the agent before Flush.
func (r *Runner[M]) Step(at timelines.Time, in Input) error {
	if report, ok := in.(Report); ok {
		if w := r.find(report.Event + ":end"); w != nil { // a machine may name its work by the activity
			report.Event = w.end
			in = report
		}
		if report.Failure != "" && r.takeFailure(driver.Report(report)) {
			return nil
		}
	}
	return r.step(at, in)
}

func (r *Runner[M]) step(at timelines.Time, in Input) error {
	if r.interrupted {
		return errOver
	}
	ready := r.config.Core.Step(at, in)
	r.revision.Add(1)
	r.take(ready)
	refusal := ready.Refusal
	if r.past == nil && r.config.Core.Ending() == journal.Aborted {
		r.stopAll()
	}
	return refusal
}

func (r *Runner[M]) take(ready *Ready[M]) {
	var confirmed []status.Entry
	for _, line := range ready.Lines {
		if line.Kind == status.Confirmed && len(ready.Commands) > 0 && r.config.CallsLeft && r.canStop() {
			confirmed = append(confirmed, line)
		} else {
			r.Log(line)
		}
	}
	r.mustSync = r.mustSync || ready.Sync && r.past == nil
	first, rows := r.commandCount, len(r.rows)
	for _, e := range ready.Entries {
		switch e.Kind {
		case journal.Note, journal.Alarm:
			r.Note(e.Kind == journal.Alarm, e.Text)
		case journal.Fault:
			r.fault(e.Text)
		case journal.Command:
			r.command(ready.Commands[r.commandCount-first], e)
		case journal.Row:
			e.Number = r.rowCount
			r.rowCount++
			r.write(e)
			r.rows = append(r.rows, pending[journal.Entry]{value: e})
		default:
			r.write(e)
		}
	}
	if len(confirmed) > 0 {
		r.unsent[len(r.unsent)-1].lines = confirmed
	}
	for i := rows; i < len(r.rows); i++ {
		r.rows[i].after = r.lastCommandOf(r.rows[i].value.Event) + 1
	}
	for _, end := range ready.Ended {
		r.forget(end)
	}
	r.factCount += len(ready.Facts)
	for _, m := range ready.Facts {
		r.facts = append(r.facts, pending[M]{r.commandCount, m})
	}
	if r.past != nil {
		return
	}
	for _, m := range ready.Messages {
		r.After(func() { r.send(m) })
	}
	for _, job := range ready.Jobs {
		r.config.Start(job)
	}
}

// write adds an entry to the batch, or in a replay to what the journal must say next.
func (r *Runner[M]) write(e journal.Entry) {
	switch {
	case r.past != nil:
		r.past.Expect(e)
	case r.config.Log != nil:
		r.entries = append(r.entries, e)
	}
}

// After does a thing once all that led to it is in the log, and never if that fails.
func (r *Runner[M]) After(do func()) { r.held = append(r.held, do) }

// Wake returns when CatchUp next has something to do.
func (r *Runner[M]) Wake() timelines.Time {
	return min(r.config.Core.Wake(), r.nextHoldUp(), r.lapsed.Due())
}

// CatchUp does all that is due.
func (r *Runner[M]) CatchUp() {
	for !r.interrupted {
		now := r.config.Clock.Now()
		if r.config.Core.Wake() > now {
			break
		}
		_ = r.Step(now, Tick{}) // only requests are refused
	}
	r.watchCommands()
	r.watchLapsed()
}

// Flush is the write-ahead rule: it logs the batch as one transaction, and only
// then drives the machine, sends and prints. After an error the run must stop.
func (r *Runner[M]) Flush() error {
	if len(r.entries) > 0 && r.logFailure == nil {
		if r.mustSync {
			r.logFailure = r.config.Log.Commit(r.entries...)
		} else {
			r.logFailure = r.config.Log.Jot(r.entries...)
		}
	}
	if r.logFailure != nil {
		return r.logFailure
	}
	r.entries, r.mustSync, r.hasCommand = r.entries[:0], false, false
	for _, do := range r.held {
		do()
	}
	clear(r.held)
	r.held = r.held[:0]
	forRows, forFacts := r.sentUpTo()
	for len(r.facts) > 0 && r.facts[0].after <= forFacts {
		r.send(r.facts[0].value)
		r.facts = r.facts[1:]
	}
	r.showRows(forRows)
	return nil
}

// Untold returns the facts that wait behind a command.
func (r *Runner[M]) Untold() (facts []M) {
	for _, f := range r.facts {
		facts = append(facts, f.value)
	}
	return facts
}

func (r *Runner[M]) send(m M) {
	if r.config.Send == nil {
		return
	}
	if err := r.config.Send(m); err != nil {
		r.config.Enqueue(func() { r.Note(true, err.Error()) })
	}
}

// showRows prints, with its true time, each row that waits for no more than so many commands.
func (r *Runner[M]) showRows(sent int) {
	shown := 0
	for len(r.rows) > 0 && r.rows[0].after <= sent {
		row := r.rows[0].value
		r.rows = r.rows[1:]
		if r.config.OnRow == nil {
			continue
		}
		shown = row.Number + 1
		if at, late := r.TrueTime(row.Event, row.At); late && row.Word == string(dispatch.Executed) {
			row.At, row.Known = at, timelines.Exactly(at)
		}
		if row.At.Finite() {
			r.config.Output(func() { r.config.OnRow(row) })
		}
	}
	if shown > 0 {
		r.config.Output(func() { r.appendNow(journal.Entry{Kind: journal.Shown, At: r.config.Clock.Now(), Number: shown}) })
	}
}

// appendNow logs an entry at once, from any goroutine, and stops the run if it cannot.
func (r *Runner[M]) appendNow(e journal.Entry) {
	if r.config.Log == nil {
		return
	}
	if err := r.config.Log.Jot(e); err != nil {
		r.config.Enqueue(func() { r.logFailure = err })
	}
}

// Status says how the run stands.
func (r *Runner[M]) Status(reader status.Reader) status.Status {
	now := r.config.Clock.Now()
	s := r.config.Core.Status(now, reader)
	s.Now, s.Revision, s.Notes, s.Log = now, r.Revision(), slices.Clip(r.notes), r.log
	s.Alarms = append(r.commandAlarms(), s.Alarms...)
	s.Broken = append(s.Broken, r.faults...)
	switch ending := r.config.Core.Ending(); {
	case ending == journal.Aborted:
		s.Phase = status.Aborted
	case ending == journal.Completed:
		s.Phase = status.Finished
	case now < 0:
		s.Phase = status.Countdown
	case s.Phase == "":
		s.Phase = status.Flying
	}
	if r.past != nil {
		s.Mission = "REPLAY: " + s.Mission
	}
	return s
}
