// Package runner carries a pure core through a run. It alone owns the loop, the
// write-ahead rule, resume and replay, commands in doubt, and stopping what is
// under way.
//
// A Runner starts no goroutine, and is handed its clock, log, machine and
// transport, so a simulator runs the code that flies. A Loop runs one on the real clock.
package runner

import (
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/timelines"
)

// Core decides. It reads no clock and starts no goroutine. M is what it says to its peers.
type Core[M any] interface {
	// Step takes an input that came at a time. It ignores those that it has no
	// use for. What it returns is valid until the next Step.
	Step(now timelines.Time, in Input) *Ready[M]
	// Wake returns when the core next needs a Tick, or Inf.
	Wake() timelines.Time
	// Ending is empty until the core's part is over.
	Ending() journal.Ending
	// Status says how the run stands. The runner adds what only it knows.
	Status(now timelines.Time, reader status.Reader) status.Status
}

// Input is one of the types below, or a type of the core's own.
type Input interface{ IsInput() }

type (
	// Tick says that the time that Wake gave has come.
	Tick struct{}
	// Report is word from the driver.
	Report driver.Report
	// Received is a peer's message.
	Received[M any] struct{ Message M }
	// Intent is a person's key.
	Intent status.Intent
	// Observe says that events have happened. Like Fail and Choose, it comes
	// from the port or a console, and may get a Refusal.
	Observe struct {
		Events []string
		Ended  timelines.Time // as in a driver's report
	}
	// Fail says that the activity that should end with Event has failed.
	Fail struct{ Event, Reason string }
	// Choose answers a question, or with none may abort.
	Choose struct {
		Question *int
		Choice   string
	}
	// Leaving comes first when a run is interrupted. The core may tell its peers, and must begin nothing.
	Leaving struct{}
	// Stopping follows an abort or an interruption, once the runner has called
	// off all that was under way. The core may answer with commands that clean up.
	Stopping struct{}
	// Recorded is an entry that the core once wrote. It must answer its inputs
	// with the decisions that followed them. If it records no inputs, it answers
	// each decision with that same decision.
	Recorded journal.Entry
	// Resumed follows the last Recorded of a run that goes on. Jobs were not run
	// meanwhile, so the core asks again for any that it awaits.
	Resumed struct {
		// Simulated says that the machine stood still with the agent, and Missed
		// has all its reports so far, repeats included.
		Simulated bool
		Missed    []driver.Report
		// Cancelled has a failure, at its time, for each activity that the runner called off.
		Cancelled []driver.Report
	}
)

// IsInput implements Input.
func (Tick) IsInput() {}

// IsInput implements Input.
func (Report) IsInput() {}

// IsInput implements Input.
func (Received[M]) IsInput() {}

// IsInput implements Input.
func (Intent) IsInput() {}

// IsInput implements Input.
func (Observe) IsInput() {}

// IsInput implements Input.
func (Fail) IsInput() {}

// IsInput implements Input.
func (Choose) IsInput() {}

// IsInput implements Input.
func (Leaving) IsInput() {}

// IsInput implements Input.
func (Stopping) IsInput() {}

// IsInput implements Input.
func (Recorded) IsInput() {}

// IsInput implements Input.
func (Resumed) IsInput() {}

// Ready is what came of an input. Nothing of it leaves the agent until its Entries are in the log.
type Ready[M any] struct {
	// Entries are in order. The runner numbers the commands and rows among them, and dates the notes.
	Entries []journal.Entry
	// Sync says that the entries are worth a wait for the disk. Those of a command always are.
	Sync bool
	// Commands has one for each Command entry.
	Commands []driver.Command
	// Ended names the end of each activity that is known to be over without a Stop.
	Ended []string
	// Facts say that events have happened, so they wait for the commands so far
	// to leave. They keep their order, and a resumed run sends them all again.
	Facts []M
	// Messages are sent at once, and only once.
	Messages []M
	// Jobs may run on any goroutine. What each returns is the core's input.
	Jobs []func() Input
	// Lines are for the screen's log alone. One that is Confirmed waits for the Step's commands to leave.
	Lines []status.Entry
	// Refusal is why a request was not taken.
	Refusal error
}

// Reset empties a Ready for the next Step.
func (r *Ready[M]) Reset() {
	*r = Ready[M]{
		Entries: r.Entries[:0], Commands: r.Commands[:0], Ended: r.Ended[:0],
		Facts: r.Facts[:0], Messages: r.Messages[:0], Jobs: r.Jobs[:0], Lines: r.Lines[:0],
	}
}

// Append adds an entry.
func (r *Ready[M]) Append(e journal.Entry) { r.Entries = append(r.Entries, e) }

// Command adds a command and its entry, whose Event is given.
func (r *Ready[M]) Command(c driver.Command, event timelines.EventID) {
	r.Commands = append(r.Commands, c)
	r.Append(journal.Entry{Kind: journal.Command, At: c.Due, Event: event, Word: string(c.Action), Text: c.Event})
}

// Note adds a remark.
func (r *Ready[M]) Note(text string) { r.Append(journal.Entry{Kind: journal.Note, Text: text}) }

// Alarm adds a note of something wrong.
func (r *Ready[M]) Alarm(text string) { r.Append(journal.Entry{Kind: journal.Alarm, Text: text}) }

// Notify is Alarm or Note.
func (r *Ready[M]) Notify(alarm bool, text string) {
	if alarm {
		r.Alarm(text)
	} else {
		r.Note(text)
	}
}
