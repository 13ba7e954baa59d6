package team

import (
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/timelines"
)

// Status is how one member stands, as it would tell a console.
type Status struct {
	Agent string `json:"agent"`
	// Awake is false between wake cycles. Out says that an operator has taken the agent out.
	Awake bool `json:"awake"`
	Out   bool `json:"out"`
	// Leader and Survivor are empty while the member knows of none.
	Leader   string `json:"leader"`
	Survivor string `json:"survivor"`
	Epoch    uint64 `json:"epoch"`
	// Planning says that this member leads, and that every controller has acknowledged it.
	Planning bool `json:"planning"`
	// Done says that the mission's goal is met.
	Done bool `json:"done"`
	task.Readings
	// Tasks are those under its controller, and on a leader also those only scheduled.
	Tasks []TaskStatus `json:"tasks"`
}

// TaskStatus is one task on a console.
type TaskStatus struct {
	Name  string         `json:"name"`
	Agent string         `json:"agent"`
	State string         `json:"state"`
	Start timelines.Time `json:"start"`
	End   timelines.Time `json:"end"`
}
