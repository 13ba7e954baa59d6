package dispatch_test

import (
	"testing"

	"github.com/cuff/cuff/dispatch"
)

func TestABufferedRunAllocatesNothing(t *testing.T) {
	w := repeaterWorld(10_000)
	inputs := w.script(t)
	// AllocsPerRun warms up with one call, so each call gets a new dispatcher.
	const runs = 4
	var fresh []*dispatch.Dispatcher
	for range runs + 1 {
		fresh = append(fresh, dispatch.New(w.program, buffering))
	}
	next := 0
	if allocs := testing.AllocsPerRun(runs, func() { replay(fresh[next], inputs); next++ }); allocs > 0 {
		t.Errorf("a run made %v allocations", allocs)
	}
	if !fresh[runs].Done() {
		t.Error("the run did not finish")
	}
}
