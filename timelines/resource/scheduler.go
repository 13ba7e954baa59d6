package resource

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// Situation is what is settled before scheduling. The zero value is the start of the day.
type Situation struct {
	// NotBefore is the earliest that a new request, wake-up or preheat may start.
	NotBefore Time
	// Fixed are requests that are over, under way or committed, with their true or
	// expected times. They are taken as they are, even if they break a constraint.
	Fixed []Placement
	// Support is the same for heating and for whole Awake periods.
	Support []Support
	// Dropped requests are not tried, and count as failed for those that depend on them.
	Dropped []RequestID
	// Measured, if not nil, has the value of each level at the time MeasuredAt,
	// which must not be after NotBefore.
	Measured   []float64
	MeasuredAt Time
}

// Placement is a request's place on the timeline.
type Placement struct {
	Request    RequestID
	Start, End Time
}

// SupportKind is a kind of activity that the scheduler generates.
type SupportKind string

// The kinds of support. An Awake period includes its Wakeup and its Shutdown.
const (
	Awake       SupportKind = "awake"
	Wakeup      SupportKind = "wakeup"
	Shutdown    SupportKind = "shutdown"
	Preheating  SupportKind = "preheat"
	Maintenance SupportKind = "maintenance"
)

// Support is an activity that the scheduler has generated.
type Support struct {
	Kind  SupportKind
	Agent AgentID
	// Heater and For, the request that first needed it, are None but for heating.
	Heater HeaterID
	For    RequestID
	Bounds
}

// Schedule is a result, or the state of one at some step.
type Schedule struct {
	// Placed is in the order of placing, the fixed ones first. So is Failed.
	Placed []Placement
	Failed []RequestID
	// Support is in order of time.
	Support []Support
}

// Scheduler places one request at each step, and can be asked about any request in between.
type Scheduler struct {
	problem   *Problem
	notBefore Time
	order     []RequestID
	rank      []int // each request's place in order, or None
	step      int

	placed             []*Placement // by request
	placements, passes []Placement
	failed             []RequestID
	heats              []Support

	uses          []steps // by capacity
	gauges        []gauge
	states        []history
	awake         []Intervals // by agent
	heating, warm []Intervals // by heater: when it is on, and when its instrument is in use

	trial   trial
	scratch []Bounds
	list    []candidate
}

// Solve places all that it can.
func Solve(p *Problem, situation Situation) Schedule {
	s := NewScheduler(p, situation)
	for s.Step() {
	}
	return s.Schedule()
}

// NewScheduler returns a scheduler that has placed only what the situation fixes.
func NewScheduler(p *Problem, situation Situation) *Scheduler {
	s := &Scheduler{
		problem: p, notBefore: situation.NotBefore, placed: make([]*Placement, len(p.Requests)),
		awake: make([]Intervals, len(p.Agents)), heating: make([]Intervals, len(p.Heaters)), warm: make([]Intervals, len(p.Heaters)),
		scratch: make([]Bounds, 0, 64+2*len(p.Requests)),
	}
	for range p.Capacities {
		s.uses = append(s.uses, steps{{}})
	}
	for i := range p.Levels {
		g := newGauge(&p.Levels[i], p.Horizon)
		if situation.Measured != nil {
			g.since, g.measured = min(situation.MeasuredAt, p.Horizon), situation.Measured[i]
			g.rates.cut(g.since)
		}
		s.gauges = append(s.gauges, g)
	}
	for _, state := range p.States {
		s.states = append(s.states, history{changes: []change{{timelines.Exactly(-timelines.Inf), state.Initial}}})
	}
	s.assume(situation)
	s.sort(situation.Dropped)
	return s
}

// assume takes in what the situation fixes.
func (s *Scheduler) assume(situation Situation) {
	stayAwake := func(agent AgentID, period Bounds) {
		if sleep := s.problem.Agents[agent].Sleep; sleep != nil {
			s.awake[agent].uncovered(period, func(b Bounds) { s.draw(draw{b, agent, sleep.Watts, sleep.Watts}) })
			s.awake[agent].add(period)
		}
	}
	for i, agent := range s.problem.Agents {
		if agent.Sleep != nil && agent.Sleep.StartsAwake {
			free, _ := s.wakeful(agent.Sleep, Bounds{})
			stayAwake(AgentID(i), Bounds{Max: min(max(agent.Sleep.MinAwake, agent.Sleep.Shutdown, grain), max(free.Max, 0))})
		}
	}
	for _, given := range situation.Support {
		switch given.Kind {
		case Awake:
			stayAwake(given.Agent, given.Bounds)
		case Preheating, Maintenance:
			watts := s.problem.Watts(given)
			s.heating[given.Heater].uncovered(given.Bounds, func(b Bounds) { s.draw(draw{b, given.Agent, watts, watts}) })
			s.heating[given.Heater].add(given.Bounds)
			s.heats = append(s.heats, given)
		}
	}
	for _, p := range situation.Fixed {
		r := &s.problem.Requests[p.Request]
		s.trial = trial{draws: []draw{{Bounds{Min: p.Start, Max: p.End}, r.Agent, r.Watts, max(r.Watts, r.PeakWatts)}}}
		s.commit(p)
	}
}

