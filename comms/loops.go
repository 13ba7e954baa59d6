package comms

import (
	"errors"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/fault"
	"github.com/cuff/cuff/timelines"
)

// signOffLimit bounds the wait for the server to take a radio's last messages.
const signOffLimit = time.Second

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
	for _, m := range r.node.Outgoing(r.clock.Now()) {
		if !r.cut[m.To] {
			frames = append(frames, frame{Message: m})
		}
	}
	next := r.node.Next()
	r.mu.Unlock()
	for _, f := range frames {
		data, err := r.codec.encode(f)
		if err != nil || r.conn.Publish(r.codec.subjects[f.To], data) != nil {
			r.mu.Lock()
			r.dropped.Unsent++
			r.mu.Unlock()
		}
	}
	return next
}

// signOff acknowledges what was heard since the last heartbeat. Otherwise a
// peer in Flush would wait for an agent that has all its facts and has gone.
func (r *Radio) signOff() {
	r.mu.Lock()
	for _, nb := range r.node.Neighbours(r.clock.Now()) {
		r.node.Resume(nb.Agent)
	}
	r.mu.Unlock()
	r.send()
	if r.conn.IsConnected() {
		_ = r.conn.FlushTimeout(signOffLimit) // there is nothing else to try
	}
}

// receive puts a message from the server on its link.
func (r *Radio) receive(msg *nats.Msg) {
	f, err := r.codec.decode(msg.Data, r.self)
	r.mu.Lock()
	defer r.mu.Unlock()
	now := r.clock.Now()
	switch {
	case errors.Is(err, errOversized):
		r.dropped.Oversized++
	case err != nil || r.inbound[f.From] == nil:
		r.dropped.Malformed++
	case f.cut:
		r.land(now)
		r.inbound[f.From].Drop()
	case !r.cut[f.From]:
		r.inbound[f.From].Send(now, f.Message)
		r.land(now)
	}
	r.toLand.raise()
}

// landLoop lands delayed messages, hands facts to the reader and watches for silence.
func (r *Radio) landLoop(shown []Link) {
	defer close(r.heard)
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		var reader chan<- Heard
		var first Heard
		r.mu.Lock()
		now := r.clock.Now()
		next := min(r.land(now), r.node.NextLoss(now))
		if links := r.links(now); !slices.Equal(links, shown) {
			shown = links
			r.changed.raise()
		}
		if len(r.unread) > 0 {
			reader, first = r.heard, r.unread[0]
		}
		r.mu.Unlock()

		timer.Reset(r.clock.Until(next))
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
		for _, f := range r.node.Receive(due, m) {
			r.unread = append(r.unread, Heard{f, due})
		}
		r.toSend.raise()
		if r.delivered != nil && r.node.Delivered() {
			close(r.delivered)
			r.delivered = nil
		}
	}
}

func (r *Radio) earliest() (first *fault.Link, due timelines.Time) {
	due = timelines.Inf
	for _, link := range r.inbound {
		if link != nil && link.Next() < due {
			first, due = link, link.Next()
		}
	}
	return first, due
}
