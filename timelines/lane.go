package timelines

// Lane is one agent's row of a drawn timeline.
type Lane struct {
	Agent string
	// Own marks the lane of the agent who is looking.
	Own  bool
	Bars []Bar
}

// Progress says how far an activity has got, as far as the viewer knows.
type Progress uint8

// The stages of an activity.
const (
	Planned Progress = iota
	Underway
	Finished
	// Presumed means that the activity must be over by now, but no report says so.
	Presumed
	// Overrun means that the activity is past its longest duration, or has failed.
	Overrun
)

// Bar is an activity on a timeline. Start and End each run from the earliest
// time expected to the latest, and are exact once known. Bars of one lane may overlap.
type Bar struct {
	Label      string
	Start, End Bounds
	Progress   Progress
	// Failed says that it is an Overrun because it failed, and not for its length.
	Failed bool
	// Skipped says that it was given up: it counts as ended, but was not done.
	Skipped bool
}
