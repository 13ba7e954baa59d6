package longlink

import (
	"bytes"
	"compress/flate"
	"encoding/binary"
	"slices"
	"time"
)

// Stream is one of a link's sequences of messages. The lower goes first.
type Stream int

// The streams.
const (
	Orders Stream = iota
	Meeting
	proofs
	Packets
	Status
	streams
)

// risks are the chances that are put up with of a segment having to wait a round trip.
var risks = [streams]float64{Orders: 0.01, Meeting: 0.01, proofs: 0.03, Packets: 0.03, Status: 0.03}

const (
	// MaxMessage is the most bytes of one message.
	MaxMessage = 1 << 20
	// segmentWindow is how many segments may be on their way, and blindWindow how many to a process that has never answered.
	segmentWindow = 512
	blindWindow   = 8
	// leastSegment is the least room that is worth cutting a segment for.
	leastSegment = 24
)

// Message is what one Write gave.
type Message struct {
	Stream Stream
	Data   []byte
}

// stream is both directions of a Stream. Each message is compressed against those before it.
type stream struct {
	deflater *flate.Writer // nil at rest
	deflated bytes.Buffer
	written  history
	uncut    []byte
	flying   []*segment // in order
	next     uint64

	early     map[uint64][]byte
	expected  uint64
	unread    []byte
	read      history
	broken    bool
	receiptAt time.Time // zero if none is owed
}

type segment struct {
	number uint64
	data   []byte
	// It is sent in rounds: some copies in quick succession, and then again after each round trip.
	sentAt time.Time
	copies int // in this round
}

func (s *segment) due(l *Link, copies int) time.Time {
	switch {
	case s.copies == 0:
		return s.sentAt
	case s.copies < copies:
		return s.sentAt.Add(l.gap())
	}
	return s.sentAt.Add(l.timeout())
}

func (s *segment) send(now time.Time, l *Link) {
	if now.Sub(s.sentAt) >= l.timeout() {
		s.copies = 0
	}
	s.sentAt = now
	s.copies++
}

// Write sends a message to the link's process, and to no later one. It must have been Heard.
func (l *Link) Write(stream Stream, message []byte) {
	if len(message) > MaxMessage {
		return
	}
	s := &l.streams[stream]
	if s.deflater == nil {
		s.deflater = newDeflater(&s.deflated, s.written.dictionary())
	}
	packed := deflate(s.deflater, &s.deflated, message)
	s.uncut = append(binary.AppendUvarint(s.uncut, uint64(len(packed))), packed...)
	s.written.add(message)
}

// Busy reports whether a stream has yet to send all that was written, or is behind with its
// early copies. A writer that waits for it can let newer messages stand in for older.
func (l *Link) Busy(stream Stream) bool {
	s := &l.streams[stream]
	const behind = 2
	copying := 0
	for _, seg := range s.flying {
		if seg.copies < l.copies(risks[stream]) {
			copying++
		}
	}
	return len(s.uncut) > 0 || copying > behind && l.Rate() < greatestRate/10
}

// rest frees the stream's compressor, which is large.
func (s *stream) rest() { s.deflater = nil }

func (s *stream) owesReceipt() bool { return !s.receiptAt.IsZero() }

// canCut reports whether a new segment may be sent.
func (s *stream) canCut(l *Link) bool {
	window := uint64(segmentWindow)
	if !l.answered {
		window = blindWindow
	}
	return len(s.uncut) > 0 && (len(s.flying) == 0 || s.next-s.flying[0].number < window)
}

// firstDue returns the segment that has waited longest to be sent again, and since when.
func (s *stream) firstDue(l *Link, id Stream) (first *segment, at time.Time) {
	at = never
	copies := l.copies(risks[id])
	for _, seg := range s.flying {
		if due := seg.due(l, copies); due.Before(at) && (l.answered || seg.copies < copies) {
			first, at = seg, due
		}
	}
	return first, at
}

