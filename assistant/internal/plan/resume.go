package plan

import (
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

// replay takes an entry of the journal.
func (c *Core) replay(e journal.Entry) {
	switch e.Kind {
	case journal.Input:
		c.stepFor(inputOf(e), e.Text)
	case journal.Order:
		if n, ok := news.Parse(e.Text); ok && n.Order != nil {
			c.recordOrder(e.Word, n)
		}
	case journal.Memo:
		c.takeMemo(e)
	case journal.Heard:
		c.takeNews(e)
	}
}

// noticeAbsence tells the dispatcher, before it decides anything, if the agent has been down or has stood still.
func (c *Core) noticeAbsence(in runner.Input) {
	if !c.config.Linked || c.plan.Self == timelines.NoAgent || c.now < 0 || c.dispatcher.Done() {
		return
	}
	switch in.(type) {
	case runner.Recorded, runner.Leaving:
	case runner.Resumed:
		c.tell(dispatch.Away, timelines.NoEvent)
	default:
		if still := timelines.Second + 10*c.config.Options.Tolerance; c.now > max(c.last, c.dispatcher.Wake()).Add(still) {
			c.tell(dispatch.Away, timelines.NoEvent)
		}
	}
}

// resume goes on from where the journal ends.
func (c *Core) resume(r runner.Resumed) {
	// What the stand-in would have done meanwhile was not done.
	late := c.later
	c.later = nil
	for len(late) > 0 {
		item := late.Pop()
		item.Value.At = max(item.At, c.now)
		c.later.Push(item.Value.At, item.Rank, item.Value)
	}
	if c.rechecking {
		c.recheck()
	}
	c.obeyOrders()
	var cancelled []timelines.EventID
	for _, report := range r.Cancelled {
		if e, ok := c.names.Lookup(report.Event); ok && !c.event(e).Failed && !c.dispatcher.Done() {
			c.fail(e, report.At, report.Failure)
			cancelled = append(cancelled, e)
		}
	}
	for _, e := range cancelled {
		c.applyPolicy(e)
	}
	if r.Simulated {
		c.takeMissed(r.Missed)
	} else {
		c.tell(dispatch.Restart, timelines.NoEvent)
	}
}

// takeMissed takes those of a resumed machine's reports that are news, each at its own time.
func (c *Core) takeMissed(reports []driver.Report) {
	var failed []driver.Report // they have no time of their own, so they come last
	seen := map[timelines.EventID]int{}
	for _, r := range reports {
		e, ok := c.names.Lookup(r.Event)
		switch {
		case !ok || c.dispatcher.Status(e).Reported:
		case r.Failure != "":
			seen[e]++
			if seen[e] > c.failures[e].count {
				failed = append(failed, r)
			}
		default:
			c.step(dispatch.Input{Kind: dispatch.Report, At: min(r.At, c.now), Event: e})
		}
	}
	for _, r := range failed {
		c.takeReport(r)
	}
}
