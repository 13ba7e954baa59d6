package status

import "github.com/cuff/cuff/timelines"

// These begin the notes that hold what a person has said. The last begins a teammate's news.
const (
	SaidReply        = "REPLY: "
	SaidNote         = "NOTE: "
	SaidRead         = "READ: "
	SaidAcknowledged = "ACKNOWLEDGED: "
	FromTeam         = "TEAM: "
)

// Work is one of the agent's activities that has begun and not ended.
type Work struct {
	// End is the event that ends it, and Activity its name.
	End             timelines.EventID
	Activity, Label string
	// By is when it should end at the latest, with any more time that was asked for.
	By timelines.Time
	// Extended says that more time was asked for.
	Extended bool
	// Latest is the last that it can end with the deadline kept, or Inf. The
	// plan goes on for Tail after it. Both are for all else taking its longest.
	Latest, Tail timelines.Time
	// Waiting names the peers whose work comes after it.
	Waiting []string
	// Sending is when a report that can still be undone will count, or 0 if there is none.
	Sending timelines.Time
}

// Checklist is how far a person has got with the steps of an activity.
type Checklist struct {
	Activity string `json:"activity"`
	Label    string `json:"label"`
	// Ticked has the indexes of the steps that are ticked, in order, out of so many Steps.
	Ticked []int `json:"ticked"`
	Steps  int   `json:"steps"`
}

// Extension is an agent's word that it needs until a time to reach an Event, which ends the work of that Label.
type Extension struct {
	Agent string         `json:"agent"`
	Event string         `json:"event"`
	Label string         `json:"label"`
	Until timelines.Time `json:"until"`
}
