package plan

import (
	"slices"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

const (
	// mostInHand bounds the activities for which a screen is given a forecast of their own.
	mostInHand = 9
	// leastUndo is the shortest wait that is worth offering.
	leastUndo = timelines.Second
)

// over reports whether an event of the share is known to have happened, or was skipped.
func (c *Core) over(e timelines.EventID) bool {
	s := c.dispatcher.Status(e)
	return s.Reported || s.How == dispatch.Executed || c.memos.skipped[c.part.Whole[e]]
}

func (c *Core) inHand(a timelines.Activity) bool {
	return !c.plan.Foreign(a.End) && c.dispatcher.Status(a.Start).How != "" && !c.over(a.End) && !c.dispatcher.Done()
}

// ending returns the activity in hand that ends with an event.
func (c *Core) ending(e timelines.EventID) (timelines.Activity, bool) {
	i := slices.IndexFunc(c.plan.Activities, func(a timelines.Activity) bool { return a.End == e && c.inHand(a) })
	if i < 0 {
		return timelines.Activity{}, false
	}
	return c.plan.Activities[i], true
}

// endBy returns when an activity in hand should end at the latest, with any more time that was asked for.
func (c *Core) endBy(a timelines.Activity) timelines.Time {
	by := c.dispatcher.Status(a.End).Known.Max
	if !c.part.Program.Contingent(a.End) {
		by = c.dispatcher.Status(a.Start).At.Add(c.plan.Constraints[a.Duration].Min)
	}
	return max(by, c.memos.asked[c.part.Whole[a.End]])
}

// work lists the activities in hand, with what hangs on each. The board must be up to date.
func (c *Core) work() (all []status.Work) {
	for _, a := range c.plan.Activities {
		if len(all) == mostInHand || !c.inHand(a) {
			continue
		}
		end := c.part.Whole[a.End]
		w := status.Work{End: a.End, Activity: a.Name, Label: a.Label(), By: c.endBy(a), Extended: c.memos.asked[end] > 0, Sending: c.memos.sending[a.End]}
		w.Latest, w.Tail, w.Waiting = c.board.After(end)
		all = append(all, w)
	}
	return all
}

// obeyOfWork takes what a person says of an activity in hand.
func (c *Core) obeyOfWork(intent status.Intent) error {
	a, ok := c.ending(intent.Event)
	if !ok {
		return status.Untimely("that work is not under way")
	}
	name := c.plan.Events[a.End].Name
	switch intent.Kind {
	case status.MoreTime:
		return c.askMoreTime(a, intent.Time)
	case status.Undo:
		if _, waiting := c.memos.sending[a.End]; !waiting {
			return status.Untimely("no report is waiting to be sent")
		}
		c.writeMemo(journal.Entry{Word: memoUndo, Text: name})
		c.ready.Note("took back the report of " + a.Label())
	case status.Failed, status.Skip:
		if c.prompted(a.End) {
			return status.Untimely("its end is due already")
		}
		if !c.event(a.End).Failed {
			c.fail(a.End, c.now, c.Agent()+" could not finish it")
		}
		if intent.Kind == status.Skip {
			c.decide(dispatch.Skip, a.End)
		} else {
			c.applyPolicy(a.End)
		}
	}
	return nil
}

// decide tells the dispatcher of a decision. Peers learn of a skip before the fact that lets them go on.
func (c *Core) decide(kind dispatch.InputKind, e timelines.EventID) {
	if kind == dispatch.Skip && c.event(e).Failed {
		c.writeMemo(journal.Entry{Word: memoSkip, Text: c.plan.Events[e].Name})
	}
	c.tell(kind, e)
	// Work that a person tries again may take its whole time once more, which every forecast must count.
	if by := c.event(e).Known.Max; kind == dispatch.Retry && c.board != nil && by.Finite() && by > c.now {
		c.writeMemo(journal.Entry{Word: memoMore, Text: c.plan.Events[e].Name, Known: timelines.Exactly(by)})
	}
}

func (c *Core) askMoreTime(a timelines.Activity, more timelines.Time) error {
	from := c.endBy(a)
	if !from.Finite() || from < c.now {
		from = c.now
	}
	until := from.Add(more)
	if more <= 0 || until > timelines.MaxTime {
		return &status.Refusal{Cause: "that is no amount of time"}
	}
	c.writeMemo(journal.Entry{Word: memoMore, Text: c.plan.Events[a.End].Name, Known: timelines.Exactly(until)})
	c.ready.Note("needs " + more.Clock() + " more for " + a.Label() + ", until " + until.Clock())
	c.tell(dispatch.Postpone, a.End)
	return nil
}

// tickStep ticks a step of an activity, or takes its tick off.
func (c *Core) tickStep(intent status.Intent) error {
	i := slices.IndexFunc(c.plan.Activities, func(a timelines.Activity) bool { return a.Name == intent.Text })
	if i < 0 || intent.Step < 0 || intent.Step >= len(c.plan.Activities[i].Steps) {
		return &status.Refusal{Cause: "there is no such step"}
	}
	m := journal.Entry{Word: memoUntick, Text: intent.Text, Number: intent.Step}
	if intent.Kind == status.Tick {
		m.Word = memoTick
	}
	if c.memos.ticks[m.Text][m.Number] != (m.Word == memoTick) {
		c.writeMemo(m)
	}
	return nil
}

// report takes a person's report, after up to wait if the plan can bear that.
func (c *Core) report(e timelines.EventID, wait timelines.Time) {
	if _, waiting := c.memos.sending[e]; waiting && wait > 0 {
		return
	}
	if wait = min(wait, c.slack(e)); wait < leastUndo {
		c.tell(dispatch.Report, e)
		return
	}
	c.writeMemo(journal.Entry{Word: memoReport, Text: c.plan.Events[e].Name, Known: timelines.Exactly(c.now + wait)})
}

// slack returns how long the report of an event can wait at no risk to the plan.
func (c *Core) slack(e timelines.EventID) timelines.Time {
	a, ok := c.ending(e)
	if !ok || c.board == nil || !c.part.Program.Contingent(e) || c.misdates(c.part.Whole[e]) {
		return 0
	}
	if s := c.dispatcher.Status(e); !s.Overdue { // the plan is proven for any end within the bounds
		return s.Known.Max.Add(-c.now)
	}
	latest, _, _ := c.board.After(c.part.Whole[a.End])
	return latest.Add(-c.now)
}

// misdates reports whether to date an event of the whole plan too late could hide a broken constraint.
func (c *Core) misdates(e timelines.EventID) bool {
	return slices.ContainsFunc(c.whole.Constraints, func(k timelines.Constraint) bool {
		switch {
		case k.From == e:
			return k.Max.Finite()
		case k.To == e && !k.Contingent:
			return k.Min.Finite() && (k.From != timelines.Start || k.Min > 0)
		}
		return false
	})
}
