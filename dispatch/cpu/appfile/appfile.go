// Package appfile reads the YAML or JSON file that describes a robot's
// sense-and-react pipeline, and reports all its mistakes at once.
package appfile

import (
	"slices"

	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// version is the value of the key "format".
const version = 1

// Limits on a file, beside those of package cpu.
const (
	maxBytes    = 1 << 20
	maxTime     = timelines.Hour
	maxParallel = 64
	maxRank     = 1000
	maxAmount   = 1e6
	leastRate   = 1e-4
)

// Load reads a file and parses it.
func Load(path string) (*cpu.App, error) {
	data, err := source.Read(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse is Read without the warnings.
func Parse(file string, data []byte) (*cpu.App, error) {
	app, _, err := Read(file, data)
	return app, err
}

// Read returns an app that the solver accepts, and any warnings about it. An
// error is a timelines.Problems that lists all that is wrong with the file.
func Read(file string, data []byte) (*cpu.App, timelines.Problems, error) {
	if len(data) > maxBytes {
		return nil, nil, timelines.Problems{{File: file, Cause: "a pipeline file may be at most 1 MiB"}}
	}
	doc, err := source.DecodeYAML(file, data)
	if err != nil {
		return nil, nil, err
	}
	if root := doc.Root(); !root.Has("nodes") && slices.ContainsFunc([]string{"activities", "requests", "tasks"}, root.Has) {
		return nil, nil, timelines.Problems{{File: file, Cause: "this is not a pipeline, which has nodes, subchains and chains; 'cuff examples face-tracking' prints one"}}
	}
	r := reader{nodes: names{kind: "node"}, subchains: names{kind: "subchain"}, chains: names{kind: "chain"}}
	r.read(doc)
	if err := doc.Problems.Err(); err != nil {
		return nil, doc.Warnings, err
	}
	r.defaultInputs()
	return &r.app, doc.Warnings, nil
}

type reader struct {
	app                      cpu.App
	nodes, subchains, chains names
	// inputs has each node's "inputs", which may name nodes further down.
	inputs []source.Node
	homes  map[cpu.NodeID]string
}

func (r *reader) read(doc *source.Document) {
	top := doc.Root().Fields("a pipeline", "format", "name", "nodes", "subchains", "chains")
	if format, ok := top.Get("format").Int(); ok && format != version {
		doc.Problems = nil // another format's keys are not mistakes
		top.Get("format").Errorf("the file is in format %d, and this version of cuff reads only format %d", format, version)
		return
	}
	r.app.Name, _ = top.Get("name").Text()
	nodes := list(top.Need("nodes"), "nodes", 1, cpu.MaxNodes)
	for _, n := range nodes {
		r.node(n)
	}
	r.nodes.partial = r.nodes.partial || len(nodes) == 0
	for i, inputs := range r.inputs {
		for _, item := range inputs.Names(r.nodes.has) {
			if id, ok := r.nodes.find(item); ok {
				r.addInput(cpu.NodeID(i), cpu.NodeID(id))
			}
		}
	}
	before := len(doc.Problems)
	r.homes = map[cpu.NodeID]string{}
	for _, n := range list(top.Need("subchains"), "subchains", 1, cpu.MaxSubchains) {
		r.subchain(n)
	}
	r.subchains.partial = r.subchains.partial || len(r.app.Subchains) == 0
	// A mistake in a subchain is the likely reason for a node being in none.
	if len(doc.Problems) == before && !r.subchains.partial && !r.nodes.partial {
		for i, n := range nodes {
			if _, ok := r.homes[cpu.NodeID(i)]; !ok {
				n.Errorf("node %s is in no subchain", source.Quote(r.app.Nodes[i].Name))
			}
		}
	}
	for _, n := range list(top.Get("chains"), "chains", 0, cpu.MaxChains) {
		r.chain(n)
	}
}

func (r *reader) node(from source.Node) {
	f := from.Fields("a node", "name", "compute", "parallel", "batch", "inputs", "weight", "min_rate", "max_rate", "command")
	n := cpu.Node{Name: r.nodes.add(f.Need("name")), Weight: weight(f.Get("weight"), 0), MinRate: rate(f.Get("min_rate")), MaxRate: rate(f.Get("max_rate"))}
	if compute := f.Need("compute"); compute.IsList() {
		for i, item := range list(compute, "compute times", 1, maxParallel) {
			if i == 0 {
				n.Compute = duration(item)
			} else {
				n.ByCores = append(n.ByCores, duration(item))
			}
		}
		f.Get("parallel").Errorf("give either parallel or a list of compute times, not both")
	} else {
		n.Compute, n.Parallel = duration(compute), count(f.Get("parallel"), maxParallel)
	}
	if n.MaxRate > 0 && n.MinRate > n.MaxRate {
		f.Get("min_rate").Errorf("min_rate is above max_rate")
	}
	n.Batch, _ = f.Get("batch").Bool()
	n.Command = command(f.Get("command"))
	r.app.Nodes, r.inputs = append(r.app.Nodes, n), append(r.inputs, f.Get("inputs"))
}

func (r *reader) subchain(from source.Node) {
	f := from.Fields("a subchain", "name", "nodes", "order", "priority")
	s := cpu.Subchain{Name: r.subchains.add(f.Need("name")), Order: count(f.Get("order"), maxRank)}
	// In a file the lowest number matters most, as it does for requests.
	if priority := count(f.Get("priority"), maxRank); priority > 0 {
		s.Priority = maxRank + 1 - priority
	}
	for _, item := range r.nodes.among(members(f.Need("nodes"), "nodes", cpu.MaxNodes)) {
		i, ok := r.nodes.find(item)
		if !ok {
			continue
		}
		id := cpu.NodeID(i)
		if home, taken := r.homes[id]; taken {
			item.Errorf("node %s is already in subchain %s", source.Quote(r.app.Nodes[id].Name), source.Quote(home))
		}
		r.homes[id], s.Nodes = s.Name, append(s.Nodes, id)
	}
	r.app.Subchains = append(r.app.Subchains, s)
}

func (r *reader) chain(from source.Node) {
	f := from.Fields("a chain", "name", "subchains", "weight", "max_response")
	c := cpu.Chain{Name: r.chains.add(f.Need("name")), Weight: weight(f.Get("weight"), 1), MaxResponse: duration(f.Get("max_response"))}
	for _, item := range r.subchains.among(members(f.Need("subchains"), "subchains", cpu.MaxSubchains)) {
		if i, ok := r.subchains.find(item); ok && slices.Contains(c.Subchains, cpu.SubchainID(i)) {
			item.Errorf("the chain already passes through %s", source.Quote(r.app.Subchains[i].Name))
		} else if ok {
			c.Subchains = append(c.Subchains, cpu.SubchainID(i))
		}
	}
	r.app.Chains = append(r.app.Chains, c)
}

// defaultInputs has each node that names no inputs read what comes before it, in its subchain or in a chain.
func (r *reader) defaultInputs() {
	feed := func(to, from cpu.NodeID) {
		if !r.inputs[to].Present() {
			r.addInput(to, from)
		}
	}
	for _, s := range r.app.Subchains {
		for i, id := range s.Nodes[1:] {
			feed(id, s.Nodes[i])
		}
	}
	for _, c := range r.app.Chains {
		for i, id := range c.Subchains[1:] {
			before := r.app.Subchains[c.Subchains[i]].Nodes
			feed(r.app.Subchains[id].Nodes[0], before[len(before)-1])
		}
	}
}

func (r *reader) addInput(to, from cpu.NodeID) {
	if n := &r.app.Nodes[to]; !slices.Contains(n.Inputs, from) {
		n.Inputs = append(n.Inputs, from)
	}
}
