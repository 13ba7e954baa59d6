package core

import (
	"encoding/json"
	"maps"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/teamrow"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/team"
	"github.com/cuff/cuff/comms/state"
	"github.com/cuff/cuff/timelines"
)

// inputKind is the Word of an input's entry.
type inputKind string

const (
	// startInput begins each life of the process. Its text is what the member had stored.
	startInput inputKind = "start"
	// roundTripInput follows it on slow links.
	roundTripInput inputKind = "round-trip"
	tickInput      inputKind = "tick"
	packetInput    inputKind = "packet"
	reportInput    inputKind = "report"
	takeOutInput   inputKind = "take-out"
	putBackInput   inputKind = "put-back"
	quitInput      inputKind = "quit"
	abortInput     inputKind = "abort"
)

// input is what the core acts on, live or in a replay.
type input struct {
	kind      inputKind
	text      string
	packet    *team.Packet
	report    report
	roundTrip timelines.Time
}

// report is a driver.Report as a journal keeps it.
type report struct {
	Event   string `json:"event,omitempty"`
	Task    string `json:"task,omitempty"`
	Failure string `json:"failure,omitempty"`
	// Doubtful says that the work may still be going on, though it has failed.
	Doubtful bool `json:"doubtful,omitempty"`
	driver.Feedback
}

func tripInput(trip timelines.Time) input {
	return input{kind: roundTripInput, text: encode(trip), roundTrip: trip}
}

func outInput(out SetOut) input {
	if out {
		return input{kind: takeOutInput}
	}
	return input{kind: putBackInput}
}

func (in input) entry(now timelines.Time, self timelines.AgentID) journal.Entry {
	e := journal.Entry{Kind: journal.Input, At: now, Word: string(in.kind), Text: in.text}
	switch p := in.packet; {
	case in.kind == reportInput:
		e.Text = encode(in.report)
	case in.kind != packetInput:
	case p.Election != nil || p.Task != nil && p.Target == self:
		e.Text = encode(p)
	default: // shared state, which is bulky, and what is only passed on decide nothing here
		e.Word = string(tickInput)
	}
	return e
}

// replay takes an entry that the core once wrote.
func (c *Core) replay(e journal.Entry) {
	switch {
	case e.Kind == journal.Input && c.config.Store == nil:
		c.redeciding = true
		c.redecide(e)
	case c.redeciding:
	case e.Kind == journal.Input && inputKind(e.Word) == reportInput:
		// A program reports only during a task, and the one that gave a reading may not run again.
		var r report
		if json.Unmarshal([]byte(e.Text), &r) == nil {
			maps.Copy(c.sensed, r.Readings)
		}
	case e.Kind == journal.Command:
		c.recallCommand(e)
	case e.Kind == journal.Row:
		row := teamrow.Parse(e.Text)
		c.recallRow(row)
		c.keepRow(row, e)
	}
}

// redecide acts on a recorded input. One that cannot be read is left out, and the replay then differs.
func (c *Core) redecide(e journal.Entry) {
	c.now = e.At
	in := input{kind: inputKind(e.Word)}
	var err error
	switch in.kind {
	case startInput:
		err = c.loadRecorded(e.Text)
	case packetInput:
		in.packet = &team.Packet{}
		err = json.Unmarshal([]byte(e.Text), in.packet)
	case roundTripInput:
		in.text = e.Text
		err = json.Unmarshal([]byte(e.Text), &in.roundTrip)
	case reportInput:
		err = json.Unmarshal([]byte(e.Text), &in.report)
	}
	if err == nil {
		c.take(in)
	}
}

func (c *Core) loadRecorded(text string) error {
	var entries []state.Entry
	if err := json.Unmarshal([]byte(text), &entries); err != nil {
		return err
	}
	store := &state.Memory{}
	for _, e := range entries {
		_ = store.Save(e) // a store in memory cannot fail
	}
	return c.load(store)
}

// recallCommand gives a recorded command again, so that the core and the runner know what was under way.
func (c *Core) recallCommand(e journal.Entry) {
	event := teamrow.Row{Event: e.Text}
	if name, ok := event.Began(); ok {
		c.remove(name)
		o := c.recalled(name, e.At)
		c.underway = append(c.underway, o)
		c.ready.Command(o.begin, e.Event)
		return
	}
	name, _ := event.Ended()
	o := c.remove(name)
	if o == nil {
		o = c.recalled(name, e.At)
	}
	c.ready.Command(o.begin.Cancellation(e.At), e.Event)
}

// recallRow fills in what a command's entry leaves out. The first format has no rows, and a stop for every end.
func (c *Core) recallRow(row teamrow.Row) {
	if name, ok := row.Ended(); ok && c.remove(name) != nil {
		c.ready.Ended = append(c.ready.Ended, row.Event)
	}
	if name, ok := row.Began(); ok {
		if o := c.named(name); o != nil {
			o.begin.Task.ID, o.begin.Task.Command = row.Task, row.Command
		}
	}
}
