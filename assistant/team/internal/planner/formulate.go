package planner

import (
	"math"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/tasknet"
)

// A plan keeps this far from each limit, which is farther than the controllers
// do: the rates are estimates, and the readings a few seconds old.
const chargeMargin, heatMargin, taskMargin = 2.0, 3.0, 1.0

// formulate states the problem of placing a group among the jobs that have a
// place. Only the group's own agents come into it: the nth has the nth
// capacity, its body, and the levels 2n and 2n+1, its charge and temperature.
func (p *Planner) formulate(group []*job, earliest, horizon timelines.Time) *formula {
	f := &formula{zero: p.now, problem: resource.Problem{
		Horizon: horizon - p.now, Day: 24 * timelines.Hour,
		Agents:   []resource.Agent{{Battery: resource.None, Power: resource.None}},
		Requests: make([]resource.Request, 1, 4),
	}}
	var agents []timelines.AgentID
	var request resource.Request
	for _, j := range group {
		n := slices.Index(agents, j.agent)
		if n < 0 {
			n, agents = len(agents), append(agents, j.agent)
			p.addAgent(f, j.agent, earliest+j.duty.Duration, &request)
		}
		p.load(&request, j, n, earliest)
		f.constrain(&request, j, n)
	}
	for j := range p.jobs {
		if !j.placed || j.state.Over() {
			continue
		}
		if n := slices.Index(agents, j.agent); n >= 0 {
			var other resource.Request
			p.load(&other, j, n, j.Start)
			f.fix(other, j.Start, p.endOf(j))
		}
	}
	for _, s := range p.stages {
		p.addStates(f, s)
	}
	f.problem.Requests[0] = request
	return f
}

// addAgent adds an agent's resources, and has the request start well within its limits.
func (p *Planner) addAgent(f *formula, a timelines.AgentID, end timelines.Time, r *resource.Request) {
	inf, readings := math.Inf(1), p.peers[a].report.Readings
	charge := resource.Level{Initial: readings.Charge, Min: -inf, Max: inf, Floor: -inf, Ceiling: 100}
	heat := resource.Level{Initial: readings.Temperature, Min: -inf, Max: inf, Floor: -inf, Ceiling: inf}
	if p.net.Agents[a].Kind == tasknet.Rover {
		sun, first := p.net.World.SunAt(p.now), resource.LevelID(len(f.problem.Levels))
		charge.Min, heat.Max = p.net.Limits.MinCharge+chargeMargin, p.net.Limits.MaxTemperature-heatMargin
		charging, heating := p.net.Background.Charge.At(sun), p.net.Background.Temperature.At(sun)
		charge.Drift, heat.Drift = drift(charging, charging < 0, end-p.now), drift(heating, heating > 0, end-p.now)
		r.Limits = append(r.Limits, resource.Limit{Level: first, Min: charge.Min, Max: inf}, resource.Limit{Level: first + 1, Min: -inf, Max: heat.Max})
	}
	f.problem.Levels = append(f.problem.Levels, charge, heat)
	f.problem.Capacities = append(f.problem.Capacities, resource.Capacity{Limit: 1})
}

// drift returns a background rate. A harmful one counts only until the job ends:
// nothing need be kept back for idling, since the rover can go to sleep.
func drift(rate float64, harmful bool, end timelines.Time) []resource.Drift {
	if harmful {
		return []resource.Drift{{Rate: rate}, {From: end}}
	}
	return []resource.Drift{{Rate: rate}}
}

// load adds to a request what a job takes of the nth agent.
func (p *Planner) load(r *resource.Request, j *job, n int, start timelines.Time) {
	if claim := (resource.Claim{Capacity: resource.CapacityID(n), Amount: 1}); j.duty.Exclusive() && !slices.Contains(r.Claims, claim) {
		r.Claims = append(r.Claims, claim)
	}
	if p.net.Agents[j.agent].Kind != tasknet.Rover {
		return
	}
	charge, heat := j.duty.Impact(p.net.World.SunAt(start))
	for i, rate := range []float64{charge, heat} {
		level := resource.LevelID(2*n + i)
		if at := slices.IndexFunc(r.Rates, func(r resource.Rate) bool { return r.Level == level }); at >= 0 {
			r.Rates[at].Rate += rate
		} else if rate != 0 {
			r.Rates = append(r.Rates, resource.Rate{Level: level, Rate: rate})
		}
	}
}

// constrain adds the constraints of a job on the nth agent to a request.
func (f *formula) constrain(r *resource.Request, j *job, n int) {
	for i, k := range slices.Concat(j.duty.Pre, j.duty.Maintain) {
		atStart := i < len(j.duty.Pre)
		if k.On == tasknet.Team {
			if !slices.ContainsFunc(j.stage.jobs, func(o *job) bool { return slices.Contains(o.duty.Sets, k.State) }) {
				r.Needs = append(r.Needs, resource.Need{State: f.state(k.State.Name), Value: k.State.Value, AtStart: atStart})
			}
			continue
		}
		if k.On != tasknet.Charge && k.On != tasknet.Temperature {
			continue // only the agent's controller has its other readings
		}
		id := resource.LevelID(2 * n)
		if k.On == tasknet.Temperature {
			id++
		}
		r.Limits = append(r.Limits, resource.Limit{Level: id, Min: k.Min, Max: k.Max})
		if level := &f.problem.Levels[id]; !atStart {
			level.Min, level.Max = max(level.Min, k.Min+taskMargin), min(level.Max, k.Max-taskMargin)
		}
	}
}

func (f *formula) state(name string) resource.StateID {
	state := resource.State{Name: name}
	if !slices.Contains(f.problem.States, state) {
		f.problem.States = append(f.problem.States, state)
	}
	return resource.StateID(slices.Index(f.problem.States, state))
}

// addStates marks when a stage gives the states that the group needs their values, and when those lapse.
func (p *Planner) addStates(f *formula, s *stage) {
	if len(f.problem.States) == 0 || s.has((*job).failed) {
		return
	}
	for part := range s.duties {
		d, from, until := &s.duties[part], timelines.Inf, -timelines.Inf
		for _, j := range s.jobs {
			if j.duty == d && j.placed && !j.state.Over() {
				from, until = min(from, j.Start), max(until, p.endOf(j))
			}
		}
		for _, set := range d.Sets {
			if id := resource.StateID(slices.Index(f.problem.States, resource.State{Name: set.Name})); id >= 0 && from < until {
				f.fix(resource.Request{Sets: []resource.Effect{{State: id, Value: set.Value}}}, from, from)
				f.fix(resource.Request{Sets: []resource.Effect{{State: id}}}, until, until)
			}
		}
	}
}

func (f *formula) fix(r resource.Request, start, end timelines.Time) {
	within := timelines.Bounds{Max: f.problem.Horizon}
	start, end = within.Clamp(start-f.zero), within.Clamp(end-f.zero)
	r.Duration = end - start
	f.situation.Fixed = append(f.situation.Fixed, resource.Placement{Request: resource.RequestID(len(f.problem.Requests)), Start: start, End: end})
	f.problem.Requests = append(f.problem.Requests, r)
}
