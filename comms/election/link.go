package election

import "github.com/cuff/cuff/timelines"

const (
	heartbeat = 500 * timelines.Millisecond
	// After a silence of suspicion a neighbour is asked at each probe, so it
	// takes many losses in a row, not two, to give up a live one.
	suspicion = 700 * timelines.Millisecond
	probe     = 100 * timelines.Millisecond
	// patience, plus two round trips, is the silence that takes a link down.
	patience = 1300 * timelines.Millisecond
	// slowestTrip caps the round trips that are believed.
	slowestTrip = 4 * timelines.Second
	// maxSteps is far more than one round sends over one link: a few for each level.
	maxSteps = 256
)

// link is what an agent knows of one neighbour.
type link struct {
	to timelines.AgentID
	// heard says that the neighbour is not silent, and up that it hears this agent too.
	heard, up bool
	// born and sent are from its latest message, which came at heardAt.
	born, sent, heardAt timelines.Time
	trip                timelines.Time // smoothed round trip, 0 until measured
	slow                timelines.Time // the round trip of the team's slowest link, if that is slow
	probeAt             timelines.Time
	owed                bool // a message is to go at once
	edge
}

// edge is a link's part in one round: a stream of steps each way, in order and without loss.
type edge struct {
	role    role
	testing bool
	// steps are all that the round has sent, of which acked have arrived.
	steps        []step
	acked, taken int
	resendAt     timelines.Time
}

type role uint8

const (
	absent role = iota // the link was down when the round began
	basic
	branch
	rejected
)

// hear takes in a heartbeat. It reports whether the link has come or gone, or the neighbour restarted.
func (l *link) hear(now, born timelines.Time, m *Message) bool {
	if l.heard && m.Sent < l.sent {
		return false
	}
	reborn := l.born != m.Born
	// An echo from before this agent's start was meant for an earlier life.
	up := m.Hears && m.Echo >= born && m.Echo <= now
	changed := up != l.up || up && reborn
	l.owed = l.owed || m.Ask || !l.heard || reborn || changed
	l.heard, l.up, l.born, l.sent, l.heardAt, l.probeAt = true, up, m.Born, m.Sent, now, now+suspicion
	if up && m.Held <= now-m.Echo {
		trip := min(now-m.Echo-m.Held, slowestTrip)
		if l.trip == 0 {
			l.trip = trip
		}
		l.trip += (trip - l.trip) / 8
	}
	return changed
}

func (l *link) deadline() timelines.Time {
	return l.heardAt + patience + 2*l.trip + patienceTrips*l.slow
}

// expire gives up a silent neighbour, and reports whether that took the link down.
func (l *link) expire(now timelines.Time) bool {
	if !l.heard || now < l.deadline() {
		return false
	}
	was := l.up
	l.heard, l.up, l.owed = false, false, true
	return was
}

func (l *link) send(s step) {
	if len(l.steps) < maxSteps {
		l.steps, l.owed = append(l.steps, s), true
	}
}

// take returns the steps of a message that are new and next in order.
func (l *link) take(m *Message) []step {
	l.acked = max(l.acked, min(m.Ack, len(l.steps)))
	if len(m.Steps) == 0 {
		return nil
	}
	l.owed = true
	if m.First > l.taken || l.taken-m.First >= len(m.Steps) || l.taken >= maxSteps {
		return nil
	}
	fresh := m.Steps[l.taken-m.First:]
	l.taken += len(fresh)
	return fresh
}

// due returns when the link next needs a message, heartbeats apart.
func (l *link) due() timelines.Time {
	if l.owed {
		return -timelines.Inf
	}
	at := timelines.Inf
	if l.heard {
		at = min(l.probeAt, l.deadline())
	}
	if l.acked < len(l.steps) {
		at = min(at, l.resendAt)
	}
	return at
}

// message says all that the neighbour may lack, and so stands in for any that was lost.
func (l *link) message(now, born timelines.Time, round uint64) Message {
	m := Message{Born: born, Sent: now, Round: round, Ack: l.taken}
	if l.heard {
		m.Hears, m.Echo, m.Held, m.Ask = true, l.sent, now-l.heardAt, now-l.heardAt >= suspicion
	}
	if m.Ask {
		l.probeAt = now + probe
	}
	if l.acked < len(l.steps) {
		m.First, m.Steps = l.acked, l.steps[l.acked:]
		l.resendAt = now + min(max(l.trip, probe), 2*probe)
	}
	l.owed = false
	return m
}
