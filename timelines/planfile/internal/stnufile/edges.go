package stnufile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

var (
	edgeTypes    = []string{"requirement", "normal", "constraint", "derived", "internal", "contingent"}
	labeledValue = regexp.MustCompile(`(?i)^([LU])C\s*\((.*)\)\s*:\s*(.*)$`)
)

// arc is an edge of GraphML whose nodes and numbers have been read.
type arc struct {
	from, to   timelines.EventID
	pos        timelines.Pos
	contingent bool
	// value is Inf if the edge has none.
	value timelines.Time
	// A labelled value names the end of a link; without one, label is NoEvent.
	label   timelines.EventID
	upper   bool
	labeled timelines.Time
}

// connect turns edges into constraints.
func (n *network) connect(edges []xmlEdge) {
	var halves, waits []arc
	n.plan.Constraints = slices.Grow(n.plan.Constraints, len(edges))
	for _, e := range edges {
		if n.full(0, 0, e.pos) {
			return
		}
		switch a, ok := n.readArc(e); {
		case !ok:
		case a.contingent:
			halves = append(halves, a)
		case a.label != timelines.NoEvent && !a.upper:
			n.errorf(e.labeled.pos, "only a contingent edge can have a lower-case value")
		default:
			if n.edge(a.from, a.to, a.value, a.pos); a.upper {
				waits = append(waits, a)
			}
		}
	}
	n.pair(halves)
	causes := n.plan.Causes()
	for _, a := range waits {
		n.wait(a, causes[a.label])
	}
	slices.SortStableFunc(n.plan.Constraints, func(a, b timelines.Constraint) int { return cmp.Compare(a.Pos.Line, b.Pos.Line) })
}

func (n *network) readArc(e xmlEdge) (arc, bool) {
	before := len(n.problems)
	kind := strings.ToLower(e.kind.text)
	a := arc{
		from: n.node(word{e.source, e.pos}), to: n.node(word{e.target, e.pos}), pos: e.pos,
		contingent: kind == "contingent", value: timelines.Inf, label: timelines.NoEvent,
	}
	if kind != "" && !slices.Contains(edgeTypes, kind) {
		n.errorf(e.kind.pos, "unknown Type %s%s", source.Quote(e.kind.text), timelines.Suggest(kind, edgeTypes))
	}
	if e.value.text != "" {
		a.value, _ = n.weight(e.value)
	}
	if e.labeled.text != "" {
		if parts := labeledValue.FindStringSubmatch(e.labeled.text); parts == nil {
			n.errorf(e.labeled.pos, "expected LC(NODE):NUMBER or UC(NODE):NUMBER, but found %s", source.Quote(e.labeled.text))
		} else {
			a.upper, a.label = strings.EqualFold(parts[1], "U"), n.node(word{parts[2], e.labeled.pos})
			a.labeled, _ = n.weight(word{parts[3], e.labeled.pos})
		}
	} else if e.value.text == "" {
		n.warnf(e.pos, "the edge has no Value, so it bounds nothing")
	}
	return a, len(n.problems) == before
}

// pair makes a link of each two contingent edges that run opposite ways.
func (n *network) pair(halves []arc) {
	sound := len(n.problems) == 0 // or else the other half may be an edge that was wrong
	single := map[[2]timelines.EventID]arc{}
	for _, a := range halves {
		way, back := [2]timelines.EventID{a.from, a.to}, [2]timelines.EventID{a.to, a.from}
		if other, ok := single[back]; ok {
			delete(single, back)
			n.link(other, a)
		} else if twin, repeated := single[way]; repeated {
			n.errorf(a.pos, "line %d already has this contingent edge", twin.pos.Line)
		} else {
			single[way] = a
		}
	}
	for _, a := range single {
		if sound {
			n.errorf(a.pos, "a link needs two contingent edges, but none runs back from %q to %q", n.plan.Events[a.to].Name, n.plan.Events[a.from].Name)
		}
	}
}

func (n *network) link(out, back arc) {
	pos := out.pos
	if runsBack(out, back) {
		out, back = back, out
	}
	b := timelines.Bounds{Min: -back.value, Max: out.value}
	if out.label != timelines.NoEvent {
		b.Min = out.labeled
	}
	if back.label != timelines.NoEvent {
		b.Max = -back.labeled
	}
	if out.upper || back.label != timelines.NoEvent && (!back.upper || back.label != out.to) || out.label != timelines.NoEvent && out.label != out.to {
		n.errorf(pos, "a link needs LC on the edge to its end and UC on the edge back, and both must name that end")
		return
	}
	n.add(out.from, out.to, b, true, pos)
	// Beside labelled values, a tighter Value is a requirement of its own.
	if out.value < b.Max {
		n.edge(out.from, out.to, out.value, out.pos)
	}
	if back.value < -b.Min {
		n.edge(back.from, back.to, back.value, back.pos)
	}
}

// runsBack reports whether a, of a link's two edges, is the one that leaves its end.
func runsBack(a, other arc) bool {
	switch {
	case a.label != timelines.NoEvent:
		return a.upper
	case other.label != timelines.NoEvent:
		return !other.upper
	}
	return a.value < other.value || a.value == other.value && a.to == timelines.Start
}

// wait adds "X waits until w after A, unless C comes first" for a link from A
// to C of at most u. Whoever cannot foresee C keeps C - X <= u - w in just that
// way, so the requirement is the wait.
func (n *network) wait(a arc, cause timelines.ConstraintID) {
	if cause == timelines.NoConstraint || n.plan.Constraints[cause].From != a.to {
		if len(n.problems) == 0 {
			n.errorf(a.pos, "the edge waits for %q, but no contingent link runs there from its target %q", n.plan.Events[a.label].Name, n.plan.Events[a.to].Name)
		}
		return
	}
	if link, w := n.plan.Constraints[cause], -a.labeled; w <= link.Min {
		n.edge(a.from, a.to, -w, a.pos)
	} else {
		n.edge(a.from, a.label, max(link.Max-w, 0), a.pos)
	}
}
