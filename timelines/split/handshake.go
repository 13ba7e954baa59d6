package split

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// partner is an event that must happen at about the same time as another.
type partner struct {
	event timelines.EventID
	// lag is the most that it may come after the other.
	lag timelines.Time
	pos timelines.Pos
}

// follower is an event that goes on hearing of its leader.
type follower struct {
	partner
	leader timelines.EventID
}

// withHandshakes rewrites each joint start that the radio is quick enough for.
// One event leads: it waits until all are ready, and the others go on hearing of
// it. Each follower's own orders then hold by way of the leader. It returns nil
// if there is no such start, or the plan cannot bear them.
func (t *team) withHandshakes(strong choice) *team {
	partners := t.partners()
	joint := *t
	joint.plan, joint.strong, joint.led = t.plan.Variant(), strong, map[timelines.EventID]bool{}
	into, ordered := t.ordersInto(partners), t.strongOrders(strong)
	var implied []timelines.ConstraintID
	for i, h := range t.handovers {
		if h.members == nil {
			continue
		}
		chain := t.chainOfCommand(h.members, partners, ordered)
		gated := strong[i] || slices.ContainsFunc(chain, func(f follower) bool { return len(ordered[f.event]) > 0 })
		if len(chain) == 0 || !t.vouches(chain, into, ordered) {
			continue
		}
		derive := func(c timelines.Constraint) timelines.ConstraintID {
			id := joint.plan.AddConstraint(c)
			if gated && t.crosses(&c) && t.strongest(c.From, t.owner(c.To)) != timelines.ByClock {
				joint.handshakes = append(joint.handshakes, joint.newGate(c.From, c.To, c.Bounds, id))
			}
			return id
		}
		for _, f := range slices.Backward(chain) {
			for _, id := range into[f.event] {
				if c := joint.plan.Constraints[id]; !slices.Contains(h.members, c.From) {
					c.To, c.Role, c.Pos, c.Terms, implied = f.leader, timelines.Contract, f.pos, timelines.Terms{}, append(implied, id)
					into[f.leader] = append(into[f.leader], derive(c))
				}
			}
			derive(timelines.Constraint{From: f.leader, To: f.event, Bounds: timelines.Bounds{Max: f.lag}, Role: timelines.Contract, Pos: f.pos})
			joint.led[f.event], joint.led[f.leader] = true, true
		}
	}
	if len(joint.led) == 0 {
		return nil
	}
	var err error
	if joint.spans, err = check.Spans(joint.plan); err != nil {
		return nil
	}
	guess := joint.plan.Variant()
	for _, id := range implied {
		joint.plan.Constraints[id].Role = timelines.Implied
	}
	joint.handshakes = slices.DeleteFunc(joint.handshakes, func(g gate) bool { return joint.plan.Constraints[g.because].Role == timelines.Implied })
	if joint.guessWith(guess) != nil || joint.deadlocks() {
		return nil
	}
	return &joint
}

// ordersInto lists, for each member of a joint start, the orders that it follows.
func (t *team) ordersInto(partners [][]partner) [][]timelines.ConstraintID {
	into := make([][]timelines.ConstraintID, len(partners))
	for i, c := range t.plan.Constraints {
		if len(partners[c.To]) > 0 && c.Min >= 0 && !c.Max.Finite() && c.Role != timelines.Duration {
			into[c.To] = append(into[c.To], timelines.ConstraintID(i))
		}
	}
	return into
}

// strongOrders gives, for each event, the peers' events that it must have word of.
func (t *team) strongOrders(strong choice) map[timelines.EventID][]timelines.EventID {
	ordered := map[timelines.EventID][]timelines.EventID{}
	for i, h := range t.handovers {
		if strong[i] && h.members == nil {
			ordered[h.root] = append(ordered[h.root], h.From)
		}
	}
	return ordered
}

