package check

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check/internal/stnu"
)

// origin is the node for the time of the check.
const origin stnu.Node = 0

// view says that an event truly happens from lo to hi after a node: an instant
// that the agent will know.
type view struct {
	node   stnu.Node
	round  uint32 // the reduction that made it
	lo, hi timelines.Time
}

// reduction is a plan with delays, rewritten as a network without any.
type reduction struct {
	now     timelines.Time
	round   uint32
	views   []view
	graph   stnu.Graph
	nodes   []node
	sides   []side      // for each edge of the graph
	blind   []stnu.Link // to the events with no node; To holds the event
	implied []stnu.Edge // orders for the dispatcher alone
	chain   []timelines.EventID
}

// node is what a node of the graph stands for.
type node struct {
	event timelines.EventID
	kind  NodeKind
	hold  timelines.Time
}

// side is what an edge stands for: a requirement's min or max, or with
// NoConstraint, that no event comes before the origin.
type side struct {
	constraint timelines.ConstraintID
	max        bool
}

func (c *Checker) reduce(now timelines.Time) {
	c.now = now
	c.round++
	c.implied = c.implied[:0]
	c.live = slices.DeleteFunc(c.live, func(e timelines.EventID) bool { return c.fact(e).past() })
	edges := len(c.live) + 2*len(c.open)
	c.nodes = append(slices.Grow(c.nodes[:0], len(c.live)+1), node{event: timelines.Start, kind: Origin})
	c.graph.Edges, c.sides = slices.Grow(c.graph.Edges[:0], edges), slices.Grow(c.sides[:0], edges)
	c.graph.Links, c.blind = slices.Grow(c.graph.Links[:0], min(len(c.live), len(c.constraints)-len(c.open))), c.blind[:0]
	c.views[timelines.Start] = view{origin, c.round, -now, -now}
	for _, e := range c.live {
		c.view(e)
	}
	kept := c.open[:0]
	for _, id := range c.open {
		if c.require(id) {
			kept = append(kept, id)
		}
	}
	c.open = kept
	c.graph.Nodes = int32(len(c.nodes))
}

// view returns an event's view, first making those of the events that lead to it.
func (c *Checker) view(e timelines.EventID) view {
	if c.views[e].round == c.round {
		return c.views[e]
	}
	c.chain = c.chain[:0]
	for c.views[e].round != c.round && c.causes[e] != timelines.NoConstraint && c.fact(e).Kind == Pending {
		c.chain = append(c.chain, e)
		e = c.constraints[c.causes[e]].From
	}
	if c.views[e].round != c.round {
		c.views[e] = c.rootView(e)
	}
	for _, next := range slices.Backward(c.chain) {
		c.views[next] = c.contingentView(next, c.views[e])
		e = next
	}
	return c.views[e]
}

// rootView is the view of an event that hangs on no other.
func (c *Checker) rootView(e timelines.EventID) view {
	f, agent := c.fact(e), c.plan.Agent(c.plan.Events[e].Agent)
	switch f.Kind {
	case Happened:
		return view{origin, c.round, f.When.Min - c.now, f.When.Max - c.now}
	case Unheard:
		earliest := f.When.Clamp(c.now.Add(-c.constraints[c.causes[e]].Delay.Max))
		return view{origin, c.round, earliest - c.now, f.When.Max - c.now}
	case Overdue:
		delay := c.constraints[c.causes[e]].Delay
		return view{c.link(origin, node{e, Reported, 0}, 0, 0), c.round, -min(delay.Max, c.now), -min(delay.Min, c.now)}
	case Prompted:
		return view{c.link(origin, node{e, Confirmation, 0}, 0, max(0, f.When.Min+agent.Reaction-c.now)), c.round, 0, 0}
	}
	n := c.addNode(node{event: e, kind: Executable})
	c.addEdge(stnu.Edge{From: n, To: origin}, side{constraint: timelines.NoConstraint})
	switch {
	case f.Kind == Lapsed:
		if least := c.constraints[c.causes[e]].Delay.Min; least.Finite() {
			return view{n, c.round, -least, -least}
		}
		return view{n, c.round, 0, 0}
	case agent.Reaction == 0 || c.plan.Events[e].Hidden:
		return view{n, c.round, 0, 0}
	case agent.Kind == timelines.Human: // a person's confirmation shows when they acted
		return view{c.link(n, node{e, Confirmation, 0}, 0, agent.Reaction), c.round, 0, 0}
	}
	return view{n, c.round, 0, agent.Reaction}
}

