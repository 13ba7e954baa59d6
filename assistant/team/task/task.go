// Package task is what the parts of a robot team share: the orders that a
// controller gives its machine, and what comes back.
package task

import (
	"encoding/json"

	"github.com/cuff/cuff/timelines"
)

// ID names one task for good: no two are alike, whoever leads.
type ID struct {
	// Epoch and Leader are the term of the leader that committed it.
	Epoch  uint64            `json:"epoch"`
	Leader timelines.AgentID `json:"leader"`
	Serial uint32            `json:"serial"`
}

// Command is what a machine is told to do. A task network may name any.
type Command string

// The commands that the simulated machines know.
const (
	// Sync posts the machine's map and pose on its board, and ends once the leader has them.
	Sync Command = "sync"
	// Divide, on the leader, merges the maps and gives each of the Crew a region.
	Divide Command = "divide"
	// Explore drives to the frontiers of the region in its Argument, until none is left.
	Explore Command = "explore"
	// PlanFormation, on the leader, gives each of the Crew a timed corridor.
	PlanFormation Command = "plan-formation"
	// DriveFormation follows the corridor in its Argument, and fails on leaving it.
	DriveFormation Command = "drive-formation"
	// Stop brings the machine to rest. Whatever drive is under way ends well.
	Stop Command = "stop"
	// Sleep saves all and idles at the least power until the next wake cycle.
	Sleep Command = "sleep"
)

// Order is one command of one task.
type Order struct {
	ID      ID
	Name    string
	Command Command
	// Cleanup marks the command that puts the machine right after the task has failed or been purged.
	Cleanup bool
	// Start is when the task was scheduled to begin, the same for all parts of
	// one parent. Until is when a drive must end of itself, with whatever it has done.
	Start, Until timelines.Time
	// Crew are the rovers that take part, for a task of the leader's.
	Crew []timelines.AgentID
	// Argument is this agent's product of the task that this one follows.
	Argument json.RawMessage
	// Inputs is a JSON object of the results of the tasks that this one follows, by task and then by agent.
	Inputs json.RawMessage
}

// Outcome is the end of an order.
type Outcome struct {
	ID      ID
	Cleanup bool
	// Failure is empty if all went well.
	Failure string
	// Products are for the tasks that follow, by agent. An agent with none has nothing to do.
	Products map[timelines.AgentID]json.RawMessage
	// Result is for the Inputs of the tasks that follow.
	Result json.RawMessage
	// GoalMet says that the mission has nothing left to do.
	GoalMet bool
}

// Readings are what a machine senses of itself.
type Readings struct {
	// Charge is in per cent, and stays at 100 for a machine with no battery.
	Charge float64 `json:"charge"`
	// Temperature is the CPU's, in degrees Celsius.
	Temperature float64 `json:"temperature"`
}

// Machine is one agent's body. It is pure: it reads no clock and starts no goroutine.
// The times that it is given never go back.
type Machine interface {
	// Begin starts an order. Several may be under way, though only one drive.
	Begin(now timelines.Time, o Order)
	// Halt ends a task's order at once, with no outcome.
	Halt(now timelines.Time, id ID)
	// Advance moves the machine on to a time, and returns the orders that have ended.
	Advance(now timelines.Time) []Outcome
	// Next returns when it next needs Advance, or Inf.
	Next() timelines.Time
	Readings() Readings
}

// Board is a machine's view of the state that the team shares. It lasts across sleep and restarts.
type Board interface {
	// Put sets one of this agent's own values.
	Put(key string, value json.RawMessage)
	// Get returns the latest that this agent holds of any agent's value, or nil.
	Get(origin timelines.AgentID, key string) json.RawMessage
	// Synced reports whether the leader holds all that this agent has put.
	Synced() bool
}
