package status

import (
	"fmt"

	"github.com/cuff/cuff/timelines"
)

// These are the twins of package assistant's types of the same names, which
// describes them. That package imports this one, and converts.
//
//nolint:revive // each is described once, there
type (
	Prompt struct {
		Event                timelines.EventID
		Action               string
		Activity             string
		Steps                []timelines.Step
		Due                  bool
		Window               timelines.Bounds
		Waiting, Unconfirmed *Wait
		AfterSkipped         string
	}
	Wait struct {
		Agent      string
		What       string
		GoesAnyway bool
	}
	Running struct {
		Event timelines.EventID
		Label string
		Steps []timelines.Step
		Since timelines.Time
		End   timelines.Bounds
	}
	LinkState struct {
		Peer       string
		Up, Cut    bool
		Delay      timelines.Bounds
		Injected   bool
		Gone, Left bool
		Measured   timelines.Time
		Outside    bool
	}
	Question struct {
		ID      int
		Title   string
		Detail  []string
		Choices []string
	}
	Entry struct {
		At   timelines.Time
		Kind EntryKind
		Text string
	}
	Summary struct {
		Finish                       timelines.Time
		Aborted                      bool
		Broken, Unconfirmed, Skipped []string
		Verdict                      string
	}
	Intent struct {
		Kind             IntentKind
		Event            timelines.EventID
		Question, Choice int
		Order            Order
		Time             timelines.Time
		Text             string
		Step             int
	}
	NextDecision struct {
		Time   timelines.Time `json:"time"`
		Events []string       `json:"events"`
	}
	Awaited struct {
		Event, Action   string
		Window          timelines.Bounds
		Prompt, Foreign bool
	}
	Timed struct {
		Event string         `json:"event"`
		At    timelines.Time `json:"at"`
	}
	Happening struct {
		Event string `json:"event"`
		timelines.Bounds
		Assumed bool `json:"assumed,omitempty"`
	}
	Refusal struct {
		Cause    string
		Untimely bool
	}
	EntryKind  uint8
	IntentKind uint8
	Phase      string
)

// The kinds of log entry.
const (
	Confirmed EntryKind = iota
	Heard
	Assumed
	Noted
	Alarmed
)

// The kinds of intent.
const (
	Confirm IntentKind = iota
	Report
	Answer
	ToggleRadio
	Abort
	GoAnyway
	Issue
	RunLong
	MoreTime
	Failed
	Skip
	Undo
	Tick
	Untick
	Say
)

// The phases.
const (
	Meeting   Phase = "meeting"
	Countdown Phase = "countdown"
	Flying    Phase = "flying"
	Holding   Phase = "holding"
	Finished  Phase = "finished"
	Aborted   Phase = "aborted"
)

func (r *Refusal) Error() string { return r.Cause }

// Untimely returns the Refusal of a request that makes sense, but not now.
func Untimely(format string, args ...any) error {
	return &Refusal{Cause: fmt.Sprintf(format, args...), Untimely: true}
}
