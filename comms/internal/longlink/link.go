package longlink

import (
	"math"
	"time"
)

const (
	// Sizes of datagrams in bytes, without the carrier's overhead.
	factSize     = 80
	refreshSize  = 150
	smallestFull = 128
	largestFull  = 1200

	longestBeat = time.Minute
	// firstCalls is how many datagrams go in quick succession to a process that has just been heard of.
	firstCalls = 5
	// mostCopies is how often anything is sent before an answer can have come.
	mostCopies = 6
)

// The chance that is put up with of losing every early copy of something.
const (
	factRisk = 0.003
	ackRisk  = 0.1
)

// Link is an endpoint's link with one other process.
type Link struct {
	end     *Endpoint
	peer    *peer
	path    Path
	session Session
	console bool
	// answered says that the process has named this one's session.
	answered bool
	// left says that it has ended.
	left bool
	// numbered says that it has the same list of names.
	numbered bool

	window            window
	received          uint8
	theirBeat         time.Duration
	born, sentAt      time.Time
	heardAt, latestAt time.Time // of any datagram, and of the one with the greatest counter
	calls             int

	// goodbyes has the counter of the datagram in which one agent said goodbye to another.
	goodbyes map[[2]string]uint32

	meter   meter
	streams [streams]stream
}

// Peer returns the name of the member whose key the process holds.
func (l *Link) Peer() string { return l.peer.Name }

// Address returns where the process is.
func (l *Link) Address() string { return l.path.Address }

// Console reports whether the process is no agent.
func (l *Link) Console() bool { return l.console }

// Heard reports whether anything has ever come. It may have been a recording.
func (l *Link) Heard() bool { return !l.heardAt.IsZero() }

// Answered reports whether the process has ever shown that it hears this one.
func (l *Link) Answered() bool { return l.answered }

// Alive reports whether the process has been heard lately, and has neither left nor been replaced.
func (l *Link) Alive(now time.Time) bool {
	replaced := l.answered && !l.console && l != l.peer.current
	return l.Heard() && !l.left && !replaced && now.Sub(l.heardAt) < l.Patience()
}

// Up reports whether the link is Alive and Answered.
func (l *Link) Up(now time.Time) bool { return l.answered && l.Alive(now) }

// Patience returns the longest silence that loss and jitter explain.
func (l *Link) Patience() time.Duration {
	return time.Duration(max(3, l.copies(factRisk)))*l.theirBeat + 2*l.meter.spread + l.airtime(2*l.largest())
}

// RoundTrip returns the smoothed round trip, or a guess until one is measured.
func (l *Link) RoundTrip() time.Duration {
	if l.meter.trip > 0 {
		return l.meter.trip
	}
	return max(2*l.peer.Delay, 2*time.Second)
}

// Clock returns the process's clock less this one's, give or take an error. It reports false until that is measured.
func (l *Link) Clock() (offset, within time.Duration, known bool) {
	m := l.meter
	return m.behind/2 + m.ahead/2, (m.ahead-m.behind)/2 + time.Microsecond, m.clocked
}

// SameNames tells the link the Digest of the process.
func (l *Link) SameNames(digest string) { l.numbered = digest == l.end.names.digest }

// Beat returns the time between heartbeats.
func (l *Link) Beat() time.Duration {
	delay := l.meter.trip / 2
	if !l.console && !l.end.config.Console || delay == 0 { // a console need not be as far away as the plan's agents
		delay = max(delay, l.peer.Delay)
	}
	return max(min(delay*4/3, l.beatLimit()), l.end.config.ShortestBeat, l.affordableBeat())
}

func (l *Link) beatLimit() time.Duration {
	if l.console {
		return longestBeat
	}
	return l.peer.beatLimit
}

// affordableBeat leaves at least half of the link to all but heartbeats.
func (l *Link) affordableBeat() time.Duration {
	const firstLane, furtherLane = 90, 30
	return 2 * l.airtime(firstLane+furtherLane*max(0, len(l.peer.lanes)-1))
}

// TooNarrow reports whether the link's rate keeps heartbeats further apart than Config.LongestBeat.
func (l *Link) TooNarrow() bool {
	return l.affordableBeat() > max(l.beatLimit(), l.end.config.ShortestBeat)
}

// longestPause returns the longest that the link stays silent. One that only calls does so ever more seldom.
func (l *Link) longestPause(now time.Time) time.Duration {
	if l.answered || len(l.peer.lanes) > 0 {
		return l.Beat()
	}
	return max(l.Beat(), min(now.Sub(l.born)/8, longestBeat/3))
}

// served reports whether anything is sent on the link.
func (l *Link) served(now time.Time) bool {
	if l == l.peer.current || l.Alive(now) {
		return true
	}
	for i := range l.streams {
		l.streams[i].rest()
	}
	return false
}

