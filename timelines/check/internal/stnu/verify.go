package stnu

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// Verifier decides controllability by searching from links alone, as
// Hunsberger and Posenato's RUL2021 does. A link's search runs backwards from
// its end. Nodes nearer than the link's width are its interior: they must wait
// for it. The first nodes past that are its exits, and each gets an edge to the
// link's start. The network is controllable if no link is interior to itself,
// directly or through others, and the edges then allow a schedule in which
// every link is shortest.
//
// An interior holds all that comes later, so RUL2021 is quadratic on plans
// shaped like timelines. Three departures keep this near linear. A search that
// comes to the start of another link takes that link's exits and skips its
// interior, which can hold no exit of the first. A search stops once all that
// is left of it lies in such interiors (see spent). And the potential that
// orders a search is mended only as the searches' own work pays for it.
//
// Besides the graph's edges, each link k from A to C has two arcs: its floor
// C->A of weight -Lo, and its lower-case edge A->C of weight Lo.
type Verifier struct {
	index
	searches
	potential potential
	links     []linkState
	stack     []int32 // the links whose searches are under way
	owner     []int32 // for each derived arc, the link whose search found it
	cover     []int32 // for each node, the first finished link that has it in its interior
	failure   failure
}

type linkState struct {
	progress
	loops      bool  // a path leads from its end back there within its width
	first, end int32 // its exits among the arcs
	expanded   int   // nodes, by its current search
	review     int   // the count from which the search is next reviewed
}

// firstReview is how many nodes a search expands before its progress is looked at.
const firstReview = 24

// failure says which test refused the network.
type failure uint8

const (
	negativeCycle failure = iota // no schedule has every link shortest
	nestedLinks                  // links are interior to each other
	earlyNode                    // a node must wait for a link's end, yet precede it
)

func (v *Verifier) floor(k int32) int32     { return int32(len(v.Edges)) + 2*k }
func (v *Verifier) lowerCase(k int32) int32 { return v.floor(k) + 1 }
func (v *Verifier) firstDerived() int32     { return v.floor(int32(len(v.Links))) }

// Verify reports whether g is dynamically controllable.
func (v *Verifier) Verify(g *Graph) bool {
	v.build(g)
	v.reset(g.Nodes)
	v.links = fill(v.links, len(g.Links), linkState{})
	v.cover = fill(v.cover, int(g.Nodes), none)
	v.stack, v.owner, v.failure = v.stack[:0], v.owner[:0], negativeCycle
	for _, l := range g.Links {
		v.arcs = append(v.arcs, Edge{l.To, l.From, -l.Lo}, Edge{l.From, l.To, l.Lo})
	}
	v.estimate()
	if !v.mend() {
		return false
	}
	v.potential.credit = 0
	for k := int32(len(g.Links)) - 1; k >= 0; k-- {
		if v.links[k].progress == fresh && !v.settle(k) {
			return false
		}
	}
	return v.mend()
}

// settle finishes a link, and first every link that starts in its interior.
func (v *Verifier) settle(root int32) bool {
	v.enter(root)
	for len(v.stack) > 0 {
		k := v.stack[len(v.stack)-1]
		blocker, ok := v.explore(k, false)
		switch {
		case !ok:
			return false
		case blocker == none:
			if v.links[k].loops && !v.clearsLoop(k) {
				return false
			}
			v.conclude(k)
		case v.links[blocker].progress == open:
			v.failure = nestedLinks
			return false
		default:
			v.enter(blocker)
		}
	}
	return true
}

func (v *Verifier) enter(k int32) {
	v.links[k].progress = open
	v.stack = append(v.stack, k)
	v.seed(k)
}

// seed begins a link's search. Distances count from its earliest end, so the
// interior is where they are negative.
func (v *Verifier) seed(k int32) {
	v.begin()
	v.relax(v.Links[k].To, v.Links[k].Lo-v.Links[k].Hi, none)
}

