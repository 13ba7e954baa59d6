// Package timelines says what a plan is: agents and the links between them,
// events, the activities that events delimit, and the constraints that tie
// events together. Its sub-packages read plans and work out all that can be
// known before one flies.
package timelines

import "slices"

type (
	// EventID indexes Plan.Events.
	EventID int32
	// AgentID indexes Plan.Agents.
	AgentID int32
	// ActivityID indexes Plan.Activities.
	ActivityID int32
	// ConstraintID indexes Plan.Constraints.
	ConstraintID int32
)

const (
	// Start is time zero. Every plan has it, and no event precedes it.
	Start EventID = 0
	// NoEvent stands where there is no event.
	NoEvent EventID = -1
	// NoAgent stands where there is no agent.
	NoAgent AgentID = -1
	// NoActivity stands where there is no activity.
	NoActivity ActivityID = -1
	// NoConstraint stands where there is no constraint.
	NoConstraint ConstraintID = -1
)

// Plan is a set of events and the constraints on their times. Make one with
// New or read one with package planfile. Nothing in this module changes a plan
// that it is handed, so one plan may serve many goroutines.
type Plan struct {
	Name string
	// File is where the plan came from; messages cite it.
	File string
	// Agents is empty when the plan does not name any. There is then one
	// agent, and every AgentID in the plan is 0.
	Agents []Agent
	// Links are the radio paths. With none, every agent hears every other at once.
	Links []Link
	// Self is set when the plan is one agent's share of a team's work. Other
	// agents' events are then contingent, and reported over the radio.
	Self        AgentID
	Events      []Event
	Activities  []Activity
	Constraints []Constraint
	// Clusters are for shares, and package split sets them.
	Clusters []Cluster `json:",omitempty"`
	// Capacities are the resources that activities claim.
	Capacities []Capacity `json:",omitempty"`
	// ClockError, if set, is how far apart any two agents' clocks may be. The dates on their facts then count.
	ClockError *Time `json:",omitempty"`
}

// AgentKind says what carries out an agent's commands.
type AgentKind string

// The kinds of agent.
const (
	Human AgentKind = "human"
	Rover AgentKind = "rover"
	Arm   AgentKind = "arm"
	Robot AgentKind = "robot"
)

// Agent is a person or a machine that acts on the plan.
type Agent struct {
	Name string
	Kind AgentKind
	// Reaction is how long after a command the agent may take to act on it.
	Reaction Time
	Pos      Pos
}

// Link carries reports one way between two agents. A two-way radio is two links.
type Link struct {
	From, To AgentID
	// Delay bounds the time in transit. An infinite Max means the link may be dead.
	Delay Bounds
	Pos   Pos
}

// Event is an instant. It is contingent if a contingent constraint ends at it;
// otherwise it is executable, and its agent chooses when it happens.
type Event struct {
	Name string
	// Aliases are further names, as when one activity's end is the next one's start.
	Aliases []string
	Agent   AgentID
	// Hidden marks an event that only gives the plan its structure. It is a
	// no-op: no driver, screen or schedule shows it.
	Hidden bool
	Pos    Pos
}

// Activity is the work between two events, which answer to the names
// NAME:start and NAME:end.
type Activity struct {
	Name string
	// Title is what a screen calls the activity; empty means Name.
	Title      string
	Agent      AgentID
	Start, End EventID
	// Duration is the constraint from Start to End.
	Duration ConstraintID
	Steps    []Step
	// Claims are what it holds while it is under way.
	Claims []Claim `json:",omitempty"`
	// Motion is what a simulated robot does for this activity, or nil.
	Motion *Motion
	// Interlock demands that each order into it from another agent be Confirmed.
	Interlock bool `json:",omitempty"`
	// Alongside says that a person can do it beside their other work.
	Alongside bool `json:",omitempty"`
	Pos       Pos
}

// StepKind tells an instruction from a notice about one.
type StepKind uint8

// The kinds of step.
const (
	Instruction StepKind = iota
	Caution
	Warning
)

// Step is one line of an activity's procedure.
type Step struct {
	Kind StepKind
	Text string
}

// Motion is the physical work of an activity. Its parts are done in this order.
type Motion struct {
	// Drive lists a rover's waypoints.
	Drive []Point
	// Drill is the depth of a hole, in metres.
	Drill float64
	// Move lists an arm's poses, each as joint angles in degrees.
	Move [][]float64
}

// Point is a place on the ground, in metres from where the rover began.
type Point struct{ X, Y float64 }

// Role says how a constraint came to be, so that messages can use the plan's words.
type Role uint8

