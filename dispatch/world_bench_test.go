package dispatch_test

import (
	"math/rand/v2"
	"testing"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/generate"
	"github.com/cuff/cuff/timelines/queue"
)

var buffering = dispatch.Options{Buffer: true}

// world is a plan and one draw of its durations and delays. Each contingent
// duration must begin at an executable event.
type world struct {
	program    *dispatch.Program
	lags       []timelines.Time      // by event: from the start of its duration to its report
	ends       [][]timelines.EventID // by event: those of the durations that it begins
	contingent int
}

func newWorld(plan *timelines.Plan, seed uint64) *world {
	n, random := len(plan.Events), rand.New(rand.NewPCG(seed, 0))
	w := &world{program: must(dispatch.Compile(plan)), lags: make([]timelines.Time, n), ends: make([][]timelines.EventID, n)}
	for _, c := range plan.Constraints {
		if !c.Contingent {
			continue
		}
		for _, b := range []timelines.Bounds{c.Bounds, c.Delay} {
			w.lags[c.To] += b.Min + timelines.Time(random.Int64N(int64(b.Width())+1))
		}
		w.ends[c.From] = append(w.ends[c.From], c.To)
		w.contingent++
	}
	return w
}

func repeaterWorld(events int) *world {
	return newWorld(generate.Repeaters(generate.Options{Events: events, Seed: 1}), 1)
}

// script returns the inputs of a whole buffered run.
func (w *world) script(tb testing.TB) []dispatch.Input {
	return w.record(tb, buffering, w.contingent+1)
}

// record flies until the run is over or has had so many reports, and returns
// its inputs, so that the timed runs pay for no simulation.
func (w *world) record(tb testing.TB, opts dispatch.Options, reports int) (inputs []dispatch.Input) {
	d := dispatch.New(w.program, opts)
	var coming queue.Queue[timelines.EventID]
	step := func(in dispatch.Input) (recheck bool) {
		inputs = append(inputs, in)
		for _, e := range d.Step(in) {
			switch {
			case e.Kind == dispatch.Recheck:
				recheck = true
			case e.Kind == dispatch.Notify && e.Notice.Alarm():
				tb.Fatalf("at %s: %s", in.At, w.program.Describe(e))
			case e.Kind == dispatch.Settled:
				for _, end := range w.ends[e.Event] {
					coming.Push(e.At+w.lags[end], int64(end), end)
				}
			}
		}
		return recheck
	}
	for !d.Done() && reports > 0 {
		now := min(d.Wake(), coming.Due())
		if !now.Finite() {
			tb.Fatal("the run is stuck")
		}
		for ; coming.Due() == now; reports-- {
			step(dispatch.Input{Kind: dispatch.Report, At: now, Event: coming.Pop().Value})
		}
		for kind := dispatch.Tick; step(dispatch.Input{Kind: kind, At: now}); {
			kind = dispatch.Switch
		}
	}
	return inputs
}

// replay gives the inputs, and asks for the next decision after each Tick.
func replay(d *dispatch.Dispatcher, inputs []dispatch.Input) {
	for _, in := range inputs {
		d.Step(in)
		if in.Kind != dispatch.Report {
			d.Next()
		}
	}
}
