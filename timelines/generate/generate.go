// Package generate makes plans of any size from a seed, for benchmarks and
// tests. Each scenario is controllable by construction, with no search, and the
// same options always give the same plan. "The thesis" is Pittman's on Delay
// Kirk, which docs/credits.md cites.
package generate

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"strconv"

	"github.com/cuff/cuff/timelines"
)

const (
	second        = timelines.Second
	defaultEvents = 100
	defaultLanes  = 5
	// maxTeam keeps the links, one for each pair of agents, few.
	maxTeam = 100
)

// Options choose a plan. The zero value gives one of 100 events in 5 lanes.
type Options struct {
	// Events is the size, without the start. It is rounded down to whole tasks,
	// and up to one: a repeater takes 4 events, and a sample 6.
	Events int
	// Lanes is how many rovers, astronauts or workers act side by side.
	Lanes int
	// Rounds, if set, gives each lane that many tasks, in place of Events.
	Rounds int
	Seed   uint64
	// Radio, if set, makes each lane of Repeaters or Sampling an agent, and
	// links every two with this delay.
	Radio *timelines.Bounds
	// Uncontrollable sets the deadline one second before the best that can be guaranteed.
	Uncontrollable bool
}

// Scenario is a family of plans.
type Scenario struct {
	Name string
	// Make takes options that have passed Validate.
	Make          func(Options) *timelines.Plan
	eventsPerTask int
	teams         bool
}

// Scenarios lists the families.
func Scenarios() []Scenario {
	return []Scenario{
		{"repeaters", Repeaters, eventsPerRepeater, true},
		{"sampling", Sampling, eventsPerSample, true},
		{"lanes", Lanes, 1, false},
	}
}

// Validate says what is wrong with options for this scenario.
func (s Scenario) Validate(o Options) error {
	switch {
	case o.Events < 0 || o.Events > timelines.MaxEvents:
		return fmt.Errorf("the number of events must be from 1 to %d", timelines.MaxEvents)
	case o.Lanes < 0 || o.Lanes > timelines.MaxAgents:
		return fmt.Errorf("the number of lanes must be from 1 to %d", timelines.MaxAgents)
	case o.Rounds < 0 || o.Rounds > timelines.MaxEvents/s.eventsPerTask/cmp.Or(o.Lanes, defaultLanes):
		return fmt.Errorf("the number of rounds must be at least 1, and make at most %d events", timelines.MaxEvents)
	case o.Radio == nil:
		return nil
	case !s.teams:
		return fmt.Errorf("a %s plan has one agent, so it has no radio", s.Name)
	case o.Lanes > maxTeam:
		return fmt.Errorf("a generated team has at most %d agents", maxTeam)
	case o.Radio.Min < 0 || o.Radio.Min > o.Radio.Max:
		return fmt.Errorf("the radio's delay %s must not be negative, nor its min above its max", o.Radio)
	}
	return nil
}

// builder grows a plan, one task at a time, with the lanes taking turns.
type builder struct {
	*timelines.Plan
	Options
	rng   *rand.Rand
	tasks int
	// last is each lane's newest event, and worst the soonest time by which
	// that event can be guaranteed.
	last  []timelines.EventID
	worst []timelines.Time
}

func newBuilder(name string, o Options, eventsPerTask int) *builder {
	o.Lanes = cmp.Or(o.Lanes, defaultLanes)
	tasks := cmp.Or(o.Rounds*o.Lanes, max(cmp.Or(o.Events, defaultEvents)/eventsPerTask, 1))
	o.Lanes = min(o.Lanes, tasks)
	b := &builder{
		Plan: timelines.New(name), Options: o, rng: rand.New(rand.NewPCG(o.Seed, 0)), tasks: tasks,
		last: make([]timelines.EventID, o.Lanes), worst: make([]timelines.Time, o.Lanes),
	}
	b.Name = fmt.Sprintf("%s, %d events, seed %d", name, tasks*eventsPerTask, o.Seed)
	return b
}

// team makes an agent of each lane, if there is a radio.
func (b *builder) team(prefix string, kind timelines.AgentKind) {
	if b.Options.Radio == nil {
		return
	}
	for a := range timelines.AgentID(b.Lanes) {
		b.Agents = append(b.Agents, timelines.Agent{Name: prefix + strconv.Itoa(int(a)+1), Kind: kind})
		for peer := range a {
			b.Links = append(b.Links, timelines.Link{From: peer, To: a, Delay: *b.Options.Radio}, timelines.Link{From: a, To: peer, Delay: *b.Options.Radio})
		}
	}
}

// seconds draws a whole number of seconds from lo to hi.
func (b *builder) seconds(lo, hi int) timelines.Time {
	return timelines.Time(lo+b.rng.IntN(hi-lo+1)) * second
}

// exponential draws a time with the given mean, in tenths of a second.
func (b *builder) exponential(mean timelines.Time) timelines.Time {
	return timelines.Seconds(b.rng.ExpFloat64() * mean.Seconds()).Round(second / 10)
}

func (b *builder) require(from, to timelines.EventID, within timelines.Bounds) {
	c := timelines.Constraint{From: from, To: to, Bounds: within}
	if within == later {
		c.Role = timelines.Order
	}
	b.AddConstraint(c)
}

// activity adds a contingent activity to a task's lane, a gap after the lane's
// last event, and returns its start. The first of a lane may start at any time.
func (b *builder) activity(verb string, task int, gap, duration timelines.Bounds, delay timelines.Time) timelines.EventID {
	lane := task % b.Lanes
	a := timelines.Activity{Name: verb + "-" + strconv.Itoa(lane+1) + "-" + strconv.Itoa(task/b.Lanes+1)}
	if b.Options.Radio != nil {
		a.Agent = timelines.AgentID(lane)
	}
	a = b.Activities[b.AddActivity(a, timelines.Constraint{Bounds: duration, Contingent: true, Delay: timelines.Bounds{Max: delay}})]
	if b.last[lane] != timelines.Start {
		b.require(b.last[lane], a.Start, gap)
		b.worst[lane] += gap.Min
	}
	b.last[lane] = a.End
	b.worst[lane] += duration.Max
	return a.Start
}

// finish gives every lane the same deadline: a margin of a twentieth after
// needed, which a known strategy achieves.
func (b *builder) finish(needed, least timelines.Time) *timelines.Plan {
	deadline := (needed + needed/20 + second).Round(second)
	if b.Uncontrollable {
		deadline = least - second
	}
	return b.due(deadline)
}

func (b *builder) due(deadline timelines.Time) *timelines.Plan {
	for _, e := range b.last {
		b.require(timelines.Start, e, timelines.Bounds{Min: min(0, deadline), Max: deadline})
	}
	return b.Plan
}

// later lets an event come any time after another.
var later = timelines.Bounds{Max: timelines.Inf}

func window(opens, width timelines.Time) timelines.Bounds {
	return timelines.Bounds{Min: opens, Max: opens + width}
}
