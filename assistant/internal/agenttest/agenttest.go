// Package agenttest flies a real agent for the tests of what plugs into one.
package agenttest

import (
	"context"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

// Flight is an agent in the air.
type Flight struct {
	*assistant.Agent
	t      *testing.T
	landed chan struct{}
	record mission.Record
}

// Must returns a value that a test cannot do without.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Clock returns a clock that starts now, at real speed.
func Clock() *clock.Clock { return clock.New(time.Now(), 1) }

// Mission prepares the plan in a text.
func Mission(text string) *mission.Mission {
	plan, _, err := planfile.Parse("plan", []byte(text))
	return Must(mission.New(Must(plan, err)))
}

// Fly starts a plan, with a tolerance that a loaded machine can keep. The run ends with the test.
func Fly(t *testing.T, plan string, c assistant.Config) *Flight {
	c.Mission, c.Options.Tolerance = Mission(plan), timelines.Minute
	if c.Clock == nil {
		c.Clock = Clock()
	}
	f := &Flight{Agent: assistant.New(c), t: t, landed: make(chan struct{})}
	go func() {
		defer close(f.landed)
		var err error
		if f.record, err = f.Agent.Fly(t.Context()); err != nil {
			t.Error(err)
		}
	}()
	t.Cleanup(func() { <-f.landed })
	return f
}

const patience = 20 * time.Second

// Eventually waits for a condition.
func Eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for limit := time.Now().Add(patience); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(limit) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Await returns the first state that meets a condition.
func (f *Flight) Await(what string, holds func(assistant.State) bool) (s assistant.State) {
	f.t.Helper()
	Eventually(f.t, what, func() bool {
		ctx, cancel := context.WithTimeout(f.t.Context(), patience)
		defer cancel()
		s = Must(f.State(ctx))
		return holds(s)
	})
	return s
}

// Settled waits until an event is in the schedule.
func (f *Flight) Settled(event string) {
	f.t.Helper()
	f.Await(event, func(s assistant.State) bool {
		for _, row := range s.Schedule {
			if row.Event == event {
				return true
			}
		}
		return false
	})
}

// Failure waits for a question, and returns its detail.
func (f *Flight) Failure() string {
	f.t.Helper()
	return strings.Join(f.Await("a question", func(s assistant.State) bool { return s.Question != nil }).Question.Detail, " ")
}

// Record waits for the run to end.
func (f *Flight) Record() mission.Record {
	f.t.Helper()
	select {
	case <-f.landed:
	case <-time.After(patience):
		f.t.Fatal("the run did not end")
	}
	return f.record
}

// Log gathers values from any goroutine.
type Log[T any] struct {
	mu    sync.Mutex
	items []T
}

// Add appends a value.
func (l *Log[T]) Add(item T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.items = append(l.items, item)
}

// All returns the values so far.
func (l *Log[T]) All() []T {
	l.mu.Lock()
	defer l.mu.Unlock()
	return append([]T(nil), l.items...)
}

// Plans that drivers are tested on.
const (
	// Drill is one contingent activity.
	Drill = "activities: [{name: drill, duration: [0, 100], contingent: true}]"
	// Steps has a start, a stop and a bare event, in that order, and then waits for "over".
	Steps = `
activities: [{name: scan, duration: [0.01, 100]}]
events: [photo, over]
constraints:
  - {from: "scan:end", to: photo, min: 0.01}
  - {from: photo, to: over, min: 0, max: 100, contingent: true}`
)
