package generate_test

import (
	"bytes"
	"reflect"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/generate"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

func TestVerdictsHoldByConstruction(t *testing.T) {
	for _, s := range generate.Scenarios() {
		for seed := range 120 {
			o := generate.Options{Events: 1 + seed*seed/30, Lanes: seed % 7, Seed: uint64(seed)}
			for _, want := range []check.Verdict{check.Controllable, check.Uncontrollable} {
				o.Uncontrollable = want == check.Uncontrollable
				p := s.Make(o)
				if err := p.Validate(); err != nil {
					t.Fatalf("%s %+v: %v", s.Name, o, err)
				}
				if got := check.Decide(p); got != want {
					t.Errorf("%s %+v: %s", s.Name, o, got)
				}
			}
		}
	}
}

func TestTeamsSplit(t *testing.T) {
	for _, radio := range []timelines.Bounds{{Max: timelines.Second}, {Min: 5 * timelines.Second, Max: 15 * timelines.Second}, {Max: timelines.Inf}} {
		for seed := range 20 {
			o := generate.Options{Lanes: 2 + seed%4, Rounds: 1 + seed, Seed: uint64(seed), Radio: &radio}
			for _, p := range []*timelines.Plan{generate.Repeaters(o), generate.Sampling(o)} {
				if got := split.Decide(p); got != check.Controllable || len(p.Agents) != o.Lanes {
					t.Errorf("%s with radio %s: %s, %d agents", p.Name, radio, got, len(p.Agents))
				}
			}
		}
	}
}

func TestTheSeedFixesThePlanAndYAMLKeepsIt(t *testing.T) {
	for _, s := range generate.Scenarios() {
		p := s.Make(generate.Options{Events: 240, Seed: 1})
		if !reflect.DeepEqual(p, s.Make(generate.Options{Events: 240, Seed: 1})) ||
			reflect.DeepEqual(p.Constraints, s.Make(generate.Options{Events: 240, Seed: 2}).Constraints) {
			t.Errorf("%s does not follow its seed", s.Name)
		}
		var text bytes.Buffer
		if err := planfile.WriteYAML(&text, p); err != nil {
			t.Fatal(err)
		}
		back, warnings, err := planfile.Parse(s.Name, text.Bytes())
		if err != nil || len(warnings) > 0 {
			t.Fatal(err, warnings)
		}
		if len(back.Events) != 241 || len(back.Constraints) != len(p.Constraints) || check.Decide(back) != check.Controllable {
			t.Errorf("%s came back with %d events and %d constraints", s.Name, len(back.Events), len(back.Constraints))
		}
	}
}
