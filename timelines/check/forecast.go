package check

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// Pace is how Nature behaves in a forecast.
type Pace uint8

// The paces.
const (
	// Longest stretches every duration and reaction, and relies on no early report.
	Longest Pace = iota
	// Shortest cuts each to its least.
	Shortest
)

// Forecast plays the network with every event as early as it may be. times has
// an entry for each node: its time, or Inf if it has none by now. Forecast
// fills in the rest, and returns the nodes in an order that puts causes first.
func (n *Network) Forecast(times []timelines.Time, now timelines.Time, pace Pace) []NodeID {
	needs, earliest := make([]int32, len(n.Nodes)), slices.Repeat([]timelines.Time{now}, len(n.Nodes))
	order := make([]NodeID, 0, len(n.Nodes))
	times[0] = n.Origin
	for id, node := range n.Nodes {
		if needs[id] = node.Needs; node.Kind == Origin || node.Kind == Executable && node.Needs == 0 {
			order = append(order, NodeID(id))
		}
	}
	end := func(id NodeID) timelines.Time {
		node := &n.Nodes[id]
		switch {
		case times[id].Finite():
			return times[id]
		case pace == Shortest:
			return max(now, times[node.Source]+node.Window.Min)
		}
		return max(now, times[node.Source]+node.Window.Max)
	}
	for i := 0; i < len(order); i++ {
		id := order[i]
		if !times[id].Finite() {
			times[id] = earliest[id]
			for _, w := range n.Waits(id) {
				times[id] = max(times[id], min(end(w.For), times[n.Nodes[w.For].Source]+w.W))
			}
		}
		for _, a := range n.Arcs(id) {
			switch a.Kind {
			case Opens:
				times[a.To], order = end(a.To), append(order, a.To)
			case After:
				earliest[a.To] = max(earliest[a.To], times[id]+a.W)
				if needs[a.To]--; needs[a.To] == 0 {
					order = append(order, a.To)
				}
			}
		}
	}
	return order
}

// Spans returns, for each event of a valid plan, the soonest and the latest that
// it truly happens when every event goes as early as is safe. The soonest takes
// all reports to be instant. The error is ErrNotControllable.
func Spans(p *timelines.Plan) ([]timelines.Bounds, error) {
	return spans(p, func(timelines.Bounds) timelines.Time { return 0 })
}

// SpansWithDelays is Spans in which the soonest takes each report to come after its least delay.
func SpansWithDelays(p *timelines.Plan) ([]timelines.Bounds, error) {
	all, err := spans(p, func(delay timelines.Bounds) timelines.Time { return delay.Min })
	if err != nil { // with a chain, the check may refuse a plan that is easier than one it passed
		return Spans(p)
	}
	return all, nil
}

func spans(p *timelines.Plan, soonest func(delay timelines.Bounds) timelines.Time) ([]timelines.Bounds, error) {
	c := New(p)
	n := c.Compile(0)
	if n == nil {
		return nil, ErrNotControllable
	}
	spans := make([]timelines.Bounds, len(p.Events))
	for e, t := range c.play(n, Longest) {
		spans[e].Max = t
	}
	for i, k := range p.Constraints {
		if id, delay := timelines.ConstraintID(i), soonest(k.Delay); k.Delay.Max > delay {
			c.Apply(Change{Bound{id, DelayMin}, delay}, Change{Bound{id, DelayMax}, delay})
		} else if k.Role == timelines.Gate && k.Min > 0 {
			c.Apply(Change{Bound{id, Min}, 0})
		}
	}
	if c.changed && !c.CompileInto(n, 0) {
		return nil, ErrNotControllable
	}
	for e, t := range c.play(n, Shortest) {
		spans[e].Min = min(t, spans[e].Max)
	}
	return spans, nil
}

// play gives each event's true time in the network that c compiled last.
func (c *Checker) play(n *Network, pace Pace) []timelines.Time {
	times := slices.Repeat([]timelines.Time{timelines.Inf}, len(n.Nodes))
	n.Forecast(times, n.Origin, pace)
	events := make([]timelines.Time, len(c.views))
	for e, v := range c.views {
		if events[e] = times[v.node] + v.hi; pace == Shortest {
			events[e] = times[v.node] + v.lo
		}
	}
	return events
}
