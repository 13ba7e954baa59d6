// Package wire holds what the drivers of real machines share: a command as
// JSON, and the way back to the agent.
package wire

import (
	"cmp"
	"context"
	"crypto/rand"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/timelines"
)

// Message is a command as a machine receives it. docs/drivers.md describes it.
type Message struct {
	Version    int               `json:"version"`
	ID         string            `json:"id"`
	Agent      string            `json:"agent"`
	Action     driver.Action     `json:"action"`
	Event      string            `json:"event"`
	Due        timelines.Time    `json:"due"`
	Now        timelines.Time    `json:"now"`
	Activity   string            `json:"activity,omitempty"`
	End        string            `json:"end,omitempty"`
	Duration   *timelines.Bounds `json:"duration,omitempty"`
	Contingent bool              `json:"contingent"`
	Cancel     bool              `json:"cancel,omitempty"`
	*driver.Task
}

// Writer makes messages of commands. It is for one goroutine.
type Writer struct {
	Agent   string
	Clock   *clock.Clock
	doubted map[string]string // ids, by event
}

// Message gives a command an id of its own, unless it retries one that is in doubt.
func (w *Writer) Message(c driver.Command) Message {
	m := Message{Version: 1, ID: rand.Text(), Agent: cmp.Or(c.Agent, w.Agent), Action: c.Action, Event: c.Event, Due: c.Due, Now: w.Clock.Now(), Task: c.Task}
	if c.Cancel {
		m.Cancel = true
		// A start that follows is new work, which the machine must not drop as a repeat.
		delete(w.doubted, c.Activity.StartName())
	} else if id, ok := w.doubted[c.Event]; ok {
		m.ID = id
		delete(w.doubted, c.Event)
	}
	if c.Action != driver.Mark {
		m.Activity, m.End, m.Duration, m.Contingent = c.Activity.Name, c.Activity.EndName(), &c.Duration, c.Contingent
	}
	return m
}

// Doubt notes that a message may or may not have arrived, so that a retry keeps
// its id and the machine can tell that the two are one. It words the failure.
func (w *Writer) Doubt(m Message, cause string) string {
	if w.doubted == nil {
		w.doubted = map[string]string{}
	}
	if !m.Cancel {
		w.doubted[m.Event] = m.ID
	}
	return "the command may or may not have arrived: " + cause
}

// End names the event by which the outcome of a command is reported.
func End(c driver.Command) string {
	if c.Action == driver.Mark {
		return c.Event
	}
	return c.Activity.EndName()
}

// Report returns the outcome of a command, which is a success if failure is empty.
func Report(c driver.Command, failure string) driver.Report {
	r := driver.Report{Event: End(c), Failure: failure}
	if c.Task != nil {
		r.Task = c.Task.ID
	}
	return r
}

// Tell sends a report, unless the run is over.
func Tell(ctx context.Context, reports chan<- driver.Report, r driver.Report) {
	if ctx.Err() != nil {
		return
	}
	select {
	case reports <- r:
	case <-ctx.Done():
	}
}

// Next waits for a command that is still wanted, and reports false once no more may be sent.
func Next(ctx context.Context, commands <-chan driver.Command) (driver.Command, bool) {
	for {
		select {
		case c, ok := <-commands:
			if !Closed(c.Withdrawn) {
				return c, ok && ctx.Err() == nil
			}
			c.Drop()
		case <-ctx.Done():
			return driver.Command{}, false
		}
	}
}

// Closed reports whether a channel that is only ever closed has been.
func Closed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
