// Package relay spreads facts over a directed graph of links that may delay,
// lose, repeat and reorder messages. A Node is a pure state machine: it reads
// no clock and starts no goroutine, so a simulator and a radio run the same code.
//
// Call Outgoing after each Announce, Receive or Resume, and at the time that
// Next gives, and carry each message that it returns to the node it names.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package relay

import (
	"math"

	"github.com/cuff/cuff/timelines"
)

// missedBeats is how many heartbeats may fail to come before a neighbour is lost.
const missedBeats = 3

// Node is one agent's relay. Its memory grows with the facts, not with time.
// It is not safe for concurrent use.
type Node struct {
	self   timelines.AgentID
	period timelines.Time
	inStep bool
	mesh   bool // the plan has no links

	log       []entry         // every fact, in the order learnt
	have      []uint32        // for each origin, the Seq up to which none is missing
	ahead     map[place]bool  // facts held beyond a gap
	announced map[string]bool // own events
	numbered  uint32          // own facts, those withheld too

	peers   []peer
	peerOf  []*peer // by AgentID; nil for strangers
	acks    []Ack   // by AgentID, the latest from each; Have is nil if none came
	unheard []timelines.AgentID
	turn    int // the next of unheard to speak for

	nextBeat timelines.Time
	serial   int64
	beats    int
	sent     int             // log[:sent] has been sent once
	ripe     int             // log[:ripe] was known at the last heartbeat
	aged     [crowdBeats]int // ripe, at each of the last few heartbeats, oldest first
	urgent   bool            // some peer has catchUp or ask set
}

type entry struct {
	Item
	via timelines.AgentID
}

type place struct {
	origin timelines.AgentID
	seq    uint32
}

type peer struct {
	Neighbour
	heard  bool
	lostAt timelines.Time // when silence will mean that it is lost
	// allowed is a silence that its link explains, beyond the usual.
	allowed timelines.Time

	acked   int  // it holds all of log[:acked]
	cursor  int  // where in the log repeats go on
	spent   int  // facts sent to catch it up since the last heartbeat
	catchUp bool // send it what it lacks now
	ask     bool // ask it for what this node lacks now
}

// New returns a node that knows no facts. Its first heartbeat is due now.
func New(c Config, now timelines.Time) *Node {
	n := &Node{
		self: c.Self, period: c.Heartbeat, mesh: len(c.Links) == 0, inStep: c.InStep && c.Agents <= crowd,
		have: make([]uint32, c.Agents), ahead: map[place]bool{}, announced: map[string]bool{},
		peerOf: make([]*peer, c.Agents), acks: make([]Ack, c.Agents), unheard: c.unheard(),
		nextBeat: timelines.Inf, serial: math.MinInt64,
	}
	if n.period <= 0 {
		n.period = timelines.Second
	}
	near := c.neighbours()
	n.peers = make([]peer, len(near))
	for i, nb := range near {
		n.peers[i] = peer{Neighbour: nb, lostAt: n.patience(now.Add(nb.In.Min), nb), ask: true}
		n.peerOf[nb.Agent] = &n.peers[i]
		if nb.Out.Min.Finite() {
			n.nextBeat = now
		}
	}
	return n
}

// patience returns when a neighbour heard at t is lost, if it says no more.
func (n *Node) patience(t timelines.Time, nb Neighbour) timelines.Time {
	for range missedBeats {
		t = t.Add(n.period)
	}
	return t.Add(jitter(nb.In))
}

// Announce adds a fact of this agent's own; a second time does nothing. Facts
// are numbered in the order announced, so an agent that restarts must first
// announce its earlier events again, in their order.
func (n *Node) Announce(event string) { n.Publish(Fact{Event: event}) }

// Publish is Announce for a fact that may be dated. It sets the origin.
func (n *Node) Publish(f Fact) {
	if f.Origin = n.self; !n.announced[f.Event] {
		n.announced[f.Event] = true
		n.numbered++
		n.learn(Item{f, n.numbered}, n.self)
	}
}

// Withhold uses up the next number for a fact of this agent's that is not to be told.
func (n *Node) Withhold() { n.numbered++ }

// Latest returns the greatest Seq among the facts of an origin's that the node holds.
func (n *Node) Latest(origin timelines.AgentID) uint32 {
	latest := n.have[origin]
	for at := range n.ahead {
		if at.origin == origin {
			latest = max(latest, at.seq)
		}
	}
	return latest
}

