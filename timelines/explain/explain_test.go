package explain_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/timelines/explain"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/resource"
)

func parse(t testing.TB, text string) *resource.Problem {
	t.Helper()
	p, _, err := requestfile.Parse("test.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func example(t testing.TB, name string) *resource.Problem {
	t.Helper()
	e, err := examples.Find(name)
	if err != nil {
		t.Fatal(err)
	}
	return parse(t, string(e.Text))
}

func summary(f explain.Failure) string {
	var causes []resource.Cause
	for _, r := range f.Reasons {
		causes = append(causes, r.Cause)
	}
	return fmt.Sprint(f.Step, f.BlockedBy, f.Conflicts, causes)
}

func TestEveryKindOfFailure(t *testing.T) {
	want := map[string]string{
		"too-early": "2 [dig] [[window dependency]] []", "not-during": "2 [dig] [[window dependency]] []",
		"mast-busy": "1 [survey] [[window resource]] []", "no-engine": "2 [dig] [[window capacity]] []",
		"two-clashes": "5 [long-stare] [[window dependency] [dependency resource]] []",
		"wrong-state": "0 [] [[state]] []", "upsets-state": "1 [survey] [[window effect]] []",
		"no-storage": "1 [survey] [[window data]] []", "in-the-pass": "3 [relay] [[window uhf]] []",
		"no-energy": "0 [] [] [energy]", "no-power": "2 [dig] [] [power]", "too-hot": "0 [] [] [level]",
		"short-sleep": "4 [noon-check] [] [min_sleep]", "short-awake": "0 [] [] [min_awake]", "must-sleep": "0 [] [] [asleep]",
		"heater-hours": "0 [] [] [preheat_window]", "heater-too-soon": "0 [] [] [preheat_bounds]",
	}
	r := explain.New(example(t, "failures"), resource.Situation{})
	if r.Advise(); len(r.Failed) != len(want) {
		t.Errorf("%d failures, want %d", len(r.Failed), len(want))
	}
	for _, f := range r.Failed {
		if got := summary(f); got != want[f.Name] || len(f.Suggestions) == 0 {
			t.Errorf("%s: %s with %d suggestions, want %s", f.Name, got, len(f.Suggestions), want[f.Name])
		}
	}
}

func TestWhoIsInTheWay(t *testing.T) {
	for name, c := range map[string]struct{ requests, want string }{
		"each holder within the window, and none beyond": {`
  - {name: a, duration: 100, windows: [[0, 0]], claims: [arm]}
  - {name: far, duration: 100, windows: [[900, 900]], claims: [arm]}
  - {name: b, duration: 100, windows: [[100, 100]], claims: [mast]}
  - {name: x, duration: 50, windows: [[0, 150]], claims: [arm, mast]}`, "3 [a b] [[window resource]] []"},
		"none beyond the window, though it would fit nowhere": {`
  - {name: early, duration: 10, windows: [[200, 200]], claims: [bus]}
  - {name: noon, duration: 10, windows: [[500, 500]], claims: [bus]}
  - {name: late, duration: 10, windows: [[800, 800]], claims: [bus]}
  - {name: x, duration: 350, windows: [[0, 50]], claims: [bus]}`, "1 [early] [[resource]] []"},
		"none that leaves enough of a shared capacity": {`
  - {name: modest, duration: 10, windows: [[0, 0]], claims: [engines]}
  - {name: greedy, duration: 10, windows: [[50, 50]], claims: [{engines: 2}]}
  - {name: x, duration: 100, windows: [[0, 20]], claims: [engines]}`, "2 [greedy] [[window capacity]] []"},
		"none whose data comes after the store is emptied": {`
  - {name: fill, duration: 10, windows: [[0, 0]], data: 100}
  - {name: send, duration: 10, windows: [[200, 200]], data: -500}
  - {name: refill, duration: 10, windows: [[400, 400]], data: 100}
  - {name: x, duration: 10, windows: [[20, 100]], data: 50}`, "1 [fill] [[window data]] []"},
		"none that cooled it, or whose heat has gone": {`
  - {name: old, duration: 10, windows: [[0, 0]], rates: {heat: 7200}}
  - {name: fan, duration: 10, windows: [[500, 500]], rates: {heat: -360}}
  - {name: hot, duration: 10, windows: [[490, 490]], rates: {heat: 18000}}
  - {name: x, duration: 10, windows: [[510, 510]], rates: {heat: 18000}}`, "3 [hot] [] [level]"},
		"only the dependency that ends too late": {`
  - {name: a, duration: 100}
  - {name: b, duration: 600}
  - {name: x, duration: 50, windows: [[0, 300]], after: [a, b]}`, "2 [b] [[window dependency]] []"},
		"a dependency that failed": {`
  - {name: a, duration: 2000}
  - {name: x, duration: 50, after: [a]}`, "1 [a] [[dependency]] []"},
		"three kinds, of which any two meet": {`
  - {name: a, duration: 100, windows: [[0, 0]]}
  - {name: b, duration: 200, windows: [[150, 150]], claims: [arm]}
  - {name: x, duration: 60, windows: [[0, 300]], after: [a], claims: [arm]}`, "2 [a b] [[window dependency resource]] []"},
		"the last time that it fits, not the first that it does not": {`
  - {name: fill, duration: 10, windows: [[0, 0]], data: 100}
  - {name: send, duration: 10, windows: [[20, 20]], data: -100}
  - {name: refill, duration: 10, windows: [[40, 40]], data: 100}
  - {name: x, duration: 10, windows: [[100, 200]], data: 50}`, "3 [refill] [[data]] []"},
	} {
		failures := explain.All(parse(t, "horizon: 1000\ndata: {capacity: 100}\ncapacities: {engines: 2}\nlevels: {heat: {initial: 0, floor: 0, max: 60, drift: -360}}\nrequests:"+c.requests), resource.Situation{})
		if got := summary(failures[len(failures)-1]); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}

func TestEachWindowHasItsOwnCause(t *testing.T) {
	f := explain.All(parse(t, `
horizon: 12h
battery: {capacity: 500, initial: 320, minimum: 300, source: [[0, 0], [1h, 180], [2h, 10]]}
states: {lid: shut}
requests:
  - {name: early, duration: 10m, windows: [[0, 0]], watts: 6}
  - {name: relay, duration: 1h, windows: [[2h, 2h]], claims: [mast]}
  - {name: heat, duration: 1h, windows: [[4h, 4h]], watts: 190}
  - {name: open, duration: 1m, windows: [[8h, 8h]], sets: {lid: open}}
  - {name: scan, duration: 30m, windows: [[10m, 20m], [2h, 2h20m], [5h, 5h30m], [9h, 10h]], claims: [mast], watts: 100, needs: {lid: shut}}`), resource.Situation{})[0]
	got := fmt.Sprint(f.BlockedBy)
	for _, w := range f.Windows {
		got += "; " + summary(explain.Failure{BlockedBy: w.BlockedBy, Conflicts: w.Conflicts, Reasons: w.Reasons})[2:]
	}
	// The first window lacks the energy with or without early.
	if want := "[relay heat open]; [] [] [energy]; [relay] [[window resource]] []; [heat] [] [energy]; [open] [[window state]] []"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestEnergyUsersCountFromTheLastFullBattery(t *testing.T) {
	f := explain.All(parse(t, `
horizon: 10h
battery: {capacity: 100, initial: 100, minimum: 20, source: 20}
requests:
  - {name: early, duration: 1h, windows: [[0, 0]], watts: 60}
  - {name: small, duration: 1h, windows: [[5h, 5h]], watts: 30}
  - {name: large, duration: 1h, windows: [[6h, 6h]], watts: 70}
  - {name: x, duration: 1h, windows: [[6h, 6h]], watts: 50}`), resource.Situation{})[0]
	u := f.Reasons[0].Usage
	if got := u.Period() + ": " + u.List(5); got != "from the last full battery at 5:00:00 to 7:00:00: large 70 Wh and small 30 Wh" {
		t.Error(got)
	}
}

// random makes an oversubscribed problem with every kind of constraint.
func random(t testing.TB, seed uint64, requests int) *resource.Problem {
	rng, horizon := rand.New(rand.NewPCG(seed, 1)), requests*1500
	var text strings.Builder
	fmt.Fprintf(&text, `horizon: %d
battery: {capacity: 900, initial: 700, minimum: 300, source: 110}
peak_power: 400
data: {capacity: 900}
sleep: {wakeup: 2m, shutdown: 2m, min_awake: 10m, min_sleep: 10m, awake_watts: 70}
capacities: {engines: 2}
states: {lid: {initial: open, values: [open, shut]}}
heaters: {camera: {preheat: 20m, preheat_watts: 60, maintenance_watts: 15}}
requests:
`, horizon)
	extras := []string{
		"claims: [arm]", "claims: [mast, engines]", "claims: [arm, engines]", "heaters: [camera]", "needs: {lid: open}", "sets: {lid: shut}",
		"sets: {lid: open}", "data: 300", "pass: relay, data: -500", "uhf: {avoid: relay}", "peak_watts: 280",
	}
	for i := range requests {
		opens, extra := rng.IntN(horizon-6000), extras[rng.IntN(len(extras))]
		if i > 0 && rng.IntN(10) == 0 {
			extra += fmt.Sprintf(", after: [r%d]", rng.IntN(i))
		}
		fmt.Fprintf(&text, "  - {name: r%d, priority: %d, duration: %d, windows: [[%d, %d]], watts: %d, %s}\n",
			i, i/2, 300+rng.IntN(2400), opens, opens+rng.IntN(3000), rng.IntN(150), extra)
	}
	return parse(t, text.String())
}

func place(p *resource.Problem, id resource.RequestID) (start timelines.Time, placed bool, failed []resource.RequestID) {
	s := resource.Solve(p, resource.Situation{})
	if i := slices.IndexFunc(s.Placed, func(o resource.Placement) bool { return o.Request == id }); i >= 0 {
		return s.Placed[i].Start, true, s.Failed
	}
	return 0, false, s.Failed
}

func TestSuggestionsDoWhatTheySay(t *testing.T) {
	seen := map[explain.Change]int{}
	for seed := range uint64(25) {
		p := random(t, seed, 24)
		r := explain.New(p, resource.Situation{})
		r.Advise()
		for _, f := range r.Failed {
			for _, s := range f.Suggestions {
				seen[s.Change]++
				checkSuggestion(t, seed, r, f, s)
			}
		}
		if !slices.Equal(resource.Solve(p, resource.Situation{}).Placed, r.Schedule.Placed) {
			t.Errorf("seed %d: the search changed the problem", seed)
		}
	}
	if len(seen) < 8 {
		t.Errorf("some kind of change was never suggested: %v", seen)
	}
}

func checkSuggestion(t *testing.T, seed uint64, r *explain.Report, f explain.Failure, s explain.Suggestion) {
	t.Helper()
	p := r.Problem
	start, placed, failed := place(s.Apply(p), f.Request)
	var lost []string
	for _, id := range slices.Sorted(slices.Values(failed)) {
		if r.Failure(id) == nil {
			lost = append(lost, p.Requests[id].Name)
		}
	}
	if !placed || start != s.Start || !slices.Equal(lost, s.Displaces) {
		t.Errorf("seed %d, %s: %+v gives %v at %v, and loses %v", seed, f.Name, s, placed, start, lost)
	}
	if q := s.Apply(p); s.Subject == f.Name && lessOf(s, &q.Requests[f.Request], p.Requests[f.Request]) {
		if _, placed, _ := place(q, f.Request); placed {
			t.Errorf("seed %d: less than %q would do", seed, s.Text)
		}
	}
}

// lessOf takes a little of a change back, if it knows how.
func lessOf(s explain.Suggestion, r *resource.Request, was resource.Request) bool {
	switch s.Change {
	case explain.Shorten:
		if len(r.Rates) > 0 {
			return false
		}
		r.Duration += timelines.Second
	case explain.Promote:
		r.Priority++
	case explain.Widen:
		w := r.Windows[0]
		w.Min, w.Max = min(w.Min+2*timelines.Second, was.Windows[0].Min), max(w.Max-2*timelines.Second, was.Windows[0].Max)
		r.Windows = []resource.Window{w}
	default:
		return false
	}
	return true
}

func TestStepsAndConflictsHoldAgainstTheScheduler(t *testing.T) {
	for seed, size := range append(slices.Repeat([]int{40}, 20), 260) {
		p := random(t, uint64(seed), size)
		failures, s := explain.All(p, resource.Situation{}), resource.NewScheduler(p, resource.Situation{})
		for step := 0; step == 0 || s.Step(); step++ {
			for _, f := range failures {
				if step >= f.Turn || step < f.Step-1 || size > 200 && step > f.Step && step != f.Turn-1 {
					continue
				}
				a := s.Probe(f.Request)
				if a.Placed != (step < f.Step) {
					t.Errorf("seed %d: %s fails from step %d, but at %d placed is %v", seed, f.Name, f.Step, step, a.Placed)
				}
				if step == f.Turn-1 {
					checkConflicts(t, f, a)
				}
			}
		}
	}
}

func checkConflicts(t *testing.T, f explain.Failure, a resource.Attempt) {
	t.Helper()
	meet := func(kinds []resource.Constraint) bool {
		starts := resource.Intervals{{Max: timelines.Inf}}
		for _, v := range a.Valid {
			if slices.Contains(kinds, v.Constraint) {
				starts = starts.Intersect(v.Starts)
			}
		}
		return len(starts) > 0
	}
	if (len(f.Conflicts) > 0) != (len(a.Final) == 0) || len(f.Conflicts)+len(f.Reasons) == 0 {
		t.Errorf("%s: %s", f.Name, summary(f))
	}
	for _, kinds := range f.Conflicts {
		for i := range kinds {
			if meet(kinds) || !meet(slices.Delete(slices.Clone(kinds), i, i+1)) {
				t.Errorf("%s: %v is not a minimal conflict", f.Name, kinds)
			}
		}
	}
}

func BenchmarkExplain(b *testing.B) {
	for _, c := range []struct {
		name    string
		problem *resource.Problem
	}{{"sol", example(b, "sol")}, {"1000", random(b, 1, 1000)}} {
		for _, advise := range []bool{false, true} {
			b.Run(fmt.Sprintf("%s/suggestions=%v", c.name, advise), func(b *testing.B) {
				var r *explain.Report
				for b.Loop() {
					if r = explain.New(c.problem, resource.Situation{}); advise {
						r.Advise()
					}
				}
				b.ReportMetric(float64(len(r.Failed)), "failures")
			})
		}
	}
}
