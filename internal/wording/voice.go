package wording

import "github.com/cuff/cuff/timelines"

// Voice words what is told both of flights and of simulations. The zero value
// keeps to the names and times of the plan's file, as a simulation does.
type Voice struct {
	// OfShare says that the run is one agent's part of a team's work.
	OfShare bool

	crew   bool
	titles *Titles
}

// Crew returns the voice for a flight of a plan, which may be nil.
func Crew(p *timelines.Plan) Voice { return Voice{crew: true, titles: TitlesOf(p)} }

// Message words a text that is fit for Titles.Reword.
func (v Voice) Message(text string) string {
	if !v.crew {
		return text
	}
	return v.titles.Reword(text)
}

// Event words an event, given its name.
func (v Voice) Event(name string) string { return v.titles.Event(name) }

// Events words a list of events, given their names.
func (v Voice) Events(names []string) []string { return v.titles.Events(names) }

// Time spells a moment of the run.
func (v Voice) Time(t timelines.Time) string {
	if !v.crew {
		return t.Round(timelines.Millisecond).String()
	}
	return t.Clock()
}
