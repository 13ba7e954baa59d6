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
// it. Each follower's own orders then hold by way of the leader.
func (t team) withHandshakes() team {
	partners := t.partners()
	joint := t
	joint.plan = t.plan.Variant()
	into := make([][]timelines.ConstraintID, len(partners))
	for i, c := range t.plan.Constraints {
		if len(partners[c.To]) > 0 && c.Min >= 0 && !c.Max.Finite() && c.Role != timelines.Duration {
			into[c.To] = append(into[c.To], timelines.ConstraintID(i))
		}
	}
	var implied []timelines.ConstraintID
	seen := make([]bool, len(partners))
	for e := range timelines.EventID(len(partners)) {
		if seen[e] || len(partners[e]) == 0 {
			continue
		}
		group := t.reach(e, partners, func(timelines.EventID, partner) bool { return true })
		for _, f := range group {
			seen[f.event] = true
		}
		for _, f := range slices.Backward(t.chainOfCommand(group, partners)) {
			for _, id := range into[f.event] {
				if c := joint.plan.Constraints[id]; !slices.ContainsFunc(group, func(m follower) bool { return m.event == c.From }) {
					c.To, c.Role, c.Pos, implied = f.leader, timelines.Contract, f.pos, append(implied, id)
					into[f.leader] = append(into[f.leader], joint.plan.AddConstraint(c))
				}
			}
			joint.plan.AddConstraint(timelines.Constraint{From: f.leader, To: f.event, Bounds: timelines.Bounds{Max: f.lag}, Role: timelines.Contract, Pos: f.pos})
		}
	}
	if len(joint.plan.Constraints) == len(t.plan.Constraints) {
		return t
	}
	var err error
	if joint.spans, err = check.Spans(joint.plan); err != nil {
		return t
	}
	for _, id := range implied {
		joint.plan.Constraints[id].Role = timelines.Implied
	}
	return joint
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
func (t *team) chainOfCommand(group []follower, partners [][]partner) []follower {
	inTime := func(leader timelines.EventID, p partner) bool {
		agent := t.owner(p.event)
		return t.delay(leader, agent).Max.Add(t.plan.Agents[agent].Reaction) <= p.lag
	}
	for _, member := range group {
		if chain := t.reach(member.event, partners, inTime); len(chain) == len(group) {
			return chain[1:]
		}
	}
	return nil
}
