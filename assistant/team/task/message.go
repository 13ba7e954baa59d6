package task

import (
	"encoding/json"

	"github.com/cuff/cuff/comms/election"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// Envelope is a message and the agent that it is for, which may be the sender.
type Envelope struct {
	To      timelines.AgentID
	Message Message
}

// Message passes between the leader's planner and a controller. It has either a
// Call or a Report. Each is repeated for as long as it matters, so any may be
// lost, late or doubled. Nobody changes a message once it is sent.
type Message struct {
	// Term is the one that the sender is in.
	Term   election.Term `json:"term"`
	Call   *Call         `json:"call,omitempty"`
	Report *Report       `json:"report,omitempty"`
}

// Call is from the planner to a controller.
type Call struct {
	// Incarnation is the run of the controller that it is meant for.
	Incarnation uint64 `json:"incarnation"`
	// Seen is the Number of the latest report that has arrived.
	Seen    uint64   `json:"seen"`
	Commits []Commit `json:"commits,omitempty"`
	Aborts  []ID     `json:"aborts,omitempty"`
	// Done says that the goal is met, Without those agents: they were out of reach, with work left.
	Done    bool     `json:"done,omitempty"`
	Without AgentSet `json:"without,omitempty"`
	// GaveUp says why the goal cannot be met.
	GaveUp string `json:"gave_up,omitempty"`
}

// AgentSet has a bit for each agent, by its ID.
type AgentSet uint64

// Has reports whether an agent is in the set.
func (s AgentSet) Has(a timelines.AgentID) bool { return a >= 0 && s>>a&1 == 1 }

// Commit hands a task to a controller.
type Commit struct {
	ID   ID             `json:"id"`
	Task tasknet.TaskID `json:"task"`
	// Subtask indexes the subtasks of a parent.
	Subtask  int                 `json:"subtask,omitempty"`
	Start    timelines.Time      `json:"start"`
	End      timelines.Time      `json:"end"`
	Crew     []timelines.AgentID `json:"crew,omitempty"`
	Argument json.RawMessage     `json:"argument,omitempty"`
	Inputs   json.RawMessage     `json:"inputs,omitempty"`
}

// Report is from a controller to the planner: all that the planner may not know yet.
type Report struct {
	Incarnation uint64 `json:"incarnation"`
	// Number rises with each report of one incarnation.
	Number uint64         `json:"number"`
	At     timelines.Time `json:"at"`
	// News asks for a Call in answer.
	News bool `json:"news,omitempty"`
	// Ready acknowledges the leader: nothing of an earlier term is left.
	Ready bool `json:"ready,omitempty"`
	// Out says that an operator has taken the agent out, and Resting that it
	// takes no more tasks in this wake cycle.
	Out      bool       `json:"out,omitempty"`
	Resting  bool       `json:"resting,omitempty"`
	Done     bool       `json:"done,omitempty"`
	Readings Readings   `json:"readings"`
	Tasks    []Progress `json:"tasks,omitempty"`
	Without  AgentSet   `json:"without,omitempty"`
	GaveUp   string     `json:"gave_up,omitempty"`
	// Completed is all that the agent has done toward the goal, or nil if the leader has that.
	Completed []Completion `json:"completed,omitempty"`
}

// Completion is a task or subtask that an agent has completed. It outlasts restarts and leaders.
type Completion struct {
	Task     tasknet.TaskID                        `json:"task"`
	Subtask  int                                   `json:"subtask,omitempty"`
	Products map[timelines.AgentID]json.RawMessage `json:"products,omitzero"`
	Result   json.RawMessage                       `json:"result,omitempty"`
}

// Progress is how far one committed task has come.
type Progress struct {
	ID    ID    `json:"id"`
	State State `json:"state"`
	// Cause says why it was refused or has failed.
	Cause string `json:"cause,omitempty"`
	// Products is nil for a task that makes none, and empty if it leaves nobody anything to do.
	Products map[timelines.AgentID]json.RawMessage `json:"products,omitzero"`
	Result   json.RawMessage                       `json:"result,omitempty"`
}

// State is a stage in a task's life.
type State string

// The states of a task. A Scheduled one is known only to the planner. A Delayed
// one is past its start, and held back by its controller. A Refused one never began.
const (
	Scheduled State = "scheduled"
	Committed State = "committed"
	Delayed   State = "delayed"
	Running   State = "running"
	Completed State = "completed"
	Refused   State = "refused"
	Failed    State = "failed"
)

// Over reports whether the state is a task's last.
func (s State) Over() bool { return s == Completed || s == Refused || s == Failed }

// Status is one task on a console.
type Status struct {
	Name  string         `json:"name"`
	Agent string         `json:"agent"`
	State State          `json:"state"`
	Start timelines.Time `json:"start"`
	End   timelines.Time `json:"end"`
}

// Note is a line for a log.
type Note struct {
	At   timelines.Time `json:"at"`
	Text string         `json:"text"`
}
