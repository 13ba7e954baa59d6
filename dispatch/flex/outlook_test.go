package flex_test

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/resource/validate"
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

// flown returns what ran, with the command line's usual options. Each request ends as its fate says.
func flown(p *resource.Problem, lookahead int, fate func(id resource.RequestID) (flex.InputKind, timelines.Time)) resource.Schedule {
	x := flex.New(p, flex.Options{Cadence: 900 * s, Events: true, Threshold: 30 * s, Runtime: 5 * s, Flexible: flex.All, Lookahead: lookahead})
	var facts []flex.Input
	for !x.Done() {
		slices.SortStableFunc(facts, func(a, b flex.Input) int { return cmp.Compare(a.At, b.At) })
		in := flex.Input{Kind: flex.Tick, At: x.Wake()}
		if len(facts) > 0 && facts[0].At <= in.At {
			in, facts = facts[0], facts[1:]
		}
		for _, e := range x.Step(in) {
			switch e.Kind {
			case flex.Begin:
				kind, took := fate(e.Request)
				facts = append(facts, flex.Input{Kind: kind, At: e.At + took, Request: e.Request})
			case flex.Schedule:
				facts = append(facts, flex.Input{Kind: flex.TakeUp, At: e.Run.Due, Run: e.Run.Number})
			}
		}
	}
	return x.Schedule()
}

func TestFoldingThePastChangesNothing(t *testing.T) {
	p := longFlight(t, 1, *length, true)
	fate := func(id resource.RequestID) (flex.InputKind, timelines.Time) {
		if id%25 == 5 {
			return flex.Fail, 60 * s
		}
		return flex.Report, p.Requests[id].Duration / 10 * timelines.Time(3+id%9)
	}
	folded := flown(p, 0, fate)
	flex.KeepThePast(t)
	plain := flown(p, 0, fate)
	for _, schedule := range []resource.Schedule{folded, plain} {
		slices.SortFunc(schedule.Placed, func(a, b resource.Placement) int { return cmp.Compare(a.Request, b.Request) })
		slices.SortFunc(schedule.Support, func(a, b resource.Support) int { return cmp.Or(cmp.Compare(a.Min, b.Min), cmp.Compare(a.Kind, b.Kind)) })
	}
	if !reflect.DeepEqual(folded, plain) {
		t.Error("the flights differ")
	}
}

func TestALookaheadCompletesAboutAsMuch(t *testing.T) {
	for _, varied := range []bool{false, true} {
		p := longFlight(t, 2, *length, varied)
		early := func(id resource.RequestID) (flex.InputKind, timelines.Time) {
			r := &p.Requests[id]
			if r.Pass != "" {
				return flex.Report, r.Duration
			}
			return flex.Report, r.Duration / 10 * timelines.Time(4+id%7)
		}
		near, all := flown(p, 0, early), flown(p, -1, early)
		t.Logf("varied %v: %d completed with the lookahead, %d without", varied, len(near.Placed), len(all.Placed))
		if found := validate.Check(p, near); len(found) > 0 || len(near.Placed) < len(all.Placed)*99/100 {
			t.Errorf("varied %v: %v", varied, found)
		}
	}
}
