// Package cpu shares a robot's cores among the parts of a sense-and-react
// application, after the Catan scheduler of Partap and others. Stage I gives
// cores to subchains; Stage II sets how often each subchain runs and for how long.
// The package only computes: it has no clock, goroutine or system call.
package cpu

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// Limits on the size of a problem.
const (
	MaxNodes     = 256
	MaxSubchains = 64
	MaxChains    = 256
	MaxCores     = 1024
)

// NodeID is an index into App.Nodes.
type NodeID int

// SubchainID is an index into App.Subchains and Schedule.Subchains.
type SubchainID int

// App is a graph of nodes, and what matters about it. The solver makes the
// weighted sum of the chains' response times and the nodes' periods least.
type App struct {
	Name      string
	Nodes     []Node
	Subchains []Subchain
	Chains    []Chain
}

// Node is one step of the work. It belongs to exactly one subchain.
type Node struct {
	Name string
	// Compute is how long one run takes on one core.
	Compute timelines.Time
	// ByCores is how long it takes on 2, 3 and more cores, where that is known.
	ByCores []timelines.Time
	// Parallel, without ByCores, is the most cores over which a run divides evenly. 0 means 1.
	Parallel int
	// Batch marks a node that works through all the inputs that have gathered, so
	// that only its average rate counts. Compute is then the time for one input.
	Batch bool
	// Inputs are the nodes whose latest output it reads. The solver does not use them.
	Inputs []NodeID
	// Weight is what a second of its period costs.
	Weight float64
	// MinRate and MaxRate are in runs a second; 0 sets no bound.
	MinRate, MaxRate float64
	// Command is a program and its arguments to run as the node, or empty.
	Command []string
}

// Subchain is a row of nodes that run at one rate: the first is triggered, and
// each of the rest runs when the one before it is done.
type Subchain struct {
	Name  string
	Nodes []NodeID
	// Order is its place in a shared core's period, from 1. Those with 0 follow, heaviest first.
	Order int
	// Priority lets it take time from subchains with a lower one. Those with 0 rank
	// below the rest, and among themselves by weight.
	Priority int
}

// Chain is a path from a sensor to an actuator.
type Chain struct {
	Name      string
	Subchains []SubchainID
	// Weight is what a second of its response time costs.
	Weight float64
	// MaxResponse bounds the response time; 0 sets no bound.
	MaxResponse timelines.Time
}

// On returns how long a run takes with at most so many cores.
func (n *Node) On(cores int) timelines.Time {
	if len(n.ByCores) == 0 {
		ways := timelines.Time(max(1, min(cores, n.Parallel)))
		return (n.Compute + ways - 1) / ways
	}
	best := n.Compute
	for _, t := range n.ByCores[:max(0, min(cores-1, len(n.ByCores)))] {
		best = min(best, t)
	}
	return best
}

// WithCompute returns a copy of the app with measured one-core times, by NodeID.
// A node with no time above zero keeps its own, and ByCores scales in proportion.
func (a *App) WithCompute(measured []timelines.Time) *App {
	b := *a
	b.Nodes = slices.Clone(a.Nodes)
	for i, t := range measured[:min(len(measured), len(b.Nodes))] {
		if t <= 0 {
			continue
		}
		n := &b.Nodes[i]
		n.ByCores = slices.Clone(n.ByCores)
		for q, old := range n.ByCores {
			n.ByCores[q] = max(1, timelines.Seconds(old.Seconds()*float64(t)/float64(n.Compute)))
		}
		n.Compute = t
	}
	return &b
}
