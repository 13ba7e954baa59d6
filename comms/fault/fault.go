// Package fault models one directed radio link: a seeded delay for whatever
// crosses it, loss, repeats, blackouts and cuts.
// Like the relay whose messages it holds, it reads no
// clock and starts no goroutine.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package fault

import (
	"container/heap"
	"math"
	"math/bits"
	"math/rand/v2"

	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/timelines"
)

// capacity is the most facts in flight on a link, and also the most
// heartbeats. More are lost, and the relay repeats them.
const capacity = 1 << 16

// Link holds messages in flight. It is not safe for concurrent use.
type Link struct {
	delay timelines.Bounds
	seed  uint64
	cut   bool
	spec  Spec

	flight  queue
	facts   map[relay.Item]bool // those in flight
	pushed  uint64
	beats   uint64
	chances uint64
}

// New returns a working link. Links of one mission may share a seed: each
// draws its own delays.
func New(l timelines.Link, seed uint64) *Link {
	return &Link{delay: l.Delay, seed: mix(mix(seed, uint64(l.From)), uint64(l.To)), facts: map[relay.Item]bool{}}
}

// Delay returns how long a fact takes. It depends on the seed, the link and
// the fact alone, so other traffic cannot change it, and a repeat never
// overtakes the first copy.
func (l *Link) Delay(f relay.Fact) timelines.Time {
	key := uint64(f.Origin)
	for i := range len(f.Event) {
		key = mix(key, uint64(f.Event[i]))
	}
	return l.draw(key)
}

// Send puts a message on the link. Its facts travel apart, each with its own delay.
func (l *Link) Send(now timelines.Time, m relay.Message) {
	if l.cut || !l.delay.Min.Finite() || l.chance(l.spec.Loss) {
		return
	}
	for i, it := range m.Items {
		// A repeat would land after the copy in flight, or be cut with it.
		if !l.facts[it] && len(l.facts) < capacity {
			if l.launch(now, l.Delay(it.Fact), relay.Message{From: m.From, To: m.To, Items: m.Items[i : i+1 : i+1]}) {
				l.facts[it] = true
			}
		}
	}
	if (len(m.Items) == 0 || len(m.Acks) > 0 || m.Ask) && len(l.flight)-len(l.facts) < capacity {
		m.Items = nil
		l.beats++
		l.launch(now, l.draw(l.beats), m)
	}
}

// Next returns when the next message lands, or Inf if none is in flight.
func (l *Link) Next() timelines.Time {
	if len(l.flight) == 0 {
		return timelines.Inf
	}
	return l.flight[0].due
}

// Receive takes the next message off the link, if it has landed by now.
// Those that land together come in the order sent.
func (l *Link) Receive(now timelines.Time) (relay.Message, bool) {
	if len(l.flight) == 0 || l.Next() > now {
		return relay.Message{}, false
	}
	m := heap.Pop(&l.flight).(*packet).Message
	for _, it := range m.Items {
		delete(l.facts, it)
	}
	return m, true
}

// Drop loses all that is in flight.
func (l *Link) Drop() {
	l.flight = nil
	clear(l.facts)
}

// Cut loses all that is in flight, and all that is sent until Restore.
func (l *Link) Cut() {
	l.Drop()
	l.cut = true
}

// Restore ends a cut.
func (l *Link) Restore() { l.cut = false }

// launch puts a message in flight, perhaps twice, and reports whether it will land.
func (l *Link) launch(now, delay timelines.Time, m relay.Message) bool {
	first, again := l.landings(now, delay)
	if !first.Finite() {
		return false
	}
	l.push(first, m)
	if again.Finite() && len(l.flight) < capacity {
		l.push(again, m)
	}
	return true
}

// landings returns when a message lands, and when its repeat does. Inf is never.
func (l *Link) landings(now, delay timelines.Time) (first, again timelines.Time) {
	first, again = now.Add(delay), timelines.Inf
	if l.blackedOut(now, first) {
		return timelines.Inf, timelines.Inf
	}
	if l.chance(l.spec.Repeat) {
		if due := max(first, now.Add(l.draw(^l.chances))); !l.blackedOut(now, due) {
			again = due
		}
	}
	return first, again
}

// Cross draws the fate of a datagram that the caller carries itself: when it
// lands, and when it lands again. Inf is never.
func (l *Link) Cross(now timelines.Time) (first, again timelines.Time) {
	if l.cut || !l.delay.Min.Finite() || l.chance(l.spec.Loss) {
		return timelines.Inf, timelines.Inf
	}
	l.beats++
	return l.landings(now, l.draw(l.beats))
}

func (l *Link) push(due timelines.Time, m relay.Message) {
	l.pushed++
	heap.Push(&l.flight, &packet{m, due, l.pushed})
}

// draw is uniform within finite bounds. With no upper bound it is Min plus an
// exponential whose mean is half of Min, and at least half a second.
func (l *Link) draw(key uint64) timelines.Time {
	r := mix(l.seed, key)
	if l.delay.Max.Finite() {
		extra, _ := bits.Mul64(r, uint64(l.delay.Width())+1)
		return l.delay.Min + timelines.Time(extra)
	}
	mean := float64(max(l.delay.Min, timelines.Second)) / 2
	unit := float64(r>>11+1) / (1 << 53) // in (0, 1]
	return l.delay.Min.Add(timelines.Time(min(-mean*math.Log(unit), float64(timelines.MaxTime))))
}

// mix hashes two numbers into one, the same way on every machine.
func mix(a, b uint64) uint64 {
	var g rand.PCG
	g.Seed(a, b)
	g.Uint64() // the first output of like seeds is itself too alike
	return g.Uint64()
}
