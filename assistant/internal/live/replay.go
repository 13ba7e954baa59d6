// Package live holds what a core decides now against what its journal recorded.
package live

import (
	"fmt"
	"iter"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/timelines"
)

// Past takes a runner through a journal, and holds each decision against the one recorded.
type Past struct {
	// Take gives the runner an entry, and InDoubt asks it for the commands that
	// were recorded, but are not known to have left.
	Take    func(journal.Entry)
	InDoubt func() []journal.Entry
	// Commands are all that the run has given.
	Commands []driver.Command
	// Inputs counts those so far, and At is the time of the last.
	Inputs int
	At     timelines.Time

	describe func(journal.Entry) string
	// expected holds the decisions of the last input that the journal has yet to bear out.
	expected []journal.Entry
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

// Expect takes an entry that the runner would write.
func (p *Past) Expect(e journal.Entry) {
	if IsDecision(e) {
		p.expected = append(p.expected, e)
	}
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
		p.At = e.At
		p.Inputs++
	}
	if !IsDecision(e) || len(p.expected) == 0 {
		p.Take(e)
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
	return &Difference{At: p.At, Recorded: spell(recorded), Replayed: spell(replayed)}
}
