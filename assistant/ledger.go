package assistant

import (
	"slices"
	"time"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// batch is what the agent has done since it last slept. With a journal,
// nothing of it leaves the agent until it is on disk.
type batch struct {
	entries []journal.Entry
	held    []func()
	// durable says that it holds a fact or a decision, and so is worth a wait for the disk.
	durable        bool
	commands, rows bool
}

// write adds an entry to the batch, or during a replay to what the journal must say next.
func (a *Agent) write(e journal.Entry) {
	switch {
	case a.past != nil:
		if isDecision(e) {
			a.past.expected = append(a.past.expected, e)
		}
	case a.config.Journal != nil:
		a.batch.entries = append(a.batch.entries, e)
	}
}

// after does a thing once all that led to it is on disk, and never if that fails.
func (a *Agent) after(do func()) {
	if a.config.Journal == nil {
		do()
	} else {
		a.batch.held = append(a.batch.held, do)
	}
}

// flush writes the batch as one transaction, and lets out what it held.
func (a *Agent) flush() error {
	b, j := &a.batch, a.config.Journal
	if j == nil {
		return nil
	}
	if len(b.entries) > 0 && a.unwritten == nil {
		if b.durable {
			a.unwritten = j.Commit(b.entries...)
		} else {
			a.unwritten = j.Jot(b.entries...)
		}
	}
	if a.unwritten != nil {
		return a.unwritten
	}
	for _, do := range b.held {
		do()
	}
	if rows := a.rowCount; b.rows {
		a.output.put(func() { a.jot(journal.Entry{Kind: journal.Shown, Number: rows}) })
	}
	clear(b.held)
	*b = batch{entries: b.entries[:0], held: b.held[:0]}
	return nil
}

// jot writes an entry from any goroutine, and stops the run if it cannot.
func (a *Agent) jot(e journal.Entry) {
	e.At = a.config.Clock.Now()
	if err := a.config.Journal.Jot(e); err != nil {
		a.requests.put(func() { a.unwritten = err })
	}
}

// writeInput records an input, given what came of it and when the dispatcher
// would next have woken without it.
func (a *Agent) writeInput(in dispatch.Input, reason string, effects []dispatch.Effect, wake timelines.Time) {
	ignored := []dispatch.Notice{dispatch.Unknown, dispatch.Unexpected, dispatch.Repeated, dispatch.Premature, dispatch.Unprompted, dispatch.NotFailed}
	if wake > in.At && len(effects) == 1 && effects[0].Kind == dispatch.Notify && slices.Contains(ignored, effects[0].Notice) && in.Kind != dispatch.Fail {
		return // it changed nothing, so a flood of its like need not fill the disk
	}
	a.write(journal.Entry{Kind: journal.Input, At: in.At, Event: in.Event, Word: string(in.Kind), Text: reason})
	if in.Kind != dispatch.Tick && in.Kind != dispatch.Switch || slices.ContainsFunc(effects, func(e dispatch.Effect) bool { return e.Kind != dispatch.Recheck }) {
		a.batch.durable = true
	}
}

// checkPatience is how long a batch waits for a check. One that is back by
// then has its commands written with the fact that caused it, in one sync.
const checkPatience = 2 * time.Millisecond

// joinCheck takes up a running check if it ends soon enough, and reports whether it did.
func (a *Agent) joinCheck(wake timelines.Time) bool {
	if a.config.Journal == nil || !a.rechecking || !a.batch.durable || a.batch.commands {
		return false
	}
	select {
	case <-a.checked:
		a.tell(dispatch.Switch, timelines.NoEvent)
		return true
	case <-time.After(min(checkPatience, a.config.Clock.Until(wake))):
		return false
	}
}

// closeJournal records the end of a run that is over.
func (a *Agent) closeJournal() error {
	ending := journal.Completed
	if a.dispatcher.Aborted() {
		ending = journal.Aborted
	}
	return a.config.Journal.Commit(journal.Entry{Kind: journal.End, At: max(a.now, a.config.Clock.Now()), Word: string(ending)})
}
