package runner

import (
	"fmt"
	"iter"
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
)

// Past takes a runner through a journal, and holds each decision against the one recorded.
type Past struct {
	// take gives the runner an entry.
	take     func(journal.Entry)
	describe func(journal.Entry) string
	unsent   *[]*command
	// commands are all that the run has given.
	commands []driver.Command
	// expected holds the decisions of the last input that the journal has yet to bear out.
	expected []journal.Entry
	inputs   int
	at       timelines.Time // of the last input
}

// History is a journal.Reader, or what a simulator has in its place.
type History interface {
	Entries() iter.Seq2[journal.Entry, error]
	Describe(journal.Entry) string
}

// IsDecision reports whether a replay must come to the same entry.
func IsDecision(e journal.Entry) bool {
	return e.Kind == journal.Command || e.Kind == journal.Prompt || e.Kind == journal.Row || e.Kind == journal.Learnt
}

func (p *Past) expect(e journal.Entry) {
	if IsDecision(e) {
		p.expected = append(p.expected, e)
	}
}

// InDoubt returns the commands that were recorded, but are not known to have left.
func (p *Past) InDoubt() (doubts []journal.Entry) {
	for _, c := range *p.unsent {
		doubts = append(doubts, c.entry)
	}
	return doubts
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

// Replay gives the runner each entry, once before has agreed, up to the first difference.
func (p *Past) Replay(h History, before func(journal.Entry) bool) (*Difference, error) {
	p.describe = h.Describe
	for e, err := range h.Entries() {
		if err != nil || !before(e) {
			return nil, err
		}
		if d := p.replay(e); d != nil {
			return d, nil
		}
	}
	return p.differ(nil), nil
}

// Restore replays a whole journal, and refuses one whose decisions come out
// otherwise. The error says that the journal cannot be put to its purpose.
func (p *Past) Restore(h History, name, purpose string) error {
	difference, err := p.Replay(h, func(journal.Entry) bool { return true })
	if difference != nil {
		return fmt.Errorf("journal %s cannot be %s, since this cuff decides otherwise than the one that wrote it: %s", name, purpose, difference)
	}
	return err
}

func (p *Past) replay(e journal.Entry) *Difference {
	if e.Kind == journal.Input {
		if d := p.differ(nil); d != nil {
			return d
		}
		p.at = e.At
		p.inputs++
	}
	if !IsDecision(e) || len(p.expected) == 0 {
		p.take(e)
	}
	if IsDecision(e) {
		return p.differ(&e)
	}
	return nil
}

// differ compares the next decision with the recorded one, which is nil if there is none.
func (p *Past) differ(recorded *journal.Entry) *Difference {
	var replayed *journal.Entry
	if len(p.expected) > 0 {
		replayed, p.expected = &p.expected[0], p.expected[1:]
	}
	if recorded == replayed || recorded != nil && replayed != nil && *recorded == *replayed {
		return nil
	}
	spell := func(e *journal.Entry) string {
		if e == nil {
			return "no decision"
		}
		text := fmt.Sprintf("the %s %q at %s", e.Kind, p.describe(*e), e.At)
		if e.Known.Width() > 0 {
			text += fmt.Sprintf(" (truly %s to %s)", e.Known.Min, e.Known.Max)
		}
		return text
	}
	return &Difference{At: p.at, Recorded: spell(recorded), Replayed: spell(replayed)}
}

// Past makes the runner let nothing out, and take its inputs from a journal.
func (r *Runner[M]) Past() *Past {
	r.past = &Past{take: r.takeRecorded, unsent: &r.unsent}
	return r.past
}

func (r *Runner[M]) takeRecorded(e journal.Entry) {
	switch e.Kind {
	case journal.Left:
		r.config.CallsLeft = true
		r.left(e)
	case journal.Cancel:
		r.replayCancel(e)
	case journal.Fault:
		r.faults = append(r.faults, e.Text)
		if i := slices.IndexFunc(r.unsent, func(c *command) bool { return c.entry.Number == e.Number }); i >= 0 && e.Word == journal.Unsent {
			r.setTrueTime(r.unsent[i].entry, timelines.Inf)
		}
	case journal.Shown:
		r.rows = slices.DeleteFunc(r.rows, func(row gated[journal.Entry]) bool { return row.value.Number < e.Number })
	case journal.Note, journal.Alarm:
		r.keep(mission.Note{Time: e.At, Agent: r.config.Agent, Alarm: e.Kind == journal.Alarm, Text: e.Text})
	default:
		_ = r.Step(e.At, Recorded(e)) // only requests are refused
	}
}

func (r *Runner[M]) replayCancel(e journal.Entry) {
	w := r.find(e.Text)
	if w == nil { // it was the second try at one whose first has left since
		r.commandCount++
		return
	}
	if w.stop == nil {
		r.cancelled = append(r.cancelled, driver.Report{Event: w.end, At: e.At, Failure: "it was called off when the run was interrupted"})
	} else {
		r.unsent = slices.DeleteFunc(r.unsent, func(c *command) bool { return c == w.stop })
	}
	r.command(w.begin.Cancellation(e.At), e)
}
