package yamlplan

import (
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// declare makes every activity and event, and the index of their names. It
// returns the timing of each activity, which may name any of them.
func (r *reader) declare(activities, events source.Node) []pending {
	bare := r.readEvents(events)
	declared := map[string]bool{} // the names that an activity's event could have
	for _, list := range [][]timelines.Event{r.plan.Events, bare} {
		for _, e := range list {
			for _, name := range e.Names() {
				if strings.Contains(name, ":") {
					declared[name] = true
				}
			}
		}
	}
	fields := r.readActivities(activities)
	r.plan.Events = slices.Grow(r.plan.Events, 2*len(fields)+len(bare))
	shared := map[timelines.EventID]source.Node{}
	for i, a := range r.plan.Activities {
		for s, side := range sides(a) {
			target := fields[i].target(s)
			if target.Present() && declared[side.name] {
				continue
			}
			id := r.plan.AddEvent(timelines.Event{Name: side.name, Agent: a.Agent, Pos: a.Pos})
			if target.Present() {
				shared[id] = target
			}
		}
	}
	r.plan.Events = append(r.plan.Events, bare...)
	r.index = r.plan.Index()
	if len(shared) > 0 {
		r.merge(shared)
		r.index = r.plan.Index()
	}
	for i := range r.plan.Activities {
		a := &r.plan.Activities[i]
		a.Start = r.bind(a, a.StartName(), fields[i].target(0), declared)
		a.End = r.bind(a, a.EndName(), fields[i].target(1), declared)
	}
	return fields
}

// side is one end of an activity.
type side struct {
	key, name string
	event     timelines.EventID
}

func sides(a timelines.Activity) [2]side {
	return [2]side{{"start", a.StartName(), a.Start}, {"end", a.EndName(), a.End}}
}

// bind returns the event at one end of an activity.
func (r *reader) bind(a *timelines.Activity, name string, target source.Node, declared map[string]bool) timelines.EventID {
	id, _ := r.index.Lookup(name)
	if declared[name] {
		if other := r.event(target); other != timelines.NoEvent && other != id {
			target.Errorf("%q is already a name of another event, on line %d", name, r.plan.Events[id].Pos.Line)
		}
	}
	if e := &r.plan.Events[id]; e.Agent == timelines.NoAgent {
		e.Agent = a.Agent
	}
	return id
}

// readEvents returns the bare events. Those that name no agent have NoAgent.
func (r *reader) readEvents(list source.Node) []timelines.Event {
	r.lostEvents = r.lostEvents || list.Present() && !list.Listable()
	var events []timelines.Event
	for n := range list.Items() {
		if len(events) > timelines.MaxEvents {
			r.lostEvents = true
			break // Validate says so
		}
		e := r.readEvent(n)
		switch start := &r.plan.Events[timelines.Start]; {
		case e.Name == "":
			r.lostEvents = true
		case e.Name == start.Name && n.IsMapping():
			start.Aliases = append(start.Aliases, e.Aliases...)
			start.Agent, start.Hidden, start.Pos = max(e.Agent, 0), e.Hidden, e.Pos
		default:
			events = append(events, e)
		}
	}
	return events
}

func (r *reader) readEvent(n source.Node) timelines.Event {
	e := timelines.Event{Agent: timelines.NoAgent, Pos: n.Pos()}
	if !n.IsMapping() {
		e.Name, _ = n.Name()
		return e
	}
	f := n.Fields("an event", eventKeys...)
	e.Name, _ = f.Need("name").Name()
	e.Agent = r.agent(f.Get("agent"))
	e.Hidden, _ = f.Get("hidden").Bool()
	for _, item := range f.Get("aliases").OneOrMore() {
		if alias, ok := item.Name(); ok {
			e.Aliases = append(e.Aliases, alias)
		}
	}
	if aliases := f.Get("aliases"); !aliases.IsList() && len(aliases.Names(nil)) > 1 {
		aliases.Warnf("this is one alias with a comma in it; put brackets around a list")
	}
	return e
}

// merge turns each shared event into a further name of the event that it points to.
func (r *reader) merge(shared map[timelines.EventID]source.Node) {
	events := r.plan.Events
	next := make([]timelines.EventID, len(events))
	for id := range timelines.EventID(len(events)) {
		next[id] = id
	}
	root := func(id timelines.EventID) timelines.EventID {
		for next[id] != id {
			next[id] = next[next[id]]
			id = next[id]
		}
		return id
	}
	for id := range timelines.EventID(len(events)) {
		if target := r.event(shared[id]); target != timelines.NoEvent {
			next[id] = root(target)
		}
	}
	for id := range timelines.EventID(len(events)) {
		if kept := root(id); kept != id {
			events[kept].Aliases = append(events[kept].Aliases, events[id].Name)
		}
	}
	r.plan.Events = nil
	for id := range timelines.EventID(len(events)) {
		if next[id] == id {
			r.plan.AddEvent(events[id])
		}
	}
}

// assignAgents gives each event that has no agent that of the first owned event
// that a constraint ties it to, or else the first agent.
func (r *reader) assignAgents() {
	events := r.plan.Events
	owned := make([]bool, len(events))
	for id, e := range events {
		owned[id] = e.Agent != timelines.NoAgent && timelines.EventID(id) != timelines.Start
	}
	for _, c := range r.plan.Constraints {
		for _, tie := range [2][2]timelines.EventID{{c.From, c.To}, {c.To, c.From}} {
			if e := &events[tie[0]]; e.Agent == timelines.NoAgent && owned[tie[1]] {
				e.Agent = events[tie[1]].Agent
			}
		}
	}
	for id := range events {
		events[id].Agent = max(events[id].Agent, 0)
	}
}
