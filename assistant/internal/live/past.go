package live

import (
	"fmt"
	"maps"
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
)

// Past takes an agent through a journal, and gathers what it would let out meanwhile.
type Past struct {
	// Take gives the agent an input, a peer's fact or a note.
	Take func(journal.Entry)
	// Commands are all that the run has given, and Unshown the rows that it has yet to print.
	Commands []driver.Command
	Unshown  []journal.Entry

	// expected holds the decisions of the last input that the journal has yet to bear out.
	expected []journal.Entry
	doubts   map[int]journal.Entry // by the command's number
	at       timelines.Time        // of the last input
}

// IsDecision reports whether a replay must come to the same entry.
func IsDecision(e journal.Entry) bool {
	return e.Kind == journal.Command || e.Kind == journal.Prompt || e.Kind == journal.Row || e.Kind == journal.Learnt
}

// Expect takes an entry that the agent would write.
func (p *Past) Expect(e journal.Entry) {
	if IsDecision(e) {
		p.expected = append(p.expected, e)
	}
}

// InDoubt returns the commands that were recorded, but are not known to have left.
func (p *Past) InDoubt() []journal.Entry {
	var doubts []journal.Entry
	for _, n := range slices.Sorted(maps.Keys(p.doubts)) {
		doubts = append(doubts, p.doubts[n])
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

// Restore goes through a whole journal, and refuses one whose decisions come out otherwise.
func (p *Past) Restore(r *journal.Reader, purpose string) error {
	difference, err := p.GoThrough(r, func(journal.Entry) bool { return true })
	if difference != nil {
		return fmt.Errorf("journal %s cannot be %s, since this cuff decides otherwise than the one that wrote it: %s", r.Path, purpose, difference)
	}
	return err
}

// GoThrough relives a journal's entries, each once before has agreed, up to the first difference.
func (p *Past) GoThrough(r *journal.Reader, before func(journal.Entry) bool) (*Difference, error) {
	p.doubts = map[int]journal.Entry{}
	for e, err := range r.Entries() {
		if err != nil || !before(e) {
			return nil, err
		}
		if d := p.relive(r, e); d != nil {
			return d, nil
		}
	}
	return p.differ(r, nil), nil
}

func (p *Past) relive(r *journal.Reader, e journal.Entry) *Difference {
	switch e.Kind {
	case journal.Input:
		if d := p.differ(r, nil); d != nil {
			return d
		}
		p.at = e.At
		p.Take(e)
	case journal.Command:
		p.doubts[e.Number] = e
	case journal.Left:
		delete(p.doubts, e.Number)
	case journal.Shown:
		p.Unshown = slices.DeleteFunc(p.Unshown, func(row journal.Entry) bool { return row.Number < e.Number })
	case journal.Heard, journal.Note, journal.Alarm:
		p.Take(e)
	}
	if IsDecision(e) {
		return p.differ(r, &e)
	}
	return nil
}

// differ compares the next decision with the recorded one, which is nil if there is none.
func (p *Past) differ(r *journal.Reader, recorded *journal.Entry) *Difference {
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
		text := fmt.Sprintf("the %s %q at %s", e.Kind, r.Describe(*e), e.At)
		if e.Known.Width() > 0 {
			text += fmt.Sprintf(" (truly %s to %s)", e.Known.Min, e.Known.Max)
		}
		return text
	}
	return &Difference{At: p.at, Recorded: spell(recorded), Replayed: spell(replayed)}
}

// Resumed notes that the run goes on from its journal, and
// raises an alarm for each command in doubt that has not had one. It returns those.
func (d *Desk) Resumed(p *Past, note func(alarm bool, text string)) (fresh []journal.Entry) {
	note(false, "resumed from the journal, which ends at "+p.at.Round(timelines.Millisecond).String())
	for _, c := range p.InDoubt() {
		text := c.Doubt() + "; it is not sent again"
		if !slices.ContainsFunc(d.notes, func(n mission.Note) bool { return n.Text == text }) {
			note(true, text)
			fresh = append(fresh, c)
		}
	}
	return fresh
}
