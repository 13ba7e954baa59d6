package stnufile

import (
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// IsHEATlab reports whether a document is a network in HEATlab's JSON.
func IsHEATlab(doc *source.Document) bool {
	return doc.Root().Has("nodes") && doc.Root().Has("constraints")
}

// ReadHEATlab reads HEATlab's JSON.
func ReadHEATlab(doc *source.Document) (*timelines.Plan, timelines.Problems, error) {
	n := newNetwork(doc.File)
	top := doc.Root().Fields("a HEATlab network", "nodes", "constraints", "num_agents")
	n.heatlabNodes(top.Get("nodes"))
	for item := range top.Get("constraints").Items() {
		n.heatlabConstraint(item)
	}
	n.problems = append(n.problems, doc.Problems...)
	return n.result()
}

// nodeID takes 1.0 for 1, as tools that pass through floating point write it.
func nodeID(n source.Node) (string, bool) {
	name, ok := n.Name()
	if whole := strings.TrimSuffix(name, ".0"); whole != "" && strings.Trim(whole, "0123456789") == "" {
		name = whole
	}
	return name, ok
}

func (n *network) heatlabNodes(list source.Node) {
	var nodes []word
	domains := map[word]timelines.Bounds{}
	for item := range list.Items() {
		f := item.Fields("a node", "node_id", "min_domain", "max_domain", "owner_id", "local_id", "location", "executed")
		name, ok := nodeID(f.Need("node_id"))
		if !ok {
			continue
		}
		node := word{name, item.Pos()}
		nodes = append(nodes, node)
		if least, most := f.Get("min_domain"), f.Get("max_domain"); least.Present() || most.Present() {
			domain := timelines.Bounds{Max: timelines.Inf}
			domain.Min, _ = least.Time()
			if t, ok := most.Time(); ok {
				domain.Max = t
			}
			domains[node] = domain
		}
	}
	n.declare(nodes, "0")
	for _, node := range nodes {
		if domain, ok := domains[node]; ok {
			n.add(timelines.Start, n.node(node), domain, false, node.pos)
		}
	}
}

func (n *network) heatlabConstraint(item source.Node) {
	f := item.Fields("a constraint", "first_node", "second_node", "type", "min_duration", "max_duration")
	node := func(key string) timelines.EventID {
		if name, ok := nodeID(f.Need(key)); ok {
			return n.node(word{name, f.Get(key).Pos()})
		}
		return timelines.NoEvent
	}
	from, to := node("first_node"), node("second_node")
	kind, okKind := f.Need("type").Choice("stc", "stcu")
	least, okMin := f.Need("min_duration").Time()
	most, okMax := f.Need("max_duration").Time()
	contingent := kind == "stcu"
	if contingent && least < 0 {
		n.warnf(f.Get("min_duration").Pos(), "a contingent duration cannot be negative, so the min %s is taken as 0", least.Number())
		least = 0
	}
	if okKind && okMin && okMax {
		n.add(from, to, timelines.Bounds{Min: least, Max: most}, contingent, item.Pos())
	}
}
