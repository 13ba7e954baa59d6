package plan

import (
	"fmt"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// maxTries is how often the policy "retry" tries one activity.
const maxTries = 3

// failures is what the agent knows of failed activities, by their ends.
type failures map[timelines.EventID]failure

type failure struct {
	count  int
	reason string // of the last
}

func (c *Core) takeReport(r driver.Report) {
	e, ok := c.names.Lookup(r.Event)
	switch {
	case !ok:
		c.ready.Note(fmt.Sprintf("ignored a report of %q, which is not in the plan", r.Event))
	case r.Failure == "":
		at := c.now
		if r.At > 0 {
			at = timelines.Bounds{Min: at - c.config.Options.Tolerance, Max: at}.Clamp(r.At)
		}
		c.step(dated(dispatch.Input{Kind: dispatch.Report, At: at, Event: e}, r.Ended))
	default:
		c.fail(e, c.now, r.Failure)
		c.applyPolicy(e)
	}
}

// dated gives a report the time at which its machine says that the work ended, if it does.
func dated(in dispatch.Input, ended timelines.Time) dispatch.Input {
	if ended > 0 && in.Kind == dispatch.Report {
		in.When, in.Dated = timelines.Exactly(ended), true
	}
	return in
}

func (c *Core) fail(e timelines.EventID, at timelines.Time, reason string) {
	reason = runner.Shorten(reason)
	c.ready.Alarm(subject(c.plan, e) + ": " + reason)
	c.stepFor(dispatch.Input{Kind: dispatch.Fail, At: at, Event: e}, reason)
}

// applyPolicy does about a failed activity what no person is asked about.
func (c *Core) applyPolicy(e timelines.EventID) {
	switch policy := c.config.OnFailure; {
	case policy == "" || !c.dispatcher.Status(e).Failed:
	case policy == dispatch.Retry && c.failures[e].count >= maxTries:
		c.tell(dispatch.Abort, e)
	default:
		c.decide(policy, e)
	}
}

// hear takes a peer's fact. It counts as the report of a contingent event of
// the same name; all others are only news for the screen.
func (c *Core) hear(m Message) {
	heard := journal.Entry{Kind: journal.Heard, At: c.now, Text: m.Event}
	if m.Dated && c.plan.Self != timelines.NoAgent { // a plan that is no share says nothing of its peers' clocks
		heard.Number, heard.Known = hasDate, m.When
	}
	c.takeNews(heard)
	e, ok := c.names.Lookup(m.Event)
	if !ok || !c.part.Program.Contingent(e) || c.dispatcher.Status(e).Reported {
		return
	}
	if c.plan.Self != timelines.NoAgent && !c.plan.Foreign(e) {
		return
	}
	// A plan with no links states the radio's delay on the event itself.
	if least := c.part.Program.Delay(e).Min; c.config.Injected && len(c.plan.Links) == 0 && !c.config.Mission.Plan.IsTeam() && least > 0 {
		at := c.now.Add(least)
		c.later.Push(at, int64(e), dispatch.Input{Kind: dispatch.Hear, At: at, Event: e})
		return
	}
	// A plan that is no share says nothing of its peers' clocks.
	c.step(dispatch.Input{Kind: dispatch.Hear, At: c.now, Event: e, When: m.When, Dated: m.Dated && c.plan.Foreign(e)})
}

// hasDate is the Number of a journal.Heard that has a Known.
const hasDate = 1

// takeNews logs a peer's fact, once however often the agent restarts.
func (c *Core) takeNews(heard journal.Entry) {
	e, ok := c.wholeNames.Lookup(heard.Text)
	if !ok || c.heard[e] {
		return
	}
	c.heard[e] = true
	c.peersNews = append(c.peersNews, status.Timed{Event: heard.Text, At: c.now})
	c.ready.Append(heard)
	if c.board == nil || c.whole.Events[e].Hidden || !c.board.Heard(e, c.now) {
		return
	}
	if heard.Number == hasDate {
		past := timelines.Bounds{Max: max(c.now, 0)}
		c.board.Happened(e, timelines.Bounds{Min: past.Clamp(heard.Known.Min), Max: past.Clamp(heard.Known.Max)})
	}
	if !c.memos.skipped[e] {
		c.log(c.now, status.Heard, e)
	}
}

func (c *Core) obey(intent status.Intent) (refusal error) {
	switch intent.Kind {
	case status.Confirm:
		c.tell(dispatch.Confirm, intent.Event)
	case status.Report:
		c.report(intent.Event, intent.Time)
	case status.MoreTime, status.Failed, status.Skip, status.Undo:
		return c.obeyOfWork(intent)
	case status.Tick, status.Untick:
		return c.tickStep(intent)
	case status.Say:
		c.ready.Note(intent.Text)
		c.ready.Sync = true
	case status.Answer:
		c.answer(intent)
	case status.Abort:
		c.tell(dispatch.Abort, timelines.NoEvent)
	case status.GoAnyway:
		return c.doubt(intent.Event)
	case status.Issue:
		return c.issue(intent.Order)
	}
	return nil
}
