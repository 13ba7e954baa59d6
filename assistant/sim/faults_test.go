package sim

import (
	"reflect"
	"slices"
	"testing"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
)

func TestFaultsBreakNothingWithinTheModel(t *testing.T) {
	const runs = 60
	for name, m := range map[string]*mission.Mission{"handoff": example(t, "handoff.yaml"), "generated": nil} {
		got := Faults(m, 1, runs, quiet)
		in, out := got.Inside, got.Outside
		if in.Broken+in.Alarmed+in.Repeated+in.Lost+in.Diverged+in.Unfinished+out.Repeated+out.Lost+out.Diverged+out.Unfinished > 0 {
			t.Errorf("%s: %+v", name, got)
		}
		if in.Runs <= runs/2 || in.Kills < 2*in.Runs || slices.Contains([]int{out.Runs, in.Unsent, in.InCheck, in.Missed, in.OneWay, in.Stalls, in.Noisy}, 0) {
			t.Errorf("%s: too little was tried: %+v", name, got)
		}
	}
}

func TestFaultsRepeatWithTheirSeed(t *testing.T) {
	if a, b := Faults(nil, 7, 10, quiet), Faults(nil, 7, 10, quiet); !reflect.DeepEqual(a, b) {
		t.Errorf("first %+v\nand then %+v", a, b)
	}
}

func TestSpoiltRestartsAreCaught(t *testing.T) {
	forget := func(f *faults, i int32) { f.processes[i].log = nil }
	deafen := func(f *faults, i int32) {
		for _, w := range f.wires {
			if w.to == timelines.AgentID(i) {
				w.stalled = timelines.Inf
			}
		}
	}
	// The journal says that each command was for another time than it was.
	backdate := func(f *faults, i int32) {
		for n, e := range f.processes[i].log {
			if e.Kind == journal.Command {
				f.processes[i].log[n].At--
			}
		}
	}
	// The machines take twice as long as they say.
	dawdle := func(f *faults, _ int32) {
		for e, at := range f.nature.actual {
			if at.Finite() {
				f.nature.actual[e] = 2 * at
			}
		}
	}
	w := New(example(t, "handoff.yaml"), Config{})
	for name, c := range map[string]struct {
		tamper func(*faults, int32)
		count  func(FaultRow) int
	}{
		"repeated":   {forget, func(r FaultRow) int { return r.Repeated }},
		"diverged":   {backdate, func(r FaultRow) int { return r.Diverged }},
		"unfinished": {backdate, func(r FaultRow) int { return r.Unfinished }},
		"lost":       {deafen, func(r FaultRow) int { return r.Lost }},
		"broken":     {dawdle, func(r FaultRow) int { return r.Broken }},
	} {
		caught := false
		for seed := uint64(0); seed < 40 && !caught; seed++ {
			row, cause := w.playFaults(seed, c.tamper).verdict()
			caught = c.count(row) > 0 && cause != ""
		}
		if !caught {
			t.Errorf("no run was counted as %s", name)
		}
	}
}
