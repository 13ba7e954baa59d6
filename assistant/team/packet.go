package team

import (
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/comms/election"
	"github.com/cuff/cuff/comms/state"
	"github.com/cuff/cuff/timelines"
)

// Packet crosses one link, and holds one message. It may be delayed, lost,
// repeated or overtaken. Nobody may change it.
type Packet struct {
	From timelines.AgentID `json:"from"`
	To   timelines.AgentID `json:"to"`
	// Election is for the neighbour itself. The others are passed on from
	// Origin to Target, and Hops counts the links so far.
	Election *election.Message `json:"election,omitempty"`
	State    *state.Message    `json:"state,omitempty"`
	Task     *task.Message     `json:"task,omitempty"`
	Origin   timelines.AgentID `json:"origin,omitempty"`
	Target   timelines.AgentID `json:"target,omitempty"`
	Hops     int               `json:"hops,omitempty"`
	// Proof is Origin's signature, if the packet is to be passed on and the keys name their members.
	Proof string `json:"proof,omitempty"`
}

// Receive takes in a packet. It ignores one that makes no sense, and all while the power is off.
func (m *Member) Receive(now timelines.Time, p Packet) {
	m.power(now)
	switch {
	case m.shift == nil || p.To != m.config.Self || m.name(p.From) == "" || m.memory.Without.Has(p.From):
	case p.Election != nil:
		m.election.Receive(m.now, p.From, *p.Election)
		m.takeOffice()
	case m.name(p.Origin) != "" && m.name(p.Target) != "" && p.Origin != m.config.Self && p.Hops > 0:
		m.route(p)
	}
}

// route delivers a packet here, or sends it one link nearer its target.
func (m *Member) route(p Packet) {
	switch {
	case p.Target != m.config.Self:
		// Trees may differ while an election spreads, and a packet must not circle.
		if hop, ok := m.election.Route(p.Target); ok && p.Hops < len(m.config.Network.Agents) {
			p.From, p.To, p.Hops = m.config.Self, hop, p.Hops+1
			m.outbox = append(m.outbox, p)
		}
	case p.State != nil:
		m.replica.Receive(m.now, p.Origin, *p.State)
	case p.Task != nil:
		m.controller.Receive(m.now, p.Origin, *p.Task)
		m.planner.Receive(m.now, p.Origin, *p.Task)
	}
}
