package assistant

import (
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
)

// Phase is how far a run has got.
type Phase string

// The phases.
const (
	Meeting   Phase = "meeting"
	Countdown Phase = "countdown"
	Flying    Phase = "flying"
	Holding   Phase = "holding"
	Finished  Phase = "finished"
	Aborted   Phase = "aborted"
)

// State is what an agent tells a program that asks. docs/drivers.md describes it.
type State struct {
	Phase   Phase          `json:"state"`
	Agent   string         `json:"agent,omitempty"`
	Missing []string       `json:"missing,omitempty"`
	Now     timelines.Time `json:"now"`
	Alarms  []string       `json:"alarms"`
	// Awaiting lists the events that may be reported or confirmed now.
	Awaiting []string      `json:"awaiting"`
	Question *OpenQuestion `json:"question"`
	Next     *NextDecision `json:"next"`
	Schedule []mission.Row `json:"schedule"`
	Teamwork
}

// OpenQuestion is a Question whose choices are words that Choose takes.
type OpenQuestion struct {
	ID      int      `json:"id"`
	Title   string   `json:"title"`
	Detail  []string `json:"detail"`
	Choices []string `json:"choices"`
}

// NextDecision is what falls due next, unless a report comes first.
type NextDecision struct {
	Time timelines.Time `json:"time"`
	// Events leaves out bookkeeping, so it may be empty.
	Events []string `json:"events"`
}

// Refusal is the error for a request that the agent read and did nothing about.
type Refusal struct {
	Cause string
	// Untimely says that the request makes sense, but not now.
	Untimely bool
}

func (r *Refusal) Error() string { return r.Cause }
