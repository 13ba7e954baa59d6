package pipeline

import (
	"slices"
	"time"

	"github.com/cuff/cuff/dispatch/cpu"
)

// node is a cpu.Node at work. The pipeline's lock guards all but its wiring.
type node struct {
	*cpu.Node
	fn       Func
	subchain int
	next     *node // the one that it triggers
	inputs   []*node
	hops     []hop
	// backlogs gather its inputs if it batches, and feeds are those of its readers that do.
	backlogs, feeds []*backlog

	worker           *worker // nil between a failure and the restart
	pending, running bool
	output           []byte
	samples          []sample
	finished         time.Duration // when it last did
	stats            NodeStats
}

// hop is a node's place on a chain.
type hop struct {
	chain int
	from  *node // nil at the source
	sink  bool
	// When the source took the sample behind the run in progress, and behind the latest output.
	reading, sampled time.Duration
}

func (n *node) busy() bool { return n.pending || n.running }

func (n *node) hop(chain int) *hop {
	i := slices.IndexFunc(n.hops, func(h hop) bool { return h.chain == chain })
	return &n.hops[i]
}

func (n *node) read(from *node) {
	if !slices.Contains(n.inputs, from) {
		n.inputs = append(n.inputs, from)
	}
}

// wire builds the nodes. Each reads its stated inputs and whatever comes before it on a subchain or chain.
func wire(app *cpu.App, funcs map[string]Func) []*node {
	nodes := make([]*node, len(app.Nodes))
	for i := range nodes {
		spec := &app.Nodes[i]
		nodes[i] = &node{Node: spec, fn: funcs[spec.Name], stats: NodeStats{Name: spec.Name}}
	}
	for _, n := range nodes {
		for _, id := range n.Inputs {
			n.read(nodes[id])
		}
	}
	for i, s := range app.Subchains {
		for j, id := range s.Nodes {
			nodes[id].subchain = i
			if j > 0 {
				before := nodes[s.Nodes[j-1]]
				before.next = nodes[id]
				nodes[id].read(before)
			}
		}
	}
	for i, c := range app.Chains {
		var from *node
		ids := path(app, c)
		for j, id := range ids {
			n := nodes[id]
			n.hops = append(n.hops, hop{chain: i, from: from, sink: j == len(ids)-1})
			if from != nil {
				n.read(from)
			}
			from = n
		}
	}
	for _, n := range nodes {
		n.gather()
	}
	return nodes
}

// path lists the nodes that a sample passes on a chain. It crosses to the next
// subchain by a stated input if there is one, and otherwise from last node to first.
func path(app *cpu.App, c cpu.Chain) []cpu.NodeID {
	var done, row []cpu.NodeID
	for _, id := range c.Subchains {
		next := app.Subchains[id].Nodes
		leave, enter := crossing(app, row, next)
		done, row = append(done, row[:leave]...), next[enter:]
	}
	return append(done, row...)
}

func crossing(app *cpu.App, from, to []cpu.NodeID) (leave, enter int) {
	for i, id := range slices.Backward(from) {
		reads := func(n cpu.NodeID) bool { return slices.Contains(app.Nodes[n].Inputs, id) }
		if j := slices.IndexFunc(to, reads); j >= 0 {
			return i + 1, j
		}
	}
	return len(from), 0
}
