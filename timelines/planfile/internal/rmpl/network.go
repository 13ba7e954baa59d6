package rmpl

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cuff/cuff/timelines"
)

// network is a plan in the making, whose events can still be made one.
type network struct {
	plan *timelines.Plan
	// parent leads from each event to the one that it has become.
	parent     []timelines.EventID
	contingent map[timelines.EventID]bool
	// uses counts each name, so that repeats can be numbered.
	uses map[string]int
}

func newNetwork(file string) *network {
	return &network{
		plan: timelines.New(file), parent: []timelines.EventID{timelines.Start},
		contingent: map[timelines.EventID]bool{}, uses: map[string]int{},
	}
}

// fresh returns name, or name#2 and so on, such that no event has it with suffix.
func (w *network) fresh(name, suffix string) string {
	numbered := name
	for w.uses[numbered+suffix] > 0 {
		w.uses[name+suffix]++
		numbered = name + "#" + strconv.Itoa(w.uses[name+suffix])
	}
	w.uses[numbered+suffix] = 1
	return numbered
}

func (w *network) activity(name string, pos timelines.Pos, duration timelines.Constraint) timelines.Activity {
	name = w.fresh(name, suffixes[last])
	w.uses[name+suffixes[first]] = 1
	id := w.plan.AddActivity(timelines.Activity{Name: name, Pos: pos}, duration)
	a := w.plan.Activities[id]
	w.parent = append(w.parent, a.Start, a.End)
	if duration.Contingent {
		w.contingent[a.End] = true
	}
	return a
}

// hidden adds an event for a border within a program. If it lasts, finish makes its name unique.
func (w *network) hidden(program string, s side, pos timelines.Pos) timelines.EventID {
	e := w.plan.AddEvent(timelines.Event{Name: program + suffixes[s], Hidden: true, Pos: pos})
	w.parent = append(w.parent, e)
	return e
}

func (w *network) order(earlier, later []timelines.EventID, pos timelines.Pos) {
	for _, from := range earlier {
		for _, to := range later {
			w.plan.AddConstraint(timelines.Constraint{From: from, To: to, Bounds: unbounded, Role: timelines.Order, Pos: pos})
		}
	}
}

func (w *network) root(e timelines.EventID) timelines.EventID {
	for w.parent[e] != e {
		w.parent[e] = w.parent[w.parent[e]]
		e = w.parent[e]
	}
	return e
}

// unite makes two events one. It goes by the name of a contingent event if
// there is one, since that is what gets reported, and never by a hidden one's.
func (w *network) unite(a, b timelines.EventID, pos timelines.Pos) {
	a, b = w.root(a), w.root(b)
	switch {
	case w.contingent[a] && w.contingent[b]:
		// Nature picks each by itself; the plan can only demand that they agree.
		w.plan.AddConstraint(timelines.Constraint{From: a, To: b, Role: timelines.Order, Pos: pos})
	case w.contingent[b] || w.plan.Events[a].Hidden:
		w.parent[a] = b
	default:
		w.parent[b] = a
	}
}

// finish drops the events that became others, keeping their names as aliases.
func (w *network) finish() *timelines.Plan {
	p, drafts := w.plan, w.plan.Events
	p.Events = nil
	final := make([]timelines.EventID, len(drafts))
	for id, e := range drafts {
		if w.parent[id] != timelines.EventID(id) {
			continue
		}
		final[id] = p.AddEvent(e)
	}
	// Outer borders were made last, and deserve the plain names.
	for id, e := range slices.Backward(p.Events) {
		if i := strings.LastIndexByte(e.Name, ':'); e.Hidden {
			p.Events[id].Name = w.fresh(e.Name[:i], e.Name[i:]) + e.Name[i:]
		}
	}
	for id, e := range drafts {
		if root := w.root(timelines.EventID(id)); root != timelines.EventID(id) {
			if final[id] = final[root]; !e.Hidden {
				p.Events[final[id]].Aliases = append(p.Events[final[id]].Aliases, e.Name)
			}
		}
	}
	for i := range p.Constraints {
		c := &p.Constraints[i]
		c.From, c.To = final[c.From], final[c.To]
	}
	for i := range p.Activities {
		a := &p.Activities[i]
		a.Start, a.End = final[a.Start], final[a.End]
	}
	return p
}
