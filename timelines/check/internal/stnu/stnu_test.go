package stnu

import (
	"math/rand/v2"
	"slices"
	"sort"
	"testing"
)

// randomGraph hangs loose edges on a hidden schedule, so that a good share of
// the graphs is controllable at every size.
func randomGraph(r *rand.Rand, nodes int32) *Graph {
	g := &Graph{Nodes: nodes}
	at := make([]Time, nodes)
	slack := 4 + r.Int64N(30)
	for n := int32(1); n < nodes; n++ {
		from := max(0, n-1-r.Int32N(5))
		gap := Time(r.Int64N(6))
		at[n] = at[from] + gap
		if r.IntN(3) == 0 {
			g.Links = append(g.Links, Link{from, n, gap, gap + Time(r.Int64N(6))})
		} else {
			g.Edges = append(g.Edges, Edge{n, from, -gap})
		}
	}
	for range r.Int32N(2 * nodes) {
		a := r.Int32N(nodes)
		b := min(nodes-1, max(0, a+r.Int32N(13)-6))
		if a != b {
			g.Edges = append(g.Edges, Edge{a, b, at[b] - at[a] + Time(r.Int64N(slack)) + Time(r.Int32N(nodes/4+1))})
		}
	}
	return g
}

func TestAlgorithmsAgreeAndCyclesFailAlone(t *testing.T) {
	var v Verifier
	var c Compiler
	failures := map[failure]int{}
	passes := 0
	for seed := range uint64(40000) {
		r := rand.New(rand.NewPCG(seed, 1))
		nodes := 3 + r.Int32N(12)
		if seed%40 == 0 {
			nodes = 20 + r.Int32N(400)
		}
		g := randomGraph(r, nodes)
		ok := v.Verify(g)
		if ok != c.Compile(g) {
			t.Fatalf("seed %d: the verifier says %v and the compiler does not: %+v", seed, ok, g)
		}
		if ok {
			passes++
			continue
		}
		failures[v.failure]++
		cycle := v.Cycle()
		if cycle.Deficit <= 0 || c.Compile(cycle.within(g)) {
			t.Fatalf("seed %d: cycle %+v does not fail alone in %+v", seed, cycle, g)
		}
	}
	if passes < 5000 || len(failures) != 3 {
		t.Errorf("the graphs are too alike: %d passes, failures %v", passes, failures)
	}
}

func (c Cycle) within(g *Graph) *Graph {
	part := &Graph{Nodes: g.Nodes}
	for _, e := range c.Edges {
		part.Edges = append(part.Edges, g.Edges[e])
	}
	for k, l := range g.Links {
		if slices.Contains(c.Long, int32(k)) || slices.Contains(c.Short, int32(k)) {
			part.Links = append(part.Links, l)
		}
	}
	return part
}

// lanedGraph has enough edges across its lanes for searches to run long.
func lanedGraph(r *rand.Rand, nodes int32) *Graph {
	g := &Graph{Nodes: nodes}
	lanes, at := 2+r.Int32N(4), make([]Time, nodes)
	for n := int32(1); n < nodes; n++ {
		from, gap := max(0, n-lanes), Time(10+r.Int64N(20))
		if at[n] = at[from] + gap; r.IntN(6) == 0 {
			g.Links = append(g.Links, Link{from, n, gap - Time(r.Int64N(10)), gap})
		} else {
			g.Edges = append(g.Edges, Edge{n, from, Time(r.Int64N(10)) - gap}, Edge{from, n, gap + Time(r.Int64N(40))})
		}
	}
	for range nodes {
		a := r.Int32N(nodes)
		b := min(nodes-1, max(0, a+r.Int32N(41)-20))
		g.Edges = append(g.Edges, Edge{a, b, at[b] - at[a] + 8 + Time(r.Int64N(40))})
	}
	return g
}

// A search that stopped too soon would miss a tight exit, and so pass a graph
// that is only just uncontrollable.
func TestAlgorithmsAgreeAtTheVeryEdge(t *testing.T) {
	var v Verifier
	var c Compiler
	edges := 0
	for seed := uint64(100); seed < 250; seed++ {
		r := rand.New(rand.NewPCG(seed, 2))
		g := lanedGraph(r, 40+r.Int32N(160))
		if !v.Verify(g) {
			continue
		}
		for range 6 { // each tightened edge stays, so the graph grows ever more brittle
			e := &g.Edges[r.IntN(len(g.Edges))]
			was := e.W
			least := sort.Search(1000, func(less int) bool {
				e.W = was - Time(less)
				return !v.Verify(g)
			})
			e.W = was - Time(least)
			if v.Verify(g) { // nothing bounds it from the other side
				e.W += 1000
				continue
			}
			if cycle := v.Cycle(); c.Compile(cycle.within(g)) {
				t.Fatalf("seed %d: cycle %+v does not fail alone", seed, cycle)
			}
			if e.W++; !c.Compile(g) {
				t.Fatalf("seed %d: the verifier passes a graph that the compiler refuses", seed)
			}
			edges++
		}
	}
	if edges < 300 {
		t.Errorf("only %d edges were tried", edges)
	}
}
