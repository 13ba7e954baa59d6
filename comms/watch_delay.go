package comms

import (
	"encoding/json"
	"hash/fnv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/comms/fault"
	"github.com/cuff/cuff/timelines"
)

// mostHeld is how many bytes one way of a rehearsed link holds back. More are lost.
const mostHeld = 16 << 20

// Rehearsed gives the bounds by which a watcher delays what it trades with an agent, from the
// panels of a bulletin. If those do not tell, it returns false, and is asked again at the next.
type Rehearsed func(agent string, panels map[string]json.RawMessage) (Delays, bool)

// heldLink delays what passes between a watcher and one agent's process. Nothing is delayed
// before the start is agreed, since plan time has no speed yet.
type heldLink struct {
	process string
	in, out heldWay

	mu    sync.Mutex
	speed float64
}

// heldWay is one direction, which keeps its order.
type heldWay struct {
	bounds timelines.Bounds
	draws  *fault.Link
	queue  []heldMessage
	bytes  int
}

type heldMessage struct {
	due  time.Time
	size int
	land func()
}

func newHeldLink(agent, process string, d Delays) *heldLink {
	seed := fnv.New64a()
	seed.Write([]byte(agent))
	return &heldLink{
		process: process,
		in:      heldWay{bounds: d.In, draws: fault.New(timelines.Link{From: 1, Delay: d.In}, seed.Sum64())},
		out:     heldWay{bounds: d.Out, draws: fault.New(timelines.Link{To: 1, Delay: d.Out}, seed.Sum64())},
	}
}

func (l *heldLink) realTime(t timelines.Time) time.Duration {
	if l.speed == 0 {
		return 0
	}
	return micros(min(float64(t)/l.speed, maxMicros/1000)).duration()
}

// hold calls land once a message has crossed, if it ever does. It gives land the time that took.
func (l *heldLink) hold(way *heldWay, size int, land func(took time.Duration)) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delay, _ := way.draws.Cross(0)
	if l.speed > 0 && !delay.Finite() || way.bytes+size > mostHeld {
		return
	}
	sent := time.Now()
	way.queue = append(way.queue, heldMessage{sent.Add(l.realTime(delay)), size, func() { land(time.Since(sent)) }})
	if way.bytes += size; len(way.queue) == 1 {
		go l.release(way)
	}
}

// release lands a way's messages until there are none.
func (l *heldLink) release(way *heldWay) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for len(way.queue) > 0 {
		m := way.queue[0]
		l.mu.Unlock()
		time.Sleep(time.Until(m.due))
		m.land()
		l.mu.Lock()
		way.queue, way.bytes = way.queue[1:], way.bytes-m.size
	}
}

// longest returns the greatest delay of some bounds, or a long one if they have none.
func longest(b timelines.Bounds) timelines.Time {
	switch {
	case !b.Min.Finite():
		return 0
	case !b.Max.Finite():
		return b.Min + 2*max(b.Min, timelines.Second)
	}
	return b.Max
}

// times returns the longest round trip, and by how much a bulletin's delay varies. l may be nil.
func (l *heldLink) times() (roundTrip, jitter time.Duration) {
	if l == nil {
		return 0, 0
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	in := longest(l.in.bounds)
	return l.realTime(in + longest(l.out.bounds)), l.realTime(max(0, in-l.in.bounds.Min))
}

// heldFor returns the link of a process, or nil. The caller holds the lock.
func (w *Watcher) heldFor(process string) *heldLink {
	for _, l := range w.held {
		if l.process == process {
			return l
		}
	}
	return nil
}

// delayBulletin takes a bulletin in when it would have come. Its time is brought up to date, so that the watcher's clock is true.
func (w *Watcher) delayBulletin(msg *nats.Msg, b bulletin) {
	w.mu.Lock()
	l := w.heldFor(b.From)
	if l == nil && b.Agent != "" && (len(w.held) < maxTeam || w.held[b.Agent] != nil) {
		if delays, ok := w.rehearsed(b.Agent, b.Panels); ok {
			l = newHeldLink(b.Agent, b.From, delays)
			w.held[b.Agent] = l
		}
	}
	w.mu.Unlock()
	if l == nil {
		return
	}
	if b.Agent != "" {
		l.mu.Lock()
		l.speed = b.Speed
		l.mu.Unlock()
	}
	l.hold(&l.in, len(msg.Data), func(took time.Duration) {
		if !b.Last {
			b.Now = b.Now.Add(timelines.Seconds(took.Seconds() * b.Speed))
		}
		w.take(msg, b)
	})
}

// call sends to one process, through any delay.
func (w *Watcher) call(subject, process string, c call) {
	w.mu.Lock()
	l := w.heldFor(process)
	w.mu.Unlock()
	if subject += "." + process; l == nil {
		send(w.conn, subject, c)
		return
	}
	l.hold(&l.out, len(c.Order)+messageCost, func(time.Duration) { send(w.conn, subject, c) })
}

// retry returns how soon to repeat a call that a process has not answered. The caller holds the lock.
func (w *Watcher) retry(process string) time.Duration {
	held, _ := w.heldFor(process).times()
	return watchRetry + held + 2*w.server.trips.slowest()
}

// RoundTrip returns the longest that an answer should take, in real time.
func (w *Watcher) RoundTrip() time.Duration {
	w.mu.Lock()
	defer w.mu.Unlock()
	var slowest time.Duration
	for _, l := range w.held {
		trip, _ := l.times()
		slowest = max(slowest, trip)
	}
	return slowest + w.server.RoundTrip()
}
