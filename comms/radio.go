// Package comms carries facts between agents over NATS. Serve starts a server
// inside the process, or Dial finds one; a Meeting agrees on the start; and Join
// gives an agent its Radio. Package relay decides what is sent, and package fault
// what a rehearsal does to it on the way.
package comms

import (
	"fmt"
	"slices"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/timelines"
)

// Heard is a peer's fact, as it reached this agent.
type Heard struct {
	relay.Fact
	// At is when it arrived by this agent's clock, not when it happened. After
	// an injected delay it is when that ran out, however late the timer fired.
	At timelines.Time
	// Pulse is set for a heartbeat, which has an Origin and no Event. See HearAll.
	Pulse *relay.Pulse
}

// Link is the state of the radio between this agent and one neighbour.
type Link struct {
	Peer timelines.AgentID
	// Up says that the peer has been heard lately, and Lost that it has been
	// silent for longer than Delay explains. Neither holds while its first
	// message may still be on the way, or if it has no link to this agent.
	Up, Lost bool
	// Cut says that this agent has cut the link. It is then not Up.
	Cut bool
	// Left says that the peer has finished and said goodbye. It is then neither Up nor Lost.
	Left bool
	// Injected says that this agent adds delay or faults to what it hears from the peer.
	Injected bool
	// OutOnly says that the link runs only to the peer.
	OutOnly bool
	// Delay is that from the peer, or that to it if the link runs only that way.
	Delay timelines.Bounds
}

// Dropped counts the messages that a radio has thrown away.
type Dropped struct {
	// Malformed includes other versions, unknown agents and senders with no link here.
	Malformed int
	Oversized int
	// Overflow came faster than their sender is allowed, or than they could be read.
	Overflow int
	// Unsent could not be handed to the server.
	Unsent int
}

// Radio is one agent's connection to its team. It is safe for concurrent use,
// and only Flush and Close wait for the network.
type Radio struct {
	self   timelines.AgentID
	clock  Clock
	conn   *nats.Conn
	subs   []*nats.Subscription
	config Config
	period timelines.Time // of heartbeats

	heard                   chan Heard
	changed, toSend, toLand signal
	done                    chan struct{}
	closing                 sync.Once
	loops                   sync.WaitGroup

	mu         sync.Mutex
	node       *relay.Node
	codec      *codec
	limiter    *rateLimiter
	peers      []peer         // by AgentID
	notices    []frame        // cuts that peers have yet to be told of, and calls of the roll
	announced  []string       // own facts, by number
	nextCall   timelines.Time // when to tell an open team of this agent again
	unread     []Heard
	withheld   []Heard       // news, until HearAll
	wantsPulse func() bool   // nil until HearAll
	review     bool          // Links may have changed, other than by silence
	finished   bool          // Flush has been called
	progress   chan struct{} // closed when more may be delivered; nil if nobody waits
	unreadable int           // dropped by the subscriptions
	dropped    Dropped
}

// Join connects an agent to its mission. Peers may join in any order.
func Join(c Config) (*Radio, error) {
	if len(c.Agents) == 0 {
		c.Agents = []timelines.Agent{{Name: "agent"}}
	}
	if err := c.validate(); err != nil {
		return nil, err
	}
	codec, err := newCodec(c.Mission, c.Agents)
	if err != nil {
		return nil, err
	}
	if codec.notary, err = newNotary(c); err != nil {
		return nil, err
	}
	r := newRadio(c, codec)
	links := r.Links()
	subjects := []string{codec.subjects[c.Self]}
	if c.Open {
		subjects = append(subjects, codec.everyone)
	}
	if r.conn, r.subs, err = c.Server.subscribe(r.receive, subjects...); err != nil {
		return nil, fmt.Errorf("joining mission %q: %w", c.Mission, err)
	}
	r.loops.Go(r.sendLoop)
	r.loops.Go(func() { r.landLoop(links) })
	return r, nil
}

func newRadio(c Config, codec *codec) *Radio {
	now := c.Clock.Now()
	graph := relay.Config{Self: c.Self, Agents: len(c.Agents), Links: c.Links, Heartbeat: c.heartbeat(), InStep: !c.Open}
	r := &Radio{
		self: c.Self, clock: c.Clock, codec: codec,
		heard: make(chan Heard), done: make(chan struct{}),
		changed: make(signal, 1), toSend: make(signal, 1), toLand: make(signal, 1),
		config: c, period: graph.Heartbeat, node: relay.New(graph, now),
		limiter: newRateLimiter(), peers: make([]peer, len(c.Agents)), nextCall: timelines.Inf,
	}
	if c.Open {
		r.nextCall = now
	}
	mute := graph.Mute()
	for _, nb := range r.node.Neighbours(now) {
		r.peers[nb.Agent].mute = mute[nb.Agent]
		r.listen(nb.Agent, nb.In)
	}
	return r
}

