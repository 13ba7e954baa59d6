package longlink

import (
	"encoding/binary"
	"math"
	"time"

	"golang.org/x/crypto/chacha20poly1305"
)

// Version is the first byte of every datagram.
const Version = 1

const (
	// A header is the version, the session and the counter. The last two are the nonce.
	headerSize = 1 + chacha20poly1305.NonceSize
	sealSize   = headerSize + chacha20poly1305.Overhead
	// MaxDatagram is the most bytes of a datagram that is read. One is full at far fewer, unless a single fact or heartbeat takes more.
	MaxDatagram = 16 << 10

	// longestHead is about the most that a body's head takes, and segmentHead a segment's.
	longestHead = 22
	segmentHead = 6

	beatUnit = 100 * time.Millisecond
	// longestHold keeps sums of times from overflowing.
	longestHold = 10 * 365 * 24 * time.Hour
)

// The flags of a body.
const (
	consoleFlag = 1 << iota
	echoFlag
	clockFlag
	leavingFlag
	allFlags = 1<<iota - 1
)

// A record's first byte has its kind in the two high bits.
const (
	runRecord = iota << 6
	wordRecord
	pieceRecord
	receiptRecord
	kindMask = 3 << 6
)

type header struct {
	session Session
	counter uint32
}

func (h header) append(data []byte) []byte {
	return binary.BigEndian.AppendUint32(append(append(data, Version), h.session[:]...), h.counter)
}

func readHeader(data []byte) (header, error) {
	if len(data) <= sealSize || len(data) > MaxDatagram || data[0] != Version {
		return header{}, ErrVersion
	}
	return header{Session(data[1:]), binary.BigEndian.Uint32(data[1+len(Session{}):])}, nil
}

// body is the plain text of a datagram.
type body struct {
	console, leaving bool
	// beat is how soon its sender will send another.
	beat time.Duration
	echo *echo
	// clock is its sender's as it leaves, or zero.
	clock time.Time

	// run is the tag of the words' run, and numbered says whether names may go by number.
	run      [4]byte
	numbered bool
	words    []Word
	pieces   []piece
	receipts []receipt
}

// echo tells of the latest datagram that its sender has had from the receiver.
type echo struct {
	session [4]byte
	counter uint32
	held    time.Duration
	// arrived counts all that it has had, modulo 256.
	arrived uint8
}

// piece is a segment of a stream.
type piece struct {
	stream Stream
	number uint64
	data   []byte
}

// receipt says that all segments before next have come. Bit i of beyond stands for next+i.
type receipt struct {
	stream Stream
	next   uint64
	beyond []byte
}

func (r receipt) covers(number uint64) bool {
	bit := number - r.next
	return number < r.next || bit/8 < uint64(len(r.beyond)) && r.beyond[bit/8]>>(bit%8)&1 == 1
}

func flag(set bool, bit byte) byte {
	if set {
		return bit
	}
	return 0
}

// head returns what comes before the body's records.
func (b body) head() (data []byte) {
	data = append(data, flag(b.console, consoleFlag)|flag(b.leaving, leavingFlag)|flag(b.echo != nil, echoFlag)|flag(!b.clock.IsZero(), clockFlag))
	data = binary.AppendUvarint(data, uint64((b.beat+beatUnit-1)/beatUnit))
	if e := b.echo; e != nil {
		data = binary.AppendUvarint(append(data, e.session[:]...), uint64(e.counter))
		data = append(binary.AppendUvarint(data, uint64(max(0, e.held.Milliseconds()))), e.arrived)
	}
	if !b.clock.IsZero() {
		data = binary.AppendVarint(data, b.clock.UnixMicro())
	}
	return data
}

func appendRun(data []byte, b body) []byte {
	return append(append(data, runRecord|flag(b.numbered, 1)), b.run[:]...)
}

func (p piece) append(data []byte) []byte {
	return appendBytes(binary.AppendUvarint(append(data, pieceRecord|byte(p.stream)), p.number), p.data)
}

func (r receipt) append(data []byte) []byte {
	return appendBytes(binary.AppendUvarint(append(data, receiptRecord|byte(r.stream)), r.next), r.beyond)
}

func appendBytes(data, more []byte) []byte {
	return append(binary.AppendUvarint(data, uint64(len(more))), more...)
}

func decodeBody(plain []byte, names namer) (b body, err error) {
	r := &reader{rest: plain}
	b.readHead(r)
	for hasRun := false; len(r.rest) > 0; {
		switch first := r.byte(); first & kindMask {
		case runRecord:
			r.check(first <= 1 && !hasRun)
			hasRun, b.numbered = true, first == 1
			copy(b.run[:], r.take(len(b.run)))
		case wordRecord:
			r.check(hasRun)
			names.numbered = b.numbered
			b.words = append(b.words, readWord(r, first, names))
		case pieceRecord:
			b.pieces = append(b.pieces, piece{r.stream(first), r.upTo(math.MaxInt64), r.bytes(MaxDatagram)})
		case receiptRecord:
			b.receipts = append(b.receipts, receipt{r.stream(first), r.upTo(math.MaxInt64), r.bytes(segmentWindow / 8)})
		}
	}
	if r.failed {
		return body{}, ErrMalformed
	}
	return b, nil
}

func (b *body) readHead(r *reader) {
	flags := r.byte()
	r.check(flags <= allFlags)
	b.console, b.leaving = flags&consoleFlag != 0, flags&leavingFlag != 0
	b.beat = time.Duration(r.upTo(uint64(time.Hour/beatUnit))) * beatUnit
	if flags&echoFlag != 0 {
		b.echo = &echo{}
		copy(b.echo.session[:], r.take(len(b.echo.session)))
		b.echo.counter = r.uint32()
		b.echo.held = time.Duration(r.upTo(uint64(longestHold.Milliseconds()))) * time.Millisecond
		b.echo.arrived = r.byte()
	}
	if flags&clockFlag != 0 {
		b.clock = time.UnixMicro(r.varint())
		r.check(b.clock.Year() >= 1900 && b.clock.Year() < 2190) // so that a difference of clocks fits a Duration
	}
}

// reader takes fields off a body. Once it has failed it is empty, and gives zeros.
type reader struct {
	rest   []byte
	failed bool
}

func (r *reader) check(ok bool) bool {
	if !ok {
		r.rest, r.failed = nil, true
	}
	return ok
}

func (r *reader) take(n int) (taken []byte) {
	if r.check(n <= len(r.rest)) {
		taken, r.rest = r.rest[:n:n], r.rest[n:]
	}
	return taken
}

func (r *reader) byte() byte {
	if taken := r.take(1); len(taken) == 1 {
		return taken[0]
	}
	return 0
}

func (r *reader) upTo(limit uint64) uint64 {
	value, n := binary.Uvarint(r.rest)
	if !r.check(n > 0 && value <= limit) {
		return 0
	}
	r.rest = r.rest[n:]
	return value
}

func (r *reader) uint32() uint32 { return uint32(r.upTo(math.MaxUint32)) }

func (r *reader) varint() int64 {
	value, n := binary.Varint(r.rest)
	if !r.check(n > 0) {
		return 0
	}
	r.rest = r.rest[n:]
	return value
}

func (r *reader) bytes(limit int) []byte { return r.take(int(r.upTo(uint64(limit)))) }

func (r *reader) stream(first byte) Stream {
	if id := Stream(first &^ kindMask); r.check(id < streams) {
		return id
	}
	return 0
}
