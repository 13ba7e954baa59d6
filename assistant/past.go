package assistant

import (
	"fmt"
	"maps"
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// past gathers what an agent would let out while it goes through a journal.
type past struct {
	// expected holds the decisions of the last input that the journal has yet to bear out.
	expected []journal.Entry
	facts    []timelines.EventID
	commands []driver.Command
	doubts   map[int]doubt // by the command's number
	unshown  []journal.Entry
}

// doubt is a command that was recorded, but is not known to have left.
type doubt struct {
	text string
	// until is the event whose coming makes it moot, or NoEvent.
	until timelines.EventID
}

func (p *past) inDoubt() []doubt {
	var doubts []doubt
	for _, n := range slices.Sorted(maps.Keys(p.doubts)) {
		doubts = append(doubts, p.doubts[n])
	}
	return doubts
}

func isDecision(e journal.Entry) bool {
	return e.Kind == journal.Command || e.Kind == journal.Prompt || e.Kind == journal.Row || e.Kind == journal.Learnt
}

// Difference is the first place where a replay decides otherwise than the run did.
type Difference struct {
	// At is the time of the input that led to it.
	At       timelines.Time `json:"time"`
	Recorded string         `json:"recorded"`
	Replayed string         `json:"replayed"`
}

func (d *Difference) String() string {
	return fmt.Sprintf("at %s the run had %s, and the replay has %s", d.At, d.Recorded, d.Replayed)
}

// relive takes one entry of a journal, and holds its decisions against the dispatcher's.
func (a *Agent) relive(e journal.Entry) *Difference {
	p := a.past
	switch e.Kind {
	case journal.Input:
		if d := a.differ(nil); d != nil {
			return d
		}
		a.stepFor(dispatch.Input{Kind: dispatch.InputKind(e.Word), At: e.At, Event: e.Event}, e.Text)
	case journal.Command, journal.Prompt, journal.Row, journal.Learnt:
		return a.differ(&e)
	case journal.Left:
		delete(p.doubts, e.Number)
	case journal.Shown:
		p.unshown = slices.DeleteFunc(p.unshown, func(row journal.Entry) bool { return row.Number < e.Number })
	case journal.Heard:
		h := comms.Heard{At: e.At}
		h.Event = e.Text
		a.takeNews(h)
	case journal.Note, journal.Alarm:
		n := a.newNote(e.At, e.Kind == journal.Alarm, e.Text)
		a.logNote(n)
		a.desk.Keep(n)
	}
	return nil
}

// differ compares the next decision with the recorded one, which is nil if there is none.
func (a *Agent) differ(recorded *journal.Entry) *Difference {
	var replayed *journal.Entry
	if p := a.past; len(p.expected) > 0 {
		replayed, p.expected = &p.expected[0], p.expected[1:]
	}
	if recorded == replayed || recorded != nil && replayed != nil && *recorded == *replayed {
		return nil
	}
	spell := func(e *journal.Entry) string {
		if e == nil {
			return "no decision"
		}
		text := fmt.Sprintf("the %s %q at %s", e.Kind, e.Describe(a.plan), e.At)
		if e.Known.Width() > 0 {
			text += fmt.Sprintf(" (truly %s to %s)", e.Known.Min, e.Known.Max)
		}
		return text
	}
	return &Difference{At: a.now, Recorded: spell(recorded), Replayed: spell(replayed)}
}
