package longlink

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"maps"
	"math"
	"slices"
	"unicode/utf8"
)

// Limits on what a word holds, as on a route.
const (
	maxName   = 1024
	maxFacts  = 64
	maxAcks   = 4
	maxAgents = 1024
	proofSize = 64
)

// Word is what one agent's radio says to another's.
type Word struct {
	From, To string
	Facts    []Fact
	Acks     []Ack
	Signals
}

// Signals are the flags of a radio's message. Held counts only with Answers.
type Signals struct {
	Ask, Cut, Bye, Roll, Answers bool
	Held                         uint32
}

// Fact says that an event has happened, or is news.
type Fact struct {
	Origin string
	Seq    uint32
	Event  string
	// When holds its true time in microseconds, if it is Dated.
	When  [2]int64
	Dated bool
	// Proof is its origin's signature, of 64 bytes, or is empty.
	Proof string
}

// Ack tells which facts an agent holds.
type Ack struct {
	Agent  string
	Serial int64
	Have   map[string]uint32
	// Proof is as a Fact's.
	Proof string
}

// The flags in a word's first byte.
const (
	askFlag = 1 << iota
	cutFlag
	byeFlag
	rollFlag
	answersFlag
	// endsFlag says that From and To follow, since they are not the ends of the link.
	endsFlag
)

func (w Word) append(data []byte, names namer) []byte {
	ends := w.From != names.sender || w.To != names.receiver
	data = append(data, wordRecord|flag(w.Ask, askFlag)|flag(w.Cut, cutFlag)|flag(w.Bye, byeFlag)|
		flag(w.Roll, rollFlag)|flag(w.Answers, answersFlag)|flag(ends, endsFlag))
	if ends {
		data = names.append(names.append(data, w.From), w.To)
	}
	if w.Answers {
		data = binary.AppendUvarint(data, uint64(w.Held))
	}
	data = binary.AppendUvarint(data, uint64(len(w.Facts)*(maxAcks+1)+len(w.Acks)))
	for _, f := range w.Facts {
		data = binary.AppendUvarint(names.append(data, f.Origin), uint64(f.Seq)<<2|uint64(flag(f.Dated, 2)|flag(f.Proof != "", 1)))
		data = names.append(data, f.Event)
		if f.Dated {
			data = binary.AppendUvarint(binary.AppendUvarint(data, uint64(f.When[0])), uint64(f.When[1]-f.When[0]))
		}
		data = append(data, f.Proof...)
	}
	for _, a := range w.Acks {
		data = binary.AppendVarint(names.append(data, a.Agent), a.Serial)
		data = binary.AppendUvarint(data, uint64(len(a.Have))<<1|uint64(flag(a.Proof != "", 1)))
		for _, origin := range slices.Sorted(maps.Keys(a.Have)) {
			data = binary.AppendUvarint(names.append(data, origin), uint64(a.Have[origin]))
		}
		data = append(data, a.Proof...)
	}
	return data
}

func readWord(r *reader, first byte, names namer) Word {
	w := Word{From: names.sender, To: names.receiver}
	w.Ask, w.Cut, w.Bye, w.Roll, w.Answers = first&askFlag != 0, first&cutFlag != 0, first&byeFlag != 0, first&rollFlag != 0, first&answersFlag != 0
	if first&endsFlag != 0 {
		w.From, w.To = names.read(r), names.read(r)
	}
	if w.Answers {
		w.Held = r.uint32()
	}
	counts := r.upTo(maxFacts*(maxAcks+1) + maxAcks)
	for range counts / (maxAcks + 1) {
		w.Facts = append(w.Facts, readFact(r, names))
	}
	for range counts % (maxAcks + 1) {
		w.Acks = append(w.Acks, readAck(r, names))
	}
	return w
}

func readFact(r *reader, names namer) Fact {
	f := Fact{Origin: names.read(r)}
	number := r.upTo(math.MaxUint32<<2 | 3)
	f.Seq, f.Dated, f.Event = uint32(number>>2), number&2 != 0, names.read(r)
	if f.Dated {
		f.When[0] = int64(r.upTo(math.MaxInt64 / 2))
		f.When[1] = f.When[0] + int64(r.upTo(math.MaxInt64/2))
	}
	if number&1 != 0 {
		f.Proof = string(r.take(proofSize))
	}
	return f
}

func readAck(r *reader, names namer) Ack {
	a := Ack{Agent: names.read(r), Serial: r.varint(), Have: map[string]uint32{}}
	count := r.upTo(maxAgents<<1 | 1)
	for range count >> 1 {
		origin := names.read(r)
		a.Have[origin] = r.uint32()
	}
	if count&1 != 0 {
		a.Proof = string(r.take(proofSize))
	}
	return a
}

// table numbers the names that two processes may both know.
type table struct {
	names   []string
	numbers map[string]uint64
	digest  string
}

func newTable(names []string) *table {
	t := &table{names: slices.Compact(slices.Sorted(slices.Values(names))), numbers: map[string]uint64{}}
	hash := sha256.New()
	for i, name := range t.names {
		t.numbers[name] = uint64(i)
		hash.Write(appendBytes(nil, []byte(name)))
	}
	t.digest = hex.EncodeToString(hash.Sum(nil)[:8])
	return t
}

// namer writes and reads the names in one datagram.
type namer struct {
	*table
	sender, receiver string
	numbered         bool
}

// A name is a number. Its two low bits give its form, and the rest an index or a length.
const (
	endName = iota // the sender, or with 1 the receiver
	numberedName
	plainName
	deflatedName
)

// worthDeflating is the length above which a name may come out shorter.
const worthDeflating = 30

func (n namer) append(data []byte, name string) []byte {
	number, listed := n.numbers[name]
	form, text := uint64(plainName), []byte(name)
	switch {
	case name == n.sender:
		return append(data, endName)
	case name == n.receiver:
		return append(data, 1<<2)
	case listed && n.numbered:
		return binary.AppendUvarint(data, number<<2|numberedName)
	case len(name) > worthDeflating:
		if packed := deflateName(name); len(packed) < len(text) {
			form, text = deflatedName, packed
		}
	}
	return append(binary.AppendUvarint(data, uint64(len(text))<<2|form), text...)
}

func (n namer) read(r *reader) string {
	code := r.upTo(math.MaxUint32)
	var text []byte
	switch value := int(code >> 2); code & 3 {
	case endName:
		if r.check(value <= 1); value == 0 {
			return n.sender
		}
		return n.receiver
	case numberedName:
		if r.check(n.numbered && value < len(n.names)) {
			return n.names[value]
		}
	case plainName:
		text = r.take(value)
	case deflatedName:
		var ok bool
		text, ok = inflate(r.take(value), []byte(dictionary), maxName)
		r.check(ok)
	}
	r.check(len(text) <= maxName && utf8.Valid(text))
	return string(text)
}
