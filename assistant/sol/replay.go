package sol

import (
	"fmt"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// NewReplay is assistant.NewReplay for a journal that has Requests. Its Run
// fills in the outcome, and gives no Record of its own.
func NewReplay(r *journal.Reader, speed float64, screen bool) (*assistant.Replay, *Outcome) {
	outcome := new(Outcome)
	return assistant.ReplayOf(r, speed, func(c *clock.Clock) assistant.Reliving {
		a := New(Config{Requests: r.Requests, Clock: c, Screen: screen})
		return assistant.Reliving{Past: a.loop.Past(), Snapshots: a.Snapshots(), Publish: a.loop.Publish, Conclude: func() mission.Record {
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
	a := New(Config{Requests: r.Requests, Clock: clock.New(time.Now(), 1)})
	if err := a.loop.Past().Restore(r, r.Path, "explained"); err != nil {
		return nil, err
	}
	c := a.core
	return &History{Problem: c.problem, Runs: c.executive.Runs(), Flown: c.executive.Schedule(), Until: max(c.last, a.loop.LastAct()), Failures: c.failures, Outcome: a.outcome()}, nil
}