// Announce tells the team that one of this agent's events has happened; a
// second time does nothing. It never blocks, and fails only for a name that is
// not 1 to 1,024 bytes of UTF-8.
func (r *Radio) Announce(event string) error { return r.Publish(relay.Fact{Event: event}) }

// Publish is Announce for a fact that may be dated.
func (r *Radio) Publish(f relay.Fact) error {
	if err := checkName("event", f.Event, maxEventName); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.node.Publish(f)
	if int(r.node.Latest(r.self)) > len(r.announced) {
		r.announced = append(r.announced, f.Event)
	}
	r.toSend.raise()
	return nil
}

// Withhold leaves out a fact, so that later ones have the numbers that they would have had.
func (r *Radio) Withhold() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.node.Withhold()
	r.announced = append(r.announced, "")
}

// Announced returns this agent's facts in order. One that was withheld is empty.
func (r *Radio) Announced() []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.announced)
}

// HearAll has Heard yield more than events: the agents' news of holds, which
// travels as facts do, and each heartbeat that comes while wantsPulse says so.
// That function must not block, nor call the radio.
func (r *Radio) HearAll(wantsPulse func() bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.wantsPulse, r.unread, r.withheld = wantsPulse, append(r.unread, r.withheld...), nil
	r.toLand.raise()
}

// Heard yields each fact of another agent once, in order of arrival. A slow
// reader loses nothing and delays no relaying. Close closes the channel.
func (r *Radio) Heard() <-chan Heard { return r.heard }

// Name returns the name of an agent that Heard or Links has given.
func (r *Radio) Name(agent timelines.AgentID) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.codec.names[agent]
}

// Changed yields when Links has changed since the channel was last read.
func (r *Radio) Changed() <-chan struct{} { return r.changed }

// Links returns the state of the link with each neighbour, in order of AgentID.
func (r *Radio) Links() []Link {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.links(r.clock.Now())
}

func (r *Radio) links(now timelines.Time) []Link {
	near := r.node.Neighbours(now)
	links := make([]Link, len(near))
	for i, nb := range near {
		p := &r.peers[nb.Agent]
		links[i] = Link{
			Peer: nb.Agent, Up: nb.Up && !p.cut && !p.left, Lost: nb.Lost && !p.left,
			Cut: p.cut, Left: p.left, Injected: p.injected, Delay: nb.In,
		}
		if !nb.In.Min.Finite() {
			links[i].Delay, links[i].OutOnly = nb.Out, true
		}
		if p.slowed != nil {
			links[i].Delay, links[i].Injected = *p.slowed, true
		}
	}
	return links
}

// Cut breaks the link with a peer both ways, and loses what is in flight on
// it. The peer sees only silence.
func (r *Radio) Cut(peer timelines.AgentID) { r.setCut(peer, true) }

// Restore ends this agent's Cut, and both sides catch up.
func (r *Radio) Restore(peer timelines.AgentID) { r.setCut(peer, false) }

func (r *Radio) setCut(peer timelines.AgentID, cut bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	now := r.clock.Now()
	r.land(now)
	for _, nb := range r.node.Neighbours(now) {
		if nb.Agent != peer || r.peers[peer].cut == cut {
			continue
		}
		r.peers[peer].cut = cut
		if in := r.peers[peer].inbound; in != nil {
			in.Drop()
		}
		if !cut {
			r.node.Resume(peer)
		} else if nb.Out.Min.Finite() {
			r.notices = append(r.notices, frame{Message: relay.Message{From: r.self, To: peer}, cut: true})
		}
	}
	r.review = true
	r.toSend.raise()
	r.toLand.raise()
}

// Delay holds back what comes from a peer by other bounds, or with nil as at
// first. What an earlier Delay still holds is asked for again.
func (r *Radio) Delay(peer timelines.AgentID, delay *timelines.Bounds) {
	r.mu.Lock()
	defer r.mu.Unlock()
	p := &r.peers[peer]
	if p.inbound == nil {
		return
	}
	if r.land(r.clock.Now()); p.slowed != nil {
		p.inbound.Drop()
		r.node.Resume(peer)
	}
	spec := p.spec
	if p.slowed = delay; delay != nil {
		spec.Delay = delay
	}
	p.inbound.Inject(spec)
	r.review = true
	r.toSend.raise()
	r.toLand.raise()
}

// Dropped returns the counts so far.
func (r *Radio) Dropped() Dropped {
	unreadable := 0
	for _, sub := range r.subs {
		n, _ := sub.Dropped() // -1 once closed
		unreadable += n
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.unreadable = max(r.unreadable, unreadable)
	dropped := r.dropped
	dropped.Overflow += r.unreadable
	return dropped
}

// Close sends what has been announced and a last acknowledgement, and leaves
// the mission, with a goodbye if Flush was called. It may be called more than once.
func (r *Radio) Close() {
	r.closing.Do(func() {
		close(r.done)
		r.loops.Wait()
		r.signOff()
		r.Dropped() // keeps the subscription's count
		r.conn.Close()
	})
}