// copies returns how many times to send something before an answer can have come, to run no more than a risk of losing it.
func (l *Link) copies(risk float64) int {
	return max(1, min(int(math.Ceil(math.Log(risk)/math.Log(l.meter.loss()))), mostCopies))
}

// gap returns the time between those copies.
func (l *Link) gap() time.Duration {
	return max(20*time.Millisecond, min(l.RoundTrip()/32, 5*time.Second))
}

// timeout returns how long an answer may take.
func (l *Link) timeout() time.Duration {
	return l.RoundTrip() + 2*l.meter.spread + 2*l.gap() + l.airtime(l.largest())
}

// Delivery returns how long a message of the meeting may take, unless every early copy of it is lost.
func (l *Link) Delivery() time.Duration {
	copies := l.copies(risks[Meeting])
	return max(l.peer.Delay, l.RoundTrip()/2+2*l.meter.spread) + time.Duration(copies)*max(l.gap(), l.airtime(l.largest()))
}

// class is what a datagram is sent for. The lower goes first.
type class int

const (
	factClass class = iota
	beatClass
	orderClass
	// repeatClass is for facts that have gone once. They do not keep back the heartbeats that end such repeats.
	repeatClass
	meetingClass
	proofClass
	packetClass
	statusClass
	callClass
	classes
)

var streamOf = map[class]Stream{orderClass: Orders, meetingClass: Meeting, proofClass: proofs, packetClass: Packets, statusClass: Status}

func (c class) hasWords() bool { return c == factClass || c == beatClass || c == repeatClass }

// due returns when the link next has something of a class to send.
func (l *Link) due(now time.Time, c class) time.Time {
	switch id, streamed := streamOf[c]; {
	case c.hasWords() && (l != l.peer.current || l.end.run == nil), streamed && !l.Alive(now):
		return never
	case c == beatClass:
		return l.peer.beatsDue(l)
	case c.hasWords():
		return l.peer.factsDue(now, l, c)
	case streamed:
		return l.streams[id].due(l, id)
	case l.calls > 0 && l.end.leaving:
		return l.sentAt
	case l.calls > 0:
		return l.sentAt.Add(min(l.Beat(), time.Second))
	}
	// A heartbeat that is about to come makes a call needless.
	return l.sentAt.Add(l.longestPause(now) + min(l.Beat()/4, 2*time.Second))
}

// compose returns the plain text of the link's next datagram.
func (l *Link) compose(now time.Time, c class) []byte {
	b := body{console: l.end.config.Console, leaving: l.end.leaving, beat: l.longestPause(now)}
	if l.Heard() {
		b.echo = &echo{[4]byte(l.session[:]), l.window.greatest, now.Sub(l.latestAt), l.received}
	}
	names := namer{l.end.names, l.end.config.Self, l.peer.Name, l.numbered}
	if c.hasWords() {
		b.numbered, b.run = l.numbered, l.end.runTag(l.numbered)
		return l.peer.fill(now, l, c, appendRun(b.head(), b), names)
	}
	if c == meetingClass || c == callClass && l.calls > 0 || !l.meter.clocked && l.Heard() {
		b.clock = now
	}
	return l.fillStreams(now, b.head())
}

// unsettled reports whether something has yet to get its early copies or, unless the
// process is leaving, to be acknowledged over a link that is up.
func (l *Link) unsettled(now time.Time) bool {
	switch {
	case l.left:
		return false
	case l == l.peer.current && l.end.run != nil && l.peer.unsettled(l):
		return true
	case !l.Up(now):
		return false
	}
	for id := range streams {
		s := &l.streams[id]
		if s.owesReceipt() || id != Packets && (len(s.uncut) > 0 || len(s.flying) > 0 && !l.end.leaving) {
			return true
		}
	}
	return l.end.leaving && l.calls > 0
}

// keepGoodbye has a word that was overtaken by a goodbye say it too. A radio would take it for the agent's return.
func (l *Link) keepGoodbye(w *Word, counter uint32) {
	ends := [2]string{w.From, w.To}
	if w.Bye && len(l.goodbyes) < maxAgents {
		l.goodbyes[ends] = max(l.goodbyes[ends], counter)
	}
	w.Bye = w.Bye || counter < l.goodbyes[ends]
}

// window remembers which of a session's latest datagrams have come. Older ones count as come.
type window struct {
	greatest uint32
	seen     [1024]uint32
}

func (w *window) has(counter uint32) bool {
	size := uint32(len(w.seen))
	return counter == 0 || w.greatest >= size && counter <= w.greatest-size || w.seen[counter%size] == counter
}

// add reports whether the counter is the greatest so far.
func (w *window) add(counter uint32) bool {
	w.seen[counter%uint32(len(w.seen))] = counter
	w.greatest = max(w.greatest, counter)
	return w.greatest == counter
}
