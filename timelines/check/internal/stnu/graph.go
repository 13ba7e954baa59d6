// Package stnu decides the dynamic controllability of simple temporal networks
// with uncertainty, with instantaneous reaction. It knows nothing of plans or
// delays.
//
// It holds two algorithms. A Verifier gives the verdict and, on a refusal, the
// cycle behind it. A Compiler derives the edges that a dispatcher needs, which
// costs more on tightly knit networks. Both keep their memory between calls.
package stnu

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// Time is the plan's time.
type Time = timelines.Time

// Node is a time point, counted from 0.
type Node = int32

// none stands for no node, link or arc.
const none = -1

// Edge requires To - From <= W.
type Edge struct {
	From, To Node
	W        Time
}

// Link lets Nature put To anywhere from Lo to Hi after From, with Lo >= 0.
// At most one link ends at a node, and links form no cycle.
type Link struct {
	From, To Node
	Lo, Hi   Time
}

// Graph is a network with nodes 0 to Nodes-1.
type Graph struct {
	Nodes int32
	Edges []Edge
	Links []Link
}

// vertex locates what ends at a node.
type vertex struct {
	first, end int32 // its range of arcs
	cause      int32 // the link that ends here
	starts     int32 // the first link that starts here; see index.sibling
}

// index is a graph arranged for searching backwards. Derived arcs are appended.
type index struct {
	*Graph
	vertices []vertex
	arcs     []Edge
	origin   []int32 // for each arc made by build, its place in Graph.Edges
	sibling  []int32 // for each link, the next one with the same start
}

func (x *index) build(g *Graph) {
	x.Graph = g
	x.vertices = fill(x.vertices, int(g.Nodes), vertex{cause: none, starts: none})
	x.sibling = resize(x.sibling, len(g.Links))
	for k, l := range g.Links {
		x.vertices[l.To].cause = int32(k)
		x.sibling[k], x.vertices[l.From].starts = x.vertices[l.From].starts, int32(k)
	}
	for _, e := range g.Edges {
		x.vertices[e.To].end++
	}
	var next int32
	for i := range x.vertices {
		v := &x.vertices[i]
		v.first, v.end, next = next, next, next+v.end
	}
	x.arcs = resize(slices.Grow(x.arcs[:0], len(g.Edges)+4*len(g.Links)), len(g.Edges))
	x.origin = resize(x.origin, len(g.Edges))
	for i, e := range g.Edges {
		v := &x.vertices[e.To]
		x.arcs[v.end], x.origin[v.end] = e, int32(i)
		v.end++
	}
}

// resize returns s with length n and any content, reusing its memory if it can.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

func fill[T any](s []T, n int, value T) []T {
	s = resize(s, n)
	for i := range s {
		s[i] = value
	}
	return s
}

// progress is how far the work on a node or link has got.
type progress uint8

const (
	fresh progress = iota
	open
	done
)
