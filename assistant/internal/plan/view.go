package plan

import (
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// forScreen adds what only a screen shows.
func (c *Core) forScreen(s *status.Status) {
	outlooks := c.dispatcher.Forecast(c.now)
	c.updateBoard(outlooks)
	s.Lanes = c.board.Lanes(c.now)
	s.Deadline, s.Margin = c.board.Deadline()
	s.Finish, s.InHand = c.board.Finish(), c.work()
	if s.Finish.Finite() && c.planned.Finite() {
		s.Behind = s.Finish - c.planned
	}
	if s.Margin < 0 && s.Behind > 0 && !c.dispatcher.Done() { // a share may be safe, by giving up its promises, while the whole plan is not
		s.Alarms = append(s.Alarms, "the deadline of "+s.Deadline.Clock()+" may be missed")
	}
	s.Prompt, s.Running = c.prompt(outlooks, c.now), c.running()
}

// Reveal gives the screen the true time of each event of the whole plan, or Inf.
func (c *Core) Reveal(actual []timelines.Time) { c.actual = actual }

// updateBoard writes down what the dispatcher knows at first hand.
func (c *Core) updateBoard(outlooks []dispatch.Outlook) {
	for _, o := range outlooks {
		if !c.part.Program.Contingent(o.Event) {
			c.board.Expect(c.part.Whole[o.Event], c.dueBy(o))
		}
	}
	for i, e := range c.part.Whole {
		local := timelines.EventID(i)
		switch s := c.dispatcher.Status(local); {
		case c.plan.Foreign(local):
		case s.Overdue || s.Failed:
			c.board.Overrun(e)
		case c.over(local):
			c.board.Happened(e, s.Known)
		}
	}
	for e := range c.memos.skipped {
		c.board.Skip(e)
	}
	c.markLate()
	for e, at := range c.actual {
		if at.Finite() {
			c.board.Happened(timelines.EventID(e), timelines.Exactly(at))
		}
	}
}

// dueBy returns when an event falls due at the latest. A board adds the reaction time, which for an open prompt is running already.
func (c *Core) dueBy(o dispatch.Outlook) timelines.Time {
	for _, p := range c.dispatcher.Prompts() {
		if p.Event == o.Event {
			return p.Window.Min
		}
	}
	return o.By
}

// markLate writes down which events are known to be still to come, though the plan may have expected them.
func (c *Core) markLate() {
	for e, m := range c.memos.standings {
		switch dispatch.Standing(m.Word) {
		case dispatch.NewsOverdue, dispatch.NewsFailed:
			c.board.Overrun(e)
			c.board.Await(e, 0)
		case dispatch.NewsHeld:
			c.board.Await(e, 0)
		}
	}
	for _, h := range c.dispatcher.Holds() {
		if h.For != timelines.NoEvent {
			c.board.Await(c.part.Whole[h.For], 0)
		}
	}
	for e, until := range c.memos.asked {
		c.board.Await(e, until)
	}
	for _, agent := range c.heldByOrder() {
		for _, a := range c.whole.Activities {
			if c.whole.Agent(a.Agent).Name == agent {
				c.board.Await(a.Start, 0)
			}
		}
	}
}

func (c *Core) logSettled(effect dispatch.Effect) {
	e := c.part.Whole[effect.Event]
	switch {
	case c.board == nil || c.whole.Events[e].Hidden || c.memos.skipped[e]:
	case effect.How == dispatch.Imagined || effect.How == dispatch.Assumed:
		c.log(effect.At, status.Assumed, e)
	case !c.plan.Foreign(effect.Event):
		c.log(effect.At, status.Confirmed, e)
	}
}

func (c *Core) log(at timelines.Time, kind status.EntryKind, e timelines.EventID) {
	c.ready.Lines = append(c.ready.Lines, status.Entry{At: at, Kind: kind, Text: c.News(e)})
}

// News words an event of the whole plan for the log.
func (c *Core) News(e timelines.EventID) string {
	var parts []string
	for _, a := range c.whole.Activities {
		if a.End == e {
			parts = slices.Insert(parts, 0, "finished: "+a.Label())
		} else if a.Start == e {
			parts = append(parts, "started: "+a.Label())
		}
	}
	switch owner := c.whole.Events[e].Agent; {
	case len(parts) == 0 && e == timelines.Start:
		return "the run has started"
	case len(parts) == 0:
		return c.whole.Events[e].Name
	case owner != c.part.Agent && e != timelines.Start:
		return c.whole.Agent(owner).Name + " " + strings.Join(parts, ", ")
	}
	return strings.Join(parts, ", ")
}
