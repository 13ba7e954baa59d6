package election

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// hysteresis is how much fitter than its holder an agent must be to take a post.
const hysteresis = 0.25

func (n *Node) candidate(parent timelines.AgentID) candidate {
	c := candidate{Agent: n.self, Parent: parent, Born: n.born, Fitness: n.fitness, Epoch: n.epoch}
	if n.result != nil {
		c.Holds = n.result.mandate
	}
	return c
}

// appointAt returns when this agent is to appoint, or Inf. Agents that have
// only just started give the rest a moment to be heard.
func (n *Node) appointAt() timelines.Time {
	switch {
	case n.team == nil:
		return timelines.Inf
	case len(n.team) < n.agents && !slices.ContainsFunc(n.team, func(c candidate) bool { return c.Holds.Epoch > 0 }):
		return n.born + grace + graceTrips*n.roundTrip
	}
	return n.now
}

// install takes up a round's result and passes it down the tree.
func (n *Node) install(from *link, r *result) {
	if n.over || !r.has(n.self) || r.Epoch < n.epoch || r.Leader == n.self && r.Born != n.born ||
		n.result != nil && r.Compare(n.result.Term) < 0 {
		return
	}
	n.result, n.epoch, n.over = r, r.Epoch, true
	for i := range n.links {
		if l := &n.links[i]; l.role == branch && l != from {
			l.send(step{Kind: appoint, Result: r})
		}
	}
}

// ballot is the agents of one tree, in order.
type ballot []candidate

// decide names the leader and the survivor of a tree, in a team of so many agents.
func (b ballot) decide(agents int) *result {
	slices.SortFunc(b, func(x, y candidate) int { return cmp.Compare(x.Agent, y.Agent) })
	b = slices.CompactFunc(b, func(x, y candidate) bool { return x.Agent == y.Agent })
	r := &result{}
	var latest mandate
	var epoch uint64
	sitting := 0
	for _, c := range b {
		r.Members, r.Parents = append(r.Members, c.Agent), append(r.Parents, c.Parent)
		epoch = max(epoch, c.Epoch)
		if c.Holds.Compare(latest.Term) > 0 || c.Holds.Term == latest.Term && c.Agent == latest.Leader {
			latest = c.Holds
		}
		if c.Holds.Epoch > 0 && c.Holds.Leader == c.Agent {
			sitting++
		}
	}
	favourite, heir := b.succession(latest)
	leader := b.choose(favourite, Nobody)
	r.Term, r.Born, r.Survivor = latest.Term, leader.Born, Nobody
	if len(b) > 1 {
		r.Survivor = b.choose(heir, leader.Agent).Agent
	}
	if epoch == 0 || epoch > latest.Epoch || sitting > 1 || leader.Agent != latest.Leader || leader.Born != latest.Born {
		r.Term = nextTerm(epoch, leader.Agent, agents)
	}
	return r
}

// nextTerm deals epochs out to agents in turn, so that the sides of a
// partition, who cannot confer, never give the same epoch to two leaders.
func nextTerm(after uint64, leader timelines.AgentID, agents int) Term {
	size := uint64(agents)
	return Term{Epoch: after + 1 + (uint64(leader)+size-after%size)%size, Leader: leader}
}

// succession returns who has first claim to lead, and who to be the survivor.
// The leader with most followers comes first, and with none left the survivor.
func (b ballot) succession(latest mandate) (leader, survivor timelines.AgentID) {
	var best mandate
	most := 0
	for _, c := range b {
		claim := c.Holds
		if c.Agent == latest.Leader && c.Born == latest.Born {
			claim = latest // though the news may not have reached it
		}
		if claim.Epoch == 0 || claim.Leader != c.Agent {
			continue
		}
		followers := 0
		for _, f := range b {
			if f.Holds.Term == claim.Term {
				followers++
			}
		}
		if followers > most {
			best, most = claim, followers
		}
	}
	switch {
	case most > 0:
		return best.Leader, best.Survivor
	case latest.Epoch > 0:
		return latest.Survivor, Nobody
	}
	return Nobody, Nobody
}

// choose fills a post with the favourite, unless it is gone or clearly outdone, and then with the fittest.
func (b ballot) choose(favourite, barred timelines.AgentID) candidate {
	var fittest, holder *candidate
	for i := range b {
		c := &b[i]
		if c.Agent == barred {
			continue
		}
		if fittest == nil || c.Fitness > fittest.Fitness {
			fittest = c
		}
		if c.Agent == favourite {
			holder = c
		}
	}
	if holder == nil || fittest.Fitness >= 0 && (holder.Fitness < 0 || fittest.Fitness > holder.Fitness+hysteresis) {
		return *fittest
	}
	return *holder
}
