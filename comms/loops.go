package comms

import (
	"slices"
	"time"

	"github.com/cuff/cuff/comms/fault"
	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

// signOffLimit bounds the wait for the server to take a radio's last messages.
const signOffLimit = time.Second

// mostUnread is the backlog past which heartbeats are not passed on.
const mostUnread = 1024

// signal wakes a goroutine. Raising it twice is as good as once.
type signal chan struct{}

func (s signal) raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// sendLoop alone writes to the network, so a stalled server holds up nothing
// else. It asks the relay for messages only when it can send them, so there is
// no queue to overflow.
func (r *Radio) sendLoop() {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		select {
		case <-r.done:
			return
		case <-r.toSend:
		case <-timer.C:
		}
		timer.Reset(r.clock.Until(r.send()))
	}
}

// send publishes all that is due, and returns when more will be.
func (r *Radio) send() timelines.Time {
	r.mu.Lock()
	frames := r.notices
	r.notices = nil
	now := r.clock.Now()
	for _, m := range r.node.Outgoing(now) {
		if !r.peers[m.To].cut {
			frames = append(frames, frame{Message: m})
		}
	}
	frames = r.answerRoll(frames)
	if now >= r.nextCall {
		r.nextCall = now.Add(r.period)
		frames = append(frames, frame{Message: relay.Message{From: r.self, To: everyone}})
	}
	next, names := min(r.node.Next(), r.nextCall), *r.codec
	r.mu.Unlock()
	r.publish(&names, frames)
	return next
}

// everyone is the receiver of the calls by which an open team finds itself.
const everyone timelines.AgentID = -1

func (r *Radio) publish(names *codec, frames []frame) {
	// A heartbeat, or a new fact, is the same for every neighbour, so it is encoded once.
	var beat, facts encoded
	for _, f := range frames {
		subject := names.everyone
		if f.To != everyone {
			subject = names.subjects[f.To]
		}
		last := &facts
		if len(f.Acks) > 0 {
			last = &beat
		}
		if data := last.of(names, f); data == nil || names.notary.publish(r.conn, subject, data) != nil {
			r.mu.Lock()
			r.dropped.Unsent++
			r.mu.Unlock()
		}
	}
}

// encoded is a frame and its bytes.
type encoded struct {
	frame
	data []byte
}

// of returns a frame's bytes, or nil if it has none.
func (e *encoded) of(names *codec, f frame) []byte {
	sameAck := func(a, b relay.Ack) bool { return a.Agent == b.Agent && a.Serial == b.Serial }
	sameFlags := f.Ask == e.Ask && f.cut == e.cut && f.bye == e.bye && f.roll == e.roll && f.answers == e.answers && f.held == e.held
	if e.data == nil || !sameFlags || !slices.Equal(f.Items, e.Items) || !slices.EqualFunc(f.Acks, e.Acks, sameAck) {
		e.frame = f
		e.data, _ = names.encode(f) // the caller counts it as unsent
	}
	return e.data
}

// landLoop lands delayed messages, hands facts to the reader and watches for silence.
func (r *Radio) landLoop(shown []Link) {
	defer close(r.heard)
	timer := time.NewTimer(0)
	defer timer.Stop()
	for loss := -timelines.Inf; ; {
		var reader chan<- Heard
		var first Heard
		r.mu.Lock()
		now := r.clock.Now()
		next := r.land(now)
		if r.review || now >= loss {
			r.review, loss = false, r.node.NextLoss(now)
			if links := r.links(now); !slices.Equal(links, shown) {
				shown = links
				r.changed.raise()
			}
		}
		if len(r.unread) > 0 {
			reader, first = r.heard, r.unread[0]
		}
		r.mu.Unlock()

		timer.Reset(r.clock.Until(min(next, loss)))
		select {
		case <-r.done:
			return
		case <-r.toLand:
		case <-timer.C:
		case reader <- first:
			r.mu.Lock()
			r.unread = r.unread[1:]
			r.mu.Unlock()
		}
	}
}

// land gives the relay all that has arrived by now, earliest first, and returns
// when the next message will. The caller holds the lock.
func (r *Radio) land(now timelines.Time) timelines.Time {
	for {
		link, due := r.earliest()
		if due > now {
			return due
		}
		m, _ := link.Receive(now)
		r.review = r.review || !r.node.Up(m.From, due)
		for _, f := range r.node.Receive(due, m) {
			switch h := (Heard{Fact: f, At: due}); {
			case r.codec.notary.bars(r.codec.names[f.Origin], f.Event):
			case r.wantsPulse == nil && news.Is(f.Event):
				r.withheld = append(r.withheld, h)
			default:
				r.unread = append(r.unread, h)
			}
			r.peers[f.Origin].stored += len(f.Event) + factCost
		}
		pulse, beats := r.node.Pulse(m)
		if beats {
			r.measure(m.From, pulse.Sent, due)
		}
		if beats && r.wantsPulse != nil && r.wantsPulse() && len(r.unread) < mostUnread {
			r.unread = append(r.unread, Heard{Fact: relay.Fact{Origin: m.From}, At: due, Pulse: &pulse})
		}
		if r.node.Pending() {
			r.toSend.raise()
		}
		r.wakeFlush()
	}
}

func (r *Radio) earliest() (first *fault.Link, due timelines.Time) {
	due = timelines.Inf
	for i := range r.peers {
		if link := r.peers[i].inbound; link != nil && link.Next() < due {
			first, due = link, link.Next()
		}
	}
	return first, due
}
