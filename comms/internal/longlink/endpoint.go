// Package longlink joins processes that are far apart by sealed datagrams, with
// no handshake and within a bit rate. Facts and heartbeats cross a link that
// works in one direction alone. Streams of other messages need both.
//
// An Endpoint is a pure state machine: it reads no clock and starts no goroutine.
// Call Outgoing after anything else, and at the time that it returns. The
// format is in docs/long-links.md.
package longlink

import (
	"crypto/cipher"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"golang.org/x/crypto/chacha20poly1305"
)

// maxLinks is how many other processes an endpoint tells apart. It forgets none, since
// it would then take their datagrams a second time.
const maxLinks = 4096

// Why a datagram was not taken.
var (
	ErrVersion   = errors.New("it is of another version, or not cuff's")
	ErrKeys      = errors.New("it does not open with these keys")
	ErrReplayed  = errors.New("it has come before")
	ErrMalformed = errors.New("it is malformed")
	ErrCrowded   = errors.New("too many processes have called")
)

// Session tells a process from every other, before or after. It must be drawn at random.
type Session [8]byte

// Path is the way to another process.
type Path struct {
	Address string
	// Radio is the same for paths that share one bit rate.
	Radio string
	// Overhead is the bytes that the carrier adds to each datagram.
	Overhead int
}

// Peer is a member of the mission that may be heard.
type Peer struct {
	Name string
	// SealKey and OpenKey are 32 bytes each, for what goes to the peer and what comes from it.
	SealKey, OpenKey []byte
	// Path is where to call it. One that has none is answered where it calls from.
	Path Path
	// Rate is the most bits a second to send, or 0 to go by what is measured.
	Rate int
	// Delay is how long a datagram is expected to take, at the most.
	Delay time.Duration
	// PassesOn says that it may have to prove this end's facts to others.
	PassesOn bool
	// Relays says that the plan counts on it to do so.
	Relays bool
}

// Config describes one end of any number of links.
type Config struct {
	Self    string
	Session Session
	// Console says that the process is no agent. Any number of them may hold one key.
	Console bool
	Peers   []Peer
	// Names go by their numbers to a process that has the same list.
	Names []string
	// ShortestBeat is the least time between heartbeats.
	ShortestBeat time.Duration
	// LongestBeat, if set, returns the most time between one agent's heartbeats to another, or 0 for any.
	LongestBeat func(from, to string) time.Duration
}

// Datagram is to be sent at once.
type Datagram struct {
	Path Path
	Data []byte
}

// Arrival is what one datagram has brought.
type Arrival struct {
	Link *Link
	// Words are of this run. OtherRun says that some were not, and are left out.
	Words    []Word
	OtherRun bool
	// Messages were written for this very process, and come once each, in the order of their stream.
	Messages []Message
}

// Endpoint is one process's end of its long links. It is not safe for concurrent use.
type Endpoint struct {
	config   Config
	names    *table
	peers    []*peer
	links    []*Link
	sessions map[Session]*Link
	radios   map[string]*radio
	// run is nil until it is known.
	run     []byte
	leaving bool
}

// peer is what outlasts one of a member's processes.
type peer struct {
	Peer
	seal, open cipher.AEAD
	counter    uint32
	// current is the link with its latest process, or nil if it has none and no path.
	current *Link
	outbox
}

// New returns an endpoint that has heard nobody.
func New(c Config, now time.Time) (*Endpoint, error) {
	e := &Endpoint{config: c, names: newTable(c.Names), sessions: map[Session]*Link{}, radios: map[string]*radio{}}
	for _, config := range c.Peers {
		p := &peer{Peer: config, outbox: newOutbox()}
		var sealErr, openErr error
		p.seal, sealErr = chacha20poly1305.New(p.SealKey)
		p.open, openErr = chacha20poly1305.New(p.OpenKey)
		if err := errors.Join(sealErr, openErr); err != nil {
			return nil, fmt.Errorf("the keys for %q: %w", p.Name, err)
		}
		if p.Path != (Path{}) {
			p.current = e.addLink(p, now)
		}
		e.peers = append(e.peers, p)
	}
	return e, nil
}

