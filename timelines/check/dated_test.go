package check_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

// listeningTeam draws a team of two, in which one agent only has things happen to it, and the other acts on word of them.
func listeningTeam(rng *rand.Rand, skew timelines.Time) *timelines.Plan {
	draw := func(lo, hi int) timelines.Time { return timelines.Time(lo+rng.IntN(hi-lo+1)) * timelines.Second }
	p := timelines.New("tiny")
	p.Agents, p.ClockError = []timelines.Agent{{Name: "peer", Kind: timelines.Robot}, {Name: "self", Kind: timelines.Robot}}, &skew
	p.Links = []timelines.Link{{From: 0, To: 1, Delay: timelines.Exactly(draw(0, 1)).Add(timelines.Bounds{Max: draw(1, 4)})}}
	event := func(agent timelines.AgentID) timelines.EventID {
		return p.AddEvent(timelines.Event{Name: fmt.Sprint("e", len(p.Events)), Agent: agent})
	}
	var acts []timelines.EventID
	for range 1 + rng.IntN(2) {
		happens := event(0)
		p.AddConstraint(timelines.Constraint{To: happens, Contingent: true, Bounds: timelines.Exactly(skew + draw(0, 1)).Add(timelines.Bounds{Max: draw(1, 4)})})
		acts = append(acts, event(1))
		p.AddConstraint(timelines.Constraint{From: happens, To: acts[rng.IntN(len(acts))], Bounds: timelines.Exactly(draw(0, 5)).Add(timelines.Bounds{Max: draw(0, 3)})})
	}
	if rng.IntN(2) == 0 {
		p.AddConstraint(timelines.Constraint{To: acts[len(acts)-1], Bounds: timelines.Bounds{Max: draw(5, 12)}})
	}
	return p
}

// asGame gives each of the peer's events the radio's delay.
func asGame(team *timelines.Plan) *timelines.Plan {
	p := team.Variant()
	for i := range p.Constraints {
		if c := &p.Constraints[i]; c.Contingent {
			c.Delay = team.Links[0].Delay
		}
	}
	return p
}

// With clocks that err the solver may do better, as it can learn their error from the radio's bounds.
func TestDatedVerdictsMatchTheGameSolver(t *testing.T) {
	for _, skew := range []timelines.Time{0, timelines.Second} {
		var passed, missed, gained int
		for seed := range *games / 2 {
			p := listeningTeam(rand.New(rand.NewPCG(uint64(seed), 2)), skew)
			passes, won := split.Decide(p) == check.Controllable, winnable(asGame(p))
			if passes && !won || won && !passes && skew == 0 {
				var text strings.Builder
				_ = planfile.WriteYAML(&text, p)
				t.Fatalf("seed %d: passing is %v, but winnable is %v:\n%s", seed, passes, won, &text)
			}
			p.ClockError = nil
			switch {
			case passes && split.Decide(p) != check.Controllable:
				gained++
			case passes:
				passed++
			case won:
				missed++
			}
		}
		t.Logf("clocks within %s: %d pass anyway, %d only by their dates, and %d that could be won do not", skew, passed, gained, missed)
		if gained == 0 {
			t.Errorf("clocks within %s: no plan needed its dates", skew)
		}
	}
}
