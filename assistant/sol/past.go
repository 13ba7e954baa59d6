package sol

import (
	"fmt"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// lookBack makes the agent let nothing out, and take its inputs from a journal.
func (a *Agent) lookBack() *live.Past {
	a.past = &live.Past{Take: func(e journal.Entry) {
		if e.Kind == journal.Input {
			a.step(flex.Input{Kind: flex.InputKind(e.Word), At: e.At, Request: resource.RequestID(e.Event), Run: e.Number}, e.Text)
		} else {
			a.desk.Keep(a.logNote(e.At, e.Kind == journal.Alarm, e.Text))
		}
	}}
	return a.past
}

// resume brings the agent to where its journal ends. It sends no command again.
func (a *Agent) resume() error {
	j := a.config.Journal
	if j == nil || !j.Resumed() {
		return nil
	}
	past := a.lookBack()
	err := past.Restore(j.Reader, "resumed")
	if a.past = nil; err != nil {
		return err
	}
	for _, row := range past.Unshown {
		a.show(row)
	}
	a.desk.Resumed(past, a.note)
	a.doubts = past.InDoubt()
	if run := a.core.Scheduling(); run != nil {
		a.solve(run)
	}
	if machine, ok := a.config.Driver.(driver.Resumer); ok {
		for _, r := range machine.Resume(past.Commands) {
			if id, err := a.names.ending(r.Event); err == nil {
				a.end(id, min(r.At, a.config.Clock.Now()), r.Failure)
			}
		}
	}
	return nil
}

// NewReplay is assistant.NewReplay for a journal that has Requests. Its Run
// fills in the outcome, and gives no Record of its own.
func NewReplay(r *journal.Reader, speed float64, screen bool) (*assistant.Replay, *Outcome) {
	outcome := new(Outcome)
	return assistant.ReplayOf(r, speed, func(c *clock.Clock) assistant.Reliving {
		a := New(Config{Requests: r.Requests, Clock: c, Screen: screen})
		return assistant.Reliving{Past: a.lookBack(), Snapshots: a.snapshots, Publish: func() { a.publish(nil) }, Conclude: func() mission.Record {
			*outcome = a.conclude()
			return mission.Record{}
		}}
	}), outcome
}

// History is a run of requests, as its journal has it.
type History struct {
	Problem *resource.Problem
	// Runs has each invocation of the scheduler, with its time and its Situation.
	// The first made the schedule that the run began with.
	Runs []*flex.Run
	// Flown has what ran, with its true times, and what was still to come at Until.
	Flown resource.Schedule
	Until timelines.Time
	// Failures gives the reason for each request that failed.
	Failures map[resource.RequestID]string
	Outcome
}

// Recall works out the history of a journal that has Requests.
func Recall(r *journal.Reader) (*History, error) {
	if r.Requests == nil {
		return nil, fmt.Errorf("journal %s is of a plan, and not of a request file", r.Path)
	}
	a, failures := New(Config{Requests: r.Requests, Clock: clock.New(time.Now(), 1)}), map[resource.RequestID]string{}
	past := a.lookBack()
	take := past.Take
	past.Take = func(e journal.Entry) {
		if take(e); e.Kind == journal.Input && e.Word == string(flex.Fail) {
			failures[resource.RequestID(e.Event)] = e.Text
		}
	}
	if err := past.Restore(r, "explained"); err != nil {
		return nil, err
	}
	return &History{Problem: a.problem, Runs: a.core.Runs(), Flown: a.core.Schedule(), Until: a.now, Failures: failures, Outcome: a.outcome()}, nil
}
