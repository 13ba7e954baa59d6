package runner

import (
	"slices"
	"sync/atomic"

	"github.com/cuff/cuff/assistant/internal/status"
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
	// longestNote is in characters.
	longestNote = 500
	// logLength is how many entries of the log a screen is given.
	logLength = 500
)

type notebook struct {
	notes   []mission.Note
	remarks int          // the notes that are no alarms
	unread  atomic.Int32 // the notes on their way to a reader
	log     []status.Entry
}

// Notes returns the notes that were kept. Later ones only add to them.
func (b *notebook) Notes() []mission.Note { return b.notes }

// Shorten cuts a text to the length of the longest note.
func Shorten(text string) string { return status.Shorten(text, longestNote) }

// Log adds a line to the screen's log.
func (r *Runner[M]) Log(line status.Entry) {
	if r.config.Screen {
		r.log = append(r.log[max(0, len(r.log)-logLength+1):], line)
	}
}

// keep shows a note, and reports whether the record had room for it.
func (r *Runner[M]) keep(n mission.Note) bool {
	line := status.Entry{At: n.Time, Kind: status.Noted, Text: n.Text}
	if n.Alarm {
		line.Kind = status.Alarmed
	}
	r.Log(line)
	r.revision.Add(1)
	switch {
	case n.Alarm && len(r.notes)-r.remarks >= maxAlarms, !n.Alarm && r.remarks >= maxRemarks:
		return false
	case !n.Alarm:
		r.remarks++
	}
	r.notes = append(r.notes, n)
	return true
}

// Note records a remark or an alarm, and passes it to OnNote.
func (r *Runner[M]) Note(alarm bool, text string) {
	if r.past != nil { // the journal has the notes as they were
		return
	}
	n := mission.Note{Time: max(0, r.config.Clock.Now()), Agent: r.config.Agent, Alarm: alarm, Text: Shorten(text)}
	entry := journal.Entry{Kind: journal.Note, At: n.Time, Text: n.Text}
	if alarm {
		entry.Kind = journal.Alarm
	}
	if r.keep(n) {
		r.write(entry)
	}
	unread := r.unread.Load()
	if r.config.OnNote == nil || unread >= maxUnread && (!alarm || unread >= maxAlarms) {
		return
	}
	r.unread.Add(1)
	r.After(func() {
		r.config.Output(func() {
			r.config.OnNote(n)
			r.unread.Add(-1)
		})
	})
}

// remind says again what holds the run up, so that it never hangs in silence.
func (r *Runner[M]) remind(links []status.LinkState) {
	// No event will clear up these doubts, and they have been on show for long enough.
	r.doubts = slices.DeleteFunc(r.doubts, func(d doubt) bool { return d.work == nil })
	s := r.Status(status.Brief)
	for _, alarm := range slices.Concat(s.Alarms, unheardHolds(s.Holds, links)) {
		r.Note(true, "still: "+alarm)
	}
}

// unheardHolds words the holds for a peer that was merely behind, and is no longer heard. Those are no alarms of the core's.
func unheardHolds(holds []status.Hold, links []status.LinkState) (alarms []string) {
	for _, h := range holds {
		unheard := slices.ContainsFunc(links, func(l status.LinkState) bool { return l.Peer == h.Peer && !l.Up })
		if text := "holding: " + h.Peer + " is no longer heard; the last word was " + h.Why; unheard && !h.Grave && !slices.Contains(alarms, text) {
			alarms = append(alarms, text)
		}
	}
	return alarms
}
