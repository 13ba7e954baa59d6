package comms

import (
	"crypto/ed25519"
	"crypto/rand"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/cuff/cuff/internal/keyring"
)

const signatureSize = ed25519.SignatureSize

// voices holds what a server's users sign with. Its zero value signs nothing.
type voices struct {
	ring *keyring.Ring

	mu  sync.Mutex
	all map[[2]string]*voice // by mission and member
}

// voice signs for one member in one mission, and checks what others have signed.
// Its meeting, radio, socket and beacon share it. It is nil unless the key set
// names its members, and then everything is sent unsigned and believed.
type voice struct {
	ring     *keyring.Ring
	identity *keyring.Identity
	mission  string // as a token
	refusals *refusals

	// session and sealed tell each of this process's messages from all others.
	session string
	sealed  atomic.Uint64

	// The meeting sets run once there is a start, and before that the occasion that a go must name.
	run      atomic.Int64
	occasion atomic.Pointer[string]
	permit   atomic.Pointer[string] // the operator's last go

	near     sync.Map // has the members that are heard with no gateway
	warrants sync.Map // of far agents whose gateway this is: []byte, by name
	behind   sync.Map // for each agent beyond one of those, that one's name
}

func (v *voices) use(c *Credentials) {
	if c != nil {
		v.ring = c.ring
	}
}

// named reports whether the server's key set tells its members apart.
func (v *voices) named() bool { return v.ring != nil && v.ring.Named() }

// voice returns a member's voice in a mission. It fails if the keys are another's.
func (s *Server) voice(mission, member string) (*voice, error) {
	vs := &s.voices
	if !vs.named() {
		return nil, nil
	}
	identity, err := vs.ring.As(member)
	if err != nil {
		return nil, err
	}
	vs.mu.Lock()
	defer vs.mu.Unlock()
	key := [2]string{mission, member}
	if vs.all == nil {
		vs.all = map[[2]string]*voice{}
	}
	if vs.all[key] == nil {
		vs.all[key] = &voice{ring: vs.ring, identity: identity, mission: token(mission), refusals: &s.refusals, session: rand.Text()[:8]}
	}
	return vs.all[key], nil
}

// holderVoice is for a watcher or an observer, who is whoever the keys are for.
func (s *Server) holderVoice(mission string) *voice {
	if !s.voices.named() {
		return nil
	}
	v, _ := s.voice(mission, s.voices.ring.Holder()) // a ring has its holder's keys
	return v
}

func (v *voice) name() string { return v.identity.Name() }

// claim is something that a member says. Its kind keeps a signature from serving for another.
type claim struct {
	kind, member string
	lines        []string
}

// text returns the bytes that are signed, as docs/keys.md gives them.
func (v *voice) text(c claim) []byte {
	return []byte(strings.Join(append([]string{"cuff1 " + c.kind, v.mission, token(c.member)}, c.lines...), "\n"))
}

func (v *voice) sign(c claim) []byte { return v.identity.Sign(v.text(c)) }

// signed reports whether the member itself signed a claim.
func (v *voice) signed(c claim, signature []byte) bool {
	return v.ring.Verify(c.member, v.text(c), signature)
}

// A gateway carries a far agent's messages in another form, so their signatures
// are lost and it signs in the agent's place. A warrant is that agent's leave to do so.
func warrantClaim(far, gateway string) claim { return claim{"warrant", far, []string{token(gateway)}} }

// warrant lets a gateway pass on this agent's messages and cards. It covers no fact or order.
func (v *voice) warrant(gateway string) []byte {
	if v == nil {
		return nil
	}
	return v.sign(warrantClaim(v.name(), gateway))
}

// keepWarrant takes a far agent's warrant for this gateway.
func (v *voice) keepWarrant(far string, warrant []byte) {
	if v != nil && v.signed(warrantClaim(far, v.name()), warrant) {
		v.warrants.Store(far, warrant)
	}
}

// reachesThrough notes that an agent is heard by way of a far one, whose warrant then serves for its messages.
func (v *voice) reachesThrough(agent, far string) {
	if v != nil && agent != far && v.ring.Lists(agent) {
		v.behind.Store(agent, far)
	}
}

// prove signs a claim of this member's own, or as its gateway one of another's: the signature is then
// followed by the warrant and the gateway's name, and by a zero and the warrant's giver if that is a third agent.
func (v *voice) prove(c claim) []byte {
	proof := v.sign(c)
	if c.member == v.name() {
		return proof
	}
	warrant := make([]byte, signatureSize) // with none, only this process believes it
	kept, ok := v.warrants.Load(c.member)
	names := v.name()
	if far, known := v.behind.Load(c.member); !ok && known {
		kept, ok = v.warrants.Load(far)
		names = fmt.Sprint(names, "\x00", far)
	}
	if ok {
		warrant, _ = kept.([]byte)
	}
	return append(append(proof, warrant...), names...)
}

// source is on whose word a claim is believed.
type source uint8

const (
	unproved source = iota
	// unwarranted is a gateway's word, before the far agent's warrant has reached it.
	unwarranted
	// fromBeyond is the word of both ends of a long link, for an agent behind the far one.
	fromBeyond
	fromGateway
	// fromOwnLink came over a datagram link of this member's, whose key vouches for it.
	fromOwnLink
	fromMember
)

// check undoes prove.
func (v *voice) check(c claim, proof []byte) source {
	if len(proof) < 2*signatureSize {
		if v.signed(c, proof) {
			return fromMember
		}
		return unproved
	}
	signature, warrant := proof[:signatureSize], proof[signatureSize:2*signatureSize]
	gateway, giver, third := strings.Cut(string(proof[2*signatureSize:]), "\x00")
	// The two ends of a long link vouch together for what those behind them show, but for nothing at a meeting.
	if !third || giver == gateway || c.kind != "message" || strings.Contains(c.lines[0], ".meet") {
		giver = c.member
	}
	switch {
	case !v.ring.Verify(gateway, v.text(c), signature):
		return unproved
	case gateway == v.name():
		return fromOwnLink
	case !v.signed(warrantClaim(giver, gateway), warrant):
		return unwarranted
	case giver != c.member:
		return fromBeyond
	}
	return fromGateway
}

// refuse counts something that is not believed. It names only members, since a stranger chooses its own name.
func (v *voice) refuse(member, format string) {
	name := "an agent that the keys were not made for"
	if v.ring.Lists(member) {
		name = keyring.Describe(member)
	}
	v.refusals.add(member, fmt.Sprintf(format, name))
}