// Watts returns what a generated activity draws. A wake-up or shutdown draws nothing beyond its awake period.
func (p *Problem) Watts(s Support) float64 {
	switch s.Kind {
	case Awake:
		return p.Agents[s.Agent].Sleep.Watts
	case Preheating:
		return p.Heaters[s.Heater].PreheatWatts
	case Maintenance:
		return p.Heaters[s.Heater].SteadyWatts
	}
	return 0
}

// sort puts the open requests in order of priority. Among equals the file's
// order holds, but that a request goes after those that it depends on.
func (s *Scheduler) sort(dropped []RequestID) {
	requests := s.problem.Requests
	s.rank = slices.Repeat([]int{None}, len(requests))
	seen, byPriority := make([]bool, len(requests)), make([]RequestID, len(requests))
	for i := range requests {
		seen[i], byPriority[i] = s.placed[i] != nil, RequestID(i)
	}
	for _, id := range dropped {
		seen[id] = true
	}
	slices.SortStableFunc(byPriority, func(a, b RequestID) int { return cmp.Compare(requests[a].Priority, requests[b].Priority) })
	var visit func(RequestID)
	visit = func(id RequestID) {
		if seen[id] {
			return
		}
		seen[id] = true
		for _, other := range slices.Concat(requests[id].After, requests[id].During) {
			if requests[other].Priority == requests[id].Priority {
				visit(other)
			}
		}
		s.rank[id], s.order = len(s.order), append(s.order, id)
	}
	for _, id := range byPriority {
		visit(id)
	}
}

// Order returns the requests in the order in which they are tried.
func (s *Scheduler) Order() []RequestID { return s.order }

// Step tries the next request, and reports whether there was one.
func (s *Scheduler) Step() bool {
	if s.step == len(s.order) {
		return false
	}
	id := s.order[s.step]
	r, starts := &s.problem.Requests[id], s.starts(id)
	if windows := s.windows(r); len(windows) > 0 { // nobody will look at the valid intervals beyond them
		starts = Bounds{Min: max(starts.Min, windows[0].Min), Max: min(starts.Max, windows[len(windows)-1].Max)}
	}
	if a := s.attempt(id, starts); a.Placed {
		s.try(id, a.Start)
		s.commit(Placement{id, a.Start, a.Start + r.Duration})
	} else {
		s.failed = append(s.failed, id)
	}
	s.step++
	return true
}

func (s *Scheduler) starts(id RequestID) Bounds {
	return Bounds{Min: s.notBefore, Max: s.problem.Horizon - s.problem.Requests[id].Duration}
}

// Probe tries a request that is not placed as if its turn were now, and changes
// nothing. It leaves out each dependency, state or pass that a request due
// before it might yet provide.
func (s *Scheduler) Probe(id RequestID) Attempt { return s.attempt(id, s.starts(id)) }

// Schedule returns the result so far.
func (s *Scheduler) Schedule() Schedule {
	support := slices.Clone(s.heats)
	for i, periods := range s.awake {
		for _, period := range periods {
			usable := s.problem.Agents[i].Sleep.Usable(period)
			support = append(support, Support{Awake, AgentID(i), None, None, period})
			if usable.Min > period.Min {
				support = append(support, Support{Wakeup, AgentID(i), None, None, Bounds{Min: period.Min, Max: usable.Min}})
			}
			if usable.Max < period.Max {
				support = append(support, Support{Shutdown, AgentID(i), None, None, Bounds{Min: max(usable.Max, period.Min), Max: period.Max}})
			}
		}
	}
	slices.SortStableFunc(support, func(a, b Support) int { return cmp.Compare(a.Min, b.Min) })
	return Schedule{slices.Clone(s.placements), slices.Clone(s.failed), support}
}

// Course returns a level's values so far, to be joined by straight lines.
func (s *Scheduler) Course(id LevelID) []Sample { return s.gauges[id].course() }

// Use returns a capacity's use so far. Each value holds until the next.
func (s *Scheduler) Use(id CapacityID) []Sample {
	samples := make([]Sample, len(s.uses[id]))
	for i, step := range s.uses[id] {
		samples[i] = Sample{step.at, step.value}
	}
	return samples
}