func (s *stream) due(l *Link, id Stream) time.Time {
	if s.canCut(l) {
		return time.Time{}
	}
	_, at := s.firstDue(l, id)
	if s.owesReceipt() {
		at = earlier(at, s.receiptAt)
	}
	return at
}

// fillStreams appends every receipt that is owed, and then the segments that are due.
func (l *Link) fillStreams(now time.Time, plain []byte) []byte {
	if !l.Alive(now) {
		return plain
	}
	for id := range streams {
		if s := &l.streams[id]; s.owesReceipt() {
			plain, s.receiptAt = s.receipt(id).append(plain), time.Time{}
		}
	}
	bare := len(plain)
	for id := range streams {
		s := &l.streams[id]
		for {
			room := l.largest() - sealSize - len(plain) - segmentHead
			seg, due := s.firstDue(l, id)
			// What has never been sent goes before a mere copy, but not before what is known to be lost.
			if lost := seg != nil && now.Sub(seg.sentAt) >= l.timeout(); !lost && s.canCut(l) && room >= leastSegment {
				seg, due = s.cut(min(room, l.largest()-sealSize-longestHead-segmentHead)), now
			}
			if seg == nil || due.After(now) || len(seg.data) > room && len(plain) > bare {
				break
			}
			seg.send(now, l)
			plain = piece{id, seg.number, seg.data}.append(plain)
		}
	}
	return plain
}

func (s *stream) cut(size int) *segment {
	size = min(size, len(s.uncut))
	seg := &segment{number: s.next, data: s.uncut[:size:size]}
	s.uncut, s.flying = s.uncut[size:], append(s.flying, seg)
	s.next++
	return seg
}

func (s *stream) receipt(id Stream) receipt {
	r := receipt{stream: id, next: s.expected}
	for number := range s.early {
		bit := number - s.expected
		for uint64(len(r.beyond)) <= bit/8 {
			r.beyond = append(r.beyond, 0)
		}
		r.beyond[bit/8] |= 1 << (bit % 8)
	}
	return r
}

// takeStreams reads a datagram's receipts and segments, and returns the messages that those complete.
func (l *Link) takeStreams(now time.Time, b body) (messages []Message) {
	for _, r := range b.receipts {
		s := &l.streams[r.stream]
		s.flying = slices.DeleteFunc(s.flying, func(seg *segment) bool { return r.covers(seg.number) })
	}
	for _, p := range b.pieces {
		s := &l.streams[p.stream]
		if !s.owesReceipt() { // one receipt serves for all that come meanwhile
			s.receiptAt = now.Add(l.receiptDelay())
		}
		s.take(p)
		for data, ok := s.message(); ok; data, ok = s.message() {
			messages = append(messages, Message{p.stream, data})
		}
	}
	return messages
}

func (l *Link) receiptDelay() time.Duration { return min(l.RoundTrip()/4, 2*l.gap()) }

func (s *stream) take(p piece) {
	if s.broken || p.number < s.expected || p.number-s.expected >= segmentWindow {
		return
	}
	if s.early == nil {
		s.early = map[uint64][]byte{}
	}
	s.early[p.number] = p.data
	for data, ok := s.early[s.expected]; ok; data, ok = s.early[s.expected] {
		delete(s.early, s.expected)
		s.unread = append(s.unread, data...)
		s.expected++
	}
}

// message returns the next message, if all of it has come. Nothing can be read after one that is malformed.
func (s *stream) message() ([]byte, bool) {
	size, n := binary.Uvarint(s.unread)
	if n < 0 || size > 2*MaxMessage {
		s.broken, s.unread = true, nil
	}
	if s.broken || n == 0 || uint64(len(s.unread)-n) < size {
		return nil, false
	}
	data, ok := inflate(s.unread[n:n+int(size)], s.read.dictionary(), MaxMessage)
	s.unread, s.broken = s.unread[n+int(size):], !ok
	s.read.add(data)
	return data, ok
}
