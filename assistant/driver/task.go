package driver

import (
	"encoding/json"

	"github.com/cuff/cuff/timelines"
)

// Task is what a command for a robot team's task holds beyond an activity's.
type Task struct {
	// ID names this run of the task for good. Its cleanup has the same.
	ID string `json:"task"`
	// Command is the task's in the network, or its cleanup's.
	Command string `json:"command"`
	Cleanup bool   `json:"cleanup,omitempty"`
	// Scheduled is when it was to start, the same for all parts of one parent.
	// Until is when it should end; one that may be cut down must end by then.
	Scheduled timelines.Time `json:"scheduled"`
	Until     timelines.Time `json:"until"`
	// Crew names the rovers that take part, for a task of the leader's.
	Crew []string `json:"crew,omitempty"`
	// Inputs is a JSON object of the results of the tasks that it follows, by task and then by agent.
	Inputs json.RawMessage `json:"inputs,omitempty"`
	// Share is this agent's part of the work that such a task shared out.
	Share json.RawMessage `json:"share,omitempty"`
}

// Feedback is what a robot team's machine may say at any time. All but the
// readings are about a task, and count once that has ended well.
type Feedback struct {
	// Readings are by name: charge, temperature, or another that the network names.
	Readings map[string]float64 `json:"readings,omitempty"`
	// Result is any JSON, for the Inputs of the tasks that follow.
	Result json.RawMessage `json:"result,omitempty"`
	// Shares divide the work of the tasks that follow, by agent. An agent with none has nothing to do.
	Shares map[string]json.RawMessage `json:"shares,omitzero"`
	// GoalMet says that the mission has nothing left to do.
	GoalMet bool `json:"goal_met,omitempty"`
}
