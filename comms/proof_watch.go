package comms

import (
	"encoding/base64"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/internal/keyring"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

// keysPanel is the panel that a beacon which signs adds to its source's.
const keysPanel = "keys"

// notOperator is the answer to an order that the operator's key did not sign.
const notOperator = "only the operator's key gives orders: use --keys with the operator's folder from 'cuff keygen'"

// challenge ties what a beacon and its watchers sign to the present.
type challenge struct {
	// Watchers shows each of them that the bulletin is no recording.
	Watchers []string `json:"watchers,omitempty"`
	// Occasion is what a go must name, and Run what a hold, resume or abort must.
	Occasion string `json:"occasion,omitempty"`
	Run      int64  `json:"run,omitempty"`
}

// travelling is what agents pass on of an order, and so what needs a proof of its own.
type travelling struct {
	Do     string         `json:"do"`
	To     string         `json:"to"`
	By     string         `json:"by"`
	Issued timelines.Time `json:"issued"`
	Proof  string         `json:"proof"`
}

const goVerb = "go"

func (t travelling) order() news.Order {
	return news.Order{Kind: news.Kind(t.Do), To: t.To, By: t.By, Issued: t.Issued}
}

// callClaim is signed in a call's body, not its header, so that it survives any link.
func callClaim(agent, process string, c call) claim {
	return claim{"call", keyring.Operator, []string{token(agent), process, c.From, fmt.Sprint(c.ID), string(c.Order)}}
}

// addChallenge adds the keys panel to the view.
func (b *Beacon) addChallenge() {
	if b.voice == nil {
		return
	}
	c := challenge{Watchers: slices.Sorted(maps.Keys(b.watchers)), Run: b.voice.run.Load()}
	if occasion := b.voice.occasion.Load(); occasion != nil && c.Run == 0 {
		c.Occasion = *occasion
	}
	panels := map[string]json.RawMessage{}
	maps.Copy(panels, b.view.Panels)
	panels[keysPanel], _ = json.Marshal(c) // its fields always encode
	b.view.Panels = panels
}

// authorised reports whether an order is the operator's, and otherwise tells its sender why not.
func (b *Beacon) authorised(c call) bool {
	v := b.voice
	if v == nil {
		return true
	}
	if !v.signed(callClaim(b.agent, b.id, c), c.Sig) {
		v.refusals.add(keyring.Operator, "an order that the operator's key did not sign")
		b.publish(c.From, bulletin{Answer: &answer{ID: c.ID, Refusal: notOperator}})
		return false
	}
	var t travelling
	_ = json.Unmarshal(c.Order, &t) // the source says what is wrong with it
	if _, signed := v.permits(t.Proof); t.Do == goVerb && signed {
		v.permit.Store(&t.Proof)
	}
	if o := t.order(); o.Valid() && !v.gave(keyring.Operator, o, t.Proof) {
		b.publish(c.From, bulletin{Answer: &answer{ID: c.ID, Refusal: "the order was not given for this run"}})
		return false
	}
	return true
}

// sign returns the call for an order, signed if the watcher has the operator's key.
func (w *Watcher) sign(process string, c call) call {
	v := w.verifier
	if v == nil || v.name() != keyring.Operator {
		return c
	}
	var agent string
	var now challenge
	w.mu.Lock()
	if s := w.byProcess(process); s != nil {
		agent = s.Agent
		_ = json.Unmarshal(s.Panels[keysPanel], &now) // with none, the agent refuses
	}
	w.mu.Unlock()

	var t travelling
	var fields map[string]json.RawMessage
	if json.Unmarshal(c.Order, &t) != nil || json.Unmarshal(c.Order, &fields) != nil {
		fields = nil
	}
	switch o := t.order(); {
	case t.Do == goVerb:
		t.Proof = v.permitFor(now.Occasion)
	case o.Valid():
		t.Proof = base64.StdEncoding.EncodeToString(v.sign(orderClaim(keyring.Operator, fmt.Sprint(now.Run), o)))
	}
	if t.Proof != "" && fields != nil {
		fields["proof"], _ = json.Marshal(t.Proof) // a string always encodes
		c.Order, _ = json.Marshal(fields)
	}
	c.Order, _ = json.Marshal(c.Order) // as the call will have it; what is no JSON is sent as no order
	c.Sig = v.sign(callClaim(agent, process, c))
	return c
}

func (w *Watcher) byProcess(process string) *Sighting {
	for _, s := range w.agents {
		if s.Process == process {
			return s
		}
	}
	return nil
}

// vet reports whether a bulletin is its agent's, and of a process that runs now. The caller holds the lock.
func (w *Watcher) vet(msg *nats.Msg, b bulletin) bool {
	v := w.verifier
	if v == nil {
		return true
	}
	if s := w.byProcess(b.From); s != nil {
		_, believed := v.open(msg, s.Agent)
		return believed
	}
	if b.Agent == "" {
		return false
	}
	from, believed := v.open(msg, b.Agent)
	var c challenge
	_ = json.Unmarshal(b.Panels[keysPanel], &c) // without it, a later bulletin serves
	return believed && (from != fromMember || v.ring.Unsigned(b.Agent) || slices.Contains(c.Watchers, w.id))
}
