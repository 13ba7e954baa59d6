package check

import (
	"fmt"

	"github.com/cuff/cuff/timelines"
)

// Reduced returns the network that the check runs on, as a plan with no delays,
// agents or activities. It is controllable exactly when Decide passes p, so
// that a tool which knows nothing of delays can confirm the verdict. Each
// requirement bounds one side only, and may run from an event to itself.
func Reduced(p *timelines.Plan) *timelines.Plan {
	c := New(p)
	c.reduce(0)
	r := timelines.New(p.File)
	r.Name = p.Name
	taken := map[string]bool{}
	for _, e := range p.Events {
		taken[e.Name] = true
	}
	for i, n := range c.nodes[1:] {
		event, v := p.Events[n.event], c.views[n.event]
		name := event.Name
		if v.node != int32(i+1) || v.lo != 0 || v.hi != 0 { // the node is not the event itself
			role := map[NodeKind]string{Executable: "command", Reported: "report"}[n.kind]
			for name = fmt.Sprintf("%s.%s", name, role); taken[name]; {
				name += "'"
			}
			taken[name] = true
		}
		r.AddEvent(timelines.Event{Name: name, Pos: event.Pos})
	}
	for _, l := range c.graph.Links {
		r.AddConstraint(timelines.Constraint{
			From: timelines.EventID(l.From), To: timelines.EventID(l.To), Bounds: timelines.Bounds{Min: l.Lo, Max: l.Hi}, Contingent: true,
		})
	}
	for i, e := range c.graph.Edges {
		if id := c.sides[i].constraint; id != timelines.NoConstraint {
			r.AddConstraint(timelines.Constraint{
				From: timelines.EventID(e.From), To: timelines.EventID(e.To), Bounds: timelines.Bounds{Min: -timelines.Inf, Max: e.W}, Pos: p.Constraints[id].Pos,
			})
		}
	}
	return r
}
