package comms

import (
	"encoding/json"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	maxTeam      = 256
	maxText      = 1024
	maxCountdown = 24 * time.Hour
	// An agent's event names go in its card if they are few, and otherwise in pages.
	inlineEvents = 512
	pageSize     = 128 << 10
	slowPage     = 8 << 10 // the first on a slow link; each is as long as all before it
	maxEvents    = 16 << 20
	maxAllEvents = 128 << 20
	// maxMicros keeps sums of times from overflowing.
	maxMicros = 1 << 58
)

// micros is a length of real time, or a wall clock's reading since 1970.
type micros int64

func toMicros(d time.Duration) micros { return micros(d.Microseconds()) }

func (t micros) duration() time.Duration {
	const most = micros(1<<63-1) / 1000
	return time.Duration(max(-most, min(t, most))) * time.Microsecond
}

func (t micros) sane() bool { return t > -maxMicros && t < maxMicros }

// card is what one process says of itself. Times are by its own clock.
type card struct {
	ID        string          `json:"id"`
	Serial    int64           `json:"serial"`
	Agent     string          `json:"agent,omitempty"` // empty for an observer
	Digest    string          `json:"digest,omitempty"`
	Split     string          `json:"split,omitempty"`
	Speed     float64         `json:"speed,omitempty"`
	Countdown micros          `json:"countdown,omitempty"`
	Beat      micros          `json:"beat,omitempty"`
	Events    json.RawMessage `json:"events,omitempty"`
	Size      int             `json:"size,omitempty"` // of the events, if they come in pages
	Hold      bool            `json:"hold,omitempty"`
	Go        bool            `json:"go,omitempty"`
	Roster    string          `json:"roster,omitempty"`
	Start     *micros         `json:"start,omitempty"`
	Settled   bool            `json:"settled,omitempty"`
	Refusal   string          `json:"refusal,omitempty"`
	// Run is left out where it equals Start. Permit is the operator's go, and Sig the owner's signature.
	Run    *micros `json:"run,omitempty"`
	Permit string  `json:"permit,omitempty"`
	Sig    []byte  `json:"sig,omitempty"`
}

type eventLists struct {
	Sends  []string `json:"sends,omitempty"`
	Awaits []string `json:"awaits,omitempty"`
}

// passedCard is a card passed on, with its owner's clock as the sender reads it.
type passedCard struct {
	card
	reading
	// Far says that the sender has it over a long link that is up, where a card is not repeated.
	Far bool `json:"far,omitempty"`
}

// page asks for a process's events from a byte on, or with Data gives them.
type page struct {
	Of   string `json:"of"`
	At   int    `json:"at"`
	Data []byte `json:"data,omitempty"`
}

// note is a message of the meeting: a card for all, or a page for one.
type note struct {
	Version int               `json:"v"`
	From    string            `json:"from"`
	Sent    micros            `json:"sent,omitempty"`
	Card    *card             `json:"card,omitempty"`
	Lags    map[string]micros `json:"lags,omitempty"`
	Passed  []passedCard      `json:"passed,omitempty"`
	Page    *page             `json:"page,omitempty"`

	to string // a process's ID, or empty for all
}

// validID keeps all but letters and digits out of subjects.
func validID(id string) bool {
	return id != "" && len(id) <= 32 && !strings.ContainsFunc(id, func(r rune) bool {
		return (r < '0' || r > '9') && (r < 'a' || r > 'z') && (r < 'A' || r > 'Z')
	})
}

// byClock reports whether the card's owner flies a team plan, and confirms no handovers.
func (c card) byClock() bool { return c.Digest != "" && c.Split == "" }

func (c card) valid() bool {
	return validID(c.ID) && c.Serial > 0 && len(c.Agent) <= maxAgentName &&
		max(len(c.Digest), len(c.Split), len(c.Roster), len(c.Refusal), len(c.Events), len(c.Permit), len(c.Sig)) <= maxText &&
		c.Size >= 0 && c.Size <= maxEvents && c.Countdown >= 0 && c.Countdown <= toMicros(maxCountdown) &&
		c.Beat >= 0 && c.Beat <= longestBeat && (c.Start == nil || c.Start.sane()) && (c.Run == nil || c.Run.sane())
}

func (n *note) decode(data []byte) bool {
	if json.Unmarshal(data, n) != nil || n.Version != wireVersion || !validID(n.From) || !n.Sent.sane() || len(n.Lags) > maxGuests {
		return false
	}
	for _, p := range n.Passed {
		if !p.valid() || !p.Offset.sane() || !p.Error.sane() || p.Error < 0 {
			return false
		}
	}
	for _, lag := range n.Lags {
		if !lag.sane() {
			return false
		}
	}
	if n.Card == nil {
		return n.Page != nil && n.Page.At >= 0
	}
	return n.Card.valid() && n.Card.ID == n.From
}

func (m *Meeting) receive(msg *nats.Msg) {
	now := m.now()
	m.mu.Lock()
	defer m.mu.Unlock()
	var n note
	if len(msg.Data) > maxMessage || !m.barrier.limiter.admit(msg.Data) || !n.decode(msg.Data) {
		m.barrier.dropped++
		return
	}
	if !m.vet(msg, &n) {
		return
	}
	m.barrier.receive(now, n)
	if m.barrier.asleep || len(m.barrier.outbox) > 0 {
		m.toSend.raise()
	}
}

// speak alone writes to the network. It sleeps while nobody needs an answer.
func (m *Meeting) speak() {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for open := true; open; {
		select {
		case <-m.done:
			open = false
		case <-m.toSend:
		case <-timer.C:
		}
		m.mu.Lock()
		m.barrier.roundTrip = toMicros(m.config.Server.trips.slowest())
		notes, wait := m.barrier.outgoing(m.now(), !open)
		m.barrier.share()
		m.mu.Unlock()
		for _, n := range notes {
			m.barrier.attest(&n)
			if data, err := json.Marshal(n); err == nil {
				_ = m.barrier.voice.publish(m.conn, strings.TrimSuffix(m.subject+"."+n.to, "."), data) // all is repeated until answered
			}
		}
		m.changed.raise()
		if timer.Stop(); wait > 0 {
			timer.Reset(wait.duration())
		}
	}
}
