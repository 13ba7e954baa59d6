package journal

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

// Kind says what an entry records, and so which of its fields count.
type Kind string

// The kinds of entry.
const (
	// Input is what the dispatcher was told: Word is the dispatch.InputKind,
	// and Text the reason for a failure.
	Input Kind = "input"
	// Command is for the driver: Word is the driver.Action, Text the name of the
	// event, and Number its place among the commands, from 0.
	Command Kind = "command"
	// Left says that the command of that Number is in the machine's hands. Word
	// is Late if it was, and At is then its event's true time.
	Left Kind = "left"
	// Cancel is a command of the runner's own, which calls off the activity whose
	// end is Text. It takes a Number among the commands, but is no decision.
	Cancel Kind = "cancel"
	// Fault is a command that was late or never sent, or work that could not be stopped. Text says what.
	Fault Kind = "fault"
	// Prompt asked a person for Event.
	Prompt Kind = "prompt"
	// Row settles Event: Word is the dispatch.How, and Known holds its true time.
	Row Kind = "row"
	// Learnt is a report that came after Event's row, and gives a new Known.
	Learnt Kind = "learnt"
	// Shown says that the first Number rows have been printed.
	Shown Kind = "shown"
	// Heard is a peer's fact, whose name is Text. If Number is 1, Known is when the peer says that it came.
	Heard Kind = "heard"
	// Order is a hold, resume or abort, or an agent's acknowledgement of one.
	// Word is the agent that sent it on, and Text the news as it travels.
	Order Kind = "order"
	// Memo is what a person said, or a peer told, that decides nothing by itself: a tick, more time,
	// a report that can be undone. Word says which, Text of what, Number of which step, and Known until when.
	Memo Kind = "memo"
	// Hold says that Event waits for a peer, and Text why. With no Text, that hold is over.
	Hold Kind = "hold"
	// Note is a remark, and Alarm a note of something wrong. Text says what.
	Note  Kind = "note"
	Alarm Kind = "alarm"
	// Broken is a finding of the validator at the end of a run of requests. Text says what.
	Broken Kind = "broken"
	// Interrupted says when a process left a run that can be resumed.
	Interrupted Kind = "interrupted"
	// End closes the run: Word is the Ending.
	End Kind = "end"
)

const (
	// Late is the Word of a Left entry whose command was late.
	Late = "late"
	// Unsent is the Word of a Fault that says that the command of its Number was never sent.
	Unsent = "unsent"
	// Withdrawn is Unsent for a command that the agent took back, and whose work therefore never began.
	Withdrawn = "withdrawn"
	// Skipped is the Word of a Memo that the work which ends with the event Text was given up.
	Skipped = "skipped"
)

// Unconfirmed is the Text of the Row of an event that went without a peer's word.
const Unconfirmed = "unconfirmed"

// Ending is how a run ended. It is empty for one that can be resumed.
type Ending string

// The endings.
const (
	Completed Ending = "completed"
	Aborted   Ending = "aborted"
)

// Entry is one line of a journal.
type Entry struct {
	Kind Kind
	At   timelines.Time
	// Event indexes the share that the journal itself holds.
	Event      timelines.EventID
	Word, Text string
	Known      timelines.Bounds
	Number     int
}

// Dated reports whether the entry's time is when it was written. The others' follow from the entry before.
func (e Entry) Dated() bool {
	return slices.Contains([]Kind{Input, Heard, Note, Alarm, Order, Memo, Interrupted}, e.Kind)
}

// Describe says what an entry holds, with the names of the share that it belongs to.
func (e Entry) Describe(share *timelines.Plan) string {
	name := ""
	if e.Event >= 0 && int(e.Event) < len(share.Events) && (e.Kind != Input || e.Event != timelines.Start) {
		name = share.Events[e.Event].Name
	}
	switch e.Kind {
	case Command:
		return e.Word + " " + e.Text
	case Order:
		if n, ok := news.Parse(e.Text); ok && n.Order != nil {
			return e.Word + ": " + n.Describe()
		}
	case Input, Prompt, Row, Learnt:
		return strings.TrimSpace(e.Word + " " + name + " " + e.Text)
	case Memo:
		return e.Word + " " + e.Text
	case Hold:
		return name + ": " + cmp.Or(e.Text, "the hold is over")
	case Fault:
		return e.Text
	}
	return e.Word + e.Text
}

// Doubt words a Command that has no Left.
func (e Entry) Doubt() string {
	return fmt.Sprintf("in doubt: the command for %s at %s may not have left", e.Text, e.At.Clock())
}

// Rows returns a Row entry as rows of a schedule.
func (e Entry) Rows(share *timelines.Plan) []mission.Row {
	how, actual := dispatch.How(e.Word), timelines.Inf
	if e.Known.Width() == 0 && how != dispatch.Assumed && how != dispatch.Imagined {
		actual = e.Known.Min
	}
	return mission.Settlement{Event: e.Event, At: e.At, How: how, Unconfirmed: e.Text == Unconfirmed}.Rows(share, actual)
}

// sum guards an entry and its place, since SQLite checks only its own structure.
func (e Entry) sum(seq int64) uint32 {
	return crc32.ChecksumIEEE(fmt.Appendf(nil, "%d %s %d %d %d %d %d %s %s",
		seq, e.Kind, int64(e.At), e.Event, int64(e.Known.Min), int64(e.Known.Max), e.Number, e.Word, e.Text))
}
