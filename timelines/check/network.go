package check

import "github.com/cuff/cuff/timelines"

// NodeID numbers the nodes of a Network. Node 0 is its origin.
type NodeID = int32

// NodeKind says how a node gets its time.
type NodeKind uint8

// The kinds of node.
const (
	// Origin is the instant for which the network was compiled.
	Origin NodeKind = iota
	// Executable is the instant at which the agent commands the event.
	Executable
	// Confirmation is the instant at which a person with a reaction time acts on a command.
	Confirmation
	// Reported is the time of the event's report, clamped to the node's Window.
	Reported
	// Blind stands for an event whose report cannot be relied on. No other node
	// depends on it, and the event has surely happened at the Window's Max.
	Blind
)

// Node is an instant that the agent will know.
type Node struct {
	Event timelines.EventID
	Kind  NodeKind
	// Source is the node from which Window counts, unless the node is Executable.
	Source NodeID
	// Needs counts the After arcs into the node.
	Needs  int32
	Window timelines.Bounds
	// Hold is added to the time of the node's report.
	Hold timelines.Time
}

// Instant reports whether the node is reported at the very time of its source.
// Its deadlines are then its source's too, though no arc says so.
func (n *Node) Instant() bool { return n.Kind == Reported && n.Window.Max == 0 }

// ArcKind says what a node's time means for a neighbour.
type ArcKind uint8

// The kinds of arc.
const (
	// After keeps the neighbour from being enabled until the node has its time,
	// and then puts it W or more later.
	After ArcKind = iota
	// Within puts the neighbour at most W later.
	Within
	// Releases ends one of the neighbour's waits.
	Releases
	// Opens starts the neighbour's Window.
	Opens
)

// Arc leads from a node to a neighbour.
type Arc struct {
	To   NodeID
	Kind ArcKind
	W    timelines.Time
}

// Wait holds an executable node until the node For has its time, or until W
// after the Source of For if that is sooner.
type Wait struct {
	For NodeID
	W   timelines.Time
}

// Network is a plan in dispatchable form: each node's window follows from its
// neighbours alone. Nothing changes it, so many runs may share one.
type Network struct {
	// Origin is the time of node 0.
	Origin timelines.Time
	Nodes  []Node
	arcs   table[Arc]
	waits  table[Wait]
}

// Arcs returns the arcs from a node.
func (n *Network) Arcs(from NodeID) []Arc { return n.arcs.row(from) }

// Waits returns the waits of a node.
func (n *Network) Waits(of NodeID) []Wait { return n.waits.row(of) }

// table holds a list for each node, all in one array. It is filled in two
// passes over the same items: the first counts them and the second places them.
type table[T any] struct {
	ends    []int32
	items   []T
	placing bool
}

func (t *table[T]) row(n NodeID) []T { return t.items[t.ends[n]:t.ends[n+1]] }

func (t *table[T]) beginCounting(nodes int) {
	t.ends, t.placing = append(t.ends[:0], make([]int32, nodes+2)...), false
}

func (t *table[T]) beginPlacing() {
	for i := 1; i < len(t.ends); i++ {
		t.ends[i] += t.ends[i-1]
	}
	total := int(t.ends[len(t.ends)-1])
	if cap(t.items) < total {
		t.items = make([]T, total)
	}
	t.items, t.placing = t.items[:total], true
}

func (t *table[T]) add(n NodeID, item T) {
	if !t.placing {
		t.ends[n+2]++
		return
	}
	t.items[t.ends[n+1]] = item
	t.ends[n+1]++
}