// The roles of a constraint.
const (
	// Stated is a constraint written as such.
	Stated Role = iota
	// Duration is an activity's length.
	Duration
	// Order puts one thing after another: `after`, or a sequence or parallel form.
	Order
	// Contract is what one agent promises another.
	Contract
	// Implied is an order in one agent's share that a peer's contract already
	// enforces. The check leaves it out, and the dispatcher holds to it if the peer does not.
	Implied
	// Gate, in a share, makes To wait for word of From, a peer's event, on its
	// Basis. It is no requirement: its min is the time set aside for that word,
	// and is waived once the word has come.
	Gate
)

// Constraint holds To-From within its bounds. A requirement is for the agents
// to meet. A contingent constraint is Nature's to choose within, and its
// outcome is reported some time within Delay after To happens.
type Constraint struct {
	From, To EventID
	Bounds
	// Delay has an infinite Max if the report may never come, and an infinite
	// Min as well if it never does.
	Delay      Bounds
	Contingent bool
	Role       Role
	Pos        Pos
	Terms      Terms `json:",omitzero"`
}

// Written reports whether a constraint is part of the plan as written, and not
// something that a split has added to a share.
func (c Constraint) Written() bool { return c.Role != Contract && c.Role != Gate }

// New returns a plan that holds only Start.
func New(file string) *Plan {
	return &Plan{File: file, Self: NoAgent, Events: []Event{{Name: "start"}}}
}

// AddEvent appends an event.
func (p *Plan) AddEvent(e Event) EventID {
	p.Events = append(p.Events, e)
	return EventID(len(p.Events) - 1)
}

// AddConstraint appends a constraint.
func (p *Plan) AddConstraint(c Constraint) ConstraintID {
	p.Constraints = append(p.Constraints, c)
	return ConstraintID(len(p.Constraints) - 1)
}

// AddActivity appends an activity with two new events, joined by a constraint
// that takes its bounds, contingency and delay from duration.
func (p *Plan) AddActivity(a Activity, duration Constraint) ActivityID {
	a.Start = p.AddEvent(Event{Name: a.StartName(), Agent: a.Agent, Pos: a.Pos})
	a.End = p.AddEvent(Event{Name: a.EndName(), Agent: a.Agent, Pos: a.Pos})
	duration.From, duration.To, duration.Role = a.Start, a.End, Duration
	if duration.Pos == (Pos{}) {
		duration.Pos = a.Pos
	}
	a.Duration = p.AddConstraint(duration)
	p.Activities = append(p.Activities, a)
	return ActivityID(len(p.Activities) - 1)
}

// Variant returns a plan whose constraints may be changed without touching p.
// All else is shared with p.
func (p *Plan) Variant() *Plan {
	v := *p
	v.Constraints = slices.Clone(p.Constraints)
	return &v
}

// Agent returns an agent, or the one nameless robot of a plan that names none.
func (p *Plan) Agent(id AgentID) Agent {
	agent := Agent{Kind: Robot}
	if id >= 0 && int(id) < len(p.Agents) {
		agent = p.Agents[id]
	}
	if agent.Name == "" {
		agent.Name = "agent"
	}
	return agent
}

// NamesAgents reports whether the plan says whose its activities are.
func (p *Plan) NamesAgents() bool { return len(p.Agents) > 0 && p.Agents[0].Name != "" }

// IsTeam reports whether the plan holds the work of several agents.
func (p *Plan) IsTeam() bool { return len(p.Agents) > 1 && p.Self == NoAgent }

// Foreign reports whether e belongs to a peer of the agent whose share p is.
func (p *Plan) Foreign(e EventID) bool {
	return p.Self != NoAgent && e != Start && p.Events[e].Agent != p.Self
}

// Causes returns, for each event, the contingent constraint that ends at it,
// or NoConstraint if the event is executable.
func (p *Plan) Causes() []ConstraintID {
	causes := slices.Repeat([]ConstraintID{NoConstraint}, len(p.Events))
	for i := range p.Constraints {
		if c := &p.Constraints[i]; c.Contingent {
			causes[c.To] = ConstraintID(i)
		}
	}
	return causes
}

// Names returns every name of the event, Name first.
func (e Event) Names() []string { return append([]string{e.Name}, e.Aliases...) }

// StartName returns the name of the activity's first event.
func (a Activity) StartName() string { return a.Name + ":start" }

// EndName returns the name of the activity's last event.
func (a Activity) EndName() string { return a.Name + ":end" }

// Label returns what a screen calls the activity.
func (a Activity) Label() string {
	if a.Title != "" {
		return a.Title
	}
	return a.Name
}
