package timelines

import (
	"cmp"
	"fmt"
	"iter"
	"strings"

	"github.com/cuff/cuff/internal/spelling"
)

// Index finds a plan's events by name.
type Index struct {
	plan   *Plan
	exact  map[string]EventID
	folded map[string]EventID // NoEvent where names differ only in letter case
}

// Index returns an index of the events that the plan holds now.
func (p *Plan) Index() *Index {
	x := &Index{plan: p, exact: make(map[string]EventID, len(p.Events)), folded: map[string]EventID{}}
	for id, name := range p.allNames() {
		x.exact[name] = id
		if lower := strings.ToLower(name); lower != name {
			if other, clash := x.folded[lower]; clash && other != id {
				id = NoEvent
			}
			x.folded[lower] = id
		}
	}
	return x
}

func (p *Plan) allNames() iter.Seq2[EventID, string] {
	return func(yield func(EventID, string) bool) {
		for i := range p.Events {
			if !yield(EventID(i), p.Events[i].Name) {
				return
			}
			for _, alias := range p.Events[i].Aliases {
				if !yield(EventID(i), alias) {
					return
				}
			}
		}
	}
}

// Lookup finds an event by any of its names, in Kirk's spelling too. Letter
// case matters only between names that differ in nothing else.
func (x *Index) Lookup(name string) (EventID, bool) {
	if id, ok := x.exact[name]; ok {
		return id, true
	}
	name = fromKirk(strings.TrimSpace(name))
	if id, ok := x.exact[name]; ok {
		return id, true
	}
	lower := strings.ToLower(name)
	if id, ok := x.exact[lower]; ok {
		return id, true
	}
	if id, ok := x.folded[lower]; ok && id != NoEvent {
		return id, true
	}
	return NoEvent, false
}

// Find is Lookup with an error that names the nearest match. A miss costs time
// in proportion to the plan.
func (x *Index) Find(name string) (EventID, error) {
	if id, ok := x.Lookup(name); ok {
		return id, nil
	}
	if _, ok := x.Lookup(name + ":end"); ok {
		return NoEvent, fmt.Errorf("%q is an activity; did you mean %q or %q?", name, name+":start", name+":end")
	}
	var names []string
	for id, known := range x.plan.allNames() {
		if !x.plan.Events[id].Hidden {
			names = append(names, known)
		}
	}
	return NoEvent, fmt.Errorf("unknown event %q%s", name, Suggest(fromKirk(name), names))
}

// FindAgent finds an agent by name, whatever its letter case.
func (p *Plan) FindAgent(name string) (AgentID, error) {
	found := NoAgent
	var names []string
	for id := range AgentID(max(len(p.Agents), 1)) {
		known := p.Agent(id).Name
		if known == name {
			return id, nil
		}
		if strings.EqualFold(known, name) {
			found = id
		}
		names = append(names, known)
	}
	if found == NoAgent {
		return NoAgent, fmt.Errorf("unknown agent %q%s", name, Suggest(name, names))
	}
	return found, nil
}

// KirkName spells an event as the Kirk executive does: "drill:end" becomes "+DRILL::END+".
func KirkName(event string) string {
	if i := strings.LastIndexByte(event, ':'); i >= 0 {
		event = event[:i] + ":" + event[i:]
	}
	return "+" + strings.ToUpper(event) + "+"
}

func fromKirk(name string) string {
	if len(name) < 3 || name[0] != '+' || name[len(name)-1] != '+' {
		return name
	}
	name = name[1 : len(name)-1]
	if i := strings.LastIndex(name, "::"); i >= 0 {
		return name[:i] + strings.ToLower(name[i+1:])
	}
	return name
}

// Suggest returns `; did you mean "x"?` to end an error message, if word is near
// one of the candidates or a known synonym of it. Otherwise it returns "".
func Suggest(word string, candidates []string) string {
	if best := spelling.Nearest(word, candidates); best != "" {
		return fmt.Sprintf("; did you mean %q?", best)
	}
	return ""
}

// Phrase names an event as a sentence would: "the end of drill". A hidden
// event is named by its place in the file.
func (p *Plan) Phrase(e EventID) string {
	event := &p.Events[e]
	if e == Start {
		return "the start"
	}
	if event.Hidden {
		return fmt.Sprintf("the %s of the form on line %d", cmp.Or(edge(event.Name), "join"), event.Pos.Line)
	}
	if edge := edge(event.Name); edge != "" {
		return "the " + edge + " of " + strings.TrimSuffix(event.Name, ":"+edge)
	}
	return event.Name
}

// edge returns "start" or "end" for the name of an activity's event.
func edge(name string) string {
	for _, edge := range []string{"start", "end"} {
		if strings.HasSuffix(name, ":"+edge) {
			return edge
		}
	}
	return ""
}