func (e *Endpoint) addLink(p *peer, now time.Time) *Link {
	l := &Link{end: e, peer: p, path: p.Path, born: now, calls: firstCalls, meter: newMeter(), goodbyes: map[[2]string]uint32{}}
	e.links = append(e.links, l)
	return l
}

// Links returns a link for each process that was ever heard, and for each peer that is being called.
func (e *Endpoint) Links() []*Link { return e.links }

// Current returns the link with an agent's latest process, or nil if it has none and no path.
func (e *Endpoint) Current(agent string) *Link {
	for _, p := range e.peers {
		if p.Name == agent && p.current != nil && !p.current.console {
			return p.current
		}
	}
	return nil
}

// Digest stands for Config.Names.
func (e *Endpoint) Digest() string { return e.names.digest }

// SetRun names the run. Until then no Word is sent or taken.
func (e *Endpoint) SetRun(run string) { e.run = []byte(run) }

// runTag stands for the run, and for the list of names if those go by number.
func (e *Endpoint) runTag(numbered bool) (tag [4]byte) {
	text := slices.Clone(e.run)
	if numbered {
		text = append(append(text, 0), e.names.digest...)
	}
	sum := sha256.Sum256(text)
	return [4]byte(sum[:4])
}

// Receive takes in a datagram, whole or not at all.
func (e *Endpoint) Receive(now time.Time, from Path, data []byte) (Arrival, error) {
	h, err := readHeader(data)
	if err != nil {
		return Arrival{}, err
	}
	p, plain := e.unseal(h, data)
	if p == nil {
		return Arrival{}, ErrKeys
	}
	l := e.sessions[h.session]
	if h.session == e.config.Session || l != nil && l.window.has(h.counter) {
		return Arrival{}, ErrReplayed
	}
	b, err := decodeBody(plain, e.reading(p))
	if err != nil {
		return Arrival{}, err
	}
	if l == nil {
		if l = e.welcome(now, p, h.session, b.console); l == nil {
			return Arrival{}, ErrCrowded
		}
	}
	return e.take(now, l, from, h.counter, b), nil
}

// unseal finds the peer whose key opens a datagram.
func (e *Endpoint) unseal(h header, data []byte) (*peer, []byte) {
	candidates := e.peers
	if l := e.sessions[h.session]; l != nil {
		candidates = []*peer{l.peer}
	}
	for _, p := range candidates {
		if plain, err := p.open.Open(nil, data[1:headerSize], data[headerSize:], data[:headerSize]); err == nil {
			return p, plain
		}
	}
	return nil, nil
}

// welcome returns the link for a process that is heard for the first time.
func (e *Endpoint) welcome(now time.Time, p *peer, session Session, console bool) *Link {
	l := p.current
	if l == nil || l.Heard() || console && p.Name != "" { // a console may hold an agent's key
		if len(e.links) >= maxLinks {
			return nil
		}
		l = e.addLink(p, now)
	}
	l.session, l.console, l.born, l.calls = session, console, now, firstCalls
	e.sessions[session] = l
	return l
}

