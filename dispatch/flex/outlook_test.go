package flex_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/cuff/cuff/assistant/sim/flexsim"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/resource"
)

var length = flag.Int("requests", 210, "requests in each long flight")

// longFlight draws more requests than the battery can serve, and if asked gives some a state, data or a dependency.
func longFlight(t *testing.T, seed uint64, requests int, varied bool) *resource.Problem {
	t.Helper()
	r, horizon := rand.New(rand.NewPCG(seed, 17)), 1500*requests
	text := fmt.Appendf(nil, `horizon: %d
battery: {capacity: 1500, minimum: 500, source: 70}
peak_power: 400
sleep: {wakeup: 5m, shutdown: 5m, min_sleep: 20m, awake_watts: 40}
heaters: {h: {preheat: 15m, preheat_watts: 60, maintenance_watts: 15}}
`, horizon)
	extras := []string{"", "", ", heaters: [h]"}
	if varied {
		text = append(text, "states: {lid: open}\ndata: {capacity: 900}\n"...)
		extras = append(extras, ", needs: {lid: open}", ", sets: {lid: open}", ", sets: {lid: shut}", ", data: 200", ", data: -400, pass: relay", ", after: [r0]")
	}
	text = append(text, "requests:\n  - {name: r0, priority: 0, duration: 10m}\n"...)
	for i := 1; i < requests; i++ {
		from := r.IntN(horizon - 18000)
		text = fmt.Appendf(text, "  - {name: r%d, priority: %d, duration: %dm, windows: [[%d, %d]], claims: [%s], watts: %d%s}\n",
			i, i, 5+r.IntN(36), from, from+14400, []string{"arm", "mast"}[r.IntN(2)], []int{20, 60, 150}[r.IntN(3)], extras[r.IntN(len(extras))])
	}
	p, _, err := requestfile.Parse("long.yaml", text)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// usual is how 'cuff simulate' flies.
func usual(lookahead int) flexsim.Config {
	return flexsim.Config{Early: flexsim.PaperEarly, Options: flex.Options{
		Cadence: 900 * s, Events: true, Threshold: 30 * s, Runtime: 5 * s, Flexible: flex.All, Lookahead: lookahead,
	}}
}

func TestFoldingThePastChangesNothing(t *testing.T) {
	p, c := longFlight(t, 1, *length, true), usual(0)
	c.Overrun, c.Fail = 0.1, []resource.RequestID{5, 9, 30}
	folded := flexsim.Play(p, c, 1)
	flex.KeepThePast(t)
	if !reflect.DeepEqual(folded, flexsim.Play(p, c, 1)) {
		t.Error("the flights differ")
	}
}

func TestALookaheadCompletesAboutAsMuch(t *testing.T) {
	for _, varied := range []bool{false, true} {
		p := longFlight(t, 2, *length, varied)
		near, all := flexsim.Play(p, usual(0), 1), flexsim.Play(p, usual(-1), 1)
		t.Logf("varied %v: %d completed with the lookahead, %d without", varied, *length-len(near.Dropped), *length-len(all.Dropped))
		if !near.OK() || len(near.Dropped) > len(all.Dropped)+*length/50 || len(near.LetIn) == 0 {
			t.Errorf("varied %v: %v", varied, near.Violations)
		}
	}
}
