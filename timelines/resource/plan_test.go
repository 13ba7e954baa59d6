package resource_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/resource/validate"
	"github.com/cuff/cuff/timelines/split"
)

// settle pushes events later until every constraint holds, and reports false if the start would have to move.
func settle(plan *timelines.Plan, times []timelines.Time) bool {
	for moved := true; moved; {
		moved = false
		for _, c := range plan.Constraints {
			if gap := times[c.To] - times[c.From]; gap < c.Min {
				times[c.To], moved = times[c.From]+c.Min, true
			} else if gap > c.Max {
				times[c.From], moved = times[c.To]-c.Max, true
			}
		}
		if times[timelines.Start] > 0 {
			return false
		}
	}
	return true
}

// retimed returns a schedule with the times of its plan's events.
func retimed(p *resource.Problem, s resource.Schedule, plan *timelines.Plan, times []timelines.Time) resource.Schedule {
	spans := map[string]timelines.Bounds{}
	for _, a := range plan.Activities {
		spans[a.Name] = timelines.Bounds{Min: times[a.Start], Max: times[a.End]}
	}
	s.Placed, s.Support = slices.Clone(s.Placed), slices.Clone(s.Support)
	for i, placed := range s.Placed {
		span := spans[p.Requests[placed.Request].Name]
		s.Placed[i].Start, s.Placed[i].End = span.Min, span.Max
	}
	for i, name := range p.SupportNames(s) {
		s.Support[i].Bounds = spans[name]
	}
	return s
}

// uncertain gives some of a problem's requests a range of durations, and its agents a radio.
func uncertain(p *resource.Problem, random *rand.Rand) {
	for i := range p.Requests {
		if r := &p.Requests[i]; random.IntN(2) == 0 {
			r.Spread = timelines.Time(random.Int64N(int64(r.Duration/minute))) * minute
		}
	}
	for i := range timelines.AgentID(len(p.Agents) - 1) {
		delay := timelines.Bounds{Min: timelines.Second, Max: 5 * timelines.Second}
		p.Links = append(p.Links, timelines.Link{From: i, To: i + 1, Delay: delay}, timelines.Link{From: i + 1, To: i, Delay: delay})
	}
}

// drawn returns a plan in which each contingent duration is fixed, often at one of its bounds.
func drawn(plan *timelines.Plan, random *rand.Rand) *timelines.Plan {
	v := plan.Variant()
	for i := range v.Constraints {
		if c := &v.Constraints[i]; c.Contingent {
			c.Bounds = timelines.Exactly(c.Min + c.Width()*timelines.Time(random.IntN(3))/2)
		}
	}
	return v
}

func TestEveryWayToFlyThePlanIsAValidSchedule(t *testing.T) {
	slips := 0
	for seed := range *problems / 3 {
		p := randomProblem(seed, 5+int(seed%40), 1+int(seed%3))
		random := rand.New(rand.NewPCG(seed, 1))
		if seed%2 == 1 {
			uncertain(p, random)
		}
		s := resource.Solve(p, resource.Situation{})
		if len(s.Support) > 0 && s.Support[0].Min < 0 {
			continue // awake at first with no time to shut down, which no request file may say
		}
		plan := p.Plan(s)
		if err := plan.Validate(); err != nil || check.Decide(plan) != check.Controllable || split.Decide(plan) != check.Controllable {
			t.Fatalf("seed %d: the plan does not pass: %v", seed, err)
		}
		plan = drawn(plan, random)
		times := make([]timelines.Time, len(plan.Events))
		if !settle(plan, times) {
			t.Fatalf("seed %d: the plan cannot be flown", seed)
		}
		earliest := retimed(p, s, plan, times)
		if !slices.EqualFunc(earliest.Placed, s.Placed, func(a, b resource.Placement) bool { return a.Start == b.Start }) || !slices.Equal(earliest.Support, s.Support) {
			t.Fatalf("seed %d: the earliest times are\n%v, not\n%v", seed, earliest, s)
		}
		if found := validate.Check(p, earliest); len(found) > 0 {
			t.Fatalf("seed %d: on time, the plan allows %v", seed, found)
		}
		for range min(40, len(times)-1) {
			later := slices.Clone(times)
			later[1+random.IntN(len(times)-1)] += timelines.Time(1+random.IntN(1<<random.IntN(8))) * minute
			if !settle(plan, later) {
				continue
			}
			if found := validate.Check(p, retimed(p, s, plan, later)); len(found) > 0 {
				t.Fatalf("seed %d: the plan allows %v", seed, found)
			}
			if slips++; random.IntN(2) == 0 {
				times = later
			}
		}
	}
	if slips < 2*int(*problems) {
		t.Errorf("only %d late starts were allowed", slips)
	}
}

func TestAWideCapacityGivesASmallPlan(t *testing.T) {
	const wide = 200
	p := &resource.Problem{
		Horizon: timelines.Hour, Agents: []resource.Agent{{Name: "a", Battery: resource.None, Power: resource.None}},
		Capacities: []resource.Capacity{{Name: "bus", Kind: resource.Shared, Limit: wide}},
	}
	for i := range 2 * wide {
		p.Requests = append(p.Requests, resource.Request{Name: string(rune('一' + i)), Duration: minute, Claims: []resource.Claim{{Amount: 1}}})
	}
	plan := p.Plan(resource.Solve(p, resource.Situation{}))
	if len(plan.Constraints) > 6*wide {
		t.Errorf("%d constraints", len(plan.Constraints))
	}
	if check.Decide(plan) != check.Controllable {
		t.Error("one of the first wave may run into the second")
	}
}

func TestGeneratedNamesYieldToRequests(t *testing.T) {
	p := &resource.Problem{Agents: make([]resource.Agent, 1), Requests: []resource.Request{{Name: "Wakeup-1"}}}
	wakeup := resource.Support{Kind: resource.Wakeup, Heater: resource.None}
	if got := p.SupportNames(resource.Schedule{Support: []resource.Support{wakeup, wakeup}}); !slices.Equal(got, []string{"wakeup-2", "wakeup-3"}) {
		t.Error(got)
	}
}
