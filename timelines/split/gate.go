package split

import (
	"slices"

	"github.com/cuff/cuff/internal/silence"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// lag returns how long after an event its owner may send word of it.
func (t *team) lag(e timelines.EventID) timelines.Time { return t.delay(e, t.owner(e)).Max }

// notice returns how long an agent must allow for word of a peer's event, or for silence to mean a dead radio.
func (t *team) notice(e timelines.EventID, to timelines.AgentID) timelines.Time {
	return t.lag(e).Add(silence.Notice(t.radio[t.owner(e)][to]))
}

// gate is a constraint that makes an event wait for word of a peer's.
type gate struct {
	timelines.Constraint
	// because is the constraint of the plan as written that it serves.
	because timelines.ConstraintID
	// least is the gap that it forces in the worst case however it is flown, and
	// most the gap that it forces as it is written.
	least, most timelines.Time
	// awaited has the keeper time itself from the word, whenever that comes.
	awaited bool
}

// newGate returns the gate by which one event waits for another, given the gap that the plan demands between them.
func (t *team) newGate(from, to timelines.EventID, gap timelines.Bounds, because timelines.ConstraintID) gate {
	basis, delay := t.strongest(from, t.owner(to)), t.delay(from, t.owner(to))
	g := gate{because: because, Constraint: timelines.Constraint{
		From: from, To: to, Bounds: timelines.Bounds{Min: t.notice(from, t.owner(to)), Max: timelines.Inf},
		Role: timelines.Gate, Pos: t.plan.Constraints[because].Pos, Terms: timelines.Terms{Basis: basis},
	}}
	g.least, g.most = g.Min, g.Min
	if basis != timelines.Confirmed {
		return g
	}
	g.least = t.radio[t.owner(from)][t.owner(to)].Max + t.delay(from, t.owner(from)).Min
	// Setting the whole delay aside costs nothing where the plan waits about that
	// long anyway, and is the only way where the word is too vague to go by.
	if gap.Min >= delay.Max || gap.Min > delay.Min && !gap.Max.Finite() || delay.Width() > gap.Width() {
		return g
	}
	g.Min, g.most, g.awaited = delay.Min, max(gap.Min, delay.Min)+delay.Width(), true
	return g
}

// gateOf returns the gate of an order whose basis is not by-clock.
func (t *team) gateOf(h handover) gate {
	gap := h.gap
	if h.root != h.To {
		gap = timelines.Bounds{Max: timelines.Inf}
	}
	g := t.newGate(h.From, h.root, gap, h.Constraint)
	g.Terms.Interlock = h.interlock
	return g
}

// placeGates makes the gates of the strong handovers, and guesses each event's times with them.
func (t *team) placeGates() *Failure { return t.guessWith(t.plan) }

// guessWith is placeGates, given the plan that one all-hearing agent would fly.
func (t *team) guessWith(central *timelines.Plan) *Failure {
	t.gates = slices.Clone(t.handshakes)
	var warnings [][]gate
	var into [][]timelines.ConstraintID
	unawaited := t.unawaited()
	for i, h := range t.handovers {
		switch {
		case !t.strong[i] || t.viaLeader(h):
		case h.members == nil:
			g := t.gateOf(h)
			if g.awaited && unawaited[word{h.From, t.owner(h.To)}] && !h.gap.Max.Finite() {
				g.Min = t.notice(h.From, t.owner(h.To))
				g.most, g.awaited = g.Min, false
			}
			t.gates = append(t.gates, g)
		case !t.led[h.members[0]] && !t.ordersMembers(h.members):
			if into == nil {
				into = t.ordersInto(t.partners())
			}
			warnings = append(warnings, t.warnings(h.members, into))
		}
	}
	all := slices.Concat(t.gates, slices.Concat(warnings...))
	if len(all) == 0 {
		return nil
	}
	spans, err := check.Spans(t.skewed(withGates(central, all, func(g gate) timelines.Time { return g.most })))
	if err != nil { // the negotiation will find the rest
		spans, err = check.Spans(withGates(central, all, func(g gate) timelines.Time { return g.least }))
	}
	if err != nil {
		return t.blameGates(central, all)
	}
	t.guess(spans)
	t.opens = nil
	for _, some := range warnings {
		t.openAfter(some)
	}
	return nil
}

// guess takes later times for the events. Each may still come as soon as ever.
func (t *team) guess(spans []timelines.Bounds) {
	for e := range spans {
		spans[e].Min = min(t.spans[e].Min, spans[e].Max)
	}
	t.spans = spans
}

// guessSkewed leaves room in the first guess for the clocks' error, which saves moving every contract.
func (t *team) guessSkewed() {
	if spans, err := check.Spans(t.skewed(t.plan)); err == nil {
		t.guess(spans)
	}
}

// skewed returns a plan in which each order across agents also waits out the clocks' error.
func (t *team) skewed(p *timelines.Plan) *timelines.Plan {
	if p.Skew() == 0 {
		return p
	}
	v := p.Variant()
	for i := range v.Constraints {
		if c := &v.Constraints[i]; t.crosses(c) && c.Min >= 0 && !c.Max.Finite() {
			c.Min = c.Min.Add(p.Skew())
		}
	}
	return v
}

// word is the report of an event to one agent.
type word struct {
	event timelines.EventID
	to    timelines.AgentID
}

// unawaited marks each word that some order by the clock must be free to go without.
func (t *team) unawaited() map[word]bool {
	marks := map[word]bool{}
	for i, h := range t.handovers {
		if h.members == nil && !t.strong[i] {
			marks[word{h.From, t.owner(h.To)}] = true
		}
	}
	return marks
}

// viaLeader reports whether an order's keeper leaves the waiting to the leader of its joint start.
func (t *team) viaLeader(h handover) bool {
	return h.members == nil && h.root == h.To && t.plan.Constraints[h.Constraint].Role == timelines.Implied
}

// ordersMembers reports whether one member of a joint start waits for word of another.
func (t *team) ordersMembers(members []timelines.EventID) bool {
	return slices.ContainsFunc(t.gates, func(g gate) bool { return slices.Contains(members, g.From) && slices.Contains(members, g.To) })
}

// withGates returns a plan with a constraint for each gate, after its own.
func withGates(p *timelines.Plan, gates []gate, gap func(gate) timelines.Time) *timelines.Plan {
	v := p.Variant()
	for _, g := range gates {
		g.Min = gap(g)
		v.AddConstraint(g.Constraint)
	}
	return v
}

// blameGates says why even one all-hearing agent could not wait as long as the gates demand.
func (t *team) blameGates(central *timelines.Plan, gates []gate) *Failure {
	blamed, others := gates[0], []timelines.ConstraintID{}
	if conflict := check.New(withGates(central, gates, func(g gate) timelines.Time { return g.least })).Conflict(0); conflict != nil {
		for _, b := range conflict.Requirements {
			if i := int(b.Constraint) - len(central.Constraints); i >= 0 {
				blamed = gates[i]
			} else if b.Field == check.Max {
				others = append(others, b.Constraint)
			}
		}
	}
	constraints := append([]timelines.ConstraintID{blamed.because}, slices.DeleteFunc(others, func(id timelines.ConstraintID) bool { return id == blamed.because })...)
	return &Failure{plan: t.plan, Constraints: constraints, Event: blamed.From, Keeper: t.owner(blamed.To)}
}

// warnings returns the gaps that put a joint start by the clock late enough
// for each member to hear of an overrun in the work before any other.
func (t *team) warnings(members []timelines.EventID, into [][]timelines.ConstraintID) (gaps []gate) {
	for _, e := range members {
		for _, id := range into[e] {
			c := t.plan.Constraints[id]
			if c.From == timelines.Start || slices.Contains(members, c.From) {
				continue
			}
			for _, other := range members {
				// Word that the member is held up leaves once its own agent knows.
				notice := t.notice(c.From, t.owner(e)).Add(silence.Notice(t.radio[t.owner(e)][t.owner(other)]))
				if c.To, c.Role, c.Terms = other, timelines.Gate, (timelines.Terms{}); other != e && notice.Finite() {
					gaps = append(gaps, gate{Constraint: c, because: id, least: notice, most: notice})
				}
			}
		}
	}
	return gaps
}

// openAfter turns a joint start's warnings into times by the clock.
func (t *team) openAfter(warnings []gate) {
	first := len(t.opens)
	for _, w := range warnings {
		i := slices.IndexFunc(t.opens[first:], func(g gate) bool { return g.To == w.To })
		if i < 0 {
			promise := timelines.Constraint{To: w.To, Bounds: timelines.Bounds{Max: timelines.Inf}, Role: timelines.Contract, Pos: w.Pos}
			promise.Terms.Promise = true
			i, t.opens = len(t.opens)-first, append(t.opens, gate{Constraint: promise, because: w.because})
		}
		open := &t.opens[first+i]
		open.Min = max(open.Min, min(t.spans[w.From].Max+w.most, t.spans[w.To].Max))
	}
}
