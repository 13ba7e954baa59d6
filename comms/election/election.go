// Package election gives each group of agents that can reach each other one
// leader and one designated survivor. Heartbeats tell which links are up, a
// spanning tree over those picks an appointer, and the appointer names the fittest.
//
// A Node is a pure state machine: it reads no clock and starts no goroutine.
// Call Outgoing after Receive or SetFitness, and at the time that Next gives.
// Messages may be delayed, lost, repeated and reordered.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package election

import (
	"math"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// MaxAgents is the size of the largest team.
const MaxAgents = 1024

const (
	period = 10 * timelines.Second
	// stalled is when a round that has not ended is given up. It is long, since
	// a round over a long line of slow links outlasts the period.
	stalled = 2 * timelines.Minute
	// grace is how long a new agent listens before it settles for part of the team.
	grace = 2 * timelines.Second
)

// A team with a slow link adds so many of its round trips to each time. A round
// crosses a link many times, and there a lost message holds up those behind it.
const (
	patienceTrips = 10
	periodTrips   = 20
	graceTrips    = 20
	stalledTrips  = 60
)

// Config describes one agent's place in the team.
type Config struct {
	Self timelines.AgentID
	// Agents is the size of the team, the same for all and at most MaxAgents. Self lies below it.
	Agents int
	// Neighbours are the agents that this one may have a link with. Nil means all.
	Neighbours []timelines.AgentID
	// Epoch is the highest that this agent held before a restart. Save each
	// new Office's epoch before acting on it.
	Epoch uint64
}

// Node is one agent's part in the election. It is not safe for concurrent use.
type Node struct {
	self              timelines.AgentID
	agents            int
	born, now, beatAt timelines.Time
	roundTrip         timelines.Time
	fitness           float64
	epoch             uint64
	links             []link // in order of neighbour
	byAgent           []*link
	// stale says that what the round was based on has changed.
	stale bool
	round
	result *result
}

// New returns a node that knows no leader. An agent that restarts, or wakes
// from sleep, takes a new one, at a later time than the last.
func New(c Config, now timelines.Time) *Node {
	n := &Node{self: c.Self, agents: c.Agents, born: now, now: now, beatAt: now, epoch: c.Epoch, stale: true}
	for a := range timelines.AgentID(c.Agents) {
		if a != c.Self && (c.Neighbours == nil || slices.Contains(c.Neighbours, a)) {
			n.links = append(n.links, link{to: a})
		}
	}
	n.byAgent = make([]*link, c.Agents)
	for i := range n.links {
		n.byAgent[n.links[i].to] = &n.links[i]
	}
	return n
}

// ExpectRoundTrip has the agent wait longer for everything, so that a team on slow links neither begins in pieces nor falls into them.
func (n *Node) ExpectRoundTrip(t timelines.Time) {
	n.roundTrip = t
	for i := range n.links {
		n.links[i].slow = t
	}
}

// SetFitness tells how far this agent is from its power and thermal limits,
// from 0, where it starts, to 1. An agent with a negative fitness leads only if
// nobody else can, and a change of sign calls an election at once.
func (n *Node) SetFitness(f float64) {
	if math.IsNaN(f) {
		f = -1
	}
	n.stale = n.stale || (f < 0) != (n.fitness < 0)
	n.fitness = min(max(f, -1), 1)
}

// Receive takes in a neighbour's message. It ignores one that makes no sense.
func (n *Node) Receive(now timelines.Time, from timelines.AgentID, m Message) {
	n.now = max(n.now, now)
	l := n.link(from)
	if l == nil || !m.valid(n.agents) {
		return
	}
	if l.hear(n.now, n.born, &m) {
		n.stale = true
	}
	if !l.up || m.Born != l.born || !m.Hears || m.Echo < n.born {
		return
	}
	if m.Round > n.number {
		n.begin(m.Round)
	}
	if m.Round == n.number && !n.stale && l.role != absent {
		for _, s := range l.take(&m) {
			n.deliver(arrival{l, s})
		}
	}
}

// Outgoing moves the node on to a time and returns the messages to send, in order of receiver.
func (n *Node) Outgoing(now timelines.Time) []Envelope {
	n.now = max(n.now, now)
	for i := range n.links {
		if n.links[i].expire(n.now) {
			n.stale = true
		}
	}
	if n.now >= n.electAt() {
		n.begin(n.number + 1)
	}
	if n.now >= n.appointAt() {
		n.install(nil, ballot(n.team).decide(n.agents))
		n.team = nil
	}
	var out []Envelope
	beat := n.now >= n.beatAt
	if beat {
		// On multiples of the period, so that a team sends and hears them in few wakings.
		n.beatAt = n.now - n.now%heartbeat + heartbeat
		out = make([]Envelope, 0, len(n.links))
	}
	for i := range n.links {
		if l := &n.links[i]; beat || n.now >= l.due() {
			out = append(out, Envelope{l.to, l.message(n.now, n.born, n.number)})
		}
	}
	return out
}

// Next returns when Outgoing is next needed. It is never before the last time given.
func (n *Node) Next() timelines.Time {
	at := min(n.beatAt, n.electAt(), n.appointAt())
	for i := range n.links {
		at = min(at, n.links[i].due())
	}
	return max(at, n.now)
}

func (n *Node) electAt() timelines.Time {
	switch {
	case n.stale:
		return n.now
	case n.over:
		return n.began + period + periodTrips*n.roundTrip
	}
	return n.began + stalled + stalledTrips*n.roundTrip
}

// Office returns the result of the last election to end, or false before the
// first. It may change in Receive and in Outgoing, and its term only rises.
func (n *Node) Office() (Office, bool) {
	if n.result == nil {
		return Office{Term: Term{Leader: Nobody}, Survivor: Nobody}, false
	}
	return Office{Term: n.result.Term, Survivor: n.result.Survivor, Members: n.result.Members}, true
}

// Route returns the neighbour to hand a message for an agent: that agent if the
// link is up, or else the next along the tree. This agent is its own route. While
// an election is spreading, trees may differ, so limit the hops that a message makes.
func (n *Node) Route(to timelines.AgentID) (hop timelines.AgentID, ok bool) {
	if to == n.self || n.up(to) {
		return to, true
	}
	if n.result == nil || !n.result.has(to) {
		return Nobody, false
	}
	hop = n.result.parent(n.self)
	for a, left := to, n.agents; a != Nobody && left > 0; a, left = n.result.parent(a), left-1 {
		if n.result.parent(a) == n.self {
			hop = a
			break
		}
	}
	if !n.up(hop) {
		return Nobody, false
	}
	return hop, true
}

func (n *Node) link(a timelines.AgentID) *link {
	if a < 0 || int(a) >= len(n.byAgent) {
		return nil
	}
	return n.byAgent[a]
}

func (n *Node) up(a timelines.AgentID) bool {
	l := n.link(a)
	return l != nil && l.up
}
