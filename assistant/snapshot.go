package assistant

import (
	"time"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/timelines"
)

// Session is what a screen holds of a running agent.
type Session interface {
	// Snapshots yields the newest state after each change, skipping states
	// that nobody read. It is closed after the snapshot that has a Summary.
	Snapshots() <-chan Snapshot
	// Do passes on what the user asked for. It does not block.
	Do(Intent)
}

// AgreedStart is all that a Snapshot has as Missing once the team has met, until it has a start.
const AgreedStart = "the start to be agreed"

// Snapshot is all that an agent has to show at one moment. Its strings hold
// users' text as written, and its reader may keep it.
type Snapshot struct {
	Mission, Agent string
	// Now is the plan time at the real instant Taken, and is negative during
	// the countdown to the start. It goes on at Speed, which is 0 while the
	// clock stands.
	Now   timelines.Time
	Taken time.Time
	Speed float64
	// Missing lists the agents who have yet to join. The run starts when it is empty.
	Missing []string
	// Why has what is known of why they have not, the gravest first.
	Why []string
	// Prompt is the agent's next action, or nil if none is left.
	Prompt *Prompt
	// Running lists the activities under way whose end the user may report.
	Running []Running
	Lanes   []timelines.Lane
	// Deadline is the plan's last, or Inf. Margin is the time to spare against
	// it if all that is left takes its longest.
	Deadline, Margin timelines.Time
	// Finish is when the plan then ends, which is Behind, or if negative ahead of, the forecast at the start.
	Finish, Behind timelines.Time
	// InHand lists the first few of the agent's activities that have begun and not ended.
	InHand []Work
	Links  []LinkState
	// Rehearsal says that the radio is simulated, so ToggleRadio and RunLong work.
	Rehearsal bool
	// Alarms lists what is wrong now, the gravest first.
	Alarms []string
	Teamwork
	// Question, if there is one, outranks the prompt.
	Question *Question
	// Harmless says that the question's first choice changes nothing.
	Harmless bool
	// Log holds the latest entries, oldest first.
	Log []Entry
	// Summary is set once the run is over.
	Summary *Summary
	// Paused says that a replay stands still at Now.
	Paused bool
}

// Prompt is something for the agent to do.
type Prompt struct {
	Event timelines.EventID
	// Action is an order in the crew's words, such as "Start: bag the sample".
	Action string
	// Steps are those of the activity that Activity names.
	Activity string
	Steps    []timelines.Step
	// Due says that the agent should act now. Until then Confirm does nothing.
	Due bool
	// Window opens at Min and closes at Max, which may be Inf. While Waiting
	// is set, Min is the latest that it can open, or Inf if that is unknown.
	Window timelines.Bounds
	// Waiting is what has to happen first, or nil if only time must pass.
	Waiting *Wait
	// Unconfirmed is set if the prompt is Due without a peer's word that it waits for.
	Unconfirmed *Wait
	// AfterSkipped is the label of skipped work that a Due prompt directly follows, if there is any.
	AfterSkipped string
}

// Wait is an event that a prompt depends on.
type Wait struct {
	// Agent is who is awaited, and is empty for the agent's own work.
	Agent string
	// What is the activity or event, such as "drill".
	What string
	// GoesAnyway says that the prompt falls due at its window's Min even if no report comes.
	GoesAnyway bool
}

// Running is an activity in progress that ends when the user says so.
type Running struct {
	// Event is the activity's end.
	Event timelines.EventID
	Label string
	Steps []timelines.Step
	Since timelines.Time
	// End is when the plan expects the report. One before End.Min breaks the plan's model.
	End timelines.Bounds
}

// LinkState is the radio between this agent and one peer.
type LinkState struct {
	Peer string
	// Up says that the peer has been heard lately, and Cut that a rehearsal has cut the link.
	Up, Cut bool
	Delay   timelines.Bounds
	// Injected says that the link's delay or faults are simulated.
	Injected bool
	// Gone says that the peer has stopped with work left, and Left that it has said goodbye. It is then not Up.
	Gone, Left bool
	// Measured is how long the peer's heartbeats take, or 0 if that is not known. Outside says that it is beyond the plan's bounds.
	Measured timelines.Time
	Outside  bool
}

// Question is a decision that only a person may make.
type Question struct {
	// ID tells questions apart, so that an answer cannot land on a later one.
	ID     int
	Title  string
	Detail []string
	// Choices has the recommended one first.
	Choices []string
}

// EntryKind says how the agent came to know what a log entry says.
type EntryKind uint8

// The kinds of log entry.
const (
	// Confirmed is the agent's own doing, seen at first hand.
	Confirmed EntryKind = iota
	// Heard came from a peer.
	Heard
	// Assumed was never reported, and is taken to have happened.
	Assumed
	// Noted is a remark.
	Noted
	// Alarmed is something wrong.
	Alarmed
)

// FromOperator begins the Noted entry that holds a text from a console.
const FromOperator = "OPERATOR: "

// These begin the entries, and the notes, that hold a person's reply to the operator, their note,
// a text that they have read, and an alarm that they have acknowledged. FromTeam begins a teammate's word.
const (
	SaidReply        = status.SaidReply
	SaidNote         = status.SaidNote
	SaidRead         = status.SaidRead
	SaidAcknowledged = status.SaidAcknowledged
	FromTeam         = status.FromTeam
)

// Entry is a line of the log.
type Entry struct {
	At   timelines.Time
	Kind EntryKind
	Text string
}

// Summary is how the run went. The last snapshot's Lanes hold the times as run.
type Summary struct {
	Finish  timelines.Time
	Aborted bool
	// Broken describes each constraint that was not kept.
	Broken []string
	// Unconfirmed describes each that was only assumed to be.
	Unconfirmed []string
	// Skipped has the work that was given up, each as "agent: label".
	Skipped []string
	// Verdict says how it went, for a mission that is not judged by constraints.
	Verdict string
}

// IntentKind is what a user can ask of an agent.
type IntentKind uint8

// The kinds of intent.
const (
	// Confirm says that the user has done the prompt's Event.
	Confirm IntentKind = iota
	// Report says that a running activity's Event has happened. Where the plan has
	// the slack, it waits for up to Time before it counts, and can be undone meanwhile.
	Report
	// Answer picks a Choice of a Question.
	Answer
	// ToggleRadio cuts every link of a rehearsal, or restores them.
	ToggleRadio
	// Abort ends the run.
	Abort
	// GoAnyway asks the Question of whether to go on with a Hold's Event, without the word that it waits for.
	GoAnyway
	// Issue gives the team an Order.
	Issue
	// RunLong makes the work of a rehearsal's robot outlast its longest duration.
	RunLong
	// MoreTime says that the Work that ends with Event needs Time more.
	MoreTime
	// Failed says that it has failed, and Skip that it is to count as ended though it is not done.
	Failed
	Skip
	// Undo takes back a Report of Event that is still waiting.
	Undo
	// Tick and Untick are of a Step of the activity that Text names.
	Tick
	Untick
	// Say puts Text in the record. It should begin with one of the Said constants.
	Say
)

// Intent is a user's request.
type Intent struct {
	Kind             IntentKind
	Event            timelines.EventID
	Question, Choice int
	Order            Order
	Time             timelines.Time
	Text             string
	Step             int
}

// Shorten cuts a text that has more than most characters, and marks the cut.
func Shorten(text string, most int) string { return status.Shorten(text, most) }
