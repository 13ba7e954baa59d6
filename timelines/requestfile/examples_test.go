package requestfile_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/timelines/explain"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/resource/validate"
)

func example(t testing.TB, name string) *resource.Problem {
	t.Helper()
	e, err := examples.Find(name)
	if err != nil {
		t.Fatal(err)
	}
	return parse(t, string(e.Text))
}

func TestEachExampleFailsForTheReasonsThatItShows(t *testing.T) {
	for name, want := range map[string]map[string]string{
		"failures": {
			"too-early":       "[window dependency]",
			"not-during":      "[window dependency]",
			"mast-busy":       "[window resource]",
			"two-clashes":     "[window dependency] [dependency resource]",
			"no-engine":       "[window capacity]",
			"wrong-state":     "[state]",
			"upsets-state":    "[window effect]",
			"no-storage":      "[window data]",
			"in-the-pass":     "[window uhf]",
			"no-energy":       "energy",
			"no-power":        "power",
			"too-hot":         "level",
			"short-sleep":     "min_sleep",
			"short-awake":     "min_awake",
			"must-sleep":      "asleep",
			"heater-hours":    "preheat_window",
			"heater-too-soon": "preheat_bounds",
		},
		"sol": {
			"laser-vein":   "level",
			"crater-rim":   "[window resource]",
			"rim-stereo":   "[dependency]",
			"full-pan":     "[window data]",
			"selfie":       "[window state] [resource state]",
			"oxygen":       "energy",
			"wheel-check":  "preheat_window",
			"sky-spectrum": "[window uhf]",
		},
	} {
		p, got := example(t, name), map[string]string{}
		if found := validate.Check(p, resource.Solve(p, resource.Situation{})); len(found) > 0 {
			t.Error(name, found)
		}
		for _, f := range explain.All(p, resource.Situation{}) {
			var causes []string
			for _, kinds := range f.Conflicts {
				causes = append(causes, fmt.Sprint(kinds))
			}
			for _, r := range f.Reasons {
				if len(f.Conflicts) == 0 {
					causes = append(causes, string(r.Cause))
				}
			}
			got[f.Name] = strings.Join(causes, " ")
		}
		if !maps.Equal(got, want) {
			t.Errorf("%s:\n got %q\nwant %q", name, got, want)
		}
	}
}

func BenchmarkScheduleSol(b *testing.B) {
	p := example(b, "sol")
	b.ReportAllocs()
	for b.Loop() {
		resource.Solve(p, resource.Situation{})
	}
}
