package hollow

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// edge says that the event to comes at least gap after the one that the edge leaves.
type edge struct {
	to  timelines.EventID
	gap timelines.Time
}

// graph holds what a plan's constraints force, whoever picks the durations.
type graph struct {
	edges    [][]edge
	earliest []timelines.Time
	// rank orders events that may coincide as their constraints do.
	rank []int
	// work is how many more edges may be looked at. Reading a plan must stay quick, so past that nothing is said.
	work int
}

// newGraph reports false if the constraints contradict each other, or take too long to tell.
func newGraph(p *timelines.Plan) (*graph, bool) {
	g := &graph{edges: make([][]edge, len(p.Events)), work: 200_000 + 10*(len(p.Events)+len(p.Constraints))}
	for _, c := range p.Constraints {
		if c.Min.Finite() {
			g.edges[c.From] = append(g.edges[c.From], edge{c.To, c.Min})
		}
		if c.Max.Finite() {
			g.edges[c.To] = append(g.edges[c.To], edge{c.From, -c.Max})
		}
	}
	g.earliest = make([]timelines.Time, len(p.Events))
	queue := g.order()
	queued := slices.Repeat([]bool{true}, len(p.Events))
	for ; len(queue) > 0 && g.work > 0; queue = queue[1:] {
		from := queue[0]
		queued[from] = false
		g.work -= len(g.edges[from])
		for _, e := range g.edges[from] {
			if t := g.earliest[from].Add(e.gap); t > g.earliest[e.to] {
				g.earliest[e.to] = t
				if !queued[e.to] {
					queued[e.to], queue = true, append(queue, e.to)
				}
			}
		}
	}
	return g, len(queue) == 0 && g.earliest[timelines.Start] == 0
}

// order ranks the events so that, but for ties, each comes after all that must precede it.
func (g *graph) order() []timelines.EventID {
	type visit struct {
		event timelines.EventID
		next  int
	}
	var done []timelines.EventID
	seen := make([]bool, len(g.edges))
	var path []visit
	for root := timelines.EventID(len(g.edges)) - 1; root >= 0; root-- {
		if !seen[root] {
			seen[root], path = true, append(path, visit{event: root})
		}
		for len(path) > 0 {
			v := &path[len(path)-1]
			if v.next == len(g.edges[v.event]) {
				done, path = append(done, v.event), path[:len(path)-1]
				continue
			}
			e := g.edges[v.event][v.next]
			v.next++
			if e.gap >= 0 && !seen[e.to] {
				seen[e.to], path = true, append(path, visit{event: e.to})
			}
		}
	}
	slices.Reverse(done)
	g.rank = make([]int, len(done))
	for i, e := range done {
		g.rank[e] = i
	}
	return done
}

// orders reports whether b is a, or one constraint puts it at or after a.
func (g *graph) orders(a, b timelines.EventID) bool {
	return a == b || slices.ContainsFunc(g.edges[a], func(e edge) bool { return e.to == b && e.gap >= 0 })
}

// precedes reports whether some path of constraints puts b at or after a.
func (g *graph) precedes(a, b timelines.EventID) bool {
	if g.orders(a, b) {
		return true
	}
	// pushed holds, for each event, the least time that it can come after a.
	pushed := map[timelines.EventID]timelines.Time{a: 0}
	for queue := []timelines.EventID{a}; len(queue) > 0; queue = queue[1:] {
		from := queue[0]
		edges := g.edges[from]
		if from == timelines.Start { // which precedes everything
			edges = []edge{{b, g.earliest[b]}}
		}
		g.work -= len(edges)
		if g.work < 0 {
			return true
		}
		for _, e := range edges {
			t := pushed[from].Add(e.gap)
			// No path from here can gain more than the earliest times allow.
			if old, seen := pushed[e.to]; seen && t <= old || t.Add(g.earliest[b]-g.earliest[e.to]) < 0 {
				continue
			}
			if e.to == b {
				return true
			}
			pushed[e.to], queue = t, append(queue, e.to)
		}
	}
	return false
}
