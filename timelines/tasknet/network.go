// Package tasknet is a task network: what a robot team may do toward its goal,
// under which constraints, and at what cost in charge and heat.
//
// The team goes through a network's tasks in rounds, each task after those that
// it follows, until the goal is met. Tasks with a BeforeEnd stand outside the
// rounds, and close each wake cycle.
package tasknet

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// What holds where a file does not say.
const (
	DefaultPeriod         = 30 * timelines.Minute
	DefaultAwake          = 25 * timelines.Minute
	DefaultMinCharge      = 20.0
	DefaultMaxTemperature = 65.0
)

// Network is a team and its tasks. Its users trust it: every default is filled
// in, every ID is in range, durations are positive, and no task follows itself.
type Network struct {
	Name, File string
	// Agents are indexed by timelines.AgentID.
	Agents []Agent
	// Links are the pairs that can hear each other. With none, all can.
	Links  []Link
	Cycle  Cycle
	Limits Limits
	// Background is how a rover changes while it is awake and idle, and Asleep while
	// it sleeps. A base station is powered and cooled by its lander, and has no rates.
	Background, Asleep Rates
	World              World
	// Tasks are indexed by TaskID. Subtasks stand only within their parent.
	Tasks []Task
	// Readings are those that machines report beside charge and temperature.
	Readings []Reading
	// Rounds may be empty; see Repeats.
	Rounds Rounds
}

// Reading is a quantity that the file names. A simulated machine starts with it at Initial.
type Reading struct {
	Name    string
	Initial float64
}

// Rounds says whether a task that an agent has completed is given to it again.
type Rounds string

// With Once, a later round has only what is left undone. With Repeat, it has every task.
const (
	Once   Rounds = "once"
	Repeat Rounds = "repeat"
)

// Repeats reports whether every round has every task. Where the file does not say, that
// is so if it has a command that shares out what is left of an open-ended job.
func (n *Network) Repeats() bool {
	if n.Rounds != "" {
		return n.Rounds == Repeat
	}
	return slices.ContainsFunc(n.Tasks, func(t Task) bool {
		return t.sharesOut() || slices.ContainsFunc(t.Subtasks, Task.sharesOut)
	})
}

func (t Task) sharesOut() bool { return t.Command == "divide" || t.Command == "plan-formation" }

// Agent is one member of the team.
type Agent struct {
	Name string
	Kind Kind
	Pos  timelines.Pos
}

// Kind says what an agent is.
type Kind string

// The kinds of agent. A base station has no battery, and does not drive.
const (
	Rover Kind = "rover"
	Base  Kind = "base"
)

// Link joins two agents both ways.
type Link struct{ A, B timelines.AgentID }

// Cycle is the timer that powers all agents on at each multiple of Period, and
// off Awake later. If Awake is not less than Period they never sleep.
type Cycle struct{ Period, Awake timelines.Time }

// Limits are what no rover may pass.
type Limits struct {
	// MinCharge is in per cent, and MaxTemperature in degrees Celsius.
	MinCharge, MaxTemperature float64
}

// Rates are changes for each second: of charge in per cent, and of temperature
// in degrees Celsius. What drains the battery is negative.
type Rates struct {
	Charge, Temperature Curve
	// Others are for the network's Readings, by name.
	Others map[string]Curve
}

// Curve is a rate by the sun's height, as points in rising order of Sun joined by
// straight lines. It is level beyond its ends, so one point is a constant. With none it is 0.
type Curve []Point

// Point is a rate with the sun so many degrees above the horizon.
type Point struct{ Sun, Rate float64 }

// World is the settings of the simulated ground, and the sun's course.
type World struct {
	// Width and Height are in metres.
	Width, Height float64
	// Obstacles is the share of the ground that is blocked, from 0 to 1.
	Obstacles float64
	// Sun is the sun's angle at the start, in degrees: 0 at dawn, 90 at noon and
	// 180 at dusk. SunRate is in degrees for each hour.
	Sun, SunRate float64
	// Goal is where the formation is to go. Deviation is by how many metres the
	// distance between two of its rovers may change.
	Goal      Place
	Deviation float64
}

