package pipeline

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/cuff/cuff/dispatch/cpu"
)

func TestEstimateWeighsModes(t *testing.T) {
	var plain, modal []sample
	for i := range 80 {
		plain = keep(plain, sample{cost: time.Duration(80-i) * ms}, costWindow)
		s := sample{cost: ms, mode: "skip"}
		if i%5 == 0 {
			s = sample{cost: 21 * ms, mode: "match"}
		}
		modal = keep(modal, s, costWindow)
	}
	if a, b := estimate(plain), estimate(modal); a != 48*ms || b != 5*ms {
		t.Errorf("got %v and %v, want 48ms and 5ms", a, b)
	}
}

func TestResponseRunsFromTheSampleBefore(t *testing.T) {
	var r responses
	for _, o := range [][2]time.Duration{{5, 0}, {15, 10}, {25, 10}, {38, 30}, {45, 30}, {70, 60}} {
		r.output(o[0]*ms, o[1]*ms, 20*ms)
	}
	if s := r.overall.summary(); !slices.Equal(r.recent, []time.Duration{28 * ms, 40 * ms}) || s.Count != 1 || s.P50 != 40*ms {
		t.Errorf("got %v and %+v", r.recent, s)
	}
}

func TestHistogramIsWithinOnePercent(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var h histogram
	var all []time.Duration
	for range 5000 {
		all = append(all, time.Duration(r.ExpFloat64()*float64(30*ms)))
		h.add(all[len(all)-1])
	}
	got, want := h.summary(), summarize(all)
	for _, p := range [][2]time.Duration{{got.P50, want.P50}, {got.P95, want.P95}, {got.P99, want.P99}, {got.Max, want.Max}} {
		if p[0] < p[1] || p[0] > p[1]*101/100 {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestChainCrossesByStatedInput(t *testing.T) {
	app := &cpu.App{Nodes: make([]cpu.Node, 4), Subchains: []cpu.Subchain{{Nodes: []cpu.NodeID{0, 1}}, {Nodes: []cpu.NodeID{2, 3}}}}
	chain := cpu.Chain{Subchains: []cpu.SubchainID{0, 1}}
	whole := path(app, chain)
	app.Nodes[3].Inputs = []cpu.NodeID{1}
	if short := path(app, chain); !slices.Equal(whole, []cpu.NodeID{0, 1, 2, 3}) || !slices.Equal(short, []cpu.NodeID{0, 1, 3}) {
		t.Errorf("got %v and %v", whole, short)
	}
}
