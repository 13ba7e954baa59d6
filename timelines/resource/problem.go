// Package resource places requests on a timeline under their resources: in
// order of priority, never moving one that is placed, each as near its preferred
// start as it may be. It generates the wake-ups, shutdowns and heating that they need.
//
// Resources belong to the problem and not to an agent, so one request may draw
// on those of several.
package resource

import "github.com/cuff/cuff/timelines"

type (
	// Time is the plan's time.
	Time = timelines.Time
	// Bounds is a closed range of times.
	Bounds = timelines.Bounds

	// RequestID indexes Problem.Requests.
	RequestID int
	// AgentID indexes Problem.Agents.
	AgentID int
	// CapacityID indexes Problem.Capacities.
	CapacityID int
	// LevelID indexes Problem.Levels.
	LevelID int
	// StateID indexes Problem.States.
	StateID int
	// HeaterID indexes Problem.Heaters.
	HeaterID int
)

// None stands for no request, capacity or level.
const None = -1

// Problem is a set of requests and all that they compete for. The scheduler
// trusts it: every ID is in range, durations are positive, windows are finite,
// lists of times are in order, and no request is after itself.
type Problem struct {
	Name, File string
	// Horizon is when all must be over. The problem starts at zero.
	Horizon Time
	// Day is the length of a day, and Clock the time of day at zero.
	Day, Clock Time
	// Agents has at least one.
	Agents     []Agent
	Capacities []Capacity
	Levels     []Level
	States     []State
	Heaters    []Heater
	Requests   []Request
	// Links are the radio between the agents. They go into the plan, and play no part in placing.
	Links []timelines.Link
	// Legacy asks for the decisions of the first release, with their faults, so
	// that a run which it recorded can be replayed and resumed.
	Legacy bool
}

// Agent is a machine that carries requests out.
type Agent struct {
	Name string
	Kind timelines.AgentKind
	// Battery is in watt-hours, and Power in watts. Either may be None.
	Battery LevelID
	Power   CapacityID
	// Sleep is nil for an agent that is always awake.
	Sleep *Sleep
}

// Sleep says how an agent sleeps. An awake period runs from the start of its
// wake-up to the end of its shutdown.
type Sleep struct {
	Wakeup, Shutdown   Time
	MinAwake, MinSleep Time
	// Watts is drawn throughout an awake period.
	Watts float64
	// StartsAwake says that no wake-up is needed at zero. Otherwise the agent
	// may not wake before Rested, as its last sleep would be too short.
	StartsAwake bool
	Rested      Time
	// Forced are the times at which it must be asleep.
	Forced []Bounds
}

// CapacityKind says what messages call a capacity.
type CapacityKind uint8

// The kinds of capacity.
const (
	// Unit has a limit of 1, such as an arm.
	Unit CapacityKind = iota
	Shared
	// PeakPower is an agent's Power.
	PeakPower
)

// Capacity is a resource that is free again when its user ends.
type Capacity struct {
	Name  string
	Kind  CapacityKind
	Limit float64
}

// LevelKind says what messages call a level.
type LevelKind uint8

// The kinds of level.
const (
	General LevelKind = iota
	// Energy is an agent's Battery.
	Energy
	// Data is stored data.
	Data
)

// Level is a resource that changes at a rate, such as charge, data or temperature.
type Level struct {
	Name, Unit string
	Kind       LevelKind
	Initial    float64
	// Min and Max must not be passed. Floor and Ceiling cannot be: the level
	// stays there, as a full battery does. Each is infinite where there is none.
	Min, Max, Floor, Ceiling float64
	// Drift is how it changes of itself. It is 0 before the first.
	Drift []Drift
}

// Drift is a rate, for each second, that holds from a time until the next Drift.
type Drift struct {
	From Time
	Rate float64
}

// State is a thing with one of several values, such as whether an arm is stowed.
type State struct{ Name, Initial string }

// Heater warms an instrument before and during the requests that use it.
type Heater struct {
	Name                      string
	Agent                     AgentID
	PreheatWatts, SteadyWatts float64
	// Preheats gives the preheat's length by the time of day at which the request
	// starts. Each holds until the next, and the last round to the first.
	Preheats []Preheat
	// Operable are the times of day at which a preheat may start. With none, any will do.
	Operable []Bounds
}

// Preheat is how long heating takes from a time of day on.
type Preheat struct{ From, Length Time }

// Request is an activity that somebody wants.
type Request struct {
	Name, Title string
	Agent       AgentID
	// Priority is lowest for the request that goes first.
	Priority int
	// Duration is the longest that it takes, and it may take as much as Spread less.
	Duration, Spread Time
	// Windows bound the start. With none it may start at any time, and prefers the earliest.
	Windows []Window
	// After must have ended before it starts. During must be under way throughout.
	After, During []RequestID
	Claims        []Claim
	// Watts is the mean drawn from the agent's battery, and PeakWatts the most at once.
	Watts, PeakWatts float64
	Rates            []Rate
	Limits           []Limit
	Needs            []Need
	// Sets take effect as it ends.
	Sets []Effect
	// Pass is set for a UHF pass, and names its kind. UHF says how it bears with its agent's passes.
	Pass string
	UHF  UHF
	// Alongside says that it is a person's, and may overlap their other work.
	Alongside bool `json:",omitempty"`
	// Asleep says that the agent need not be awake for it.
	Asleep  bool
	Heaters []HeaterID
	Steps   []timelines.Step
	Pos     timelines.Pos
}

// Window is a range of starts, and the best one within it.
type Window struct {
	Bounds
	Preferred Time
}

// Claim is a timelines.Claim on one of the problem's capacities.
type Claim struct {
	Capacity CapacityID
	Amount   float64
}

// Rate changes a level by so much each second from start to end.
type Rate struct {
	Level LevelID
	Rate  float64
	// Total, if not zero, is the whole change as the file gave it. It would stay the same for another duration.
	Total float64
}

// Limit is a range that a level must be in at the start. Requests placed later do not guard it.
type Limit struct {
	Level    LevelID
	Min, Max float64
}

// Need is a value that a state must have throughout, or only at the start.
type Need struct {
	State   StateID
	Value   string
	AtStart bool
}

// Effect gives a state a value.
type Effect struct {
	State StateID
	Value string
}

// AnyPass stands for every kind of UHF pass.
const AnyPass = "*"

// UHF is a request's interaction with UHF passes.
type UHF struct {
	// Avoid are the kinds of pass that it may not overlap.
	Avoid []string
	// Within, if set, is the kind of pass that it must lie within.
	Within string
}
