// Package duty is how the planner and the controllers both read a task network,
// so that the one does not ask for what the others would refuse.
package duty

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// CleanupTime is how long a cleanup may keep the next task, or the next leader, waiting.
const CleanupTime = 10 * timelines.Second

// Sensor is a machine that gives its readings by name, and leaves out those that it has
// never had. Its Readings then has values that hold no task back.
type Sensor interface{ Sensed() map[string]float64 }

// Grace is how long after its end a drive has to come to rest.
const Grace = 5 * timelines.Second

// Duty is a task or a subtask as one agent runs it. A subtask has its parent's
// times and constraints.
type Duty struct {
	tasknet.Task
	// Joint marks a subtask.
	Joint     bool
	inherited tasknet.Rates
}

// Table lists, for each task, its subtasks or else itself.
func Table(n *tasknet.Network) [][]Duty {
	table := make([][]Duty, len(n.Tasks))
	for i, t := range n.Tasks {
		if len(t.Subtasks) == 0 {
			table[i] = []Duty{{Task: t}}
		}
		for _, sub := range t.Subtasks {
			sub.Duration, sub.Least, sub.BeforeEnd = t.Duration, t.Least, t.BeforeEnd
			sub.Pre, sub.Maintain = slices.Concat(t.Pre, sub.Pre), slices.Concat(t.Maintain, sub.Maintain)
			sub.Sets, sub.Milestone = slices.Concat(t.Sets, sub.Sets), t.Milestone || sub.Milestone
			sub.Goal = t.Goal
			table[i] = append(table[i], Duty{sub, true, t.Rates})
		}
	}
	return table
}

// FallsTo reports whether an agent is among those that run it.
func (d *Duty) FallsTo(n *tasknet.Network, agent, leader timelines.AgentID) bool {
	switch d.Who {
	case tasknet.Leader:
		return agent == leader
	case tasknet.EachRover:
		return n.Agents[agent].Kind == tasknet.Rover
	case tasknet.Named:
		return agent == d.Agent
	}
	return true
}

// Exclusive reports whether it takes up the agent's body. The leader's tasks
// only compute, so they may run beside others.
func (d *Duty) Exclusive() bool { return d.Who != tasknet.Leader }

// Impact returns what it adds to a rover's rates with the sun at a height.
func (d *Duty) Impact(sun float64) (charge, temperature float64) {
	return d.Rates.Charge.At(sun) + d.inherited.Charge.At(sun), d.Rates.Temperature.At(sun) + d.inherited.Temperature.At(sun)
}

// Patience is how late it may start. A subtask has little, as the others have set off.
func (d *Duty) Patience() timelines.Time {
	if d.Joint {
		return 5 * timelines.Second
	}
	return 15 * timelines.Second
}

// Overrun is how long after its end it counts as failed.
func (d *Duty) Overrun() timelines.Time {
	if d.Least > 0 {
		return Grace
	}
	return max(d.Duration, 3*Grace)
}

// Closing returns when the rounds must be over in the wake cycle that holds a time.
func Closing(n *tasknet.Network, t timelines.Time) timelines.Time {
	before := Grace
	for i := range n.Tasks {
		before = max(before, n.Tasks[i].BeforeEnd)
	}
	return n.Cycle.Window(t).Max.Add(-before)
}

// Serial returns the serial number to follow another. It keeps up with the
// clock, so that an agent that restarts does not use one again.
func Serial(last uint32, now timelines.Time) uint32 {
	return max(last+1, uint32(now/(10*timelines.Millisecond)))
}

// Log holds notes until they are taken.
type Log struct{ notes []task.Note }

const maxNotes = 1024

// Addf adds a note. If nobody takes them, the older half makes room.
func (l *Log) Addf(now timelines.Time, format string, args ...any) {
	if len(l.notes) == maxNotes {
		l.notes = slices.Delete(l.notes, 0, maxNotes/2)
	}
	l.notes = append(l.notes, task.Note{At: now, Text: fmt.Sprintf(format, args...)})
}

// Take returns the notes, and forgets them.
func (l *Log) Take() []task.Note {
	notes := l.notes
	l.notes = nil
	return notes
}
