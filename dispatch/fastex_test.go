package dispatch_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/generate"
	"github.com/cuff/cuff/timelines/queue"
)

// This file is the baseline: Hunsberger's FAST-EX (2016), on the AllMax graph
// of Morris's 2006 check. Node 0 is Z, the start.

// edge holds to-from at or below w. One with a label is upper-case: it lasts
// until the contingent node of that number has happened.
type edge struct {
	from, to, label timelines.EventID
	w               timelines.Time
}

type fastEx struct {
	network *timelines.Plan
	causes  []timelines.ConstraintID
	out, in [][]edge
	heap    queue.Queue[timelines.EventID]

	// An executed node has collapsed into Z, and its edges have become these.
	toZ, fromZ []timelines.Time
	waits      [][]edge

	at         []timelines.Time
	sink, rise []timelines.Time // D(X, Z) and D(Z, X)
	initial    []timelines.Time // a potential for the whole graph
	nature     queue.Queue[timelines.EventID]
}

// newFastEx prepares a controllable network that has no delays.
func newFastEx(network *timelines.Plan) *fastEx {
	n := len(network.Events)
	times := func() []timelines.Time { return make([]timelines.Time, n) }
	f := &fastEx{
		network: network, causes: network.Causes(), out: make([][]edge, n), in: make([][]edge, n), waits: make([][]edge, n),
		toZ: times(), fromZ: times(), at: times(), sink: times(), rise: times(), initial: times(),
	}
	for x := 1; x < n; x++ {
		f.tighten(edge{from: timelines.EventID(x)})
	}
	for _, c := range network.Constraints {
		f.tighten(edge{from: c.From, to: c.To, w: c.Max})
		f.tighten(edge{from: c.To, to: c.From, w: -c.Min})
		if c.Contingent {
			f.tighten(edge{from: c.To, to: c.From, label: c.To, w: -c.Max})
		}
	}
	for grown := true; grown; {
		f.bellmanFord()
		var found []edge
		for _, c := range network.Constraints {
			if c.Contingent {
				found = f.bypass(c, found)
			}
		}
		grown = false
		for _, e := range found {
			grown = f.tighten(e) || grown
		}
	}
	for _, edges := range f.out {
		for _, e := range edges {
			f.in[e.to] = append(f.in[e.to], e)
		}
	}
	return f
}

// tighten adds an edge, unless one as strong is there already.
func (f *fastEx) tighten(e edge) bool {
	if e.label != 0 && e.w >= -f.network.Constraints[f.causes[e.label]].Min {
		e.label = 0
	}
	edges := f.out[e.from]
	if e.from == e.to || !e.w.Finite() || slices.ContainsFunc(edges, func(o edge) bool {
		return o.to == e.to && o.w <= e.w && (o.label == 0 || o.label == e.label)
	}) {
		return false
	}
	f.out[e.from] = append(slices.DeleteFunc(edges, func(o edge) bool { return o.to == e.to && o.label == e.label }), e)
	return true
}

func (f *fastEx) bellmanFord() {
	for moved := true; moved; {
		moved = false
		for _, edges := range slices.Backward(f.out) {
			for _, e := range edges {
				if d := f.initial[e.from] + e.w; d < f.initial[e.to] {
					f.initial[e.to], moved = d, true
				}
			}
		}
	}
}

// bypass gathers the edges that stand in for a link's lower-case edge: one for
// each path from its end, cut where the path first turns negative.
func (f *fastEx) bypass(link timelines.Constraint, found []edge) []edge {
	dist := f.sink
	for x := range dist {
		dist[x] = timelines.Inf
	}
	dist[link.To] = 0
	for f.heap.Push(-f.initial[link.To], 0, link.To); len(f.heap) > 0; {
		top := f.heap.Pop()
		if top.At != dist[top.Value]-f.initial[top.Value] {
			continue
		}
		for _, e := range f.out[top.Value] {
			switch d := dist[e.from] + e.w; {
			case e.label == link.To:
			case d < 0:
				found = append(found, edge{link.From, e.to, e.label, link.Min + d})
			case d < dist[e.to]:
				dist[e.to] = d
				f.heap.Push(d-f.initial[e.to], 0, e.to)
			}
		}
	}
	return found
}

// run returns each node's time. A contingent node's report comes its lag after
// its link begins, and is buffered or imagined into the link's bounds.
func (f *fastEx) run(lags []timelines.Time) []timelines.Time {
	for x := range f.at {
		f.at[x], f.toZ[x], f.fromZ[x], f.waits[x] = timelines.Inf, 0, timelines.MaxTime, f.waits[x][:0]
	}
	copy(f.rise, f.initial)
	f.execute(timelines.Start, 0, lags)
	var due []timelines.EventID
	for now := timelines.Time(0); ; {
		f.update()
		var earliest timelines.Time
		earliest, due = f.decide(due[:0])
		if now = max(now, min(earliest, f.nature.Due())); !now.Finite() {
			return f.at
		}
		if f.nature.Due() == now {
			for due = due[:0]; f.nature.Due() == now; {
				due = append(due, f.nature.Pop().Value)
			}
		}
		for _, x := range due {
			f.execute(x, now, lags)
		}
	}
}

