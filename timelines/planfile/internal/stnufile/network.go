// Package stnufile reads the forms in which temporal networks with uncertainty
// are published: the CSTNU Tool's GraphML, the plain text form and HEATlab's
// JSON. It also writes GraphML. docs/formats.md describes them.
//
// Each reader returns a plan that is not yet validated, and warnings. Beside an
// error it may return the part of the plan that was sound.
package stnufile

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// maxHints caps the searches for a near match, each of which scans the nodes.
const maxHints = 5

// word is a piece of a file, and its place.
type word struct {
	text string
	pos  timelines.Pos
}

// network builds a plan from nodes and edges.
type network struct {
	plan               *timelines.Plan
	problems, warnings timelines.Problems
	ids                map[string]timelines.EventID
	// unit is the length of time that the number 1 stands for.
	unit   timelines.Time
	misses int
}

func newNetwork(file string) *network {
	return &network{plan: timelines.New(file), unit: timelines.Second}
}

func (n *network) errorf(pos timelines.Pos, format string, args ...any) {
	n.problems.Addf(n.plan.File, pos, format, args...)
}

func (n *network) warnf(pos timelines.Pos, format string, args ...any) {
	n.warnings.Addf(n.plan.File, pos, format, args...)
}

func (n *network) result() (*timelines.Plan, timelines.Problems, error) {
	return n.plan, n.warnings, n.problems.Err()
}

// full reports whether reading must stop, since the file is hopeless or too large.
// The counts are of the nodes and edges so far.
func (n *network) full(nodes, edges int, pos timelines.Pos) bool {
	switch {
	case nodes > timelines.MaxEvents+1:
		n.errorf(pos, "the plan is past the limit of %d events", timelines.MaxEvents)
	case edges > timelines.MaxConstraints:
		n.errorf(pos, "the plan is past the limit of %d constraints", timelines.MaxConstraints)
	case len(n.problems) < source.MaxProblems:
		return false
	}
	return true
}

// tidy spells a name as the YAML reader would, so that it survives conversion.
func tidy(name string) string { return norm.NFC.String(strings.TrimSpace(name)) }

// declare makes an event of each node. The origin is time zero, and needs no declaring.
func (n *network) declare(nodes []word, origin string) {
	n.ids = make(map[string]timelines.EventID, len(nodes)+1)
	n.plan.Events = slices.Grow(n.plan.Events, len(nodes))
	for _, node := range nodes {
		name := tidy(node.text)
		switch first, repeated := n.ids[name]; {
		case name == "":
			n.errorf(node.pos, "a node needs a name")
		case repeated:
			n.errorf(node.pos, "node %s is already declared on line %d", source.Quote(name), n.plan.Events[first].Pos.Line)
		case name == origin:
			n.ids[name], n.plan.Events[timelines.Start].Pos = timelines.Start, node.pos
		default:
			n.ids[name] = n.plan.AddEvent(timelines.Event{Name: name, Pos: node.pos})
		}
	}
	n.ids[origin], n.plan.Events[timelines.Start].Aliases = timelines.Start, []string{origin}
	if id, clash := n.ids[n.plan.Events[timelines.Start].Name]; clash {
		e := &n.plan.Events[id]
		for ; clash; _, clash = n.ids[e.Name] {
			e.Name += "_"
		}
		n.warnf(e.Pos, `time zero is the node %s, which cuff calls "start", so this node is renamed %q`, origin, e.Name)
	}
}

// node returns the event of a declared node, or NoEvent.
func (n *network) node(w word) timelines.EventID {
	if id, ok := n.ids[tidy(w.text)]; ok {
		return id
	}
	var names []string
	if n.misses++; n.misses <= maxHints {
		for _, e := range n.plan.Events[1:] {
			names = append(names, e.Name)
		}
	}
	n.errorf(w.pos, "unknown node %s%s", source.Quote(w.text), timelines.Suggest(w.text, names))
	return timelines.NoEvent
}

// weight reads a number of units. The largest 32-bit integer is the CSTNU Tool's infinity.
func (n *network) weight(w word) (timelines.Time, bool) {
	f, err := strconv.ParseFloat(strings.Replace(w.text, "∞", "inf", 1), 64)
	t := math.Round(f * float64(n.unit))
	switch {
	case math.IsNaN(f) || err != nil && !errors.Is(err, strconv.ErrRange):
		n.errorf(w.pos, "expected a number, but found %s", source.Quote(w.text))
	case err == nil && math.IsInf(f, 0) || math.Abs(f) == math.MaxInt32:
		return timelines.Time(math.Copysign(float64(timelines.Inf), f)), true
	case math.Abs(t) > float64(timelines.MaxTime):
		n.errorf(w.pos, "%s is past the limit of %s seconds; write inf for no bound", source.Quote(w.text), timelines.MaxTime.Number())
	default:
		return timelines.Time(t), true
	}
	return 0, false
}

// add adds a constraint, unless one of its nodes was unknown.
func (n *network) add(from, to timelines.EventID, b timelines.Bounds, contingent bool, pos timelines.Pos) {
	if from != timelines.NoEvent && to != timelines.NoEvent {
		n.plan.AddConstraint(timelines.Constraint{From: from, To: to, Bounds: b, Contingent: contingent, Pos: pos})
	}
}

// edge requires that to - from <= most.
func (n *network) edge(from, to timelines.EventID, most timelines.Time, pos timelines.Pos) {
	if most < timelines.Inf {
		n.add(from, to, timelines.Bounds{Min: -timelines.Inf, Max: most}, false, pos)
	}
}
