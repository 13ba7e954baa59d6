// Package driver is the boundary between an agent and the machine that it
// commands. Real hardware and the simulated robots stand behind the same interface.
package driver

import (
	"context"

	"github.com/cuff/cuff/timelines"
)

// Driver carries out an agent's commands.
type Driver interface {
	// Run serves commands, which come in order and once each, until ctx ends
	// or the channel closes. It sends a Report when a contingent activity ends
	// and when any activity fails. It may be as slow as it likes: the agent
	// queues commands and goes on deciding. An error ends the run.
	Run(ctx context.Context, commands <-chan Command, reports chan<- Report) error
}

// Resumer is a Driver whose machine does not outlive the process, as a
// simulated one does not. After a restart it takes up its work again.
type Resumer interface {
	// Resume is called before Run with every command of the run so far. It
	// returns the reports that have fallen due, repeats included, in order.
	Resume(past []Command) []Report
}

// Action is what a command asks for.
type Action string

// The actions.
const (
	// Begin starts an activity.
	Begin Action = "start"
	// Stop ends an activity whose duration the agent controls, or with Cancel any activity.
	Stop Action = "stop"
	// Mark carries out an event that belongs to no activity.
	Mark Action = "mark"
)

// Command tells a driver to act.
type Command struct {
	Action Action
	// Agent says whose command it is, since one driver may serve several.
	Agent string
	// Event names the event that the command carries out.
	Event string
	// Due is when to act. With a lead time the command comes before then.
	Due timelines.Time
	// Activity is the zero value for Mark.
	Activity timelines.Activity
	// Duration bounds the activity. If it is Contingent the driver reports its
	// end; otherwise a Stop follows.
	Duration   timelines.Bounds
	Contingent bool
	// Delay bounds how late the plan expects that report.
	Delay timelines.Bounds
	// Cancel marks a Stop that calls the activity off, as on an abort. Its end is
	// no longer awaited. A driver that cannot stop the work reports a failure, and
	// does not call Left. One that ignores Cancel sees a plain Stop.
	Cancel bool
	// Withdrawn, if set, is closed once the agent no longer wants the command sent.
	// A driver that still holds it then calls Drop, and makes no report.
	Withdrawn <-chan struct{}
	// Task is set for a task of a robot team's, which is always Contingent.
	Task *Task
	// OnLeft and OnDrop, if set, are for Left and Drop to call.
	OnLeft, OnDrop func()
}

// Cancellation returns the command that calls off, at the time due, the activity that c began.
func (c Command) Cancellation(due timelines.Time) Command {
	c.Action, c.Cancel = Stop, true
	c.Event, c.Due = c.Activity.EndName(), due
	c.Withdrawn, c.OnLeft, c.OnDrop = nil, nil, nil
	return c
}

// Left tells the agent that the command is now in the machine's hands. A
// driver calls it once, from any goroutine. If the agent dies before then, the
// command is in doubt.
func (c Command) Left() {
	if c.OnLeft != nil {
		c.OnLeft()
	}
}

// Drop tells the agent that a Withdrawn command never reached the machine. If it
// was a start, the stop that follows it is withdrawn too by the time Drop returns.
func (c Command) Drop() {
	if c.OnDrop != nil {
		c.OnDrop()
	}
}

// Report tells the agent that an event has happened, or that the activity
// that should have ended with it has failed.
type Report struct {
	Event string
	// Failure says why the activity failed, and is empty if it did not.
	Failure string
	// At is when the report was made, if the driver shares the agent's clock, and
	// otherwise 0. It keeps the lateness of timers from adding up over a run.
	At timelines.Time
	// Ended is when the work ended, if the machine says, and otherwise 0. A report
	// that an outage has held up then does not make the work look late.
	Ended timelines.Time
	// Task, if set, is the ID of the robot team's task that it is about.
	Task string
	// Feedback is for a robot team. With no Event it ends nothing.
	Feedback *Feedback
}
