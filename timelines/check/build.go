package check

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// builder lays a compiled graph out as a Network.
type builder struct {
	gates table[NodeID] // for each node, those that go before it at the same instant
	marks []mark
	path  []NodeID
}

type mark struct {
	entered, left bool
	next          int32 // the gate to follow next
}

func (b *builder) build(n *Network, c *Checker) {
	n.Origin = c.now
	n.Nodes = slices.Grow(n.Nodes[:0], len(c.nodes)+len(c.blind))
	for _, node := range c.nodes {
		n.Nodes = append(n.Nodes, Node{Event: node.event, Kind: node.kind, Hold: node.hold})
	}
	for _, l := range c.graph.Links {
		n.Nodes[l.To].Source, n.Nodes[l.To].Window = l.From, timelines.Bounds{Min: l.Lo, Max: l.Hi}
	}
	for _, l := range c.blind {
		n.Nodes = append(n.Nodes, Node{Event: timelines.EventID(l.To), Kind: Blind, Source: l.From, Window: timelines.Bounds{Max: l.Hi}})
	}
	b.gates.beginCounting(len(c.nodes))
	b.addGates(n, c)
	b.gates.beginPlacing()
	b.addGates(n, c)
	b.breakGateCycles(n, len(c.nodes))

	n.arcs.beginCounting(len(n.Nodes))
	n.waits.beginCounting(len(n.Nodes))
	b.addArcs(n, c)
	n.arcs.beginPlacing()
	n.waits.beginPlacing()
	b.addArcs(n, c)
	for _, a := range n.arcs.items {
		if a.Kind == After {
			n.Nodes[a.To].Needs++
		}
	}
}

// addGates finds the zero edges that state an order. The compiled graph would
// let their ends go in either order within one instant; a driver must get the
// cause first, and if the cause is late the effect must wait for it.
func (b *builder) addGates(n *Network, c *Checker) {
	for i, e := range c.graph.Edges {
		s := c.sides[i]
		if from := n.Nodes[e.From]; from.Kind == Confirmation && endsFixedWork(n.Nodes[e.To], c) {
			e.From = from.Source // the prompt must wait too
		}
		if e.W == 0 && e.To != origin && n.Nodes[e.From].Kind == Executable && (!s.max || c.constraints[s.constraint].Min < 0) {
			b.gates.add(e.From, e.To)
		}
	}
	for _, e := range c.implied {
		if node := n.Nodes[e.From]; node.Kind == Confirmation {
			e.From = node.Source
		}
		if n.Nodes[e.From].Kind == Executable {
			b.gates.add(e.From, e.To)
		}
	}
}

// endsFixedWork reports whether a node is the report of an activity that should
// take one exact time. The compiled graph counts that time from its start, which
// would not hold through an overrun.
func endsFixedWork(node Node, c *Checker) bool {
	return node.Kind == Reported && node.Window.Min > 0 && node.Window.Width() == 0 && c.constraints[c.causes[node.Event]].Role == timelines.Duration
}

// breakGateCycles turns one gate of each cycle to the origin, where it holds
// nothing up. The events of such a cycle fall due together in any case.
func (b *builder) breakGateCycles(n *Network, nodes int) {
	b.marks = append(b.marks[:0], make([]mark, nodes)...)
	for root := range NodeID(nodes) {
		if b.marks[root].entered {
			continue
		}
		b.marks[root].entered = true
		for b.path = append(b.path[:0], root); len(b.path) > 0; {
			top := b.path[len(b.path)-1]
			m, gates := &b.marks[top], b.gates.row(top)
			if int(m.next) == len(gates) {
				m.left, b.path = true, b.path[:len(b.path)-1]
				continue
			}
			cause := gates[m.next]
			for n.Nodes[cause].Instant() {
				cause = n.Nodes[cause].Source
			}
			if !b.marks[cause].entered {
				b.marks[cause].entered, b.path = true, append(b.path, cause)
			} else if !b.marks[cause].left {
				gates[m.next] = origin
			}
			m.next++
		}
	}
}

func (b *builder) addArcs(n *Network, c *Checker) {
	for i, node := range n.Nodes {
		id := NodeID(i)
		if node.Kind != Origin && node.Kind != Executable {
			n.arcs.add(node.Source, Arc{To: id, Kind: Opens})
		}
		if node.Kind != Executable && node.Kind != Confirmation && !node.Instant() {
			continue
		}
		for _, e := range c.compiler.Upper(id) {
			n.arcs.add(e.From, Arc{id, Within, e.W})
		}
		for _, cause := range b.gates.row(id) {
			n.arcs.add(cause, Arc{To: id, Kind: After})
		}
	}
	for _, e := range c.compiler.Lower {
		if n.Nodes[e.From].Kind == Executable {
			n.arcs.add(e.To, Arc{e.From, After, -e.W})
		}
	}
	for _, w := range c.compiler.Waits {
		l := c.graph.Links[w.Link]
		if w.W >= l.Hi { // a wait to the very end is an order, and holds through an overrun
			n.arcs.add(l.To, Arc{To: w.Node, Kind: After})
			continue
		}
		n.arcs.add(l.From, Arc{w.Node, After, l.Lo})
		n.arcs.add(l.To, Arc{To: w.Node, Kind: Releases})
		n.waits.add(w.Node, Wait{l.To, w.W})
	}
}
