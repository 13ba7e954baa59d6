package comms

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/timelines"
)

const (
	wireVersion = 1
	// Sizes in bytes. A full batch of the longest names, all escaped, fits in a message.
	maxMessage   = 512 << 10
	maxEventName = 1024
	maxAgentName = 256
)

// envelope is a message as docs/network.md gives it. It names agents, since
// plans written apart need not list them in the same order.
type envelope struct {
	Version int        `json:"v"`
	From    string     `json:"from"`
	Facts   []wireFact `json:"facts,omitempty"`
	Acks    []wireAck  `json:"acks,omitempty"`
	Ask     bool       `json:"ask,omitempty"`
	Cut     bool       `json:"cut,omitempty"`
	Bye     bool       `json:"bye,omitempty"`
	Roll    bool       `json:"roll,omitempty"`
	Held    *uint32    `json:"held,omitempty"`
	// Patience is set by a bridge: the real time for which its link may be silent and still work.
	Patience micros `json:"patience,omitempty"`
}

// agents yields each name of an agent in the message.
func (e *envelope) agents(yield func(string) bool) {
	more := yield(e.From)
	for _, f := range e.Facts {
		more = more && yield(f.Origin)
	}
	for _, a := range e.Acks {
		more = more && yield(a.Agent)
		for origin := range a.Have {
			more = more && yield(origin)
		}
	}
}

type wireFact struct {
	Origin string `json:"origin"`
	Seq    uint32 `json:"seq"`
	Event  string `json:"event"`
	// When is the least and the greatest that its true time can be, in microseconds.
	When *[2]int64 `json:"when,omitempty"`
	// Sig is its origin's signature.
	Sig []byte `json:"sig,omitempty"`
}

type wireAck struct {
	Agent  string            `json:"agent"`
	Serial int64             `json:"serial"`
	Have   map[string]uint32 `json:"have"`
	Sig    []byte            `json:"sig,omitempty"`
}

// frame is a relay message, or the news that its link was cut or its sender has left.
type frame struct {
	relay.Message
	cut, bye bool
	// roll asks how many of its sender's facts the receiver holds. A frame that answers has that in held.
	roll, answers bool
	held          uint32
}

// codec turns one mission's frames into subjects and JSON, and back. Its lists
// only grow, so a copy can encode while the original takes in new names.
type codec struct {
	everyone        string // the subject on which an open team finds itself
	names, subjects []string
	ids             map[string]timelines.AgentID
	ackSize         int
	notary          *notary
}

func newCodec(mission string, agents []timelines.Agent) (*codec, error) {
	c := &codec{everyone: "cuff." + token(mission) + ".relay", ids: map[string]timelines.AgentID{}}
	for _, a := range agents {
		if err := c.add(a.Name); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (c *codec) add(name string) error {
	if err := checkName("agent", name, maxAgentName); err != nil {
		return err
	}
	if _, twice := c.ids[name]; twice {
		return fmt.Errorf("two agents are named %q", name)
	}
	size := c.ackSize + len(bareJSON(name)) + len(`"":4294967295,`)
	// The spare share is for the fields round the acknowledgements.
	if limit := maxMessage / (relay.MaxAcks + 1); size > limit {
		return fmt.Errorf("the team is too large: listing its agents takes more than %d bytes", limit)
	}
	c.ids[name], c.ackSize = timelines.AgentID(len(c.names)), size
	c.names, c.subjects = append(c.names, name), append(c.subjects, c.everyone+"."+token(name))
	return nil
}

// bareJSON returns text as JSON writes it, without the quotes.
func bareJSON(text string) string {
	quoted, _ := json.Marshal(text) // a string always encodes
	return string(quoted[1 : len(quoted)-1])
}

// token stands for a name in a subject, where dots, spaces and wildcards would
// have a meaning.
func token(name string) string {
	sum := sha256.Sum256([]byte(name))
	return hex.EncodeToString(sum[:16])
}

func checkName(kind, name string, limit int) error {
	if name == "" || len(name) > limit || !utf8.ValidString(name) {
		return fmt.Errorf("the %s name %.40q cannot be sent: it must be 1 to %d bytes of UTF-8", kind, name, limit)
	}
	return nil
}

func (c *codec) encode(f frame) ([]byte, error) {
	e := envelope{Version: wireVersion, From: c.names[f.From], Ask: f.Ask, Cut: f.cut, Bye: f.bye, Roll: f.roll}
	if f.answers {
		e.Held = &f.held
	}
	for _, it := range f.Items {
		w := wireFact{Origin: c.names[it.Origin], Seq: it.Seq, Event: it.Event}
		if it.Dated {
			w.When = &[2]int64{int64(it.When.Min), int64(it.When.Max)}
		}
		e.Facts = append(e.Facts, w)
	}
	for _, a := range f.Acks {
		have := map[string]uint32{}
		for origin, seq := range a.Have {
			if seq > 0 {
				have[c.names[origin]] = seq
			}
		}
		e.Acks = append(e.Acks, wireAck{Agent: c.names[a.Agent], Serial: a.Serial, Have: have})
	}
	c.notary.attest(&e)
	return json.Marshal(e)
}

var (
	errOversized = errors.New("oversized message")
	errMalformed = errors.New("malformed message")
)

// parse reads a message, and checks all that does not depend on the team.
func parse(data []byte) (*envelope, error) {
	if len(data) > maxMessage {
		return nil, errOversized
	}
	var e envelope
	if !utf8.Valid(data) || json.Unmarshal(data, &e) != nil || e.Version != wireVersion || e.Patience < 0 || e.Patience > toMicros(maxCountdown) {
		return nil, errMalformed
	}
	if len(e.Facts) > relay.MaxItems || len(e.Acks) > relay.MaxAcks {
		return nil, errOversized
	}
	for _, w := range e.Facts {
		if w.Seq == 0 || checkName("event", w.Event, maxEventName) != nil {
			return nil, errMalformed
		}
		if t := w.When; t != nil && (t[0] < 0 || t[0] > t[1] || !timelines.Time(t[1]).Finite()) {
			return nil, errMalformed
		}
	}
	return &e, nil
}

// resolve turns a message for the agent to into a frame. It accepts all of it or none.
func (c *codec) resolve(e *envelope, to timelines.AgentID) (frame, error) {
	valid := true
	agent := func(name string) timelines.AgentID {
		id, known := c.ids[name]
		valid = valid && known
		return id
	}
	f := frame{Message: relay.Message{From: agent(e.From), To: to, Ask: e.Ask}, cut: e.Cut, bye: e.Bye, roll: e.Roll}
	if e.Held != nil {
		f.answers, f.held = true, *e.Held
	}
	for _, w := range e.Facts {
		fact := relay.Fact{Origin: agent(w.Origin), Event: w.Event, Dated: w.When != nil}
		if fact.Dated {
			fact.When = timelines.Bounds{Min: timelines.Time(w.When[0]), Max: timelines.Time(w.When[1])}
		}
		f.Items = append(f.Items, relay.Item{Fact: fact, Seq: w.Seq})
	}
	for _, w := range e.Acks {
		have := make([]uint32, len(c.names))
		for origin, seq := range w.Have {
			have[agent(origin)] = seq
		}
		f.Acks = append(f.Acks, relay.Ack{Agent: agent(w.Agent), Serial: w.Serial, Have: have})
	}
	if !valid {
		return frame{}, errMalformed
	}
	return f, nil
}
