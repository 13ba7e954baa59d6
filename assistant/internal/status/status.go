// Package status says how an agent stands, whatever its core. A screen's
// Snapshot, the port's State and a console's Glance all derive from one Status,
// in package assistant.
package status

import (
	"time"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
)

// Reader is whom a Status is for. A core may leave out what only others read.
type Reader uint8

// The readers.
const (
	// Brief reads only the first group of fields.
	Brief Reader = iota
	Screen
	Port
	Console
)

// Status is how an agent stands. Its fields mean what those of the same names
// in Snapshot, State and Glance do.
type Status struct {
	Mission, Agent string
	// A core sets Phase only to say that it is Holding.
	Phase    Phase
	Alarms   []string
	Question *Question
	// Answers has the word by which the port picks each of the question's choices.
	Answers  []string
	Harmless bool
	// Broken words what has gone wrong for good. The runner adds its faults.
	Broken []string
	Teamwork

	// The runner sets these.
	Now      timelines.Time
	Revision int64
	Notes    []mission.Note
	Log      []Entry
	// The loop sets these.
	Speed     float64
	Links     []LinkState
	Rehearsal bool
	Summary   *Summary
	Took      time.Duration

	// These are for a Screen.
	Prompt           *Prompt
	Running          []Running
	Lanes            []timelines.Lane
	Deadline, Margin timelines.Time
	Finish, Behind   timelines.Time
	InHand           []Work

	// These are for the Port. Reportable is its Awaiting.
	Reportable []string
	Next       *NextDecision
	Schedule   []mission.Row

	// These are for a Console.
	Awaiting []Awaited
	Overrun  []string
	Ahead    []Timed
	Happened []Happening
	Heard    []Timed
}

// Shorten cuts a text that has more than most characters, and marks the cut.
func Shorten(text string, most int) string {
	if letters := []rune(text); len(letters) > most {
		return string(letters[:most]) + "…"
	}
	return text
}
