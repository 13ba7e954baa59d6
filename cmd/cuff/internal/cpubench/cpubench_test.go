package cpubench

import (
	"math"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant/pipeline"
	"github.com/cuff/cuff/dispatch/cpu"
)

func TestCostWeighsEachQuarterAlike(t *testing.T) {
	const ms = time.Millisecond
	app := &cpu.App{Nodes: []cpu.Node{{Weight: 0.5}}, Chains: []cpu.Chain{{Weight: 2}}}
	at := func(second, runs, responses int, mean, silent time.Duration) pipeline.Stats {
		return pipeline.Stats{
			Elapsed: time.Duration(second) * time.Second, Nodes: []pipeline.NodeStats{{Runs: runs}},
			Chains: []pipeline.ChainStats{{Overall: pipeline.Summary{Count: responses, Mean: mean}, Silent: silent}},
		}
	}
	// Responses take 10 ms, then 110 ms, and then stop, as the node does.
	got := cost(app, &quarters{at(1, 50, 90, 10*ms, 0), at(2, 60, 100, 20*ms, 0), at(3, 60, 100, 20*ms, 1000*ms), at(4, 60, 100, 20*ms, 2000*ms)})
	for i, want := range []float64{0.03, 0.27, 2.5, 4.5} {
		if math.Abs(got.Quarters[i]-want) > 1e-9 {
			t.Errorf("quarter %d costs %v, want %v", i+1, got.Quarters[i], want)
		}
	}
	if math.Abs(got.Mean-1.825) > 1e-9 {
		t.Errorf("the mean is %v", got.Mean)
	}
}
