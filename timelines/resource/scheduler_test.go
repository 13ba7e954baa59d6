package resource_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/resource/validate"
)

var problems = flag.Uint64("problems", 600, "random problems in each property test")

const minute = timelines.Minute

// maker draws problems with every kind of constraint, in whole minutes.
type maker struct {
	*rand.Rand
	*resource.Problem
}

func (m maker) minutes(lo, hi int) timelines.Time { return timelines.Time(lo+m.IntN(hi-lo+1)) * minute }

func (m maker) chance(percent int) bool { return m.IntN(100) < percent }

func (m maker) span(longest int) timelines.Bounds {
	from := m.minutes(0, int(m.Horizon/minute))
	return timelines.Bounds{Min: from, Max: from + m.minutes(0, longest)}
}

func randomProblem(seed uint64, requests, agents int) *resource.Problem {
	m := maker{rand.New(rand.NewPCG(seed, 7)), &resource.Problem{Horizon: timelines.Time(60+30*requests/agents) * minute, Day: 1440 * minute}}
	m.Clock = m.minutes(0, 1439)
	m.Capacities = []resource.Capacity{{Name: "arm", Limit: 1}, {Name: "mast", Limit: 1}, {Name: "engines", Kind: resource.Shared, Limit: 3}}
	m.States = []resource.State{{Name: "lid", Initial: "shut"}}
	inf := math.Inf(1)
	m.Levels = []resource.Level{
		{Name: "data", Kind: resource.Data, Min: -inf, Max: 3000, Ceiling: inf},
		{Name: "heat", Initial: 20, Min: -inf, Max: 65, Floor: 10, Ceiling: inf, Drift: []resource.Drift{{Rate: -0.01}}},
	}
	for range agents {
		m.addAgent()
	}
	for range requests {
		m.addRequest()
	}
	return m.Problem
}

func (m maker) addAgent() {
	id := resource.AgentID(len(m.Agents))
	a := resource.Agent{Name: fmt.Sprint("rover", id), Battery: resource.LevelID(len(m.Levels)), Power: resource.CapacityID(len(m.Capacities))}
	m.Levels = append(m.Levels, resource.Level{
		Name: a.Name + " battery", Kind: resource.Energy, Initial: 300, Min: 150, Max: math.Inf(1), Floor: math.Inf(-1), Ceiling: 350,
		Drift: []resource.Drift{{Rate: 110.0 / 3600}, {From: m.Horizon / 2, Rate: 90.0 / 3600}},
	})
	m.Capacities = append(m.Capacities, resource.Capacity{Name: a.Name + " power", Kind: resource.PeakPower, Limit: 400})
	if m.chance(80) {
		a.Sleep = &resource.Sleep{
			Wakeup: m.minutes(0, 5), Shutdown: m.minutes(0, 8), MinAwake: m.minutes(0, 30), MinSleep: m.minutes(0, 20),
			Watts: 100, StartsAwake: m.chance(30), Rested: m.minutes(0, 10),
		}
		if forced := m.span(30); m.chance(40) && forced.Min > 0 && forced.Width() > 0 {
			a.Sleep.Forced = []timelines.Bounds{forced}
		}
	}
	m.Agents, m.Heaters = append(m.Agents, a), append(m.Heaters, resource.Heater{
		Name: a.Name + " heater", Agent: id, PreheatWatts: 80, SteadyWatts: 20,
		Preheats: []resource.Preheat{{From: 300 * minute, Length: m.minutes(1, 15)}, {From: 900 * minute, Length: m.minutes(10, 40)}},
		Operable: []timelines.Bounds{{Min: 200 * minute, Max: 1200 * minute}},
	})
}

