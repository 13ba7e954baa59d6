package relay

import "github.com/cuff/cuff/timelines"

// Config describes one agent's place in the team. All but Self must be the
// same throughout the team.
type Config struct {
	Self timelines.AgentID
	// Agents is the size of the team. Self and both ends of each link lie below it.
	Agents int
	// Links is the whole communication graph. With none, everyone hears everyone.
	Links []timelines.Link
	// Heartbeat is the period of acknowledgements and repeats; 0 means a second.
	Heartbeat timelines.Time
	// InStep has heartbeats fall on multiples of their period, so that a small
	// team sends and hears them in one waking. A large team is better spread out.
	InStep bool
}

// Neighbour is an agent with a link to or from this one.
type Neighbour struct {
	Agent timelines.AgentID
	// In and Out bound the delay from and to the neighbour. Min is infinite
	// where there is no such link.
	In, Out timelines.Bounds
	// Up says that the neighbour has been heard lately, and Lost that it has
	// been silent for longer than In explains. Neither holds while its first
	// message may still be on the way, or if it has no link to this agent.
	Up, Lost bool
}

// neighbours lists Self's neighbours in order of AgentID.
func (c Config) neighbours() []Neighbour {
	all := make([]Neighbour, c.Agents)
	linked := make([]bool, c.Agents)
	if len(c.Links) > 0 {
		for i := range all {
			all[i].In, all[i].Out = timelines.Exactly(timelines.Inf), timelines.Exactly(timelines.Inf)
		}
	}
	for _, l := range c.Links {
		switch c.Self {
		case l.From:
			all[l.To].Out, linked[l.To] = l.Delay, true
		case l.To:
			all[l.From].In, linked[l.From] = l.Delay, true
		}
	}
	near := all[:0]
	for i, n := range all {
		if n.Agent = timelines.AgentID(i); n.Agent != c.Self && (linked[i] || len(c.Links) == 0) {
			near = append(near, n)
		}
	}
	return near
}

// unheard lists the other agents that are sent facts over a one-way link.
// Their acknowledgements can only get back by way of third parties.
func (c Config) unheard() []timelines.AgentID {
	live := make(map[[2]timelines.AgentID]bool, len(c.Links))
	for _, l := range c.Links {
		live[[2]timelines.AgentID{l.From, l.To}] = l.Delay.Min.Finite()
	}
	var agents []timelines.AgentID
	listed := map[timelines.AgentID]bool{c.Self: true}
	for _, l := range c.Links {
		if l.Delay.Min.Finite() && !live[[2]timelines.AgentID{l.To, l.From}] && !listed[l.To] {
			agents, listed[l.To] = append(agents, l.To), true
		}
	}
	return agents
}

// jitter is how much the delay may widen the gap between two heartbeats. An
// unbounded delay could explain any silence, so it gets a finite allowance.
func jitter(delay timelines.Bounds) timelines.Time {
	if delay.Max.Finite() {
		return delay.Width()
	}
	return max(delay.Min, timelines.Second).Add(max(delay.Min, timelines.Second))
}
