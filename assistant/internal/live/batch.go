package live

import (
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/journal"
)

// batch is what the agent has done since it last slept. With a journal,
// nothing of it leaves the agent until it is on disk.
type batch struct {
	entries []journal.Entry
	held    []func()
	// durable says that it holds a fact or a decision, and so is worth a wait for the disk.
	durable, commands bool
	// shown is how many of the run's rows are out once it is, or 0 if it has none.
	shown int
}

// Write adds an entry to the batch.
func (d *Desk) Write(e journal.Entry) {
	if d.journal != nil {
		d.batch.entries = append(d.batch.entries, e)
	}
}

// Insist makes the next Flush wait for the disk.
func (d *Desk) Insist() { d.batch.durable = true }

// Idling reports whether the next Flush would wait for the disk with no command to send.
func (d *Desk) Idling() bool { return d.journal != nil && d.batch.durable && !d.batch.commands }

// After does a thing once all that led to it is on disk, and never if that fails.
func (d *Desk) After(do func()) {
	if d.journal == nil {
		do()
	} else {
		d.batch.held = append(d.batch.held, do)
	}
}

// Send gives the driver the run's command of that number, whose entry is in the batch.
func (d *Desk) Send(c driver.Command, number int) {
	left := journal.Entry{Kind: journal.Left, At: c.Due, Number: number}
	if d.driver == nil { // a person has done it already
		d.Write(left)
		return
	}
	if d.batch.commands, d.batch.durable = true, true; d.journal != nil {
		c.OnLeft = func() { d.jot(left) }
	}
	d.After(func() { d.commands.put(c) })
}

// Show has the run's row of that number printed, off the deciding goroutine.
func (d *Desk) Show(number int, show func()) {
	d.batch.shown = number + 1
	d.After(func() { d.output.put(show) })
}

// Flush writes the batch as one transaction, and lets out what it held.
func (d *Desk) Flush() error {
	b := &d.batch
	if d.journal == nil {
		return nil
	}
	if len(b.entries) > 0 && d.unwritten == nil {
		if b.durable {
			d.unwritten = d.journal.Commit(b.entries...)
		} else {
			d.unwritten = d.journal.Jot(b.entries...)
		}
	}
	if d.unwritten != nil {
		return d.unwritten
	}
	for _, do := range b.held {
		do()
	}
	if rows := b.shown; rows > 0 {
		d.output.put(func() { d.jot(journal.Entry{Kind: journal.Shown, Number: rows}) })
	}
	clear(b.held)
	*b = batch{entries: b.entries[:0], held: b.held[:0]}
	return nil
}

// jot writes an entry at once, and stops the run if it cannot.
func (d *Desk) jot(e journal.Entry) {
	e.At = d.clock.Now()
	if err := d.journal.Jot(e); err != nil {
		d.Post(func() { d.unwritten = err })
	}
}
