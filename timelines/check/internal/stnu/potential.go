package stnu

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/queue"
)

// potential is the earliest schedule in which every link is shortest. It meets
// every arc except some of those into the queued nodes.
type potential struct {
	at     []Time
	via    []int32 // the arc that last pushed each node later
	rough  []Time  // the first estimate, which orders the queue
	rank   []int32 // breaks ties in it, causes first
	queued []bool
	queue  queue.Queue[Node]
	work   int // arcs and nodes looked at since mend began
	budget int // work to be queued in time order
	credit int // nodes that searches have expanded, less those that mend has
	cycle  Node

	order []Node
	path  []cursor
}

type cursor struct {
	node      Node
	arc, link int32
}

// enqueue asks for the arcs into n to be looked at. Time order settles each
// stretch of a timeline before the next, but its worst case is exponential;
// past the budget the order is first come, first served, as in Bellman-Ford.
func (p *potential) enqueue(n Node) {
	if p.queued[n] {
		return
	}
	p.queued[n] = true
	if p.work < p.budget {
		p.queue.Push(p.rough[n], int64(p.rank[n]), n)
	} else {
		p.queue.Push(timelines.Inf, int64(p.work), n)
	}
}

// estimate makes the first potential from the arcs that order their ends, in
// one pass, and queues the nodes where other arcs are not met.
func (v *Verifier) estimate() {
	p, n := &v.potential, int(v.Nodes)
	p.at, p.via = fill(p.at, n, 0), fill(p.via, n, none)
	p.queue, p.work, p.budget = p.queue[:0], 0, 32*len(v.arcs)
	v.sortNodes()
	push := func(i int32) {
		if e := v.arcs[i]; e.W <= 0 && p.rank[e.From] > p.rank[e.To] && p.at[e.From] < p.at[e.To].Add(-e.W) {
			p.at[e.From], p.via[e.From] = p.at[e.To].Add(-e.W), i
		}
	}
	for _, node := range p.order {
		vx := v.vertices[node]
		for i := vx.first; i < vx.end; i++ {
			push(i)
		}
		for k := vx.starts; k != none; k = v.sibling[k] {
			push(v.floor(k))
		}
	}
	p.rough = append(p.rough[:0], p.at...)
	p.queued = fill(p.queued, n, false)
	for _, e := range v.arcs {
		if p.at[e.From] < p.at[e.To]-e.W {
			p.enqueue(e.To)
		}
	}
}

// sortNodes ranks each node before those that may not precede it, as far as
// cycles allow: the reverse of the order in which a depth-first walk leaves them.
func (v *Verifier) sortNodes() {
	p := &v.potential
	p.rank, p.order = fill(p.rank, int(v.Nodes), none), resize(p.order, int(v.Nodes))
	visit := func(n Node) {
		if p.rank[n] == none {
			p.rank[n] = 0
			p.path = append(p.path, cursor{n, v.vertices[n].first, v.vertices[n].starts})
		}
	}
	next := v.Nodes
	for root := v.Nodes - 1; root >= 0; root-- {
		for visit(root); len(p.path) > 0; {
			switch c := &p.path[len(p.path)-1]; {
			case c.arc < v.vertices[c.node].end:
				c.arc++
				if e := v.arcs[c.arc-1]; e.W <= 0 {
					visit(e.From)
				}
			case c.link != none:
				k := c.link
				c.link = v.sibling[k]
				visit(v.Links[k].To)
			default:
				next--
				p.rank[c.node], p.order[next] = next, c.node
				p.path = p.path[:len(p.path)-1]
			}
		}
	}
}

// mend pushes nodes later until every arc is met. It fails on a negative
// cycle, and leaves a node of the cycle in potential.cycle.
func (v *Verifier) mend() bool {
	p := &v.potential
	p.work = 0
	for checked := 0; len(p.queue) > 0; {
		n := p.queue.Pop().Value
		p.queued[n] = false
		if overflow := p.at[n] >= timelines.Inf; overflow || p.work-checked > 2*int(v.Nodes) {
			if p.cycle, checked = v.findCycle(), p.work; overflow || p.cycle != none {
				return false
			}
		}
		p.work++
		p.credit--
		vx := v.vertices[n]
		v.push(vx.first, vx.end)
		if vx.cause != none {
			v.push(v.lowerCase(vx.cause), v.lowerCase(vx.cause)+1)
		}
		for k := vx.starts; k != none; k = v.sibling[k] {
			v.push(v.floor(k), v.floor(k)+1)
			v.push(v.links[k].first, v.links[k].end)
		}
	}
	return true
}

func (v *Verifier) push(first, end int32) {
	p := &v.potential
	p.work += int(end - first)
	for i, e := range v.arcs[first:end] {
		if at := p.at[e.To] - e.W; p.at[e.From] < at {
			p.at[e.From], p.via[e.From] = at, first+int32(i)
			p.enqueue(e.From)
		}
	}
}

// findCycle returns a node that pushed itself, by way of others, or none.
func (v *Verifier) findCycle() Node {
	p := &v.potential
	walk := fill(p.order, int(v.Nodes), none) // the order has served its purpose
	for origin := range v.Nodes {
		n := origin
		for walk[n] == none && p.via[n] != none {
			walk[n] = origin
			n = v.arcs[p.via[n]].To
		}
		if walk[n] == origin {
			return n
		}
	}
	return none
}
