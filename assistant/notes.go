package assistant

import (
	"slices"

	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

func (a *Agent) note(alarm bool, text string) {
	if a.past != nil { // the journal has the notes as they were
		return
	}
	n := a.newNote(max(0, a.config.Clock.Now()), alarm, shorten(text))
	a.logNote(n)
	a.desk.Note(n, a.config.OnNote)
}

func shorten(text string) string { return Shorten(text, live.LongestNote) }

// Shorten cuts a text that has more than most characters, and marks the cut.
func Shorten(text string, most int) string {
	if letters := []rune(text); len(letters) > most {
		return string(letters[:most]) + "…"
	}
	return text
}

func (a *Agent) newNote(at timelines.Time, alarm bool, text string) mission.Note {
	return mission.Note{Time: at, Agent: a.plan.Agent(a.part.Agent).Name, Alarm: alarm, Text: text}
}

// logNote shows a note to the screen and to onlookers.
func (a *Agent) logNote(n mission.Note) {
	if a.view != nil {
		a.view.logNote(n)
	}
	a.revision.Add(1)
}

// remind says again what holds the run up, so that it never hangs in silence.
func (a *Agent) remind() {
	// No event will clear up these doubts, and they have been on show for long enough.
	a.doubts = slices.DeleteFunc(a.doubts, func(d doubt) bool { return d.until == timelines.NoEvent })
	for _, alarm := range a.alarms() {
		a.note(true, "still: "+alarm)
	}
}

// alarms lists what is wrong now, the gravest first.
func (a *Agent) alarms() []string {
	if a.dispatcher.Done() {
		return nil
	}
	var alarms []string
	if a.dispatcher.Trouble() != nil {
		alarms = append(alarms, "holding until a repair is accepted")
	}
	for _, e := range a.dispatcher.Blockers() {
		if a.dispatcher.Status(e).Failed {
			alarms = append(alarms, subject(a.plan, e)+" has failed")
		} else {
			alarms = append(alarms, subject(a.plan, e)+" is overdue")
		}
	}
	for _, d := range a.doubts {
		if d.until == timelines.NoEvent || !a.dispatcher.Status(d.until).Reported && a.dispatcher.Status(d.until).How != dispatch.Executed {
			alarms = append(alarms, d.text)
		}
	}
	for _, p := range a.dispatcher.Prompts() {
		if p.Missed {
			alarms = append(alarms, "late for "+a.plan.Phrase(p.Event))
		}
	}
	return alarms
}

// subject names the activity that ends with an event, or else the event.
func subject(p *timelines.Plan, e timelines.EventID) string {
	for _, activity := range p.Activities {
		if activity.End == e {
			return activity.Label()
		}
	}
	return p.Phrase(e)
}