func (c *Checker) contingentView(e timelines.EventID, from view) view {
	cause := &c.constraints[c.causes[e]]
	lo, hi, delay := from.lo+cause.Min, from.hi+cause.Max, cause.Delay
	if from.node == origin && delay.Max.Finite() {
		lo = min(max(lo, -delay.Max), hi) // any earlier, and the report would be here
	}
	// A report no sharper than the duration is not sure to help. A fixed delay
	// keeps its node even so, as silence then means that the event is still to come.
	if cause.Terms.Awaited { // its node lasts until the latest report
		hi += delay.Width()
	} else if !delay.Max.Finite() || hi-lo <= delay.Width() && delay.Width() > 0 {
		c.blind = append(c.blind, stnu.Link{From: from.node, To: stnu.Node(e), Hi: max(hi, 0)})
		return view{from.node, c.round, lo, hi}
	}
	// A report that could come before the link's start is known is held back.
	hold := max(0, -(lo + delay.Max))
	n := c.link(from.node, node{e, Reported, hold}, lo+delay.Max+hold, hi+delay.Min+hold)
	return view{n, c.round, -delay.Max - hold, -delay.Min - hold}
}

// require adds a requirement's edges, and reports whether it still matters.
func (c *Checker) require(id timelines.ConstraintID) bool {
	r := &c.constraints[id]
	from, to := c.view(r.From), c.view(r.To)
	if c.over(r.From, from) && c.over(r.To, to) {
		return false
	}
	if r.Role == timelines.Gate && (c.fact(r.From).Kind == Happened || c.fact(r.To).Kind != Pending) {
		return true // it is open, or has been passed
	}
	if r.Role == timelines.Implied {
		if from.lo == 0 && from.hi == 0 && from.node != to.node { // a vaguer node might come after its event
			c.implied = append(c.implied, stnu.Edge{From: to.node, To: from.node})
		}
		return true
	}
	if r.From == r.To {
		from.lo, from.hi, to.lo, to.hi = 0, 0, 0, 0
	}
	if r.Min.Finite() {
		c.addEdge(stnu.Edge{From: to.node, To: from.node, W: to.lo - from.hi - r.Min}, side{id, false})
	}
	if r.Max.Finite() {
		c.addEdge(stnu.Edge{From: from.node, To: to.node, W: r.Max + from.lo - to.hi}, side{id, true})
	}
	return true
}

// over reports whether an event is behind the agent. Before the first fact
// nothing is, so that a requirement from the start to itself is checked.
func (c *Checker) over(e timelines.EventID, v view) bool {
	if e == timelines.Start {
		return c.now > 0
	}
	return c.fact(e).past() && v.hi <= 0
}

func (c *Checker) addNode(n node) stnu.Node {
	c.nodes = append(c.nodes, n)
	return stnu.Node(len(c.nodes) - 1)
}

func (c *Checker) link(from stnu.Node, end node, lo, hi timelines.Time) stnu.Node {
	to := c.addNode(end)
	c.graph.Links = append(c.graph.Links, stnu.Link{From: from, To: to, Lo: lo, Hi: hi})
	return to
}

func (c *Checker) addEdge(e stnu.Edge, s side) {
	if e.From != e.To || e.W < 0 {
		c.graph.Edges, c.sides = append(c.graph.Edges, e), append(c.sides, s)
	}
}
