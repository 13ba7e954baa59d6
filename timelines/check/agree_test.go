package check_test

import (
	"math/rand/v2"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/generate"
)

// bothSay returns the verdict of the verifier, and demands the same of the compiler.
func bothSay(t *testing.T, p *timelines.Plan) bool {
	t.Helper()
	holds := check.New(p).Holds(0)
	if _, err := check.Compile(p); holds != (err == nil) {
		t.Fatalf("%s with %+v: the verifier says %v, and the compiler %v", p.Name, p.Constraints[len(p.Constraints)-1], holds, err)
	}
	return holds
}

// pushToTheEdge adds a bound between two events, as tight as the verifier allows,
// and holds the compiler to both sides of that microsecond. The bound stays, so
// that the plan has less and less room.
func pushToTheEdge(t *testing.T, p *timelines.Plan, from, to timelines.EventID) {
	t.Helper()
	bound := &p.Constraints[p.AddConstraint(timelines.Constraint{From: from, To: to, Bounds: timelines.Bounds{Min: -timelines.Inf}})].Max
	fails, holds := -100*timelines.Hour, 100*timelines.Hour
	for holds-fails > 1 {
		if *bound = fails + (holds-fails)/2; check.New(p).Holds(0) {
			holds = *bound
		} else {
			fails = *bound
		}
	}
	if *bound = fails; bothSay(t, p) {
		t.Fatalf("%s: no bound from %d to %d fails", p.Name, from, to)
	}
	if *bound = holds; !bothSay(t, p) {
		t.Fatalf("%s: no bound from %d to %d holds", p.Name, from, to)
	}
}

func TestVerifierAndCompilerAgreeOnLargePlans(t *testing.T) {
	for _, s := range generate.Scenarios() {
		t.Run(s.Name, func(t *testing.T) {
			t.Parallel()
			events := 4000
			if s.Name == "lanes" { // whose compiled network is dense
				events = 600
			}
			if !bothSay(t, s.Make(generate.Options{Events: events})) || bothSay(t, s.Make(generate.Options{Events: events, Uncontrollable: true})) {
				t.Error("a verdict is not the one built in")
			}
			for seed := range uint64(max(*games/300, 1)) {
				p, rng := s.Make(generate.Options{Events: events / 4, Lanes: 2 + int(seed%5), Seed: seed}), rand.New(rand.NewPCG(seed, 1))
				for i := range 6 {
					from, reach := rng.IntN(len(p.Events)), []int{10, 40, len(p.Events)}[i%3]
					pushToTheEdge(t, p, timelines.EventID(from), timelines.EventID((from+len(p.Events)+rng.IntN(2*reach)-reach)%len(p.Events)))
				}
			}
		})
	}
}