// Pulse reads the heartbeat in a message that Receive has had, and reports false if there is none.
func (n *Node) Pulse(m Message) (Pulse, bool) {
	for _, a := range m.Acks {
		if a.Agent == m.From && n.peer(m.From) != nil && len(a.Have) == len(n.have) {
			return Pulse{timelines.Time(a.Serial), n.have[m.From] >= a.Have[m.From]}, true
		}
	}
	return Pulse{}, false
}

// Receive takes in a message and returns the facts in it that are new. None
// waits for an earlier one. It ignores whatever does not fit the graph.
func (n *Node) Receive(now timelines.Time, m Message) []Fact {
	p := n.peer(m.From)
	if p == nil || m.To != n.self || !p.In.Min.Finite() {
		return nil
	}
	if m.Ask || now >= p.lostAt {
		p.catchUp, n.urgent = true, true
	}
	p.heard, p.lostAt = true, max(n.patience(now, p.Neighbour), now.Add(p.allowed))
	for _, a := range m.Acks {
		n.note(a)
	}
	var news []Fact
	for _, it := range m.Items {
		if n.other(it.Origin) && n.learn(it, m.From) {
			news = append(news, it.Fact)
		}
	}
	return news
}

// Resume says that the links with a neighbour work again, so that both sides
// catch up without waiting for a heartbeat.
func (n *Node) Resume(neighbour timelines.AgentID) {
	if p := n.peer(neighbour); p != nil {
		p.catchUp, p.ask, n.urgent = true, true, true
	}
}

// Allow says that a neighbour's heartbeats are sparse: from its next message on, it is not lost before such a silence.
func (n *Node) Allow(neighbour timelines.AgentID, silence timelines.Time) {
	if p := n.peer(neighbour); p != nil {
		p.allowed = silence
	}
}

// Neighbours returns the state of each neighbour, in order of AgentID.
func (n *Node) Neighbours(now timelines.Time) []Neighbour {
	states := make([]Neighbour, len(n.peers))
	for i := range n.peers {
		p := &n.peers[i]
		states[i] = p.Neighbour
		states[i].Up, states[i].Lost = p.heard && now < p.lostAt, now >= p.lostAt
	}
	return states
}

// Up reports whether a neighbour has been heard lately.
func (n *Node) Up(neighbour timelines.AgentID, now timelines.Time) bool {
	p := n.peer(neighbour)
	return p != nil && p.heard && now < p.lostAt
}

// NextLoss returns the first time after now at which silence would change
// Neighbours, or Inf.
func (n *Node) NextLoss(now timelines.Time) timelines.Time {
	next := timelines.Inf
	for i := range n.peers {
		if t := n.peers[i].lostAt; t > now {
			next = min(next, t)
		}
	}
	return next
}

func (n *Node) other(id timelines.AgentID) bool {
	return id >= 0 && int(id) < len(n.have) && id != n.self
}

func (n *Node) peer(id timelines.AgentID) *peer {
	if !n.other(id) {
		return nil
	}
	return n.peerOf[id]
}

// learn records a fact, and reports whether it is new.
func (n *Node) learn(it Item, via timelines.AgentID) bool {
	have := &n.have[it.Origin]
	if it.Seq <= *have || n.ahead[place{it.Origin, it.Seq}] {
		return false
	}
	if n.mesh && it.Origin != n.self && n.sent == len(n.log) {
		n.sent++ // its origin has told everyone
	}
	n.log = append(n.log, entry{it, via})
	if it.Seq > *have+1 {
		n.ahead[place{it.Origin, it.Seq}] = true
		return true
	}
	for *have++; n.ahead[place{it.Origin, *have + 1}]; *have++ {
		delete(n.ahead, place{it.Origin, *have + 1})
	}
	return true
}

// note records an acknowledgement, unless a later one has overtaken it.
func (n *Node) note(a Ack) {
	if !n.other(a.Agent) || len(a.Have) != len(n.have) {
		return
	}
	old := n.acks[a.Agent]
	if old.Have != nil && a.Serial <= old.Serial {
		return
	}
	n.acks[a.Agent] = a
	p := n.peerOf[a.Agent]
	if p == nil {
		return
	}
	for origin, seq := range old.Have {
		if a.Have[origin] < seq { // it has restarted and forgotten
			p.acked, p.cursor, p.catchUp, n.urgent = 0, 0, true, true
			return
		}
	}
}
