package comms

import (
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/internal/keyring"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

const (
	// maxProofs is the most signatures kept of one origin's facts.
	maxProofs = maxFactBytes / factCost
	// keptAcks is how many of one agent's acknowledgements may be held back on a link, and still be passed on.
	keptAcks = 4096
)

// notary signs an agent's facts as they leave, checks those that come, and keeps
// their origins' signatures so that they can be passed on. It works outside the
// radio's lock, so that no signature holds up a decision. It is nil if nothing is signed.
type notary struct {
	*verifier
	// owner returns the agent whose event that is, or "".
	owner func(event string) string
	// oneWay says that the agent's acknowledgements have to be passed on.
	oneWay bool

	mu     sync.Mutex
	facts  map[string]map[[sha256.Size]byte][]byte // by origin, and the hash of what it signed
	acks   map[string][]signedAck                  // by agent, oldest first
	barred map[[sha256.Size]byte]bool              // by the hash of origin and event
}

type signedAck struct {
	serial    int64
	signature []byte
}

func newNotary(c Config) (*notary, error) {
	v, err := c.Server.voice(c.Mission, c.Agents[c.Self].Name)
	if v == nil {
		return nil, err
	}
	n := &notary{
		verifier: v.verifier(true), owner: c.Owner,
		facts: map[string]map[[sha256.Size]byte][]byte{}, acks: map[string][]signedAck{}, barred: map[[sha256.Size]byte]bool{},
	}
	n.oneWay = slices.ContainsFunc(c.Links, func(in timelines.Link) bool {
		return in.To == c.Self && !slices.ContainsFunc(c.Links, func(out timelines.Link) bool {
			return out.From == c.Self && out.To == in.From && out.Delay.Min.Finite()
		})
	})
	return n, nil
}

func (v *voice) runLine() string { return strconv.FormatInt(v.run.Load(), 10) }

func (v *voice) factClaim(f wireFact) claim {
	when := ""
	if f.When != nil {
		when = fmt.Sprintf("%d %d", f.When[0], f.When[1])
	}
	return claim{"fact", f.Origin, []string{v.runLine(), fmt.Sprint(f.Seq), when, f.Event}}
}

func (v *voice) ackClaim(a wireAck) claim {
	lines := []string{v.runLine(), fmt.Sprint(a.Serial)}
	for _, origin := range slices.Sorted(maps.Keys(a.Have)) {
		if a.Have[origin] > 0 {
			lines = append(lines, fmt.Sprint(token(origin), " ", a.Have[origin]))
		}
	}
	return claim{"ack", a.Agent, lines}
}

func orderClaim(giver, run string, o news.Order) claim {
	return claim{"order", giver, []string{run, string(o.Kind), token(o.To), token(o.By), fmt.Sprint(int64(o.Issued))}}
}

// gave reports whether a member signed an order of this run.
func (v *voice) gave(giver string, o news.Order, proof string) bool {
	signature, err := base64.StdEncoding.DecodeString(proof)
	return err == nil && v.signed(orderClaim(giver, v.runLine(), o), signature)
}

// publish sends a message of the radio's.
func (n *notary) publish(conn *nats.Conn, subject string, data []byte) error {
	if n == nil {
		return conn.Publish(subject, data)
	}
	return n.voice.publish(conn, subject, data)
}

// attest gives all in a message its origin's signature, and takes out what has none, since nobody would believe it.
func (n *notary) attest(e *envelope) {
	if n == nil {
		return
	}
	for i := range e.Facts {
		f := &e.Facts[i]
		if f.Origin == n.name() {
			f.Event = n.signOrder(f.Event)
		}
		c := n.factClaim(*f)
		if f.Sig = n.signatureOf(c); f.Sig == nil && f.Origin == n.name() {
			f.Sig = n.sign(c)
			n.keep(c, f.Sig)
		}
	}
	for i := range e.Acks {
		if a := &e.Acks[i]; a.Agent != n.name() {
			a.Sig = n.signatureOfAck(*a)
		} else if n.oneWay {
			a.Sig = n.sign(n.ackClaim(*a))
		}
	}
	e.Facts = slices.DeleteFunc(e.Facts, func(f wireFact) bool { return f.Sig == nil && !n.ring.Unsigned(f.Origin) })
	e.Acks = slices.DeleteFunc(e.Acks, func(a wireAck) bool { return a.Sig == nil && a.Agent != n.name() && !n.ring.Unsigned(a.Agent) })
}

// signOrder adds the proof to news of an order that was given at this agent.
// Those who acknowledge the order repeat it in news of their own.
func (n *notary) signOrder(event string) string {
	item, ok := news.Parse(event)
	if !ok || item.Order == nil || item.Order.By != n.name() || item.Proof != "" {
		return event
	}
	item.Proof = base64.StdEncoding.EncodeToString(n.sign(orderClaim(n.name(), n.runLine(), *item.Order)))
	return item.Name()
}

// vet reports whether a message is truly its sender's, and takes out of it what their origins did not say.
func (n *notary) vet(msg *nats.Msg, e *envelope) bool {
	if n == nil {
		return true
	}
	from, believed := n.open(msg, e.From)
	if !believed {
		return false
	}
	// A gateway sends a signature after its fact, and an earlier cuff passes none on.
	excused := from != fromMember || n.ring.Unsigned(e.From)
	e.Facts = slices.DeleteFunc(e.Facts, func(f wireFact) bool {
		switch bare := f.Sig == nil; {
		case bare && (n.ring.Unsigned(f.Origin) || f.Origin == e.From && from >= fromOwnLink), !bare && n.verifyFact(f):
			return !n.judge(f)
		case !bare || !excused:
			n.refuse(e.From, "a fact that %s sent, and its origin did not sign in this run")
		}
		return true
	})
	e.Acks = slices.DeleteFunc(e.Acks, func(a wireAck) bool {
		switch bare := a.Sig == nil; {
		case !bare && n.verifyAck(a), a.Agent == e.From, n.ring.Unsigned(a.Agent):
			return false
		case !bare || !excused:
			n.refuse(e.From, "an acknowledgement that %s sent, and its agent did not sign in this run")
		}
		return true
	})
	return true
}

func (n *notary) verifyFact(f wireFact) bool {
	c := n.factClaim(f)
	if n.signatureOf(c) != nil {
		return true
	}
	signed := n.signed(c, f.Sig)
	if signed {
		n.keep(c, f.Sig)
	}
	return signed
}

func (n *notary) verifyAck(a wireAck) bool {
	if !n.signed(n.ackClaim(a), a.Sig) {
		return false
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	kept := n.acks[a.Agent]
	if len(kept) == 0 || kept[len(kept)-1].serial < a.Serial {
		n.acks[a.Agent] = append(kept[max(0, len(kept)-keptAcks):], signedAck{a.Serial, a.Sig})
	}
	return true
}

// judge bars a fact that its origin truly sent but has no right to. While there is room
// it is still to be relayed, since a gap among an origin's facts would be repeated for ever.
func (n *notary) judge(f wireFact) (relayed bool) {
	why := n.objection(f)
	if why == "" {
		return true
	}
	n.refuse(f.Origin, why)
	n.mu.Lock()
	defer n.mu.Unlock()
	if len(n.barred) >= maxProofs {
		return false
	}
	n.barred[barKey(f.Origin, f.Event)] = true
	return true
}

func barKey(origin, event string) [sha256.Size]byte {
	return sha256.Sum256([]byte(token(origin) + event))
}

func (n *notary) objection(f wireFact) string {
	if item, ok := news.Parse(f.Event); ok && item.Order != nil {
		by := item.Order.By
		if n.gave(keyring.Operator, *item.Order, item.Proof) || n.gave(by, *item.Order, item.Proof) || n.ring.Unsigned(by) {
			return ""
		}
		return "an order that %s sent, and neither the operator nor the agent that it names gave in this run"
	}
	if n.owner != nil {
		if owner := n.owner(f.Event); owner != "" && owner != f.Origin {
			return "word from %s of another agent's event"
		}
	}
	return ""
}

// bars reports whether a fact that has landed is to be kept from the agent.
func (n *notary) bars(origin, event string) bool {
	if n == nil {
		return false
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	return len(n.barred) > 0 && n.barred[barKey(origin, event)]
}

func (n *notary) signatureOf(fact claim) []byte {
	key := sha256.Sum256(n.text(fact))
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.facts[fact.member][key]
}

func (n *notary) keep(fact claim, signature []byte) {
	key := sha256.Sum256(n.text(fact))
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.facts[fact.member] == nil {
		n.facts[fact.member] = map[[sha256.Size]byte][]byte{}
	}
	if len(n.facts[fact.member]) < maxProofs {
		n.facts[fact.member][key] = signature
	}
}

func (n *notary) signatureOfAck(a wireAck) []byte {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, kept := range slices.Backward(n.acks[a.Agent]) {
		if kept.serial == a.Serial {
			return kept.signature
		}
	}
	return nil
}
