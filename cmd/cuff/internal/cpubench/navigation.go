package cpubench

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant/pipeline"
	"github.com/cuff/cuff/dispatch/cpu"
)

// Navigation compares cuff with rates set by hand under the system's default scheduler.
type Navigation struct {
	Cuff    Drive `json:"cuff"`
	HandSet Drive `json:"hand_set"`
	// Tuned is HandSet with the local chain raised to 50 Hz, the paper's stronger baseline.
	Tuned Drive `json:"hand_set_50hz"`
	// Gain is HandSet's p95 over Cuff's.
	Gain float64 `json:"gain"`
	// Starved lists the nodes that finished fewer than two runs under cuff.
	Starved []string `json:"starved"`
	Met     bool     `json:"met"`
}

// Drive is the response time of the chain that avoids obstacles, and each node's runs a second.
type Drive struct {
	P95   float64            `json:"p95"`
	Rates map[string]float64 `json:"rates"`
}

// handSet holds the periods that the application's developer chose, as the paper gives them.
var handSet = map[string]time.Duration{
	"scan": time.Second / 50, "local-map": time.Second / 5, "local-plan": time.Second / 10, "localize": time.Second / 50,
	"global-map": 5 * time.Second, "global-plan": time.Second, "nav-command": time.Second / 10,
}

func (b *bench) navigation(ctx context.Context) (Navigation, pipeline.Enforcement) {
	app := b.Navigation
	byHand := func(name string, periods map[string]time.Duration, percent float64) Drive {
		c := pipeline.Config{App: apart(app), Funcs: work(app, steady), Mode: pipeline.HandSet, Periods: periods}
		return drive(b.trial(ctx, name, c, b.share(percent)).end())
	}
	tuned := maps.Clone(handSet)
	tuned["local-map"], tuned["local-plan"] = time.Second/50, time.Second/50

	stats := b.trial(ctx, "navigation under cuff", pipeline.Config{App: app, Funcs: work(app, steady)}, b.share(11)).end()
	n := Navigation{
		Cuff: drive(stats), Starved: []string{},
		HandSet: byHand("navigation at hand-set rates", handSet, 8), Tuned: byHand("navigation with the local chain at 50 Hz", tuned, 4),
	}
	for _, node := range stats.Nodes {
		if node.Runs < 2 {
			n.Starved = append(n.Starved, node.Name)
		}
	}
	if n.Cuff.P95 > 0 {
		n.Gain = n.HandSet.P95 / n.Cuff.P95
	}
	n.Met = n.Gain >= 3 && len(n.Starved) == 0
	return n, stats.Enforcement
}

func drive(s pipeline.Stats) Drive {
	d := Drive{P95: chain(s, "avoid").P95.Seconds(), Rates: map[string]float64{}}
	for _, n := range s.Nodes {
		d.Rates[n.Name] = float64(n.Runs) / s.Elapsed.Seconds()
	}
	return d
}

// apart gives every node a subchain of its own, since by hand each has its own timer.
// It keeps the chains that were one subchain.
func apart(app *cpu.App) *cpu.App {
	out := &cpu.App{Name: app.Name, Nodes: slices.Clone(app.Nodes)}
	for id, n := range app.Nodes {
		out.Subchains = append(out.Subchains, cpu.Subchain{Name: n.Name, Nodes: []cpu.NodeID{cpu.NodeID(id)}})
	}
	for _, c := range app.Chains {
		if len(c.Subchains) > 1 {
			continue
		}
		nodes := app.Subchains[c.Subchains[0]].Nodes
		c.Subchains = nil
		for _, id := range nodes {
			c.Subchains = append(c.Subchains, cpu.SubchainID(id))
		}
		out.Chains = append(out.Chains, c)
	}
	return out
}
