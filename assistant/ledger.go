package assistant

import (
	"slices"
	"time"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// write adds an entry to the batch, or during a replay to what the journal must say next.
func (a *Agent) write(e journal.Entry) {
	if a.past != nil {
		a.past.Expect(e)
	} else {
		a.desk.Write(e)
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
	if a.past != nil {
		return
	}
	if in.Kind != dispatch.Tick && in.Kind != dispatch.Switch || slices.ContainsFunc(effects, func(e dispatch.Effect) bool { return e.Kind != dispatch.Recheck }) {
		a.desk.Insist()
	}
}

// checkPatience is how long a batch waits for a check. One that is back by
// then has its commands written with the fact that caused it, in one sync.
const checkPatience = 2 * time.Millisecond

// joinCheck takes up a running check if it ends soon enough, and reports whether it did.
func (a *Agent) joinCheck(wake timelines.Time) bool {
	if !a.rechecking || !a.desk.Idling() {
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
