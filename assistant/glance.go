package assistant

import (
	"time"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
)

// Glance is how an agent stands, for an onlooker. Its reader may keep it, but not change it.
type Glance struct {
	// Revision is that of the agent when it was taken.
	Revision int64
	// Took is how long it kept the agent from deciding.
	Took     time.Duration
	Phase    Phase
	Alarms   []string
	Question *Question
	Teamwork
	// Awaiting lists the prompts that are due, and the agent's own contingent
	// events that are under way, and then its peers'.
	Awaiting []Awaited
	// Overrun names the ends of the activities that are overdue or have failed.
	Overrun []string
	// Ahead has, for the agent's next few actions, the latest that each will fall due.
	Ahead []Timed
	// Tolerance is how far a time may be off with its constraint still kept.
	Tolerance timelines.Time
	// Record is nil until the run is over.
	Record *mission.Record

	// These are the whole run's, in the order learnt. A later Glance only adds to them.
	Happened []Happening
	Heard    []Timed
	Notes    []mission.Note
}

// Awaited is an event that Observe would take now.
type Awaited struct {
	Event, Action string
	Window        timelines.Bounds
	// Prompt is an action that is due, and Foreign an event of a peer.
	Prompt, Foreign bool
}

// Timed is an event and a time.
type Timed struct {
	Event string         `json:"event"`
	At    timelines.Time `json:"at"`
}

// Happening is one of the agent's own events, and the bounds on its true time.
// One that is Assumed comes again if it is reported after all.
type Happening struct {
	Event string `json:"event"`
	timelines.Bounds
	Assumed bool `json:"assumed,omitempty"`
}