// decide returns the next real-time execution decision.
func (f *fastEx) decide(due []timelines.EventID) (timelines.Time, []timelines.EventID) {
	earliest := timelines.Inf
	for x, at := range f.at {
		if at != timelines.Inf || f.causes[x] != timelines.NoConstraint || -f.sink[x] > earliest {
			continue
		}
		if -f.sink[x] < earliest {
			earliest, due = -f.sink[x], due[:0]
		}
		due = append(due, timelines.EventID(x))
	}
	return earliest, due
}

// execute collapses a node into Z.
func (f *fastEx) execute(x timelines.EventID, now timelines.Time, lags []timelines.Time) {
	f.at[x] = now
	for _, e := range f.in[x] {
		if e.label == 0 {
			f.toZ[e.from] = min(f.toZ[e.from], e.w-now)
		} else {
			f.waits[e.from] = append(f.waits[e.from], edge{label: e.label, w: e.w - now})
		}
	}
	for _, e := range f.out[x] {
		if e.label == 0 {
			f.fromZ[e.to] = min(f.fromZ[e.to], now+e.w)
		}
		if cause := f.causes[e.to]; cause != timelines.NoConstraint && e.label == 0 && f.network.Constraints[cause].From == x {
			f.nature.Push(now+f.network.Constraints[cause].Clamp(lags[e.to]), 0, e.to)
		}
	}
}

// update finds the distances to Z and then from it. Each is the other's potential.
func (f *fastEx) update() {
	for x := range f.at {
		f.sink[x] = f.toZ[x]
		for _, w := range f.waits[x] {
			if f.at[w.label] == timelines.Inf {
				f.sink[x] = min(f.sink[x], w.w)
			}
		}
	}
	f.dijkstra(f.sink, f.rise, f.in)
	copy(f.rise, f.fromZ)
	f.dijkstra(f.rise, f.sink, f.out)
}

// dijkstra shortens the distances of the nodes that have yet to happen.
func (f *fastEx) dijkstra(dist, potential []timelines.Time, edges [][]edge) {
	for x, at := range f.at {
		if at == timelines.Inf {
			f.heap.Push(dist[x]+potential[x], 0, timelines.EventID(x))
		}
	}
	for len(f.heap) > 0 {
		top := f.heap.Pop()
		x := top.Value
		if top.At != dist[x]+potential[x] {
			continue
		}
		for _, e := range edges[x] {
			y := e.from + e.to - x // the other end
			if d := dist[x] + e.w; d < dist[y] && f.at[y] == timelines.Inf {
				dist[y] = d
				f.heap.Push(d+potential[y], 0, y)
			}
		}
	}
}

// eventsOf returns the plan's event for each node of its reduced network.
func eventsOf(plan, network *timelines.Plan) []timelines.EventID {
	names := plan.Index()
	events := make([]timelines.EventID, len(network.Events))
	for x := 1; x < len(events); x++ {
		events[x] = must(names.Find(strings.TrimSuffix(network.Events[x].Name, ".report")))
	}
	return events
}

func (w *world) lagsOf(events []timelines.EventID) []timelines.Time {
	lags := make([]timelines.Time, len(events))
	for x, e := range events {
		lags[x] = w.lags[e]
	}
	return lags
}

func TestFastExGivesTheSameSchedule(t *testing.T) {
	for seed := range uint64(5) {
		for name, plan := range map[string]*timelines.Plan{
			"repeaters": generate.Repeaters(generate.Options{Events: 600, Seed: seed}),
			"lanes":     generate.Lanes(generate.Options{Events: 200, Seed: seed}),
		} {
			w := newWorld(plan, seed)
			d := dispatch.New(w.program, buffering)
			replay(d, w.script(t))
			network := check.Reduced(plan)
			events, compared := eventsOf(plan, network), 0
			for x, at := range newFastEx(network).run(w.lagsOf(events)) {
				if e := events[x]; !w.program.Contingent(e) {
					compared++
					if got := d.Status(e).At; got != at {
						t.Fatalf("%s, seed %d: %s is at %s, and by FAST-EX at %s", name, seed, plan.Events[e].Name, got, at)
					}
				}
			}
			if want := len(plan.Events) - w.contingent; compared != want {
				t.Fatalf("%s, seed %d: compared %d events of %d", name, seed, compared, want)
			}
		}
	}
}
