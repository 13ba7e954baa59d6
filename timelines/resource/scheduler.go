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
	// Planned requests are tried first, in this order, and each keeps its start if that will do.
	Planned []Placement

	// The rest confine the scheduling to part of a long timeline. Only, if not nil,
	// are the requests to try, and NotAfter, if not zero, the latest start.
	// Reserves, if not nil, has one for each level.
	Only     []RequestID
	NotAfter Time
	Reserves []Reserve
}

// Reserve is a range that a level must be in at a time.
type Reserve struct {
	At       Time
	Min, Max float64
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
	problem             *Problem
	situation           Situation
	guide               *Scheduler // if set, has taken the same steps before
	notBefore, notAfter Time
	order               []RequestID
	planned             []Placement // the first of order
	rank                []int32     // each request's turn, counted from 1; 0 if it has none
	step                int
	tried               int // starts, so far

	placed             []int32 // each request's place in placements, counted from 1
	placements, passes []Placement
	failed             []RequestID
	heats              []Support

	uses          []steps   // by capacity
	unsure        []LevelID // those that tryShortEnds looks at
	gauges        []gauge
	states        []history
	awake         []Intervals // by agent
	heating, warm []Intervals // by heater: when it is on, and when its instrument is in use

	*workspace
}

// workspace is memory that each attempt uses again.
type workspace struct {
	trial   trial
	outlay  outlay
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
		problem: p, situation: situation, notBefore: situation.NotBefore, notAfter: cmp.Or(situation.NotAfter, timelines.Inf), placed: make([]int32, len(p.Requests)),
		awake: make([]Intervals, len(p.Agents)), heating: make([]Intervals, len(p.Heaters)), warm: make([]Intervals, len(p.Heaters)),
		workspace: &workspace{scratch: make([]Bounds, 0, 32)},
	}
	if s.notBefore == 0 {
		s.unsure = p.unsureLevels()
	}
	s.uses, s.gauges = make([]steps, 0, len(p.Capacities)), make([]gauge, 0, len(p.Levels))
	for range p.Capacities {
		s.uses = append(s.uses, newSteps(0, false))
	}
	for i := range p.Levels {
		measured := Sample{Value: p.Levels[i].Initial}
		if situation.Measured != nil {
			measured = Sample{min(situation.MeasuredAt, p.Horizon), situation.Measured[i]}
		}
		g := newGauge(&p.Levels[i], measured, p.Horizon, p.Legacy)
		if situation.Reserves != nil && situation.Reserves[i].At < p.Horizon {
			g.reserve = &situation.Reserves[i]
			g.rates.cut(g.reserve.At)
		}
		s.gauges = append(s.gauges, g)
	}
	for _, state := range p.States {
		s.states = append(s.states, history{changes: []change{{timelines.Exactly(-timelines.Inf), state.Initial}}})
	}
	s.assume(situation)
	s.sort(situation)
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
		s.trial.begin(r, Bounds{Min: p.Start, Max: p.End})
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

// sort puts the open requests in order of priority, behind the planned ones. Among
// equals the file's order holds, but that a request goes after those that it depends on.
func (s *Scheduler) sort(situation Situation) {
	const unsorted = -1
	requests, open := s.problem.Requests, slices.Clone(situation.Only)
	s.rank = make([]int32, len(requests))
	if open == nil {
		for id := range requests {
			open = append(open, RequestID(id))
		}
	}
	for _, id := range open {
		if s.placement(id) == nil {
			s.rank[id] = unsorted
		}
	}
	for _, id := range situation.Dropped {
		s.rank[id] = 0
	}
	s.order = slices.Grow(s.order, len(open))
	queue := func(id RequestID) {
		s.order = append(s.order, id)
		s.rank[id] = int32(len(s.order))
	}
	for _, p := range situation.Planned {
		if s.rank[p.Request] == unsorted {
			s.planned = append(s.planned, p)
			queue(p.Request)
		}
	}
	var visit func(RequestID)
	visit = func(id RequestID) {
		if s.rank[id] != unsorted {
			return
		}
		s.rank[id] = 0
		for _, list := range [...][]RequestID{requests[id].After, requests[id].During} {
			for _, other := range list {
				if requests[other].Priority == requests[id].Priority {
					visit(other)
				}
			}
		}
		queue(id)
	}
	slices.SortFunc(open, func(a, b RequestID) int {
		return cmp.Or(cmp.Compare(requests[a].Priority, requests[b].Priority), cmp.Compare(a, b))
	})
	for _, id := range open {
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
	if !s.take(id) {
		s.failed = append(s.failed, id)
	}
	s.step++
	return true
}

// take places the request whose turn it is, and reports whether it fits.
func (s *Scheduler) take(id RequestID) bool {
	if s.guide == nil || s.step >= s.guide.step {
		return s.step < len(s.planned) && s.place(id, aim{exactly, s.planned[s.step].Start}) || s.place(id, aim{})
	}
	p := s.guide.placement(id)
	if p != nil {
		s.try(id, p.Start)
		s.commit(*p)
	}
	return p != nil
}

// placement returns where a request is placed, or nil.
func (s *Scheduler) placement(id RequestID) *Placement {
	if s.placed[id] == 0 {
		return nil
	}
	return &s.placements[s.placed[id]-1]
}

// starts returns the range in which a request could start if it had no windows.
func (s *Scheduler) starts(id RequestID) Bounds {
	return Bounds{Min: s.notBefore, Max: min(s.notAfter, s.problem.Horizon-s.problem.Requests[id].Duration)}
}

// hull is starts, from the request's first window to its last.
func (s *Scheduler) hull(id RequestID) Bounds {
	starts, windows := s.starts(id), s.problem.Requests[id].Windows
	if len(windows) == 0 {
		return starts
	}
	all := windows[0].Bounds
	for _, w := range windows[1:] {
		all = Bounds{Min: min(all.Min, w.Min), Max: max(all.Max, w.Max)}
	}
	return Bounds{Min: max(starts.Min, all.Min), Max: min(starts.Max, all.Max)}
}