// vouches reports whether the leaders' word is as good as the followers' own for each strong order into them.
func (t *team) vouches(chain []follower, into [][]timelines.ConstraintID, ordered map[timelines.EventID][]timelines.EventID) bool {
	leaders := map[timelines.EventID]timelines.EventID{}
	for _, f := range chain {
		leaders[f.event] = f.leader
	}
	for _, f := range chain {
		head := f.leader
		for next, ok := leaders[head]; ok; next, ok = leaders[head] {
			head = next
		}
		for _, id := range into[f.event] {
			from := t.plan.Constraints[id].From
			switch {
			case !slices.Contains(ordered[f.event], from):
			case t.owner(from) == t.owner(head) && t.lag(from) > 0: // it may take its own work to be over before it knows
				return false
			case t.strongest(from, t.owner(head)) != timelines.Confirmed && t.strongest(from, t.owner(head)) != t.strongest(from, t.owner(f.event)):
				return false
			}
		}
	}
	return true
}

// deadlocks reports whether some handshake waits for what waits for it.
func (t *team) deadlocks() bool {
	if len(t.gates) == 0 {
		return false
	}
	waits := make(waitGraph, len(t.plan.Events))
	for _, c := range t.plan.Constraints {
		if c.Min >= 0 && (c.Max > 0 || !t.crosses(&c)) {
			waits.add(c.From, c.To)
		}
	}
	for _, g := range t.gates {
		waits.add(g.From, g.To)
	}
	found := waits.cycles()
	return slices.ContainsFunc(t.gates, func(g gate) bool { return found.join(g.From, g.To) })
}

// groups lists the members of each joint start.
func (t *team) groups(partners [][]partner) (groups [][]timelines.EventID) {
	seen := make([]bool, len(partners))
	for e := range timelines.EventID(len(partners)) {
		if seen[e] || len(partners[e]) == 0 {
			continue
		}
		var members []timelines.EventID
		for _, f := range t.reach(e, partners, func(timelines.EventID, partner) bool { return true }) {
			seen[f.event], members = true, append(members, f.event)
		}
		groups = append(groups, members)
	}
	return groups
}

// partners lists, for each executable event, the peers' that a window around zero ties it to.
func (t *team) partners() [][]partner {
	partners, gaps := make([][]partner, len(t.plan.Events)), t.gaps()
	for i := range t.plan.Constraints {
		c := &t.plan.Constraints[i]
		p := pairOf(c)
		gap, ok := gaps[p]
		if ok && gap.Width().Finite() && gap.Clamp(0) == 0 && t.executable(c.From) && t.executable(c.To) {
			partners[p[0]] = append(partners[p[0]], partner{p[1], gap.Max, c.Pos})
			partners[p[1]] = append(partners[p[1]], partner{p[0], -gap.Min, c.Pos})
		}
		delete(gaps, p)
	}
	return partners
}

// reach lists root, and then the events that it reaches by steps that pass a test, nearest first.
func (t *team) reach(root timelines.EventID, partners [][]partner, passes func(timelines.EventID, partner) bool) []follower {
	found, seen := []follower{{partner: partner{event: root}}}, map[timelines.EventID]bool{root: true}
	for i := 0; i < len(found); i++ {
		for _, p := range partners[found[i].event] {
			if !seen[p.event] && passes(found[i].event, p) {
				found, seen[p.event] = append(found, follower{p, found[i].event}), true
			}
		}
	}
	return found
}

// chainOfCommand returns the followers, leaders first, of a member whose word
// reaches the whole group in time, or nothing if there is no such member.
func (t *team) chainOfCommand(group []timelines.EventID, partners [][]partner, ordered map[timelines.EventID][]timelines.EventID) []follower {
	inTime := func(leader timelines.EventID, p partner) bool {
		agent := t.owner(p.event)
		return t.delay(leader, agent).Max.Add(t.plan.Agents[agent].Reaction) <= p.lag && !slices.Contains(ordered[leader], p.event)
	}
	for _, member := range group {
		if chain := t.reach(member, partners, inTime); len(chain) == len(group) {
			return chain[1:]
		}
	}
	return nil
}
