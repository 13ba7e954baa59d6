package flexsim

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/resource"
)

var flights = flag.Uint64("flights", 120, "random flights in each property test")

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// crowded draws a request file with every kind of constraint, and more than fits.
func crowded(t *testing.T, r *rand.Rand) *resource.Problem {
	t.Helper()
	var text strings.Builder
	fmt.Fprintf(&text, `horizon: 8h
battery: {capacity: 400, initial: 330, minimum: 150, source: 80}
peak_power: 400
data: {capacity: 500, initial: 100}
sleep: {wakeup: %dm, shutdown: %dm, min_awake: %dm, min_sleep: %dm, awake_watts: 90}
capacities: {engines: 2}
states: {lid: {initial: shut, values: [shut, open]}}
heaters:
  arm: {preheat: [["01:00:00", 20m], ["04:00:00", 5m]], preheat_watts: 80, maintenance_watts: 20, operable: [["00:30:00", "06:00:00"]]}
requests:
`, r.IntN(6), r.IntN(8), r.IntN(30), r.IntN(20))
	for i := range 5 + r.IntN(20) {
		from, lid := r.IntN(360), func() string { return pick(r, "{lid: open}", "{lid: shut}") }
		fmt.Fprintf(&text, "  - {name: r%d, priority: %d, duration: %dm, watts: %d, windows: [[%dm, %dm]]", i, i, 1+r.IntN(40), r.IntN(180), from, from+r.IntN(200))
		other := fmt.Sprintf("[r%d]", r.IntN(max(i, 1)))
		for _, extra := range []string{
			pick(r, "", "claims: [arm]", "claims: [mast, engines]", "claims: [engines]"),
			pick(r, "", "", "heaters: [arm]"),
			pick(r, "", "", "data: 150", "data: -100"),
			pick(r, "", "", "", "needs: "+lid(), "needs_at_start: "+lid(), "sets: "+lid()),
			pick(r, "", "", "", "", "", "pass: relay", "uhf: {avoid: any}"),
			pick(r, []string{"", "", "", "", "after: " + other, "after: " + other, "during: " + other}[:min(1+6*i, 7)]...),
		} {
			if extra != "" {
				text.WriteString(", " + extra)
			}
		}
		text.WriteString("}\n")
	}
	p, _, err := requestfile.Parse("crowded.yaml", []byte(text.String()))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func anyOptions(r *rand.Rand) flex.Options {
	some := func(seconds ...float64) timelines.Time { return timelines.Seconds(pick(r, seconds...)) }
	return flex.Options{
		Cadence: some(0, 600, 1800), Events: r.IntN(3) > 0, Threshold: some(0, 60, 600), MinGap: some(0, 300),
		Busy: pick(r, flex.Ignore, flex.Queue, flex.Restart), Runtime: some(0, 5, 120, 900), Commit: some(0, 0, 1200),
		Flexible: pick(r, flex.Off, flex.Committed, flex.All), Tolerance: some(0, 0, 2), Lookahead: pick(r, 0, 0, 1, 4),
	}
}

// replay feeds a flight's inputs to a new executive, and checks its commands.
func replay(p *resource.Problem, opts flex.Options, f flight) error {
	x, begun := flex.New(p, opts), map[resource.RequestID]bool{}
	var on, commanded []resource.Support
	for _, in := range f.inputs {
		for _, e := range x.Step(in) {
			i := slices.IndexFunc(on, func(s resource.Support) bool { return s.Agent == e.Support.Agent && s.Heater == e.Support.Heater })
			switch {
			case e.Kind == flex.Begin && begun[e.Request], e.Kind == flex.BeginSupport && i >= 0, e.Kind == flex.EndSupport && i < 0:
				return fmt.Errorf("commanded twice: %+v", e)
			case e.Kind == flex.Begin:
				begun[e.Request] = true
			case e.Kind == flex.BeginSupport:
				e.Support.Min = e.At
				// A run that takes no time may switch a heater on at the instant that it went off.
				if j := slices.IndexFunc(commanded, func(s resource.Support) bool {
					return s.Heater != resource.None && s.Kind == e.Support.Kind && s.Heater == e.Support.Heater && s.Max == e.At
				}); j >= 0 {
					e.Support.Min = commanded[j].Min
					commanded = slices.Delete(commanded, j, j+1)
				}
				on = append(on, e.Support)
			case e.Kind == flex.EndSupport:
				on[i].Max = e.At
				commanded = append(commanded, on[i])
				on = slices.Delete(on, i, i+1)
			}
		}
	}
	if !reflect.DeepEqual(x.Schedule(), f.Schedule()) {
		return fmt.Errorf("the replay differs: %+v", x.Schedule())
	}
	// The validator judges the schedule's support, so that must be what was commanded.
	for _, s := range x.Schedule().Support {
		i := slices.IndexFunc(commanded, func(c resource.Support) bool { c.For = s.For; return c == s })
		if i >= 0 {
			commanded = slices.Delete(commanded, i, i+1)
		} else if s.Kind != resource.Awake {
			return fmt.Errorf("%+v was not commanded; these were: %+v", s, commanded)
		}
	}
	if commanded = slices.DeleteFunc(commanded, func(s resource.Support) bool { return s.Width() == 0 }); len(on)+len(commanded) > 0 {
		return fmt.Errorf("left on: %+v; not in the schedule: %+v", on, commanded)
	}
	return nil
}

func TestWhatRunsIsValidWhenNothingOverruns(t *testing.T) {
	letIn := 0
	for seed := range *flights {
		r := rand.New(rand.NewPCG(seed, 1))
		p, c := crowded(t, r), Config{Options: anyOptions(r), Early: pick(r, 0, 0.1, 0.32, 0.8)}
		f := fly(p, c, c.Durations(p, seed))
		record := NewRecord(p, f.Executive, nil)
		if err := replay(p, c.Options, f); err != nil || !record.OK() {
			t.Errorf("seed %d, %+v: %v %v %v", seed, c, err, record.Violations, record.Unfinished)
		}
		letIn += len(record.LetIn)
	}
	if letIn < int(*flights)/5 {
		t.Errorf("only %d requests were let back in", letIn)
	}
}

func TestAFlightThatGoesToPlanDropsNothingThatWasPlaced(t *testing.T) {
	for seed := range *flights {
		r := rand.New(rand.NewPCG(seed, 3))
		p, c := crowded(t, r), Config{Options: anyOptions(r)}
		var ground resource.Situation
		c.Options.Improve = seed%40 == 0
		if c.Options.Improve {
			ground = resource.Improve(p, ground)
		}
		durations := c.Durations(p, seed)
		if c.Options.Tolerance > 0 { // a real machine's reports are never quite on time
			for i := range durations {
				durations[i] += timelines.Time(r.IntN(2)) * timelines.Millisecond
			}
		}
		f := fly(p, c, durations)
		for _, placed := range resource.Solve(p, ground).Placed {
			if s := f.Status(placed.Request); s.State != flex.Done || s.LetIn {
				t.Errorf("seed %d, %+v: r%d is %+v", seed, c, placed.Request, s)
			}
		}
		if record := NewRecord(p, f.Executive, nil); !record.OK() {
			t.Errorf("seed %d, %+v: %v", seed, c, record.Violations)
		}
	}
}

// An overrun may itself pass a limit, but nothing may be started on top of it.
func TestNothingStartsWronglyAfterAnOverrunOrAFailure(t *testing.T) {
	for seed := range *flights / 2 {
		r := rand.New(rand.NewPCG(seed, 2))
		p, c := crowded(t, r), Config{Options: anyOptions(r), Early: 0.2, Overrun: 0.3, Fail: []resource.RequestID{resource.RequestID(r.IntN(5))}}
		f := fly(p, c, c.Durations(p, seed))
		if err := replay(p, c.Options, f); err != nil || f.Aborted() {
			t.Errorf("seed %d, %+v: %v", seed, c, err)
		}
		for _, v := range NewRecord(p, f.Executive, nil).Violations {
			if slices.Contains([]string{"capacity", "state", "preheat", "maintenance", "preheat_window", "min_sleep", "min_awake"}, v.Kind) {
				t.Errorf("seed %d, %+v: %v", seed, c, v)
			}
		}
		for _, placed := range f.Schedule().Placed {
			for _, id := range p.Requests[placed.Request].After {
				if s := f.Status(id); s.State != flex.Done || s.End > placed.Start {
					t.Errorf("seed %d: r%d ran, though r%d is %+v", seed, placed.Request, id, s)
				}
			}
		}
	}
}

func TestGainAndLossesMakeUpTheIdeal(t *testing.T) {
	e := Reschedule([]timelines.Time{5 * timelines.Minute}, 1, 2, func(int) {})
	fixed, flexible, events, both := e.Results[0], e.Results[1], e.Results[2], e.Results[3]
	if !e.Balanced || fixed.Gain <= 0 || fixed.Gain >= min(flexible.Gain, events.Gain) || both.Gain <= max(flexible.Gain, events.Gain) {
		t.Errorf("got %+v", e)
	}
}

func TestALossOfAnotherKindLeavesAResidual(t *testing.T) {
	p, c := serial(1), Config{Options: Events.options(5 * timelines.Minute), Early: PaperEarly}
	c.Options.Commit = 10 * timelines.Minute // idle time after a run is neither loss
	durations, ideal := c.Durations(p, 1), timelines.Time(0)
	for i, d := range durations {
		ideal += p.Requests[i].Duration - d
	}
	var r Result
	if r.add(p, fly(p, c, durations), ideal); r.Residual == 0 {
		t.Errorf("got %+v", r)
	}
}