func (v *Verifier) relax(n Node, dist Time, via int32) {
	if v.improve(n, dist, via) && dist < 0 {
		v.top().push(entry{dist + v.potential.at[n], n, via})
	}
}

// explore runs the current search, on behalf of link k, until it ends or comes
// to the start of an unfinished link, which it returns. It fails if it finds a
// negative cycle. loop says that the search is that of clearsLoop.
func (v *Verifier) explore(k int32, loop bool) (blocker int32, ok bool) {
	for {
		n, more := v.peek()
		if !more {
			return none, true
		}
		for j := v.vertices[n].starts; j != none; j = v.sibling[j] {
			if v.links[j].progress != done {
				return j, true
			}
		}
		v.advance()
		v.expand(k, n)
		v.potential.credit++
		s := &v.links[k]
		if s.expanded++; s.expanded < s.review+firstReview && v.labels[n].dist > -timelines.Inf {
			continue
		}
		s.review = s.expanded + s.expanded/4
		// With a sound potential no node is expanded twice.
		wasteful := s.expanded > 2*len(v.found()) || v.labels[n].dist <= -timelines.Inf
		if len(v.potential.queue) > 0 && (wasteful || v.potential.credit > 0) {
			if !v.mend() {
				return none, false
			}
			v.reorder()
		}
		if len(v.potential.queue) == 0 && v.spent(k, loop) {
			return none, true
		}
	}
}

// reorder sorts the current search's queue by the mended potential.
func (v *Verifier) reorder() {
	f := v.top()
	entries := slices.Concat(f.level, f.heap)
	f.clear()
	for _, e := range entries {
		f.push(entry{v.key(e.node), e.node, e.via})
	}
}

func (v *Verifier) expand(k int32, n Node) {
	vx := v.vertices[n]
	v.scan(k, n, vx.first, vx.end)
	if vx.cause != none && vx.cause != k {
		v.scan(k, n, v.lowerCase(vx.cause), v.lowerCase(vx.cause)+1)
	}
	for j := vx.starts; j != none; j = v.sibling[j] {
		v.scan(k, n, v.links[j].first, v.links[j].end)
	}
}

func (v *Verifier) scan(k int32, n Node, first, end int32) {
	dist, source := v.labels[n].dist, v.Links[k].To
	for i, e := range v.arcs[first:end] {
		if e.From == source && dist+e.W < 0 {
			v.links[k].loops = true
		}
		if l := &v.labels[e.From]; l.depth != v.depth || dist+e.W < l.dist {
			v.relax(e.From, dist+e.W, first+int32(i))
		}
	}
}

// clearsLoop looks for an interior node that must come strictly before the
// link's end. Such a node can neither wait to see the end nor go early enough
// without. On failure the search for it stays on the stack.
func (v *Verifier) clearsLoop(k int32) bool {
	interior := v.found()
	v.begin()
	for _, r := range interior {
		if v.labels[r.node].dist < 0 {
			v.improve(r.node, 0, none)
			v.top().push(entry{v.potential.at[r.node], r.node, none})
		}
	}
	v.links[k].expanded, v.links[k].review = 0, 0
	if _, ok := v.explore(k, true); !ok {
		return false
	}
	if v.labels[v.Links[k].To].dist < 0 {
		v.failure = earlyNode
		return false
	}
	v.end()
	return true
}

func (v *Verifier) conclude(k int32) {
	l, s := v.Links[k], &v.links[k]
	s.first = int32(len(v.arcs))
	for _, r := range v.found() {
		if dist := v.labels[r.node].dist; dist >= 0 {
			v.arcs = append(v.arcs, Edge{r.node, l.From, dist - l.Lo})
			v.owner = append(v.owner, k)
			if v.potential.at[r.node] < v.potential.at[l.From]-(dist-l.Lo) {
				v.potential.enqueue(l.From)
			}
		} else if v.cover[r.node] == none {
			v.cover[r.node] = k
		}
	}
	s.end, s.progress = int32(len(v.arcs)), done
	v.end()
	v.stack = v.stack[:len(v.stack)-1]
}
