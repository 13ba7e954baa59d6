package yamlplan

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// addDeadline bounds every event, or in a share every event of the agent's own.
// Only those that nothing is sure to follow need a constraint for that.
func (r *reader) addDeadline(n source.Node, self timelines.AgentID) {
	deadline, ok := n.Time()
	if ok && deadline < 0 {
		n.Errorf("a deadline cannot be negative")
	}
	if !ok || deadline < 0 || !deadline.Finite() {
		return
	}
	p := r.plan
	earlier := make([][]timelines.EventID, len(p.Events))
	followed := make([]bool, len(p.Events))
	for _, c := range p.Constraints {
		if c.Min >= 0 && c.Role != timelines.Implied {
			earlier[c.To], followed[c.From] = append(earlier[c.To], c.From), true
		}
	}
	bounded := make([]bool, len(p.Events))
	bounded[timelines.Start] = true
	bound := func(last timelines.EventID) {
		if bounded[last] || self != timelines.NoAgent && p.Events[last].Agent != self {
			return
		}
		p.AddConstraint(timelines.Constraint{From: timelines.Start, To: last, Bounds: timelines.Bounds{Max: deadline}, Pos: n.Pos()})
		for queue := []timelines.EventID{last}; len(queue) > 0; queue = queue[1:] {
			if e := queue[0]; !bounded[e] {
				bounded[e], queue = true, append(queue, earlier[e]...)
			}
		}
	}
	for e := range timelines.EventID(len(p.Events)) {
		if !followed[e] {
			bound(e)
		}
	}
	// What is left lies on a cycle of ties, or comes only before a peer's event.
	for e := timelines.EventID(len(p.Events)) - 1; e > timelines.Start; e-- {
		bound(e)
	}
}
