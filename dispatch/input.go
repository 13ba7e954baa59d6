package dispatch

import "github.com/cuff/cuff/timelines"

// InputKind says what a dispatcher is told. Journals store these values.
type InputKind string

// The kinds of input.
const (
	// Tick says only that time has passed.
	Tick InputKind = "tick"
	// Report is word from the agent's own driver or user that Event has happened.
	Report InputKind = "report"
	// Hear is the same word from a peer.
	Hear InputKind = "hear"
	// Confirm says that a person has carried out the prompted Event.
	Confirm InputKind = "confirm"
	// Switch takes up the result of the check that a Recheck effect asked for.
	Switch InputKind = "switch"
	// Accept is a person's consent to the repair that Trouble shows.
	Accept InputKind = "accept"
	// Fail says that the activity that should end with Event has failed.
	Fail InputKind = "fail"
	// Retry starts that failed activity again.
	Retry InputKind = "retry"
	// Skip takes that failed activity as ended.
	Skip InputKind = "skip"
	// Restart says that the agent was down, and could take no reports.
	Restart InputKind = "restart"
	// Away says that the agent has not been listening, as when it was down or asleep. It
	// starts nothing new until its peers' heartbeats show that it has what it missed.
	Away InputKind = "away"
	// Abort ends the run.
	Abort InputKind = "abort"
	// Heed gives the dispatcher a peer's News.
	Heed InputKind = "heed"
	// Override is a person's decision to go on with Event, which Holds lists, without the word that it waits for.
	Override InputKind = "override"
	// Pause stops all new starts until Resume. What is running is still stopped on time.
	Pause  InputKind = "hold"
	Resume InputKind = "resume"
	// Postpone says that the agent's own Event will come late, so that peers wait for word of it.
	Postpone InputKind = "postpone"
	// Leave says that the agent is stopping before its run is over, and may Restart.
	Leave InputKind = "leave"
)

// Input is one fact and the time at which the agent learnt it. A time before
// that of the last input counts as that time.
type Input struct {
	Kind  InputKind
	At    timelines.Time
	Event timelines.EventID
	// When holds the true time of a Hear's or a Report's event, if Dated says that one was given.
	// In a plan with no ClockError a Hear's counts only where the event or its report has left the plan's bounds.
	When  timelines.Bounds
	Dated bool
	// News is a Heed's.
	News News
}

// EffectKind says what a dispatcher asks of its caller.
type EffectKind uint8

// The kinds of effect.
const (
	// Begin commands the start of Activity for the time At.
	Begin EffectKind = iota
	// Stop commands the end of Activity, whose duration the agent controls.
	Stop
	// Mark commands an Event that belongs to no activity.
	Mark
	// Prompt asks a person to carry out Event. Its commands follow their Confirm.
	Prompt
	// Settled says that Event has its place in the schedule, At and How.
	Settled
	// Announce asks for peers to be told that Event has happened.
	Announce
	// Recheck asks for RunCheck, on any goroutine, and then a Switch input.
	Recheck
	// Notify passes on a Notice.
	Notify
	// Tell asks for News of Event to reach the peers as surely as a fact. Each gives its own dispatcher a Heed.
	Tell
)

// How says how an event got its time.
type How string

// The ways to settle an event.
const (
	// Executed is the agent's own doing.
	Executed How = "executed"
	// Observed is at the time of its report.
	Observed How = "observed"
	// Buffered is later than its report, which came too early for the network in use.
	Buffered How = "buffered"
	// Imagined is without a report, when none could still change a decision.
	Imagined How = "imagined"
	// Assumed is without the report that should have come at first hand.
	Assumed How = "assumed"
)

// Effect is one thing for the caller to do. A caller that keeps a journal must
// have the input on disk before it acts on the effects.
type Effect struct {
	Kind     EffectKind
	Notice   Notice
	Event    timelines.EventID
	Activity timelines.ActivityID
	At       timelines.Time
	How      How
	// Constraint and Value are the bound that a notice of a repair is about, and its new value.
	Constraint timelines.ConstraintID
	Value      timelines.Time
	// Unconfirmed says that a Settled event went without a peer's word that it waits for.
	Unconfirmed bool
	// News is a Tell's, or what a notice of a peer is about.
	News News
}

// Options say how to fly. The zero value is right for a robot in virtual time.
type Options struct {
	// Lead is how long before its time a command is handed over, if the time is certain by then.
	Lead timelines.Time `json:"lead"`
	// Tolerance is how late a timer, report or confirmation may be and still count as on time.
	Tolerance timelines.Time `json:"tolerance"`
	// Buffer holds early reports back instead of checking what is left of the plan.
	Buffer bool `json:"buffer"`
	// Assume takes an activity that overruns, its own or a peer's, to have ended
	// at its longest. Only an interlock still waits for word.
	Assume bool `json:"assume"`
	// Ask leaves every repair to a person. Otherwise only those that relax an order are.
	Ask bool `json:"ask"`
	// Manual has every event confirmed, and not only those of a human agent.
	Manual bool `json:"manual"`
}
