package experiment_test

import (
	"testing"

	"github.com/cuff/cuff/cmd/cuff/internal/experiment"
	"github.com/cuff/cuff/timelines/generate"
)

func TestApproximationsErrOnlyAsTheoryAllows(t *testing.T) {
	done := 0
	c := experiment.Approximations(experiment.Trials{Plans: 200, Seed: 1, MeanDelay: generate.MeanDelay}, func(n int) { done = n })
	if done != 200 || c.Controllable == 0 || c.Controllable+c.Uncontrollable != 200 {
		t.Fatalf("%d done: %+v", done, c)
	}
	// A fixed delay is one of Nature's choices, and a later report never helps.
	fixed, blind := c.Approximations[:4], c.Approximations[4]
	for i, s := range fixed {
		if s.FalseUnsafe > 0 || s.FalseSafe == 0 || i > 0 && s.FalseSafe > fixed[i-1].FalseSafe {
			t.Errorf("%+v", s)
		}
	}
	if blind.FalseSafe > 0 || blind.FalseUnsafe == 0 {
		t.Errorf("%+v", blind)
	}
}

func TestWithoutDelayFixedDelaysAreExact(t *testing.T) {
	for _, s := range experiment.Approximations(experiment.Trials{Plans: 100}, func(int) {}).Approximations[:4] {
		if s.FalseSafe+s.FalseUnsafe > 0 {
			t.Errorf("%+v", s)
		}
	}
}
