package cpu_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/dispatch/cpu/appfile"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
)

const ms = timelines.Millisecond

func exampleApp(t testing.TB, name string) *cpu.App {
	e, _ := examples.Find(name)
	app, err := appfile.Parse(e.File, e.Text)
	if err != nil {
		t.Fatal(err)
	}
	return app
}

func solved(t testing.TB, app *cpu.App, cores int) *cpu.Schedule {
	s, err := cpu.Solve(app, cores)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestFaceTrackingHasThePapersPeriods(t *testing.T) {
	app := exampleApp(t, "face-tracking")
	for cores, want := range map[int][2]timelines.Time{1: {86 * ms, 172 * ms}, 2: {60 * ms, 146 * ms}, 8: {60 * ms, 146 * ms}} {
		if s := solved(t, app, cores); s.Subchains[0].Period != want[0] || s.Responses[0] != want[1] || len(s.Subchains[0].Cores) != cores {
			t.Errorf("on %d cores: %+v", cores, s)
		}
	}
	app.Nodes[1].ByCores = []timelines.Time{32 * ms}
	if p := solved(t, app, 2).Subchains[0]; p.Parallelism != 2 || p.Period != 58*ms {
		t.Errorf("with a parallel detector: %+v", p)
	}
	if p := solved(t, app.WithCompute([]timelines.Time{0, 120 * ms}), 2).Subchains[0]; p.Period != 90*ms || app.Nodes[1].ByCores[0] != 32*ms {
		t.Errorf("with a slower one: %+v", p)
	}
}

func TestExamplesKeepTheLeastSliceTheSlackAndTheirRates(t *testing.T) {
	for _, name := range []string{"navigation", "navigation-detector", "vr"} {
		for cores := 1; cores <= 8; cores++ {
			app := exampleApp(t, name)
			s := solved(t, app, cores)
			if len(s.Misses) > 0 || s.Heuristic || s.Cores != cores {
				t.Errorf("%s on %d: %+v", name, cores, s)
			}
			for _, core := range s.Shared {
				checkSlices(t, app, s, core)
			}
			for i, sub := range app.Subchains {
				for _, id := range sub.Nodes {
					if rate := app.Nodes[id].MaxRate; rate > 0 && s.Subchains[i].Period < timelines.Seconds(1/rate) {
						t.Errorf("%s on %d: %s runs too often", name, cores, sub.Name)
					}
				}
			}
		}
	}
}

func checkSlices(t *testing.T, app *cpu.App, s *cpu.Schedule, core cpu.SharedCore) {
	var end timelines.Time
	for _, slice := range core.Slices {
		p := s.Subchains[slice.Subchain]
		whole := math.Abs(slice.Fraction*float64(slice.Every)-1) < 1e-9 || app.Subchains[slice.Subchain].Name == "localize"
		if !whole || slice.Start != end || slice.Length < ms || float64(slice.Length+1) < slice.Fraction*float64(p.Compute) {
			t.Errorf("%s on %d: %+v", app.Name, s.Cores, slice)
		}
		end += slice.Length
	}
	if float64(end) > 0.95*float64(core.Period)+4 {
		t.Errorf("%s on %d: no slack in %+v", app.Name, s.Cores, core)
	}
}

func TestOrderAndPriorityComeFromTheFileOrTheWeights(t *testing.T) {
	for name, want := range map[string]string{
		"vr":         "[timewarp:3 pose:1 render:1]",
		"navigation": "[local:5 localize:4 nav-command:3 global-plan:2 global-map:1]",
	} {
		app := exampleApp(t, name)
		var got []string
		for _, s := range solved(t, app, 1).Shared[0].Slices {
			got = append(got, fmt.Sprint(app.Subchains[s.Subchain].Name, ":", s.Priority))
		}
		if fmt.Sprint(got) != want {
			t.Error(got)
		}
	}
}

func TestABoundIsMetAtACostOrItsMissIsMeasured(t *testing.T) {
	app := exampleApp(t, "navigation")
	free := solved(t, app, 1)
	app.Chains[3].MaxResponse = free.Responses[3] * 85 / 100
	if s := solved(t, app, 1); len(s.Misses) > 0 || s.Responses[3] > app.Chains[3].MaxResponse || s.Cost <= free.Cost {
		t.Errorf("%+v", s)
	}
	app = exampleApp(t, "face-tracking")
	app.Chains[0].MaxResponse = 100 * ms
	if m := solved(t, app, 2).Misses; len(m) != 1 || m[0].Bound != cpu.MaxResponse || math.Abs(m[0].Got-0.146) > 1e-9 {
		t.Error(m)
	}
}

func TestRetimeKeepsTheCoresAndRefusesNonsense(t *testing.T) {
	app := exampleApp(t, "vr")
	kept := cpu.Allocation{{1}, {1}, {0, 2}}
	if s, err := cpu.Retime(app, kept); err != nil || !slices.EqualFunc(s.Allocation(), kept, slices.Equal) || s.Shared[0].Core != 1 {
		t.Error(s, err)
	}
	for _, bad := range []cpu.Allocation{nil, {{0}, {0}, {}}, {{0}, {0}, {-1}}, {{0}, {1}, {1, 2}}, {{0}, {1}, {2, 2}}} {
		if _, err := cpu.Retime(app, bad); err == nil {
			t.Error(bad, "passes")
		}
	}
	app.Nodes[0].Weight = math.NaN()
	if _, err := cpu.Solve(app, 1); err == nil {
		t.Error("a weight that is no number passes")
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, name := range []string{"navigation", "navigation-detector", "vr"} {
		for _, cores := range []int{1, 2, 4} {
			b.Run(fmt.Sprintf("%s/cores=%d", name, cores), func(b *testing.B) {
				app := exampleApp(b, name)
				for b.Loop() {
					solved(b, app, cores)
				}
			})
		}
	}
}