// Place is a point on the ground, in metres.
type Place struct{ X, Y float64 }

// TaskID indexes Network.Tasks.
type TaskID int

// Task is something that one or more agents do.
type Task struct {
	Name string
	// Command goes to the agent's machine. A parent has none. Cleanup, if set,
	// follows it when it has failed, or been aborted or purged.
	Command, Cleanup string
	// Duration is how long it is expected to take. Least, if not 0, lets it be cut
	// down as far as that, to what time, charge and heat allow.
	Duration, Least timelines.Time
	// Priority is lowest for the task that is placed first.
	Priority int
	// Who runs it. Agent counts only for Named.
	Who   Who
	Agent timelines.AgentID
	// After are the tasks of the same round that must be over first. Their
	// products for its agent become its argument.
	After []TaskID
	// Pre must hold as it starts, and Maintain from then until it ends.
	Pre, Maintain []Constraint
	// Rates add to the background while it runs.
	Rates Rates
	// Sets give team-wide states their values while it runs. They lapse when it is
	// over, or as soon as it or any of its subtasks fails.
	Sets []State
	// Subtasks make it a parent, which is placed only where they fit for all
	// rovers that take part. They share its start, Duration, Least, Priority and
	// After, add its constraints and rates to their own, and have no subtasks.
	// A parent's own Who is not used.
	Subtasks []Task
	// BeforeEnd, if not 0, starts it so long before the end of each wake cycle,
	// with or without a leader. All rounds end before the first such task.
	BeforeEnd timelines.Time
	// Milestone says that the leader plans again when it ends.
	Milestone bool
	// Goal says that the goal is met once every agent that takes part has completed it.
	Goal bool
	Pos  timelines.Pos
}

// Who says which agents run a task.
type Who string

// Those who may run a task. EachRover and EveryAgent make it a template, with
// one instance for each that takes part.
const (
	Leader     Who = "leader"
	EachRover  Who = "each-rover"
	EveryAgent Who = "every-agent"
	Named      Who = "named"
)

// Constraint is a range for one of the agent's own readings, or a value for a team-wide state.
type Constraint struct {
	On Subject
	// Min and Max are for a reading. Each is infinite where there is none.
	Min, Max float64
	// State is for Team.
	State State
}

// Subject is what a constraint is about: one of these, or the name of one of the network's Readings.
type Subject string

// The subjects of constraints. Only the leader can check one on the Team.
const (
	Charge      Subject = "charge"
	Temperature Subject = "temperature"
	Team        Subject = "team"
)

// State is a team-wide state with a value, such as formation: coordinated.
// A state that no task is setting has the empty value.
type State struct{ Name, Value string }

// At returns the rate with the sun at a height.
func (c Curve) At(sun float64) float64 {
	if len(c) == 0 {
		return 0
	}
	for i, p := range c {
		if sun > p.Sun {
			continue
		}
		if i == 0 {
			return p.Rate
		}
		q := c[i-1]
		return q.Rate + (p.Rate-q.Rate)*(sun-q.Sun)/(p.Sun-q.Sun)
	}
	return c[len(c)-1].Rate
}

// SunAt returns the sun's height above the horizon at a time, in degrees from 0 to 90.
func (w World) SunAt(t timelines.Time) float64 {
	angle := w.Sun + w.SunRate*t.Seconds()/3600
	return max(min(angle, 180-angle), 0)
}

// Window returns when the agents wake and are powered off in the cycle that holds a time.
// For agents that never sleep it has no end.
func (c Cycle) Window(t timelines.Time) timelines.Bounds {
	if c.Awake >= c.Period {
		return timelines.Bounds{Max: timelines.Inf}
	}
	start := t - t%c.Period
	return timelines.Bounds{Min: start, Max: start + c.Awake}
}