func (m maker) addRequest() {
	n, values := len(m.Requests), []string{"open", "shut"}
	r := resource.Request{
		Name: fmt.Sprint("r", n), Agent: resource.AgentID(m.IntN(len(m.Agents))), Priority: n / 2, Duration: m.minutes(1, 40),
		Watts: float64(m.IntN(90)), PeakWatts: float64(m.IntN(220)), Asleep: m.chance(10),
	}
	for range m.IntN(3) + min(1, m.IntN(10)) {
		w := m.span(240)
		r.Windows = append(r.Windows, resource.Window{Bounds: w, Preferred: w.Min + m.minutes(0, int(w.Width()/minute))})
	}
	for _, option := range []struct {
		percent int
		add     func()
	}{
		{15 * min(n, 1), func() { r.After = []resource.RequestID{resource.RequestID(m.IntN(n))} }},
		{3 * min(n, 1), func() { r.During = []resource.RequestID{resource.RequestID(m.IntN(n))} }},
		{50, func() {
			r.Claims = append(r.Claims, resource.Claim{Capacity: resource.CapacityID(m.IntN(2)), Amount: 1})
		}},
		{30, func() { r.Claims = append(r.Claims, resource.Claim{Capacity: 2, Amount: float64(1 + m.IntN(2))}) }},
		{30, func() { r.Rates = append(r.Rates, resource.Rate{Level: 0, Rate: float64(m.IntN(4)-1) / 2}) }},
		{30, func() { r.Rates = append(r.Rates, resource.Rate{Level: 1, Rate: 0.03}) }},
		{15, func() { r.Needs = []resource.Need{{Value: values[m.IntN(2)], AtStart: m.chance(30)}} }},
		{15, func() { r.Sets = []resource.Effect{{Value: values[m.IntN(2)]}} }},
		{8, func() { r.Pass = "relay" }},
		{25, func() { r.UHF.Avoid = []string{resource.AnyPass} }},
		{3, func() { r.UHF = resource.UHF{Within: "relay"} }},
		{30, func() { r.Heaters = []resource.HeaterID{resource.HeaterID(r.Agent)} }},
	} {
		if m.chance(option.percent) {
			option.add()
		}
	}
	m.Requests = append(m.Requests, r)
}

func TestTheValidatorAcceptsEverySchedule(t *testing.T) {
	placed, causes := 0, map[resource.Cause]int{}
	for seed := range *problems {
		p := randomProblem(seed, 5+int(seed%40), 1+int(seed%3))
		s := resource.NewScheduler(p, resource.Situation{})
		for _, id := range s.Order() {
			probe, before := s.Probe(id), len(s.Schedule().Placed)
			s.Step()
			if now := s.Schedule().Placed; probe.Placed != (len(now) > before) || probe.Placed && now[before].Start != probe.Start {
				t.Fatalf("seed %d: the probe of r%d says %+v, and the step %v", seed, id, probe, now[before:])
			}
			for _, reason := range probe.Reasons {
				causes[reason.Cause]++
			}
		}
		schedule := s.Schedule()
		if found := validate.Check(p, schedule); len(found) > 0 {
			t.Fatalf("seed %d: %v\n%+v", seed, found, schedule)
		}
		placed += len(schedule.Placed)
	}
	if placed < 10*int(*problems) || len(causes) < 8 {
		t.Errorf("the problems are too alike: %d placed, causes %v", placed, causes)
	}
}

// Without energy, sleep and heat, a request must be at the very start that the
// validator accepts nearest to a preferred one.
func TestARequestIsAsNearItsPreferredStartAsItMayBe(t *testing.T) {
	for seed := range *problems / 10 {
		p := randomProblem(seed, 12, 1)
		p.Agents[0] = resource.Agent{Battery: resource.None, Power: resource.None}
		for i := range p.Requests {
			p.Requests[i].Heaters, p.Requests[i].Rates, p.Requests[i].Sets = nil, nil, nil
		}
		s := resource.NewScheduler(p, resource.Situation{})
		for _, id := range s.Order() {
			r, probe, best := p.Requests[id], s.Probe(id), timelines.Inf
			for start := timelines.Time(0); start <= p.Horizon; start += minute {
				with := s.Schedule()
				with.Placed = append(with.Placed, resource.Placement{Request: id, Start: start, End: start + r.Duration})
				if distance(r, start) < best && len(validate.Check(p, with)) == 0 {
					best = distance(r, start)
				}
			}
			if probe.Placed != best.Finite() || probe.Placed && distance(r, probe.Start) != best {
				t.Fatalf("seed %d: %s is placed %v at %s, but could be %s from a preferred start", seed, r.Name, probe.Placed, probe.Start, best)
			}
			s.Step()
		}
	}
}

func distance(r resource.Request, start timelines.Time) timelines.Time {
	if len(r.Windows) == 0 {
		return start
	}
	least := timelines.Inf
	for _, w := range r.Windows {
		if w.Clamp(start) == start {
			least = min(least, max(start-w.Preferred, w.Preferred-start))
		}
	}
	return least
}

func TestARequestWaitsJustLongEnoughForTheBattery(t *testing.T) {
	p := &resource.Problem{
		Horizon: 10 * timelines.Hour, Agents: []resource.Agent{{Battery: 0, Power: resource.None}},
		Levels: []resource.Level{{
			Kind: resource.Energy, Initial: 100, Min: 100, Max: math.Inf(1), Floor: math.Inf(-1), Ceiling: 400,
			Drift: []resource.Drift{{Rate: 100.0 / 3600}},
		}},
		Requests: []resource.Request{{Duration: timelines.Hour, Watts: 325}, {Duration: timelines.Hour, Watts: 401}},
	}
	// The first needs 225 Wh in hand. The second needs more than the battery holds.
	want := []resource.Placement{{Start: 135 * minute, End: 195 * minute}}
	if s := resource.Solve(p, resource.Situation{}); !slices.Equal(s.Placed, want) || len(s.Failed) != 1 {
		t.Errorf("got %+v", s)
	}
}

