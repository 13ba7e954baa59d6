package console

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/internal/telemetry"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

// The panels and feeds of an agent's beacon, as docs/network.md gives them.
const (
	selfPanel     = telemetry.SelfPanel
	statePanel    = telemetry.StatePanel
	teamworkPanel = telemetry.TeamworkPanel
	linksPanel    = "links"

	eventsFeed = "events"
	notesFeed  = telemetry.NotesFeed
	heardFeed  = "heard"
	planFeed   = "plan"
)

const (
	// The plan's text goes in pieces, of these many bytes each and in all.
	planPiece = 16 << 10
	maxPlan   = 64 << 20
	// maxListed is the most of each list in a state, and longestLine the most characters of a text in it.
	maxListed   = 32
	longestLine = 200
	// longestName is in bytes, as on the radio.
	longestName = 1024
)

type (
	self = telemetry.Self
	note = telemetry.Note
)

type state struct {
	Phase     assistant.Phase   `json:"phase"`
	Missing   []string          `json:"missing,omitempty"`
	Why       []string          `json:"why,omitempty"`
	AwaitsGo  bool              `json:"awaits_go,omitempty"`
	Alarms    []string          `json:"alarms,omitempty"`
	Question  *question         `json:"question,omitempty"`
	Awaiting  []awaited         `json:"awaiting,omitempty"`
	Overrun   []string          `json:"overrun,omitempty"`
	Ahead     []assistant.Timed `json:"ahead,omitempty"`
	Tolerance timelines.Time    `json:"tolerance,omitempty"`
	verdict
}

type question struct {
	ID      int      `json:"id"`
	Title   string   `json:"title"`
	Detail  []string `json:"detail"`
	Choices []string `json:"choices"`
}

type awaited struct {
	Event  string           `json:"event"`
	Action string           `json:"action"`
	Window timelines.Bounds `json:"window"`
	Prompt bool             `json:"prompt,omitempty"`
	// Open says that a console may report it.
	Open bool `json:"open,omitempty"`
}

type link struct {
	From     string           `json:"from"`
	Up       bool             `json:"up,omitempty"`
	Cut      bool             `json:"cut,omitempty"`
	Left     bool             `json:"left,omitempty"`
	Injected bool             `json:"injected,omitempty"`
	Delay    timelines.Bounds `json:"delay"`
	Measured timelines.Time   `json:"measured,omitempty"`
	Outside  bool             `json:"outside,omitempty"`
}

// verb is an IntentKind on the wire.
type verb string

var verbs = [...]verb{
	Go: "go", Report: "report", Say: "say", Cut: "cut", Restore: "restore", Delay: "delay",
	TakeOut: "take-out", PutBack: "put-back", Fail: "fail", Revive: "revive",
	Hold: "hold", Resume: "resume", Abort: "abort", GoAnyway: "go-anyway",
}

type order struct {
	Do    verb              `json:"do"`
	Event string            `json:"event,omitempty"`
	Text  string            `json:"text,omitempty"`
	Peer  string            `json:"peer,omitempty"`
	Delay *timelines.Bounds `json:"delay,omitempty"`
	// These are as in an assistant.Order.
	To     string         `json:"to,omitempty"`
	By     string         `json:"by,omitempty"`
	Issued timelines.Time `json:"issued,omitempty"`
	Proof  string         `json:"proof,omitempty"`
}

// check is made by both the console and the agent.
func (o order) check() error {
	switch d := o.Delay; {
	case o.Do == verbs[Say] && strings.TrimSpace(o.Text) == "":
		return errors.New("there is no text to send")
	case utf8.RuneCountInString(o.Text) > MaxText:
		return fmt.Errorf("a text is at most %d characters", MaxText)
	case max(len(o.Event), len(o.Peer), len(o.To), len(o.By)) > longestName:
		return fmt.Errorf("a name is at most %d bytes", longestName)
	case o.Do == verbs[Delay] && (d == nil || d.Min < 0 || !d.Min.Finite() || d.Max < d.Min):
		return errors.New("a delay needs a finite minimum, from 0 up to its maximum")
	}
	return nil
}

func encode[T any](value T) json.RawMessage { return telemetry.Encode(value) }

// decode leaves what it cannot read at its zero value.
func decode[T any](data json.RawMessage) (value T) {
	if json.Unmarshal(data, &value) != nil {
		return *new(T)
	}
	return value
}

// cutUp returns a plan's text in pieces, and its mark. It returns neither for one that cannot be sent.
func cutUp(p *timelines.Plan) (pieces []string, mark string) {
	var text bytes.Buffer
	if planfile.WriteYAML(&text, p) != nil || text.Len() > maxPlan {
		return nil, ""
	}
	for rest := strings.ToValidUTF8(text.String(), "?"); rest != ""; {
		n := min(planPiece, len(rest))
		for n < len(rest) && !utf8.RuneStart(rest[n]) {
			n--
		}
		pieces, rest = append(pieces, rest[:n]), rest[n:]
	}
	sum := sha256.Sum256(text.Bytes())
	return pieces, hex.EncodeToString(sum[:16])
}

func piece(records []json.RawMessage) (*timelines.Plan, error) {
	var text []byte
	for _, r := range records {
		text = append(text, decode[string](r)...)
		if len(text) > maxPlan {
			return nil, fmt.Errorf("it is over %d MiB", maxPlan>>20)
		}
	}
	plan, _, err := planfile.Parse("plan.yaml", text)
	return plan, err
}
