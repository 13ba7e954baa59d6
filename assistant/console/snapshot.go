// Package console is the operator's view of a whole mission: it watches the
// agents, gathers what they say into snapshots, and passes on the operator's
// requests. It holds nothing that the mission needs.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package console

import (
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
)

// Session is what a screen holds of a console.
type Session interface {
	// Snapshots yields the newest state after each change, skipping states
	// that nobody read. It stays open after the mission is over, and is closed
	// when the console stops.
	Snapshots() <-chan Snapshot
	// Do passes on what the operator asked for. It does not block, and the
	// outcome appears in a later snapshot's Requests.
	Do(Intent)
}

// Snapshot is all that a console has to show at one moment. Its strings hold
// users' text as written. Its reader may keep it, but not change it.
type Snapshot struct {
	// Mission is empty until one is found.
	Mission string
	// Now is the plan time at the real instant Taken, and is negative during
	// the countdown. It goes on at Speed, which is 0 until the start is agreed
	// and once the mission is over.
	Now   timelines.Time
	Taken time.Time
	Speed float64
	// Phase is the mission's: Absent while no agent has been heard, Finished
	// once all have ended, and Aborted if any of those gave up.
	Phase Phase
	// Missing lists the agents who have yet to join the meeting.
	Missing []string
	// Why has what the console and the agents know of why some are not heard, until the start.
	Why []string
	// AwaitsGo says that the start is held until somebody gives the Go.
	AwaitsGo bool
	// Agents and Lanes have the same length and order.
	Agents []Agent
	Lanes  []timelines.Lane
	Links  []Link
	// RoundTrip is the real time that an answer from the farthest agent takes.
	RoundTrip time.Duration
	// Team is nil unless the mission is a robot team's.
	Team *Team
	// Finish is when the last event is expected, and is exact once it has happened.
	Finish timelines.Bounds
	// Deadline is the plan's last, or Inf. Margin is the time to spare against
	// it if all that is left takes its longest.
	Deadline, Margin timelines.Time
	// Reportable lists what the operator may Report now, the most pressing first.
	Reportable []Reportable
	// Orders holds the latest holds, resumes and aborts, whoever gave them, oldest first.
	Orders []Order
	// Broken words each requirement that is known to be broken, and each fault in commanding a machine.
	// Unconfirmed words each that was acted on, and that the console cannot show to be kept.
	Broken, Unconfirmed []string
	// Skipped has the work that was given up, each as "agent: label".
	Skipped []string
	// Messages holds the texts, replies and notes in the Log, oldest first.
	Messages []Message
	// Log holds the latest entries of all agents, oldest first.
	Log []Entry
	// Requests holds the operator's latest requests, oldest first.
	Requests []Request
	// Rehearsal says that the radio is simulated, so Cut, Restore and Delay work.
	Rehearsal bool
	// ReadOnly says that every request is refused.
	ReadOnly bool
	// Hosting is as in the Config.
	Hosting bool
	// CaughtUp says that the console has heard all whom it is going to, and holds their history.
	CaughtUp bool
	// Notice says what keeps the console itself from seeing, if anything does.
	Notice string
}

// Phase is how far an agent, or the mission, has got.
type Phase uint8

// The phases.
const (
	// Absent is an agent that the console has never heard.
	Absent Phase = iota
	// Meeting lasts until the start is agreed.
	Meeting
	Countdown
	Running
	Finished
	Aborted
)

// String returns the phase as one word in lower case.
func (p Phase) String() string {
	return [...]string{"absent", "meeting", "countdown", "running", "finished", "aborted"}[p]
}

