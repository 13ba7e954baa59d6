package maestro

import "github.com/cuff/cuff/timelines"

// part is a role as one actor plays it.
type part struct {
	role
	agent      timelines.AgentID
	start, end timelines.EventID
}

// usualReaction is time enough to hear a prompt and press a key in gloves.
const usualReaction = 5 * timelines.Second

// reaction is zero for a procedure with exact durations, which then keeps Maestro's own times.
func (t Timing) reaction() timelines.Time {
	switch {
	case t.Reaction != nil:
		return *t.Reaction
	case t.Spread > 0:
		return usualReaction
	}
	return 0
}

func (t Timing) duration(written timelines.Time) timelines.Constraint {
	slack := timelines.Seconds(written.Seconds() * t.Spread)
	if slack == 0 { // the end is prompted, and so takes a reaction too
		return timelines.Constraint{Bounds: timelines.Bounds{Min: written, Max: written + t.reaction()}}
	}
	return timelines.Constraint{Bounds: timelines.Bounds{Min: written - slack, Max: written + slack}, Contingent: true}
}

// tolerance is how far the starts of a joint task may stray from their offsets:
// the time that a "go" may take to arrive and be acted on. Where every time is known
// beforehand, or a "go" may never arrive, the clock keeps the actors together instead.
func (t Timing) tolerance() timelines.Time {
	if t.Spread == 0 && t.reaction() == 0 || !t.Delay.Max.Finite() {
		return t.reaction()
	}
	return t.Delay.Max + t.reaction()
}

func (r *reader) order(from, to timelines.EventID, gap timelines.Time, pos timelines.Pos) {
	r.plan.AddConstraint(timelines.Constraint{
		From: from, To: to, Bounds: timelines.Bounds{Min: gap, Max: timelines.Inf}, Role: timelines.Order, Pos: pos,
	})
}

// follow puts each part after all that its actor did in the task before.
func (r *reader) follow(parts []part, pos timelines.Pos) {
	ends := map[timelines.AgentID][]timelines.EventID{}
	for _, p := range parts {
		for _, end := range r.busy[p.agent] {
			r.order(end, p.start, 0, pos)
		}
		ends[p.agent] = append(ends[p.agent], p.end)
	}
	for _, p := range parts {
		r.busy[p.agent] = ends[p.agent]
	}
}

// join ties the starts of a task's parts by their offsets. A lone part's offset means nothing.
func (r *reader) join(parts []part, pos timelines.Pos) {
	tolerance := r.timing.tolerance()
	for i, p := range parts {
		if len(parts) > 1 && p.offset > 0 {
			r.order(timelines.Start, p.start, p.offset, pos)
		}
		for _, q := range parts[:i] {
			first, second := q, p
			if p.offset < q.offset {
				first, second = p, q
			}
			gap := second.offset - first.offset
			r.plan.AddConstraint(timelines.Constraint{
				From: first.start, To: second.start, Bounds: timelines.Bounds{Min: gap - tolerance, Max: gap + tolerance}, Pos: pos,
			})
		}
	}
}

// link gives every actor a radio to every other. With no links, news is instant.
func (r *reader) link() {
	if r.timing.Delay == (timelines.Bounds{}) {
		return
	}
	for from := range timelines.AgentID(len(r.plan.Agents)) {
		for to := range timelines.AgentID(len(r.plan.Agents)) {
			if from != to {
				r.plan.Links = append(r.plan.Links, timelines.Link{From: from, To: to, Delay: r.timing.Delay})
			}
		}
	}
}
