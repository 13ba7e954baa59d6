package comms

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/nats-io/nats.go"
)

// sealHeader is the NATS header that signs a message, whose body stays as it is.
const sealHeader = "Cuff-Seal"

// maxStreams bounds what is remembered of one member's sessions and subjects.
const maxStreams = 1024

func messageClaim(member, subject, stamp string, data []byte) claim {
	return claim{"message", member, []string{subject, stamp, string(data)}}
}

// publish sends a message of this member's own.
func (v *voice) publish(conn *nats.Conn, subject string, data []byte) error {
	if v == nil {
		return conn.Publish(subject, data)
	}
	return v.passOn(conn, v.name(), subject, data)
}

// passOn sends a message in the name of a far agent, whose gateway this member is.
func (v *voice) passOn(conn *nats.Conn, far, subject string, data []byte) error {
	msg := &nats.Msg{Subject: subject, Data: data}
	if v != nil {
		stamp := fmt.Sprintf("%s %d %d", v.session, v.sealed.Add(1), v.run.Load())
		proof := v.prove(messageClaim(far, subject, stamp, data))
		msg.Header = nats.Header{sealHeader: {stamp + " " + base64.StdEncoding.EncodeToString(proof)}}
	}
	return conn.PublishMsg(msg)
}

// seal is a header, read.
type seal struct {
	stamp, session string
	count          uint64
	run            int64
	proof          []byte
}

func parseSeal(header string) (s seal, ok bool) {
	fields := strings.SplitN(header, " ", 4)
	if len(fields) < 4 || !validID(fields[0]) {
		return s, false
	}
	count, countErr := strconv.ParseUint(fields[1], 10, 64)
	run, runErr := strconv.ParseInt(fields[2], 10, 64)
	proof, proofErr := base64.StdEncoding.DecodeString(fields[3])
	return seal{strings.Join(fields[:3], " "), fields[0], count, run, proof}, countErr == nil && runErr == nil && proofErr == nil
}

// verifier checks the seals of what one subscriber receives, and takes each message once.
type verifier struct {
	*voice
	// inRun demands that a message be of this member's run.
	inRun bool

	mu     sync.Mutex
	recent map[string]map[stream]*counts // by member
}

type stream struct{ session, subject string }

// counts are the greatest few of a stream, since a sender's goroutines may overtake each other.
type counts [8]uint64

// verifier returns nil for a nil voice.
func (v *voice) verifier(inRun bool) *verifier {
	if v == nil {
		return nil
	}
	return &verifier{voice: v, inRun: inRun, recent: map[string]map[stream]*counts{}}
}

// open says on whose word a message is from the member that it names. It counts what it refuses.
func (v *verifier) open(msg *nats.Msg, member string) (from source, believed bool) {
	if v == nil {
		return fromMember, true
	}
	header := msg.Header.Get(sealHeader)
	if header == "" {
		if v.ring.Unsigned(member) {
			return fromMember, true
		}
		v.refuse(member, "an unsigned message in the name of %s: a program or an earlier cuff that cannot sign needs keys from 'cuff keygen --unsigned'")
		return unproved, false
	}
	s, ok := parseSeal(header)
	if ok {
		from = v.check(messageClaim(member, msg.Subject, s.stamp, msg.Data), s.proof)
	}
	switch run := v.run.Load(); {
	case from == unproved:
		v.refuse(member, "a message in the name of %s, which its key did not sign")
	case from == unwarranted:
		v.refuse(member, "a message in the name of %s, from a gateway that has not shown its warrant")
	case v.heardItself(member, from) && from == fromBeyond:
		v.refuse(member, "a gateway's message in the name of %s, which is heard without one")
	case from == fromOwnLink && s.session != v.session, v.repeated(member, stream{s.session, msg.Subject}, s.count):
		v.refuse(member, "a recording of a message from %s")
	case v.inRun && s.run != run:
		if run != 0 { // or else this member has yet to learn the start
			v.refuse(member, "a message from %s that is of another run")
		}
	default:
		return from, true
	}
	return from, false
}

// heardItself reports whether a member has signed a message of its own, this one or an earlier.
func (v *verifier) heardItself(member string, from source) bool {
	if from == fromMember {
		v.near.Store(member, true)
	}
	_, near := v.near.Load(member)
	return near
}

func (v *verifier) repeated(member string, s stream, count uint64) bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.recent[member] == nil || len(v.recent[member]) > maxStreams {
		v.recent[member] = map[stream]*counts{}
	}
	seen := v.recent[member][s]
	if seen == nil {
		seen = new(counts)
		v.recent[member][s] = seen
	}
	if count < seen[0] || slices.Contains(seen[:], count) {
		return true
	}
	seen[0] = count
	slices.Sort(seen[:])
	return false
}
