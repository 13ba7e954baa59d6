package sim

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/internal/randomteam"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/audit"
	"github.com/cuff/cuff/timelines/planfile"
)

// claiming returns a random team whose work claims an uplink and some power.
func claiming(seed uint64, o randomteam.Options) *timelines.Plan {
	p, random := randomteam.Plan(seed, o), rand.New(rand.NewPCG(seed, 19))
	p.Capacities = []timelines.Capacity{{Name: "uplink", Limit: 1}, {Name: "power", Limit: 5}}
	for i := range p.Activities {
		a := &p.Activities[i]
		if d := &p.Constraints[a.Duration]; d.Contingent && o.Roomy && random.IntN(4) == 0 {
			d.Delay = timelines.Bounds{Max: timelines.Time(1+random.IntN(8)) * timelines.Second}
		}
		if random.IntN(2) == 0 {
			a.Claims = append(a.Claims, timelines.Claim{Capacity: 0, Amount: 1})
		}
		if random.IntN(2) == 0 {
			a.Claims = append(a.Claims, timelines.Claim{Capacity: 1, Amount: float64(1 + random.IntN(4))})
		}
	}
	if seed%2 == 1 { // so that one agent's users of a resource are in no order either
		for i := range p.Constraints {
			if c := &p.Constraints[i]; c.Role != timelines.Duration && c.From != timelines.Start && p.Events[c.From].Agent == p.Events[c.To].Agent {
				c.Min = -timelines.Inf
			}
		}
	}
	return p
}

// overused judges the last run's true times against the plan as written, which has no orders for its claims.
func overused(w *World, written *timelines.Plan) (audit.Violation, bool) {
	found := audit.Check(written, w.nature.actual)
	if i := slices.IndexFunc(found, func(v audit.Violation) bool { return v.Kind == audit.Overuse }); i >= 0 {
		return found[i], true
	}
	return audit.Violation{}, false
}

// overusesWithoutClaims counts the runs that overuse a resource if the plan is flown as though it had no claims.
func overusesWithoutClaims(p *timelines.Plan, config Config, runs uint64) (count int) {
	bare := *p
	bare.Capacities, bare.Activities = nil, slices.Clone(p.Activities)
	for i := range bare.Activities {
		bare.Activities[i].Claims = nil
	}
	careless, err := mission.New(&bare)
	if err != nil {
		return 0
	}
	w := New(careless, config)
	for seed := range runs {
		w.Play(seed)
		if _, found := overused(w, p); found {
			count++
		}
	}
	return count
}

func TestNoOverrunOverusesAResource(t *testing.T) {
	SkipIfShort(t)
	for name, c := range map[string]struct {
		team    randomteam.Options
		configs []Config
	}{
		"within the bounds": {randomteam.Options{}, []Config{{}, {Extremes: true, Wander: true}}},
		"with overruns":     {randomteam.Options{Bounded: true, Roomy: true, Orders: true}, overrunning},
	} {
		var teams, runs, unordered int
		for team := range *teamCount / 3 {
			p := claiming(team, c.team)
			m, err := mission.New(p)
			if err != nil {
				continue
			}
			teams++
			for _, config := range c.configs {
				w := New(m, config)
				for seed := range uint64(8) {
					w.Play(seed)
					runs++
					if v, found := overused(w, p); found || w.judge().held {
						t.Fatalf("%s, team %d, seed %d: %v; %s\n%s", name, team, seed, v, w.complaint(), story(w))
					}
				}
				unordered += overusesWithoutClaims(p, config, 8)
			}
		}
		t.Logf("%s: %d teams, %d runs; with the claims ignored, %d overuse a resource", name, teams, runs, unordered)
		if unordered < runs/10 || teams < int(*teamCount/10) {
			t.Errorf("%s: too few of the teams compete", name)
		}
	}
}

func TestAPersonIsNotPromptedIntoTheirOwnOverrun(t *testing.T) {
	p, _, err := planfile.Parse("plan.yaml", []byte(`
agents: {ev1: {kind: human, reaction: 2s}}
activities:
  - {name: dig, duration: 9, contingent: true, claims: arm}
  - {name: scoop, duration: 5, contingent: true, claims: arm, after: dig}
`))
	if err != nil {
		t.Fatal(err)
	}
	m, err := mission.New(p)
	if err != nil {
		t.Fatal(err)
	}
	w := New(m, Config{Extremes: true, Observe: map[timelines.EventID]timelines.Time{p.Activities[0].End: timelines.Minute}})
	for seed := range uint64(16) {
		w.Play(seed)
		if v, found := overused(w, p); found {
			t.Fatalf("seed %d: %v", seed, v)
		}
	}
}
