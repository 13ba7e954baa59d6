package assistant

import (
	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// past gathers what an agent would let out while it goes through a journal.
type past struct {
	live.Past
	facts []timelines.EventID
}

// doubt is a command that was recorded, but is not known to have left.
type doubt struct {
	text string
	// until is the event whose coming makes it moot, or NoEvent.
	until timelines.EventID
}

// Difference is the first place where a replay decides otherwise than the run did.
type Difference = live.Difference

// relive takes an input, a peer's fact or a note from a journal.
func (a *Agent) relive(e journal.Entry) {
	switch e.Kind {
	case journal.Input:
		a.stepFor(dispatch.Input{Kind: dispatch.InputKind(e.Word), At: e.At, Event: e.Event}, e.Text)
	case journal.Heard:
		h := comms.Heard{At: e.At}
		h.Event = e.Text
		a.takeNews(h)
	default:
		n := a.newNote(e.At, e.Kind == journal.Alarm, e.Text)
		a.logNote(n)
		a.desk.Keep(n)
	}
}