// Agent is the latest news of one agent.
type Agent struct {
	Name  string
	Kind  timelines.AgentKind
	Phase Phase
	// Age is the real time from the agent's last news to the snapshot's Taken.
	// It means nothing while the agent is Absent.
	Age time.Duration
	// Stale says that news of an agent that has not ended is overdue.
	Stale bool
	// Doing is its activity under way, or else its next action, in the crew's words.
	Doing string
	// Alarms lists what is wrong now, the gravest first.
	Alarms []string
	// Question is a decision that waits for the person at that agent, or nil.
	Question *assistant.Question
	// Remote says that a console may report this agent's events.
	Remote bool
	// Holds are its next actions that wait for a peer, and OnHold is the order that keeps it from starting anything, or nil.
	Holds  []assistant.Hold
	OnHold *assistant.Order
	// Checklists has its ticks, and Extensions its requests for more time, for work that is not over.
	Checklists []assistant.Checklist
	Extensions []assistant.Extension
	// Gone says that it has stopped with work left, by its own word or a peer's.
	Gone bool
	// TakesNoOrders is true of an earlier release's agent, and of a robot team's member.
	TakesNoOrders bool
}

// Link is one direction of the radio between two agents, as its receiver sees it.
type Link struct {
	From string `json:"from"`
	To   string `json:"to"`
	// Up says that To has heard From lately, and Cut that a rehearsal has cut
	// the link. Both are the last that was known if the link is Stale.
	Up    bool             `json:"up"`
	Cut   bool             `json:"cut"`
	Stale bool             `json:"stale"`
	Delay timelines.Bounds `json:"delay"`
	// Injected says that the link's delay or faults are simulated.
	Injected bool `json:"injected"`
	// Gone says that one of its ends is.
	Gone bool `json:"gone,omitempty"`
	// Measured and Outside are as in an assistant.LinkState.
	Measured timelines.Time `json:"measured,omitempty"`
	Outside  bool           `json:"outside,omitempty"`
}

// Reportable is an event that is a Remote agent's or nobody's, and waits for the operator.
type Reportable struct {
	Agent string `json:"agent"`
	Event string `json:"event"`
	// Action says what reporting it means, such as "Start: uplink" or "Done: uplink".
	Action string `json:"action"`
	// Prompt is true for an action that is due, and false for the end of something under way.
	Prompt bool `json:"prompt"`
	// Window is when the plan expects it. Its Max may be Inf.
	Window timelines.Bounds `json:"window"`
}

// Entry is a line of the mission's log.
type Entry struct {
	assistant.Entry
	// Agent is whose line it is, and is empty for the console's own.
	Agent string
}

// IntentKind is what an operator can ask for.
type IntentKind uint8

// The kinds of intent.
const (
	// Go releases a start that is held.
	Go IntentKind = iota
	// Report says that an Event has happened. Agent may be left out.
	Report
	// Say sends a Text to an Agent, or to all if Agent is empty.
	Say
	// Cut stops the link between Agent and Peer, both ways.
	Cut
	// Restore undoes both Cut and Delay.
	Restore
	// Delay replaces the delay of the link between Agent and Peer, both ways.
	Delay
	// TakeOut keeps a robot team's Agent from being given tasks, until PutBack.
	TakeOut
	PutBack
	// Fail stops a robot team's Agent dead, in a rehearsal, until Revive.
	Fail
	Revive
	// Hold, Resume and Abort are orders to an Agent, or to all if Agent is empty.
	// Each stands until it is acknowledged, and is Done only then.
	Hold
	Resume
	Abort
	// GoAnyway lets an Agent go on with an Event that is on hold for a peer. The operator must have been asked.
	GoAnyway
)

// MaxText is the most characters that Say carries.
const MaxText = 200

// Intent is an operator's request.
type Intent struct {
	Kind        IntentKind
	Agent, Peer string
	Event, Text string
	Delay       timelines.Bounds
}

// Outcome is what became of a request.
type Outcome uint8

// The outcomes.
const (
	Pending Outcome = iota
	// Done means that every agent concerned has acknowledged the request.
	Done
	Refused
	// Unanswered means that the console gave up waiting. The request may yet have arrived.
	Unanswered
)

// String returns the outcome as one word in lower case.
func (o Outcome) String() string {
	return [...]string{"pending", "done", "refused", "unanswered"}[o]
}

// Request is an intent and its outcome.
type Request struct {
	// ID counts this console's requests from 1.
	ID     int
	Intent Intent
	// What describes the request, such as "cut ev1–rover".
	What    string
	Outcome Outcome
	// Reason says why it was Refused, or who left it Unanswered.
	Reason string
	// Changed is the real instant at which it got its Outcome.
	Changed time.Time
}
