// Package drivertest runs a driver with no agent, so that a test can give it any command.
package drivertest

import (
	"context"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/timelines"
)

const patience = 20 * time.Second

// Rig is a running driver.
type Rig struct {
	t        *testing.T
	commands chan driver.Command
	// Reports holds what the driver has said.
	Reports chan driver.Report
	// Left holds the event of each command that has left.
	Left chan string
	// Close ends the run, and waits for the driver.
	Close func()
}

// Run starts a driver. It ends with the test.
func Run(t *testing.T, d driver.Driver) *Rig {
	ctx, stop := context.WithCancel(t.Context())
	r := &Rig{t: t, commands: make(chan driver.Command, 100), Reports: make(chan driver.Report, 100), Left: make(chan string, 100)}
	over := make(chan struct{})
	go func() {
		defer close(over)
		if err := d.Run(ctx, r.commands, r.Reports); err != nil {
			t.Error(err)
		}
	}()
	r.Close = func() {
		stop()
		<-over
	}
	t.Cleanup(r.Close)
	return r
}

// Begin returns the command that starts an activity of up to a minute.
func Begin(name string, contingent bool) driver.Command {
	a := timelines.Activity{Name: name}
	return driver.Command{
		Action: driver.Begin, Agent: "rover", Event: a.StartName(), Activity: a,
		Duration: timelines.Bounds{Max: timelines.Minute}, Contingent: contingent,
	}
}

// Stop returns the command that ends, on time, what begin began.
func Stop(begin driver.Command) driver.Command {
	begin.Action, begin.Event = driver.Stop, begin.Activity.EndName()
	return begin
}

// Send queues commands.
func (r *Rig) Send(commands ...driver.Command) {
	for _, c := range commands {
		c.OnLeft = func() { r.Left <- c.Event }
		r.commands <- c
	}
}

// AwaitLeft fails the test unless these are the next commands to leave.
func (r *Rig) AwaitLeft(events ...string) {
	r.t.Helper()
	for _, want := range events {
		if got := Next(r.t, r.Left); got != want {
			r.t.Fatalf("%s left, and not %s", got, want)
		}
	}
}

// Next waits for a value, and fails the test if none comes.
func Next[T any](t *testing.T, c <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-c:
	case <-time.After(patience):
		t.Fatalf("gave up waiting for a %T", value)
	}
	return value
}
