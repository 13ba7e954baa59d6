// Package comms carries facts between agents over NATS. Serve starts a server
// inside the process, and Join gives an agent its Radio. Package relay decides
// what is sent, and package fault what a rehearsal does to it on the way.
package comms

import (
	"context"
	"fmt"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/fault"
	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/timelines"
)

// Heard is a peer's fact, as it reached this agent.
type Heard struct {
	relay.Fact
	// At is when it arrived by this agent's clock, not when it happened. After
	// an injected delay it is when that ran out, however late the timer fired.
	At timelines.Time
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
	// Left says that the peer has finished and said goodbye. It is then not Lost.
	Left bool
	// Injected says that this agent adds delay or faults to what it hears from the peer.
	Injected bool
	// Delay is that from the peer, or that to it if the link runs only that way.
	Delay timelines.Bounds
}

// Dropped counts the messages that a radio has thrown away.
type Dropped struct {
	// Malformed includes other versions, unknown agents and senders with no link here.
	Malformed int
	Oversized int
	// Overflow came faster than they could be read.
	Overflow int
	// Unsent could not be handed to the server.
	Unsent int
}

// Radio is one agent's connection to its team. It is safe for concurrent use,
// and only Flush and Close wait for the network.
type Radio struct {
	self  timelines.AgentID
	clock Clock
	codec *codec
	conn  *nats.Conn
	sub   *nats.Subscription

	heard                   chan Heard
	changed, toSend, toLand signal
	done                    chan struct{}
	closing                 sync.Once
	loops                   sync.WaitGroup

	mu   sync.Mutex
	node *relay.Node
	// Delay is injected where a message lands, so that one in flight outlives its sender.
	inbound   []*fault.Link // by AgentID; nil where there is no link
	cut       []bool        // by AgentID
	notices   []frame       // cuts that peers have yet to be told of
	unread    []Heard
	delivered chan struct{} // closed once all is delivered; nil if nobody waits
	dropped   Dropped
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
	r := newRadio(c, codec)
	links := r.Links()
	if err := r.connect(c.Server); err != nil {
		return nil, fmt.Errorf("joining mission %q: %w", c.Mission, err)
	}
	r.loops.Go(r.sendLoop)
	r.loops.Go(func() { r.landLoop(links) })
	return r, nil
}

func newRadio(c Config, codec *codec) *Radio {
	now, team := c.Clock.Now(), len(c.Agents)
	r := &Radio{
		self: c.Self, clock: c.Clock, codec: codec,
		heard: make(chan Heard), done: make(chan struct{}),
		changed: make(signal, 1), toSend: make(signal, 1), toLand: make(signal, 1),
		node:    relay.New(relay.Config{Self: c.Self, Agents: team, Links: c.Links, Heartbeat: c.heartbeat()}, now),
		inbound: make([]*fault.Link, team), cut: make([]bool, team),
	}
	for _, nb := range r.node.Neighbours(now) {
		link := timelines.Link{From: nb.Agent, To: c.Self}
		if c.Inject {
			link.Delay = nb.In
		}
		if nb.In.Min.Finite() {
			r.inbound[nb.Agent] = fault.New(link, c.Seed)
		}
	}
	return r
}

func (r *Radio) connect(s *Server) (err error) {
	if r.conn, err = s.connect(); err != nil {
		return err
	}
	if r.sub, err = r.conn.Subscribe(r.codec.subjects[r.self], r.receive); err == nil {
		err = r.conn.FlushTimeout(startLimit) // so that nothing sent after Join is missed
	}
	if err != nil {
		r.conn.Close()
	}
	return err
}

// Announce tells the team that one of this agent's events has happened; a
// second time does nothing. It never blocks, and fails only for a name that is
// not 1 to 1,024 bytes of UTF-8.
func (r *Radio) Announce(event string) error {
	if err := checkName("event", event, maxEventName); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.node.Announce(event)
	r.toSend.raise()
	return nil
}

// Heard yields each fact of another agent once, in order of arrival. A slow
// reader loses nothing and delays no relaying. Close closes the channel.
func (r *Radio) Heard() <-chan Heard { return r.heard }

// Name returns the name of an agent that Heard or Links has given.
func (r *Radio) Name(agent timelines.AgentID) string { return r.codec.names[agent] }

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
		cut := r.cut[nb.Agent]
		links[i] = Link{Peer: nb.Agent, Up: nb.Up && !cut, Lost: nb.Lost, Cut: cut, Delay: nb.In}
		if !nb.In.Min.Finite() {
			links[i].Delay = nb.Out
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
		if nb.Agent != peer || r.cut[peer] == cut {
			continue
		}
		r.cut[peer] = cut
		if in := r.inbound[peer]; in != nil {
			in.Drop()
		}
		if !cut {
			r.node.Resume(peer)
		} else if nb.Out.Min.Finite() {
			r.notices = append(r.notices, frame{relay.Message{From: r.self, To: peer}, true})
		}
	}
	r.toSend.raise()
	r.toLand.raise()
}

// Flush waits until each agent that this one sends to has acknowledged every
// fact that this one holds. One with no path back never does, so give ctx a limit.
func (r *Radio) Flush(ctx context.Context) error {
	r.mu.Lock()
	if r.node.Delivered() {
		r.mu.Unlock()
		return nil
	}
	if r.delivered == nil {
		r.delivered = make(chan struct{})
	}
	delivered := r.delivered
	r.mu.Unlock()
	select {
	case <-delivered:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-r.done:
		return nats.ErrConnectionClosed
	}
}

// Dropped returns the counts so far.
func (r *Radio) Dropped() Dropped {
	overflow, _ := r.sub.Dropped() // -1 once closed
	r.mu.Lock()
	defer r.mu.Unlock()
	r.dropped.Overflow = max(r.dropped.Overflow, overflow)
	return r.dropped
}

// Close sends what has been announced and a last acknowledgement, and leaves
// the mission. It may be called more than once.
func (r *Radio) Close() {
	r.closing.Do(func() {
		close(r.done)
		r.loops.Wait()
		r.signOff()
		r.Dropped() // keeps the subscription's count
		r.conn.Close()
	})
}