func TestTheValidatorSeesARequestMoved(t *testing.T) {
	kinds := map[string]bool{}
	for seed := range uint64(300) {
		p := randomProblem(seed, 30, 1)
		s := resource.Solve(p, resource.Situation{})
		for i, id := range s.Failed {
			start := p.Horizon / timelines.Time(2+i)
			s.Placed = append(s.Placed, resource.Placement{Request: id, Start: start, End: start + p.Requests[id].Duration})
		}
		for _, v := range validate.Check(p, s) {
			kinds[v.Kind] = true
		}
	}
	for _, kind := range []string{"window", "dependency", "capacity", "state", "uhf", "level", "asleep", "preheat", "maintenance"} {
		if !kinds[kind] {
			t.Errorf("it never found a fault of kind %s", kind)
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, requests := range []int{40, 1000} {
		p := randomProblem(1, requests, 1)
		b.Run(fmt.Sprint(requests), func(b *testing.B) {
			var s resource.Schedule
			for b.Loop() {
				s = resource.Solve(p, resource.Situation{})
			}
			b.ReportMetric(float64(len(s.Placed)), "placed")
		})
	}
}

// The plain way is to add every level up step by step, as a Legacy problem does, and to try every start, as Probe does.
func TestShortCutsChangeNoSchedule(t *testing.T) {
	for seed := range uint64(6) {
		p := randomProblem(seed, 400, 1+int(seed%2))
		p.Levels[0].Kind = resource.General // the first release refused some data wrongly
		for i := range p.Requests {         // and it let a change of state overlap more
			p.Requests[i].Needs, p.Requests[i].Sets = nil, nil
		}
		slow := *p
		slow.Legacy = true
		s, plain := resource.NewScheduler(p, resource.Situation{}), resource.NewScheduler(&slow, resource.Situation{})
		var want []resource.Placement
		for _, id := range plain.Order() {
			probe := plain.Probe(id)
			if probe.Placed {
				want = append(want, resource.Placement{Request: id, Start: probe.Start, End: probe.Start + p.Requests[id].Duration})
			}
			if s.Fits(id) != probe.Placed {
				t.Fatalf("seed %d: r%d fits: %v", seed, id, !probe.Placed)
			}
			s.Step()
			plain.Step()
		}
		if !slices.Equal(s.Schedule().Placed, want) {
			t.Errorf("seed %d: the schedules differ", seed)
		}
	}
}

func TestDataFitsExactlyWhereTheStoreNeverOverflows(t *testing.T) {
	duringDownlink := 0
	for seed := range *problems / 15 {
		m := maker{rand.New(rand.NewPCG(seed, 9)), &resource.Problem{
			Horizon: 180 * minute, Agents: []resource.Agent{{Battery: resource.None, Power: resource.None}},
			Levels: []resource.Level{{Kind: resource.Data, Initial: 2000, Min: math.Inf(-1), Max: 3000, Ceiling: math.Inf(1)}},
		}}
		for range 8 {
			w := m.span(60)
			m.Requests = append(m.Requests, resource.Request{
				Duration: m.minutes(10, 60), Windows: []resource.Window{{Bounds: w, Preferred: w.Min}}, Rates: []resource.Rate{{Rate: float64(m.IntN(9)-3) / 4}},
			})
		}
		old := *m.Problem
		old.Legacy = true
		s := resource.NewScheduler(m.Problem, resource.Situation{})
		for _, id := range s.Order() {
			r, final := m.Requests[id], s.Probe(id).Final
			for start := r.Windows[0].Min; start <= r.Windows[0].Max; start += minute {
				with := s.Schedule()
				with.Placed = append(with.Placed, resource.Placement{Request: id, Start: start, End: start + r.Duration})
				allowed := len(final.Intersect(resource.Intervals{timelines.Exactly(start)})) > 0
				if allowed != (len(validate.Check(m.Problem, with)) == 0) {
					t.Fatalf("seed %d: r%d at %s is allowed: %v", seed, id, start, allowed)
				}
			}
			s.Step()
		}
		if !slices.Equal(s.Schedule().Placed, resource.Solve(&old, resource.Situation{}).Placed) {
			duringDownlink++
		}
	}
	if duringDownlink < 5 {
		t.Errorf("a downlink made room meanwhile on only %d days", duringDownlink)
	}
}