func (e *Endpoint) take(now time.Time, l *Link, from Path, counter uint32, b body) Arrival {
	p, wasUp := l.peer, l.Up(now)
	if l.window.add(counter) {
		l.latestAt, l.theirBeat = now, b.beat
		if l.console || p.Path == (Path{}) {
			l.path = from
		}
	}
	l.heardAt = now
	l.received++
	var messages []Message
	// Only a datagram that names this session is sure to be no recording of an earlier one.
	if b.echo != nil && b.echo.session == [4]byte(e.config.Session[:]) {
		l.answered, l.left = true, l.left || b.leaving
		l.meter.measure(now, *b.echo, b.clock)
		messages = l.takeStreams(now, b)
	}
	if !l.console && (l.answered || p.current == nil || !p.current.answered) && (!l.left || p.current == nil) {
		p.current = l
	}
	if l == p.current && !wasUp && l.Up(now) {
		p.hurry()
	}
	arrival := Arrival{Link: l}
	e.takeWords(&arrival, b, counter)
	for _, m := range messages {
		if m.Stream != proofs {
			arrival.Messages = append(arrival.Messages, m)
		} else if proved, err := decodeBody(m.Data, e.reading(p)); err == nil {
			e.takeWords(&arrival, proved, 0)
		}
	}
	return arrival
}

// reading returns the namer for what comes from a peer.
func (e *Endpoint) reading(p *peer) namer {
	return namer{table: e.names, sender: p.Name, receiver: e.config.Self}
}

// takeWords takes those of the datagram with a counter, or with 0 those that were written at some earlier time.
func (e *Endpoint) takeWords(a *Arrival, b body, counter uint32) {
	switch {
	case len(b.words) == 0 || a.Link.console || e.run == nil:
	case b.run != e.runTag(b.numbered):
		a.OtherRun = true
	default:
		for _, w := range b.words {
			a.Link.keepGoodbye(&w, counter)
			a.Link.peer.hear(w)
			a.Words = append(a.Words, w)
		}
	}
}

// Outgoing returns the datagrams to send now, and when to call again.
func (e *Endpoint) Outgoing(now time.Time) (out []Datagram, next time.Time) {
	next = now.Add(longestBeat)
	served := slices.DeleteFunc(slices.Clone(e.links), func(l *Link) bool { return !l.served(now) })
	// Within a class, links take turns. One that may be a recording goes last.
	slices.SortStableFunc(served, func(a, b *Link) int {
		if a.answered != b.answered {
			return cmpBool(b.answered, a.answered)
		}
		return a.sentAt.Compare(b.sentAt)
	})
	for c := range classes {
		for _, l := range served {
			if due := l.due(now, c); !due.After(now) && !e.radios[l.path.Radio].freeAt(c).After(now) && l.peer.counter < math.MaxUint32 {
				e.send(now, l, c)
			}
		}
	}
	for _, r := range e.radios {
		switch {
		case r.waiting == nil:
		case r.at.After(now):
			next = earlier(next, r.at)
		default:
			out = append(out, *r.waiting)
			r.at, r.waiting = now, nil
		}
	}
	for _, l := range served {
		for c := range classes {
			next = earlier(next, later(l.due(now, c), e.radios[l.path.Radio].freeAt(c)))
		}
	}
	return out, later(next, now.Add(time.Millisecond))
}

func (e *Endpoint) send(now time.Time, l *Link, c class) {
	p := l.peer
	p.counter++
	head := header{e.config.Session, p.counter}.append(nil)
	data := p.seal.Seal(slices.Clone(head), head[1:], l.compose(now, c), head)
	l.sentAt, l.calls = now, max(0, l.calls-1)
	l.meter.sent(now, p.counter, len(data))
	e.radios[l.path.Radio] = e.radios[l.path.Radio].after(now, l, data)
}

// Leave tells each process that this one is about to end, so that none waits for it.
func (e *Endpoint) Leave() {
	e.leaving = true
	for _, l := range e.links {
		l.calls = l.copies(risks[Status])
	}
}

// Settled reports whether nothing is left to send that a process within reach
// may lack, or else how long that is worth waiting for.
func (e *Endpoint) Settled(now time.Time) (settled bool, worth time.Duration) {
	for _, l := range e.links {
		if l.served(now) && l.unsettled(now) {
			worth = max(worth, 3*l.timeout()+l.airtime(8*l.largest()))
		}
	}
	return worth == 0, worth
}

// never is later than any time that a clock gives.
var never = time.Unix(1<<40, 0)

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

func cmpBool(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}
