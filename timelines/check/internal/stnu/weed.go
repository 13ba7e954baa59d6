package stnu

const (
	crowd   = 12 // how many nodes a search must reach for weeding its edges to pay
	effort  = 64 // edges to follow for each of them
	nearest = 16 // edges to follow from one node; the first found are the most direct
)

// weeded is the via of a label that is to make no edge.
const weeded = none

// weed drops each edge of the finished search that is not negative and is no
// tighter than a path that begins with a negative edge. Each search hands its
// edges on to the next, so without this the compiled graph grows dense with
// edges that say nothing.
func (c *Compiler) weed() {
	if len(c.found()) <= crowd {
		return
	}
	c.trail = c.trail[:0]
	for _, r := range c.found() {
		c.trail = append(c.trail, r.node)
	}
	for i, steps := 0, effort*len(c.trail); i < len(c.trail) && steps > 0; i++ {
		n := c.trail[i]
		edges := c.after(n)
		if c.state[n] != done { // its arcs are still the graph's own, the negative ones among them
			edges = c.Upper(n)
		}
		steps -= len(edges)
		for _, e := range edges {
			l, dist := &c.labels[e.From], c.labels[n].dist+e.W
			switch {
			case e.W >= 0:
			case l.depth != c.depth:
				c.improve(e.From, dist, weeded)
				c.trail = append(c.trail, e.From)
			case l.via == weeded && dist < l.dist, l.via != weeded && l.dist >= max(0, dist):
				l.dist, l.via = dist, weeded
			}
		}
	}
}

// after returns the most direct negative edges into a finished node.
func (c *Compiler) after(n Node) []Edge {
	lower := c.lower[n]
	return c.Lower[lower.first:min(lower.end, lower.first+nearest)]
}
