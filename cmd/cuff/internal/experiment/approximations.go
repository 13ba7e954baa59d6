// Package experiment measures the check on generated plans. A seed reproduces
// each result.
package experiment

import (
	"math/rand/v2"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/generate"
)

// Trials says which plans to draw.
type Trials struct {
	Plans int    `json:"plans"`
	Seed  uint64 `json:"seed"`
	// MeanDelay is the mean of each report's longest delay.
	MeanDelay timelines.Time `json:"mean_delay"`
	// Unordered lets the rovers confirm their repeaters without taking turns.
	Unordered bool `json:"unordered"`
}

// Comparison holds simpler models of delay against the exact verdicts.
type Comparison struct {
	Trials
	Controllable   int     `json:"controllable"`
	Uncontrollable int     `json:"uncontrollable"`
	Approximations []Score `json:"approximations"`
}

// Score counts one assumption's mistakes.
type Score struct {
	Assume check.Assumption `json:"assume"`
	// FalseSafe counts the uncontrollable plans that it passes, and FalseUnsafe
	// the controllable ones that it refuses.
	FalseSafe   int `json:"false_safe"`
	FalseUnsafe int `json:"false_unsafe"`
	// The rates are shares of the uncontrollable and of the controllable plans,
	// or 0 where there are none.
	FalseSafeRate   float64 `json:"false_safe_rate"`
	FalseUnsafeRate float64 `json:"false_unsafe_rate"`
}

// Approximations repeats the experiment of the thesis's Table 4.2. It calls
// progress with the number of plans done.
func Approximations(t Trials, progress func(done int)) Comparison {
	c := Comparison{Trials: t, Approximations: []Score{
		{Assume: check.AssumeInstant}, {Assume: check.AssumeMin}, {Assume: check.AssumeMean}, {Assume: check.AssumeMax}, {Assume: check.AssumeBlind},
	}}
	seeds := rand.New(rand.NewPCG(t.Seed, 0))
	for i := range t.Plans {
		c.add(generate.Trial(seeds.Uint64(), t.MeanDelay, !t.Unordered))
		progress(i + 1)
	}
	for i := range c.Approximations {
		s := &c.Approximations[i]
		s.FalseSafeRate = float64(s.FalseSafe) / float64(max(c.Uncontrollable, 1))
		s.FalseUnsafeRate = float64(s.FalseUnsafe) / float64(max(c.Controllable, 1))
	}
	return c
}

// add takes a plan without chains, for which every verdict is exact.
func (c *Comparison) add(p *timelines.Plan) {
	safe := check.Decide(p) == check.Controllable
	if safe {
		c.Controllable++
	} else {
		c.Uncontrollable++
	}
	for i := range c.Approximations {
		s := &c.Approximations[i]
		switch passes := check.Decide(s.Assume.Apply(p)) == check.Controllable; {
		case passes && !safe:
			s.FalseSafe++
		case !passes && safe:
			s.FalseUnsafe++
		}
	}
}
