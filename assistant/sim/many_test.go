package sim

import (
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

func example(t testing.TB, file string) *mission.Mission {
	t.Helper()
	p, _, err := planfile.Load("../../timelines/examples/plans/" + file)
	if err != nil {
		t.Fatal(err)
	}
	m, err := mission.New(p)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func quiet(int) {}

func TestManyAgreesWithSingleRunsOnAnyNumberOfCores(t *testing.T) {
	const runs, seed = 801, 5
	m, config := example(t, "handoff.yaml"), Config{Overrun: 0.1}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	got := Many(m, config, seed, runs, quiet)
	runtime.GOMAXPROCS(4)
	if other := Many(m, config, seed, runs, quiet); !reflect.DeepEqual(got, other) {
		t.Errorf("one core gave %+v\nand four %+v", got, other)
	}
	var finishes []timelines.Time
	var failed []uint64
	for run := range uint64(runs) {
		w := New(m, config)
		w.Play(seed + run)
		r := w.Record()
		if len(r.Unfinished) == 0 {
			finishes = append(finishes, r.Finish())
		}
		if !r.OK() {
			failed = append(failed, seed+run)
		}
	}
	slices.Sort(finishes)
	n := len(finishes)
	if f := got.Finish; f.Min != finishes[0] || f.Median != finishes[(n-1)/2] || f.Max != finishes[n-1] || got.Held != runs-n {
		t.Errorf("finish %+v with %d held, but the single runs ended at %v", f, got.Held, finishes)
	}
	if len(failed) == 0 || got.Failed != len(failed) || got.Failures[0].Seed != failed[0] {
		t.Errorf("%d failures %v, want the seeds %v", got.Failed, got.Failures, failed)
	}
}

func TestACensusStaysSmallAndClose(t *testing.T) {
	SkipIfShort(t)
	const n = 2*mostCells + 1
	var c census
	for i := range timelines.Time(n) {
		c.add(i)
	}
	if f := c.finish(); len(c.cells) > mostCells || f.Min != 0 || f.Max != n-1 || f.Median > n/2 || f.Median < n/2-4 {
		t.Errorf("%d cells give %+v", len(c.cells), f)
	}
}

func TestASliceOfTheSoak(t *testing.T) {
	r := Soak(1200, 7, quiet)
	if r.Failed > 0 || r.Runs != 1200 || r.Size != 10_000 || r.Optimistic == 0 || r.DeadRadio == 0 || r.Reaction == 0 {
		t.Errorf("%+v", r)
	}
}

func BenchmarkMany(b *testing.B) {
	for _, file := range []string{"handoff.yaml", "airlock.rmpl"} {
		b.Run(file, func(b *testing.B) {
			const runs = 10_000
			m := example(b, file)
			for b.Loop() {
				Many(m, Config{}, 1, runs, quiet)
			}
			b.ReportMetric(float64(b.N*runs)/b.Elapsed().Seconds(), "runs/s")
		})
	}
}
