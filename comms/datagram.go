package comms

import (
	"bytes"
	"fmt"
	"sync/atomic"

	"github.com/nats-io/nats.go"
)

const (
	// MaxDatagram is the most bytes that one datagram carries.
	MaxDatagram = maxMessage
	// unreadDatagrams is how many may wait for their reader. More are dropped.
	unreadDatagrams = 1024
)

// Datagram is what one agent sent to another.
type Datagram struct {
	From string
	Data []byte
}

// Socket sends and receives one agent's datagrams. Unlike a Radio it neither
// repeats nor relays them, so they may be lost. It is safe for concurrent use.
type Socket struct {
	conn     *nats.Conn
	voice    *voice
	verifier *verifier
	head     []byte
	subjects map[string]string // by agent
	senders  map[string]string // by head
	limiter  *rateLimiter      // belongs to the subscription's goroutine
	received chan Datagram
	dropped  atomic.Int64
}

// datagramHead is a datagram's first line. It begins as a radio's message does, for the limiter.
func datagramHead(agent string) string {
	return fmt.Sprintf(`{"v":%d,"from":"%s","datagram":true}`, wireVersion, bareJSON(agent))
}

// OpenSocket joins the agent self to a mission's team, until Close.
func OpenSocket(server *Server, mission, self string, team []string) (*Socket, error) {
	s := &Socket{
		head: []byte(datagramHead(self) + "\n"), subjects: map[string]string{}, senders: map[string]string{},
		limiter: newRateLimiter(), received: make(chan Datagram, unreadDatagrams),
	}
	for _, name := range team {
		if err := checkName("agent", name, maxAgentName); err != nil {
			return nil, err
		}
		s.subjects[name], s.senders[datagramHead(name)] = "cuff."+token(mission)+".datagram."+token(name), name
		s.limiter.know(bareJSON(name))
	}
	if s.subjects[self] == "" {
		return nil, fmt.Errorf("%.40q is not of the team", self)
	}
	var err error
	if s.voice, err = server.voice(mission, self); err != nil {
		return nil, err
	}
	s.verifier = s.voice.verifier(true)
	if s.conn, _, err = server.subscribe(s.receive, s.subjects[self]); err != nil {
		return nil, fmt.Errorf("joining mission %q: %w", mission, err)
	}
	return s, nil
}

// Send hands data to the server for another agent. No error does not mean that it arrives.
func (s *Socket) Send(to string, data []byte) error {
	switch {
	case s.subjects[to] == "":
		return fmt.Errorf("%.40q is not of the team", to)
	case len(data) > MaxDatagram:
		return fmt.Errorf("a datagram is at most %d bytes, and this has %d", MaxDatagram, len(data))
	}
	return s.voice.publish(s.conn, s.subjects[to], append(s.head[:len(s.head):len(s.head)], data...))
}

func (s *Socket) receive(msg *nats.Msg) {
	head, data, _ := bytes.Cut(msg.Data, []byte("\n"))
	if from, known := s.senders[string(head)]; known && len(data) <= MaxDatagram && s.limiter.admit(msg.Data) {
		if _, believed := s.verifier.open(msg, from); !believed {
			return
		}
		select {
		case s.received <- Datagram{from, data}:
			return
		default:
		}
	}
	s.dropped.Add(1)
}

// Sign returns the proof that this agent said data in this run, for what others are
// to pass on. It is nil unless the keys name their members.
func (s *Socket) Sign(data []byte) []byte {
	if s.voice == nil {
		return nil
	}
	return s.voice.sign(s.packetClaim(s.voice.name(), data))
}

// Verify reports whether to believe that origin said data, which came by way of another agent. It counts a refusal.
func (s *Socket) Verify(origin, via string, data, proof []byte) bool {
	if s.voice == nil || s.voice.ring.Unsigned(origin) || s.voice.signed(s.packetClaim(origin, data), proof) {
		return true
	}
	s.voice.refuse(via, "a packet that %s passed on, and its origin did not sign in this run")
	return false
}

func (s *Socket) packetClaim(origin string, data []byte) claim {
	return claim{"packet", origin, []string{s.voice.runLine(), string(data)}}
}

// Received yields the datagrams for this agent, each sender's in order. It is never closed.
func (s *Socket) Received() <-chan Datagram { return s.received }

// Dropped counts those that were of another version or team, too large, or too many.
func (s *Socket) Dropped() int { return int(s.dropped.Load()) }

// Close sends what is waiting, and leaves.
func (s *Socket) Close() {
	drain(s.conn, signOffLimit)
	s.conn.Close()
}
