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
}

type wireFact struct {
	Origin string `json:"origin"`
	Seq    uint32 `json:"seq"`
	Event  string `json:"event"`
}

type wireAck struct {
	Agent  string            `json:"agent"`
	Serial int64             `json:"serial"`
	Have   map[string]uint32 `json:"have"`
}

// frame is a relay message, or with cut set the news that its link was cut.
type frame struct {
	relay.Message
	cut bool
}

// codec turns one mission's frames into subjects and JSON, and back.
type codec struct {
	names, subjects []string
	ids             map[string]timelines.AgentID
}

func newCodec(mission string, agents []timelines.Agent) (*codec, error) {
	c := &codec{ids: map[string]timelines.AgentID{}}
	ackSize := 0
	for i, a := range agents {
		if err := checkName("agent", a.Name, maxAgentName); err != nil {
			return nil, err
		}
		if _, twice := c.ids[a.Name]; twice {
			return nil, fmt.Errorf("two agents are named %q", a.Name)
		}
		c.ids[a.Name] = timelines.AgentID(i)
		c.names = append(c.names, a.Name)
		c.subjects = append(c.subjects, "cuff."+token(mission)+".relay."+token(a.Name))
		quoted, _ := json.Marshal(a.Name) // a string always encodes
		ackSize += len(quoted) + len(":4294967295,")
	}
	// The spare share is for the fields round the acknowledgements.
	if limit := maxMessage / (relay.MaxAcks + 1); ackSize > limit {
		return nil, fmt.Errorf("the team is too large: listing its agents takes %d bytes, and the limit is %d", ackSize, limit)
	}
	return c, nil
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
	e := envelope{Version: wireVersion, From: c.names[f.From], Ask: f.Ask, Cut: f.cut}
	for _, it := range f.Items {
		e.Facts = append(e.Facts, wireFact{c.names[it.Origin], it.Seq, it.Event})
	}
	for _, a := range f.Acks {
		have := map[string]uint32{}
		for origin, seq := range a.Have {
			if seq > 0 {
				have[c.names[origin]] = seq
			}
		}
		e.Acks = append(e.Acks, wireAck{c.names[a.Agent], a.Serial, have})
	}
	return json.Marshal(e)
}

var (
	errOversized = errors.New("oversized message")
	errMalformed = errors.New("malformed message")
)

// decode reads a message for the agent to. It accepts all of it or none.
func (c *codec) decode(data []byte, to timelines.AgentID) (frame, error) {
	if len(data) > maxMessage {
		return frame{}, errOversized
	}
	var e envelope
	if !utf8.Valid(data) || json.Unmarshal(data, &e) != nil || e.Version != wireVersion {
		return frame{}, errMalformed
	}
	if len(e.Facts) > relay.MaxItems || len(e.Acks) > relay.MaxAcks {
		return frame{}, errOversized
	}
	valid := true
	agent := func(name string) timelines.AgentID {
		id, known := c.ids[name]
		valid = valid && known
		return id
	}
	f := frame{relay.Message{From: agent(e.From), To: to, Ask: e.Ask}, e.Cut}
	for _, w := range e.Facts {
		valid = valid && w.Seq > 0 && checkName("event", w.Event, maxEventName) == nil
		f.Items = append(f.Items, relay.Item{Fact: relay.Fact{Origin: agent(w.Origin), Event: w.Event}, Seq: w.Seq})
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
