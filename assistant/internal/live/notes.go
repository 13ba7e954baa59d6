package live

import (
	"sync/atomic"
	"time"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
)

// These bound what a flood of stray reports, or a long hold, can make the
// agent keep. Remarks are counted apart, so that they cannot crowd out an alarm.
const (
	maxRemarks = 2_000
	maxAlarms  = 8_000
	// maxUnread is how many notes may wait for a slow reader.
	maxUnread = 1_000
	// LongestNote is in characters.
	LongestNote = 500
	// LogLength is how many entries of the log a screen is given.
	LogLength = 500
	// Reminder is how often an agent that is held up says so again.
	Reminder = 30 * time.Second
)

type notebook struct {
	notes   []mission.Note
	remarks int          // the notes that are no alarms
	unread  atomic.Int32 // the notes on their way to a reader
}

// Notes returns the notes that were kept. Later ones only add to them.
func (b *notebook) Notes() []mission.Note { return b.notes }

// Keep adds a note to the record, and reports whether that had room for it.
func (b *notebook) Keep(n mission.Note) bool {
	switch {
	case n.Alarm && len(b.notes)-b.remarks >= maxAlarms, !n.Alarm && b.remarks >= maxRemarks:
		return false
	case !n.Alarm:
		b.remarks++
	}
	b.notes = append(b.notes, n)
	return true
}

// Note keeps and records a new note, and passes it to read, if that is set,
// off the deciding goroutine.
func (d *Desk) Note(n mission.Note, read func(mission.Note)) {
	kind := journal.Note
	if n.Alarm {
		kind = journal.Alarm
	}
	if d.Keep(n) {
		d.Write(journal.Entry{Kind: kind, At: n.Time, Text: n.Text})
	}
	if unread := d.unread.Load(); read == nil || unread >= maxUnread && (!n.Alarm || unread >= maxAlarms) {
		return
	}
	d.unread.Add(1)
	d.After(func() {
		d.output.put(func() {
			read(n)
			d.unread.Add(-1)
		})
	})
}
