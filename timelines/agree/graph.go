package agree

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// graph is the distance graph of constraints that hold in every run.
type graph struct {
	// later and earlier have, for each event, how much later and earlier than it each neighbour can be.
	later, earlier [][]timelines.Lead
	// last keeps the distances from the anchor asked about last, which is mostly the next one too.
	last     timelines.EventID
	up, down []timelines.Time
}

func newGraph(events int) *graph {
	g := &graph{later: make([][]timelines.Lead, events), earlier: make([][]timelines.Lead, events), last: timelines.NoEvent}
	for e := 1; e < events; e++ {
		g.edge(timelines.EventID(e), timelines.Start, 0)
	}
	return g
}

// add leaves out an implied order, which its plan does not enforce, and a gate, which may be waived.
func (g *graph) add(c timelines.Constraint) {
	if c.Role != timelines.Implied && c.Role != timelines.Gate {
		g.edge(c.From, c.To, c.Max)
		g.edge(c.To, c.From, -c.Min)
	}
}

func (g *graph) edge(from, to timelines.EventID, most timelines.Time) {
	if most.Finite() {
		g.later[from] = append(g.later[from], timelines.Lead{Event: to, Gap: most})
		g.earlier[to] = append(g.earlier[to], timelines.Lead{Event: from, Gap: most})
	}
}

// between returns the bounds on to-from that the constraints imply.
func (g *graph) between(from, to timelines.EventID) timelines.Bounds {
	if g.last != from {
		g.last, g.up, g.down = from, distances(g.later, from), distances(g.earlier, from)
	}
	return timelines.Bounds{Min: -g.down[to], Max: g.up[to]}
}

// distances is Bellman-Ford. Constraints that contradict each other show nothing.
func distances(edges [][]timelines.Lead, from timelines.EventID) []timelines.Time {
	dist := slices.Repeat([]timelines.Time{timelines.Inf}, len(edges))
	hops, queued := make([]int, len(edges)), make([]bool, len(edges))
	dist[from] = 0
	for todo := []timelines.EventID{from}; len(todo) > 0; todo = todo[1:] {
		at := todo[0]
		if queued[at] = false; hops[at] >= len(edges) {
			return slices.Repeat([]timelines.Time{timelines.Inf}, len(edges))
		}
		for _, e := range edges[at] {
			if via := dist[at].Add(e.Gap); via < dist[e.Event] {
				if dist[e.Event], hops[e.Event] = via, hops[at]+1; !queued[e.Event] {
					queued[e.Event], todo = true, append(todo, e.Event)
				}
			}
		}
	}
	return dist
}

// reaches reports whether a path of edges with no positive gap leads from one event to another.
func reaches(edges [][]timelines.Lead, from, to timelines.EventID) bool {
	seen := map[timelines.EventID]bool{from: true}
	for todo := []timelines.EventID{from}; len(todo) > 0 && !seen[to]; todo = todo[1:] {
		for _, e := range edges[todo[0]] {
			if e.Gap <= 0 && !seen[e.Event] {
				seen[e.Event], todo = true, append(todo, e.Event)
			}
		}
	}
	return seen[to]
}
