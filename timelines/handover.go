package timelines

// Basis says what lets the keeper of a handover, an order across agents, go ahead.
type Basis string

// The bases, from the strongest down.
const (
	// Confirmed goes only on word that the earlier event has happened.
	Confirmed Basis = "confirmed"
	// OnSilence goes on that word, or once the event is past its latest time and
	// its owner has been silent for the link's timeout.
	OnSilence Basis = "on-silence"
	// ByClock goes on that word, or at the event's latest time.
	ByClock Basis = "by-clock"
)

// Terms are what a constraint says about handovers. All but Interlock are for
// shares, and package split sets them.
type Terms struct {
	// Interlock demands that an order across agents be Confirmed.
	Interlock bool `json:",omitempty"`
	// Promise marks the owner's side of a contract that it may give up in
	// flight, by telling its peers.
	Promise bool `json:",omitempty"`
	// Awaited marks a contingent event that is never taken to have happened without its report.
	Awaited bool `json:",omitempty"`
	// Basis is that of a Gate.
	Basis Basis `json:",omitempty"`
	// Lag is the part of a peer's event's greatest delay that passes before its owner sends word.
	Lag Time `json:",omitempty"`
}

// Cluster is a set of events whose times limits tie together, as those of a
// joint start or a follow-on. If one agent is held up before any has begun, all
// wait until each is ready, and then move the cluster's contracts by one amount.
type Cluster struct {
	// Number is the same in every share, and counts from 1.
	Number int
	// Agents own its events. Events are those that this share has.
	Agents []AgentID
	Events []EventID
	// Opens is the latest time at which its first event comes, within the plan's bounds.
	Opens Time
	Pos   Pos
}
