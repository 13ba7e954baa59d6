// Package status says how an agent stands, whatever its core. A screen's
// Snapshot, the port's State and a console's Glance all derive from one Status.
// Package assistant exports these types under the same names.
package status

import (
	"cmp"
	"slices"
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
	Answers []string

	// The runner sets these.
	Now      timelines.Time
	Revision int64
	Notes    []mission.Note
	Log      []Entry

	// These are for a Screen.
	Prompt           *Prompt
	Running          []Running
	Lanes            []timelines.Lane
	Deadline, Margin timelines.Time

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

// Snapshot returns what a screen shows. summary is nil until the run is over.
func (s Status) Snapshot(speed float64, summary *Summary) Snapshot {
	shot := Snapshot{
		Mission: s.Mission, Agent: s.Agent, Now: s.Now, Taken: time.Now(), Speed: speed,
		Lanes: s.Lanes, Deadline: s.Deadline, Margin: s.Margin, Log: slices.Clone(s.Log), Summary: summary,
	}
	if summary != nil {
		shot.Now, shot.Speed = summary.Finish, 0
		return shot
	}
	shot.Alarms, shot.Question, shot.Prompt, shot.Running = s.Alarms, s.Question, s.Prompt, s.Running
	return shot
}

// State returns what the port tells.
func (s Status) State() State {
	state := State{
		Phase: s.Phase, Agent: s.Agent, Now: s.Now, Next: s.Next,
		Alarms: append([]string{}, s.Alarms...), Awaiting: append([]string{}, s.Reportable...), Schedule: append([]mission.Row{}, s.Schedule...),
	}
	slices.SortStableFunc(state.Schedule, func(a, b mission.Row) int { return cmp.Compare(a.Time, b.Time) })
	if q := s.Question; q != nil {
		state.Question = &OpenQuestion{ID: q.ID, Title: q.Title, Detail: q.Detail, Choices: s.Answers}
	}
	return state
}

// Glance returns what a console is told.
func (s Status) Glance() Glance {
	return Glance{
		Revision: s.Revision, Phase: s.Phase, Alarms: s.Alarms, Question: s.Question, Notes: s.Notes,
		Awaiting: s.Awaiting, Overrun: s.Overrun, Ahead: s.Ahead, Happened: s.Happened, Heard: s.Heard,
	}
}

// Shorten cuts a text that has more than most characters, and marks the cut.
func Shorten(text string, most int) string {
	if letters := []rune(text); len(letters) > most {
		return string(letters[:most]) + "…"
	}
	return text
}
