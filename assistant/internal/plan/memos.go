package plan

import (
	"maps"
	"slices"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

// The words of a journal.Memo. Its Text names an activity for the first two,
// and otherwise an event. A word that is none of these is a peer's dispatch.Standing.
const (
	// memoTick and memoUntick are of the step of that Number.
	memoTick   = "tick"
	memoUntick = "untick"
	// memoReport is a report that counts at Known.Max, unless a memoUndo comes first.
	memoReport = "report"
	memoUndo   = "undo"
	// memoMore asks for time until Known.Max. It and memoSkip may be a peer's.
	memoMore = "more-time"
	memoSkip = journal.Skipped
)

// memos is what people have said that no dispatcher needs. Each is an entry of
// the journal first, so a replay comes to the same.
type memos struct {
	ticks map[string]map[int]bool // by activity
	// sending has, by event of the share, when each report that can be undone will count.
	sending map[timelines.EventID]timelines.Time

	// These are by event of the whole plan.
	asked     map[timelines.EventID]timelines.Time
	skipped   map[timelines.EventID]bool
	standings map[timelines.EventID]journal.Entry
}

func newMemos() memos {
	return memos{
		ticks: map[string]map[int]bool{}, sending: map[timelines.EventID]timelines.Time{},
		asked: map[timelines.EventID]timelines.Time{}, skipped: map[timelines.EventID]bool{}, standings: map[timelines.EventID]journal.Entry{},
	}
}

// writeMemo records a memo, and takes it.
func (c *Core) writeMemo(m journal.Entry) {
	m.Kind, m.At = journal.Memo, max(c.now, 0)
	c.ready.Append(m)
	c.ready.Sync = true
	c.takeMemo(m)
}

// takeMemo keeps a memo, and sends what follows from it. A replay does no more.
func (c *Core) takeMemo(m journal.Entry) {
	inWhole, _ := c.wholeNames.Lookup(m.Text)
	inShare, _ := c.names.Lookup(m.Text)
	switch m.Word {
	case memoTick:
		if c.memos.ticks[m.Text] == nil {
			c.memos.ticks[m.Text] = map[int]bool{}
		}
		c.memos.ticks[m.Text][m.Number] = true
	case memoUntick:
		delete(c.memos.ticks[m.Text], m.Number)
	case memoReport:
		c.memos.sending[inShare] = m.Known.Max
		c.later.Push(m.Known.Max, int64(inShare), dispatch.Input{Kind: dispatch.Report, At: m.Known.Max, Event: inShare})
	case memoUndo:
		c.dropReport(inShare)
	case memoMore:
		c.memos.asked[inWhole] = m.Known.Max
		c.passOn(inWhole, m)
	case memoSkip:
		c.memos.skipped[inWhole] = true
		c.passOn(inWhole, m)
	default:
		c.memos.standings[inWhole] = m
	}
}

// passOn tells peers of a memo, if it is of the agent's own event.
func (c *Core) passOn(inWhole timelines.EventID, m journal.Entry) {
	if c.plan.Self != timelines.NoAgent && c.whole.Events[inWhole].Agent == c.part.Agent {
		c.publish(news.News{Memo: m.Word, Event: m.Text, Said: m.Known.Max})
	}
}

// hearMemo takes a peer's memo, or for a screen its news of an event, once however often it comes.
func (c *Core) hearMemo(from string, n news.News) {
	e, ok := c.wholeNames.Lookup(n.Event)
	if !ok || c.whole.Agent(c.whole.Events[e].Agent).Name != from {
		return
	}
	switch {
	case n.Memo == memoMore && n.Said > c.memos.asked[e]:
		c.writeMemo(journal.Entry{Word: memoMore, Text: n.Event, Known: timelines.Exactly(n.Said)})
		c.ready.Note(status.FromTeam + from + " needs until " + n.Said.Clock() + " for " + subject(c.whole, e))
	case n.Memo == memoSkip && !c.memos.skipped[e]:
		c.writeMemo(journal.Entry{Word: memoSkip, Text: n.Event})
		c.ready.Alarm(status.FromTeam + from + " has skipped " + subject(c.whole, e) + ": it was NOT done")
	case c.board != nil && slices.Contains(eventStandings, dispatch.Standing(n.Standing)) && n.Serial > c.memos.standings[e].Number:
		c.writeMemo(journal.Entry{Word: n.Standing, Text: n.Event, Number: n.Serial})
	}
}

var eventStandings = []dispatch.Standing{dispatch.NewsOnTime, dispatch.NewsHeld, dispatch.NewsLate, dispatch.NewsOverdue, dispatch.NewsFailed}

// dropReport forgets a report that was waiting to count.
func (c *Core) dropReport(e timelines.EventID) {
	if _, waiting := c.memos.sending[e]; waiting {
		delete(c.memos.sending, e)
		c.dropLater(func(in dispatch.Input) bool { return in.Kind == dispatch.Report && in.Event == e })
	}
}

// reviseMemos drops what an input of the dispatcher outdates.
func (c *Core) reviseMemos(in dispatch.Input) {
	switch in.Kind {
	case dispatch.Report, dispatch.Fail:
		c.dropReport(in.Event)
	case dispatch.Retry:
		if a, ok := c.ending(in.Event); ok {
			delete(c.memos.ticks, a.Name)
		}
	}
}

// checklists lists the unfinished activities that have a step ticked.
func (c *Core) checklists() (lists []status.Checklist) {
	if len(c.memos.ticks) == 0 {
		return nil
	}
	for _, a := range c.plan.Activities {
		if ticked := c.memos.ticks[a.Name]; len(ticked) > 0 && !c.over(a.End) {
			lists = append(lists, status.Checklist{Activity: a.Name, Label: a.Label(), Ticked: slices.Sorted(maps.Keys(ticked)), Steps: len(a.Steps)})
		}
	}
	return lists
}

// extensions lists the team's requests for more time, for work that is not known to be over.
func (c *Core) extensions() (list []status.Extension) {
	for _, e := range slices.Sorted(maps.Keys(c.memos.asked)) {
		event := c.whole.Events[e]
		if inShare, ok := c.names.Lookup(event.Name); !c.heard[e] && (!ok || !c.over(inShare)) {
			list = append(list, status.Extension{Agent: c.whole.Agent(event.Agent).Name, Event: event.Name, Label: subject(c.whole, e), Until: c.memos.asked[e]})
		}
	}
	return list
}

// skippedEnds names the ends of the team's work that is known to have been skipped.
func (c *Core) skippedEnds() (names []string) {
	if len(c.memos.skipped) == 0 {
		return nil
	}
	for _, e := range slices.Sorted(maps.Keys(c.memos.skipped)) {
		names = append(names, c.whole.Events[e].Name)
	}
	return names
}

// Skipped returns, as "agent: label", the team's work that is known to have been skipped.
func (c *Core) Skipped() (labels []string) {
	for _, e := range slices.Sorted(maps.Keys(c.memos.skipped)) {
		labels = append(labels, c.whole.Agent(c.whole.Events[e].Agent).Name+": "+subject(c.whole, e))
	}
	return labels
}
