package relay

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// Grow adds an agent, with the next AgentID, to a team that has no links.
func (n *Node) Grow(now timelines.Time) {
	nb := Neighbour{Agent: timelines.AgentID(len(n.have))}
	n.have, n.acks, n.peerOf = append(n.have, 0), append(n.acks, Ack{}), append(n.peerOf, nil)
	for i := range n.acks {
		if a := &n.acks[i]; a.Have != nil {
			a.Have = append(slices.Clip(a.Have), 0)
		}
	}
	n.peers = append(n.peers, peer{Neighbour: nb, lostAt: n.patience(now, nb), ask: true, catchUp: true})
	for i := range n.peers {
		n.peerOf[n.peers[i].Agent] = &n.peers[i]
	}
	if n.urgent = true; n.nextBeat == timelines.Inf {
		n.nextBeat = now
	}
}

// Owed lists the agents that this one sends to, and that are not known to hold
// every fact that it does.
func (n *Node) Owed() []timelines.AgentID {
	var owed []timelines.AgentID
	for i := range n.peers {
		if p := &n.peers[i]; p.Out.Min.Finite() && n.firstLacking(p) < len(n.log) {
			owed = append(owed, p.Agent)
		}
	}
	return owed
}

// Mute reports, by AgentID, which agents have no path to Self, and so can
// never acknowledge anything.
func (c Config) Mute() []bool {
	mute := slices.Repeat([]bool{len(c.Links) > 0}, c.Agents)
	mute[c.Self] = false
	for more := true; more; {
		more = false
		for _, l := range c.Links {
			if l.Delay.Min.Finite() && mute[l.From] && !mute[l.To] {
				mute[l.From], more = false, true
			}
		}
	}
	return mute
}
