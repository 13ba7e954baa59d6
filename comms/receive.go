package comms

import (
	"cmp"
	"errors"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/fault"
	"github.com/cuff/cuff/timelines"
)

// What an agent keeps of one origin's facts, in bytes. Each counts factCost more than its name.
const (
	maxFactBytes = 128 << 20
	factCost     = 64
)

// peer is what a radio keeps for each agent of the team.
type peer struct {
	// Delay is injected where a message lands, so that one in flight outlives its sender.
	inbound  *fault.Link       // nil where there is no link
	spec     fault.Spec        // as configured, with its delay
	slowed   *timelines.Bounds // by Radio.Delay
	injected bool
	cut      bool
	left     bool
	mute     bool // it has no path to this agent
	stored   int  // bytes of its facts
	// holds is the most of this agent's facts that it has said it holds, if counted.
	holds   uint32
	counted bool
	gauge   gauge
	calling bool // it awaits an answer to its roll
}

// listen makes ready to hear an agent over a link with the given delay.
func (r *Radio) listen(agent timelines.AgentID, delay timelines.Bounds) {
	if !delay.Min.Finite() {
		return
	}
	link, p := timelines.Link{From: agent, To: r.self}, &r.peers[agent]
	p.gauge.Bounds = delay
	if r.config.Open { // no plan speaks for the whole team
		p.gauge.Bounds.Max = timelines.Inf
	}
	if r.config.Inject {
		link.Delay = delay
	}
	spec, faulty := r.config.Faults.For(r.codec.names[agent], r.codec.names[r.self])
	p.inbound, p.injected = fault.New(link, r.config.Seed), faulty || link.Delay.Max > 0
	spec.Delay = cmp.Or(spec.Delay, &link.Delay)
	p.spec = spec
	p.inbound.Inject(spec)
	r.limiter.know(bareJSON(r.codec.names[agent]))
}

// receive puts a message from the server on its link.
func (r *Radio) receive(msg *nats.Msg) {
	if !r.admit(msg.Data) {
		return
	}
	e, err := parse(msg.Data) // the slow part, so not under the lock
	if err == nil && !r.codec.notary.vet(msg, e) {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	now := r.clock.Now()
	var f frame
	if err == nil {
		r.welcome(now, e)
		f, err = r.codec.resolve(e, r.self)
	}
	switch {
	case errors.Is(err, errOversized):
		r.dropped.Oversized++
	case err != nil || r.peers[f.From].inbound == nil:
		r.dropped.Malformed++
	case msg.Subject != r.codec.subjects[r.self]: // it only says that the sender exists
	case r.overfull(f):
		r.dropped.Overflow++
	default:
		r.node.Allow(f.From, r.clock.Span(e.Patience.duration()))
		// A heartbeat that has landed, from a peer that was up, is no reason to wake anyone.
		if r.accept(now, f); r.review || len(r.unread) > 0 || r.peers[f.From].inbound.Next().Finite() {
			r.toLand.raise()
		}
	}
}

func (r *Radio) admit(data []byte) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	ok := r.limiter.admit(data)
	if !ok {
		r.dropped.Overflow++
	}
	return ok
}

func (r *Radio) overfull(f frame) bool {
	for _, it := range f.Items {
		if r.peers[it.Origin].stored > maxFactBytes {
			return true
		}
	}
	return false
}

func (r *Radio) accept(now timelines.Time, f frame) {
	switch p := &r.peers[f.From]; {
	case f.cut:
		r.land(now)
		p.inbound.Drop()
	case p.cut:
	case f.bye:
		p.left, r.review = true, true
		r.wakeFlush()
	case (f.roll || f.answers) && len(f.Items)+len(f.Acks) == 0:
		r.takeCounts(f)
	default:
		r.takeCounts(f)
		p.left, r.review = false, r.review || p.left
		p.inbound.Send(now, f.Message)
		r.land(now)
	}
}

// welcome adds to an open team the agents that a message names.
func (r *Radio) welcome(now timelines.Time, e *envelope) {
	if !r.config.Open {
		return
	}
	for name := range e.agents {
		if _, known := r.codec.ids[name]; !known && len(r.peers) < maxTeam && r.codec.add(name) == nil {
			r.peers = append(r.peers, peer{})
			r.node.Grow(now)
			r.listen(r.codec.ids[name], timelines.Bounds{})
			r.review = true
			r.toSend.raise()
			r.toLand.raise()
		}
	}
}
