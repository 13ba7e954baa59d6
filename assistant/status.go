package assistant

import "github.com/cuff/cuff/assistant/internal/status"

// Session is what a screen holds of a running agent.
type Session interface {
	// Snapshots yields the newest state after each change, skipping states
	// that nobody read. It is closed after the snapshot that has a Summary.
	Snapshots() <-chan Snapshot
	// Do passes on what the user asked for. It does not block.
	Do(Intent)
}

type (
	// Snapshot is all that an agent has to show at one moment.
	Snapshot = status.Snapshot
	// Prompt is something for the agent to do.
	Prompt = status.Prompt
	// Wait is an event that a prompt depends on.
	Wait = status.Wait
	// Running is an activity in progress that ends when the user says so.
	Running = status.Running
	// LinkState is the radio between this agent and one peer.
	LinkState = status.LinkState
	// Question is a decision that only a person may make.
	Question = status.Question
	// Entry is a line of the log.
	Entry = status.Entry
	// EntryKind is how the agent came to know what an Entry says.
	EntryKind = status.EntryKind
	// Summary is how the run went.
	Summary = status.Summary
	// Intent is a user's request.
	Intent = status.Intent
	// IntentKind is what a user can ask of an agent.
	IntentKind = status.IntentKind
	// Phase is how far a run has got.
	Phase = status.Phase
	// State is what an agent tells a program that asks.
	State = status.State
	// OpenQuestion is a Question whose choices are words that Choose takes.
	OpenQuestion = status.OpenQuestion
	// NextDecision is what falls due next, unless a report comes first.
	NextDecision = status.NextDecision
	// Refusal is the error for a request that the agent read and did nothing about.
	Refusal = status.Refusal
	// Glance is how an agent stands, for an onlooker.
	Glance = status.Glance
	// Awaited is an event that Observe would take now.
	Awaited = status.Awaited
	// Timed is an event and a time.
	Timed = status.Timed
	// Happening is one of the agent's own events, and the bounds on its true time.
	Happening = status.Happening
)

// The kinds of log entry.
const (
	Confirmed = status.Confirmed
	Heard     = status.Heard
	Assumed   = status.Assumed
	Noted     = status.Noted
	Alarmed   = status.Alarmed
)

// The kinds of intent.
const (
	Confirm     = status.Confirm
	Report      = status.Report
	Answer      = status.Answer
	ToggleRadio = status.ToggleRadio
	Abort       = status.Abort
)

// The phases.
const (
	Meeting   = status.Meeting
	Countdown = status.Countdown
	Flying    = status.Flying
	Holding   = status.Holding
	Finished  = status.Finished
	Aborted   = status.Aborted
)

// FromOperator begins the Noted entry that holds a text from a console.
const FromOperator = status.FromOperator

// Shorten cuts a text that has more than most characters, and marks the cut.
func Shorten(text string, most int) string { return status.Shorten(text, most) }
