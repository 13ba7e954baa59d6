package stnu

import "math"

// Wait holds Node until W after the start of a link, or until the link ends if
// that is sooner.
type Wait struct {
	Node Node
	Link int32
	W    Time
}

// Compiler makes a network dispatchable, after Morris (2014): from each node
// with a negative edge into it, it searches backwards along edges that are not
// negative for as long as the distance stays negative. Afterwards each node's
// window follows from its neighbours alone.
//
// A link's search runs as a part of its start's, so no normal form is needed.
type Compiler struct {
	// Lower holds the negative edges.
	Lower []Edge
	// Waits leaves out the ends of links, which nobody chooses.
	Waits []Wait

	index
	searches
	relaxed int32
	lower   []span // for each finished node, its part of Lower
	trail   []Node
	state   []progress
	tasks   []task
	exits   []Edge // found by the searches of links whose start is still open
}

type span struct{ first, end int32 }

// task is the work on one node: a search from each link that it starts, and
// then one from the node itself.
type task struct {
	node  Node
	link  int32 // none in the last search
	exits int   // where its part of Compiler.exits begins
}

// Compile reports whether g is dynamically controllable. If it is, Lower,
// Waits and Upper hold the dispatchable form until the next call.
func (c *Compiler) Compile(g *Graph) bool {
	c.build(g)
	c.reset(g.Nodes)
	c.lower = fill(c.lower, int(g.Nodes), span{})
	c.Lower, c.Waits, c.tasks, c.exits = c.Lower[:0], c.Waits[:0], c.tasks[:0], c.exits[:0]
	c.state = fill(c.state, int(g.Nodes), done)
	for _, e := range g.Edges {
		if e.W < 0 {
			c.state[e.To] = fresh
		}
	}
	for _, l := range g.Links {
		c.state[l.From] = fresh
	}
	// Plans mostly list events in time order, and the later node is needed first.
	for n := g.Nodes - 1; n >= 0; n-- {
		if c.state[n] == fresh && !c.settle(n) {
			return false
		}
	}
	return true
}

// Upper returns the edges into n that are not negative.
func (c *Compiler) Upper(n Node) []Edge {
	return c.arcs[c.vertices[n].first:c.vertices[n].end]
}

// settle finishes root, and first every node that must come after it.
func (c *Compiler) settle(root Node) bool {
	c.enter(root)
	for len(c.tasks) > 0 {
		n, ok := c.peek()
		switch {
		case !ok:
			c.conclude()
		case c.state[n] == open:
			return false
		case c.state[n] == fresh:
			c.enter(n)
		default:
			c.advance()
			c.expand(n)
		}
	}
	return true
}

func (c *Compiler) enter(n Node) {
	c.state[n] = open
	c.tasks = append(c.tasks, task{n, c.vertices[n].starts, len(c.exits)})
	c.seed()
}

// seed begins the next search of the current task. A link's distances count
// from its earliest end.
func (c *Compiler) seed() {
	t := c.tasks[len(c.tasks)-1]
	c.begin()
	if t.link != none {
		l := c.Links[t.link]
		c.relax(l.To, l.Lo-l.Hi)
		return
	}
	for _, e := range c.Upper(t.node) {
		c.relax(e.From, e.W)
	}
	for _, e := range c.exits[t.exits:] {
		c.relax(e.From, e.W)
	}
	c.exits = c.exits[:t.exits]
}

func (c *Compiler) relax(n Node, dist Time) {
	c.relaxed = (c.relaxed + 1) & math.MaxInt32 // it keeps no paths, so any number that tells labels apart will do
	if c.improve(n, dist, c.relaxed) && dist < 0 {
		c.top().push(entry{dist, n, c.relaxed})
	}
}

func (c *Compiler) expand(n Node) {
	dist := c.labels[n].dist
	for _, e := range c.after(n) { // n's own search has dealt with all that leads to these
		c.improve(e.From, dist+e.W, weeded)
	}
	for _, e := range c.Upper(n) {
		// Most arcs improve nothing; this test keeps them out of the call.
		if l := &c.labels[e.From]; l.depth != c.depth || dist+e.W < l.dist {
			c.relax(e.From, dist+e.W)
		}
	}
	if k := c.vertices[n].cause; k != none && k != c.tasks[len(c.tasks)-1].link {
		c.relax(c.Links[k].From, dist+c.Links[k].Lo)
	}
}

// conclude turns the finished search into edges and moves on.
func (c *Compiler) conclude() {
	t := &c.tasks[len(c.tasks)-1]
	if t.link != none {
		c.concludeLink(t.link)
		c.end()
		t.link = c.sibling[t.link]
		c.seed()
		return
	}
	c.weed()
	first, firstLower := int32(len(c.arcs)), int32(len(c.Lower))
	for _, r := range c.found() {
		switch e := (Edge{r.node, t.node, c.labels[r.node].dist}); {
		case e.From == e.To, c.labels[e.From].via == weeded:
		case e.W >= 0:
			c.arcs = append(c.arcs, e)
		default:
			c.Lower = append(c.Lower, e)
		}
	}
	c.vertices[t.node].first, c.vertices[t.node].end = first, int32(len(c.arcs))
	c.lower[t.node], c.state[t.node] = span{firstLower, int32(len(c.Lower))}, done
	c.end()
	c.tasks = c.tasks[:len(c.tasks)-1]
}

func (c *Compiler) concludeLink(k int32) {
	l := c.Links[k]
	for _, r := range c.found() {
		switch label := c.labels[r.node]; {
		case label.via == weeded:
		case label.dist >= 0:
			c.exits = append(c.exits, Edge{r.node, l.From, label.dist - l.Lo})
		case c.vertices[r.node].cause == none:
			c.Waits = append(c.Waits, Wait{r.node, k, l.Lo - label.dist})
		}
	}
}
