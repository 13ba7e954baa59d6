package cpubench

import (
	"context"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant/pipeline"
	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/timelines"
)

// Adaptation compares solving again with two fixed schedules, while the map's costs grow.
type Adaptation struct {
	Adaptive Cost `json:"adaptive"`
	// Early and Late are solved once, for the costs at the start and at the end.
	Early Cost `json:"static_early"`
	Late  Cost `json:"static_late"`
	Met   bool `json:"met"`
}

// Cost is the weighted sum that the solver makes least, from measured responses and periods.
type Cost struct {
	Quarters [len(quarters{})]float64 `json:"quarters"`
	Mean     float64                  `json:"mean"`
}

// growth scales the nodes that work on the map, from a quarter of their stated times to twice them.
func growth(node string, progress float64) float64 {
	if node != "localize" && node != "global-map" && node != "global-plan" {
		return 1
	}
	return 0.25 + 1.75*min(progress, 1)
}

// haste is how much the slow half of navigation is sped up. Otherwise one response
// through the map can outlast a trial, and a schedule that starves the map goes unseen.
const haste = 8

// hastened divides the slow nodes' times by haste. It multiplies their greatest rates and their
// chains' weights to match, so that the same shares of the core cost about the same.
func hastened(app *cpu.App) *cpu.App {
	out := &cpu.App{Name: app.Name, Nodes: slices.Clone(app.Nodes), Subchains: app.Subchains, Chains: slices.Clone(app.Chains)}
	for id := range out.Nodes {
		if n := &out.Nodes[id]; n.Name == "global-map" || n.Name == "global-plan" {
			n.Compute, n.MaxRate = n.Compute/haste, n.MaxRate*haste
		}
	}
	for id := range out.Chains {
		if c := &out.Chains[id]; c.Name == "route" || c.Name == "explore" {
			c.Weight *= haste
		}
	}
	return out
}

func (b *bench) adaptation(ctx context.Context) Adaptation {
	app, length := hastened(b.Navigation), b.share(11)
	growing := func(node string, in pipeline.Trigger) float64 {
		return growth(node, in.Elapsed.Seconds()/length.Seconds())
	}
	try := func(name string, mode pipeline.Mode, progress float64) Cost {
		stated := make([]timelines.Time, len(app.Nodes))
		for id, n := range app.Nodes {
			stated[id] = timelines.Time(float64(n.Compute) * growth(n.Name, progress))
		}
		c := pipeline.Config{App: app.WithCompute(stated), Funcs: work(app, growing), Mode: mode, Retime: time.Second / haste}
		return cost(app, b.trial(ctx, "growing costs, "+name, c, length))
	}
	a := Adaptation{
		Adaptive: try("adapting", pipeline.Adaptive, 0),
		Early:    try("solved for the start", pipeline.Static, 0), Late: try("solved for the end", pipeline.Static, 1),
	}
	a.Met = a.Adaptive.Mean < min(a.Early.Mean, a.Late.Mean)
	return a
}

// cost weighs each quarter alike, since a mean over responses would favour the quarters with most.
func cost(app *cpu.App, q *quarters) Cost {
	var c Cost
	before := pipeline.Stats{Chains: make([]pipeline.ChainStats, len(app.Chains)), Nodes: make([]pipeline.NodeStats, len(app.Nodes))}
	for i, now := range q {
		for id, chain := range now.Chains {
			c.Quarters[i] += app.Chains[id].Weight * meanSince(before.Chains[id], chain).Seconds()
		}
		for id, n := range now.Nodes {
			c.Quarters[i] += app.Nodes[id].Weight * (now.Elapsed - before.Elapsed).Seconds() / float64(max(n.Runs-before.Nodes[id].Runs, 1))
		}
		c.Mean += c.Quarters[i] / float64(len(q))
		before = now
	}
	return c
}

// meanSince returns the mean of the responses between two readings. With none, the
// response under way has taken at least the silence, and is taken to be no better than the worst so far.
func meanSince(before, now pipeline.ChainStats) time.Duration {
	a, b := before.Overall, now.Overall
	if b.Count == a.Count {
		return max(now.Silent, b.Max)
	}
	return (b.Mean*time.Duration(b.Count) - a.Mean*time.Duration(a.Count)) / time.Duration(b.Count-a.Count)
}

// Stealing compares the response of the chain through the localiser with stealing and without,
// while one run of the localiser in 40 takes ten times as long, as when it closes a loop.
type Stealing struct {
	On  Tail `json:"on"`
	Off Tail `json:"off"`
	// Met asks for a p99 lower by a tenth, so that a near tie does not pass.
	Met bool `json:"met"`
}

// Tail is the slow end of a chain's responses.
type Tail struct {
	P95    float64 `json:"p95"`
	P99    float64 `json:"p99"`
	Max    float64 `json:"max"`
	Steals int     `json:"steals"`
}

func spiking(node string, in pipeline.Trigger) float64 {
	if node == "localize" && in.Run%40 == 0 {
		return 10
	}
	return 1
}

func (b *bench) stealing(ctx context.Context) Stealing {
	try := func(name string, off bool) Tail {
		c := pipeline.Config{App: b.Navigation, Funcs: work(b.Navigation, spiking), NoStealing: off}
		s := b.trial(ctx, name, c, b.share(7)).end()
		follow := chain(s, "follow")
		return Tail{follow.P95.Seconds(), follow.P99.Seconds(), follow.Max.Seconds(), s.Steals}
	}
	s := Stealing{On: try("spikes, stealing", false), Off: try("spikes, not stealing", true)}
	s.Met = s.On.P99 > 0 && s.On.P99 < 0.9*s.Off.P99
	return s
}
