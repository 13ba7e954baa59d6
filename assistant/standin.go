package assistant

import (
	"math/rand/v2"

	"github.com/cuff/cuff/timelines"
)

// share draws how far through a range to go, keeping clear of its ends.
func share(seed uint64, e timelines.EventID) float64 {
	return 0.2 + 0.6*rand.New(rand.NewPCG(seed, uint64(e))).Float64()
}

// StandIn returns a Config.StandIn that takes a seeded share of each person's reaction time.
func StandIn(p *timelines.Plan, seed uint64) func(timelines.EventID) timelines.Time {
	return func(e timelines.EventID) timelines.Time {
		return timelines.Time(share(seed, e) * float64(p.Agent(p.Events[e].Agent).Reaction)).Round(timelines.Millisecond)
	}
}

// Nature returns a Config.Nature that draws each duration from a seed, and reports it as soon as it may.
func Nature(seed uint64) func(timelines.Constraint) timelines.Time {
	return func(c timelines.Constraint) timelines.Time {
		return (c.Min + timelines.Time(share(seed, c.To)*float64(c.Width()))).Add(c.Delay.Min)
	}
}
