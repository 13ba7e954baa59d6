package plan

import (
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/queue"
)

// act carries out one effect. It must not call the dispatcher's Step.
func (c *Core) act(effect dispatch.Effect) {
	switch effect.Kind {
	case dispatch.Begin:
		c.command(driver.Begin, effect)
	case dispatch.Stop:
		c.command(driver.Stop, effect)
	case dispatch.Mark:
		c.command(driver.Mark, effect)
	case dispatch.Prompt:
		c.ready.Append(journal.Entry{Kind: journal.Prompt, At: effect.At, Event: effect.Event})
		if c.config.StandIn != nil {
			at := effect.At + c.config.StandIn(effect.Event)
			c.later.Push(at, int64(effect.Event), dispatch.Input{Kind: dispatch.Confirm, At: at, Event: effect.Event})
		}
	case dispatch.Settled:
		c.settle(effect)
	case dispatch.Announce:
		c.announce(effect.Event)
	case dispatch.Tell:
		c.sendNews(effect.Event, effect.News)
	case dispatch.Recheck:
		c.recheck()
	case dispatch.Notify:
		if effect.Notice == dispatch.Broke {
			c.keepBreach(effect)
		}
		if effect.Notice == dispatch.Withdrawn {
			c.standDown(effect.Event)
		}
		c.ready.Notify(effect.Notice.Alarm(), c.describe(effect))
	}
}

// standDown cancels the stand-in's confirmation of an event.
func (c *Core) standDown(e timelines.EventID) {
	c.dropLater(func(in dispatch.Input) bool { return in.Kind == dispatch.Confirm && in.Event == e })
}

// dropLater forgets the inputs to come that pass a test.
func (c *Core) dropLater(passes func(dispatch.Input) bool) {
	dropped := func(item queue.Item[dispatch.Input]) bool { return passes(item.Value) }
	if !slices.ContainsFunc(c.later, dropped) {
		return
	}
	rest := slices.DeleteFunc(c.later, dropped)
	c.later = nil
	for _, item := range rest {
		c.later.Push(item.At, item.Rank, item.Value)
	}
}

// checked says that the check that the dispatcher asked for is done.
type checked struct{}

func (checked) IsInput() {}

// recheck asks for a check. In a replay the recorded Switch does the work.
func (c *Core) recheck() {
	c.rechecking = true
	c.ready.Jobs = append(c.ready.Jobs, func() runner.Input {
		c.dispatcher.RunCheck()
		return checked{}
	})
}

func (c *Core) command(action driver.Action, effect dispatch.Effect) {
	order := driver.Command{Action: action, Agent: c.Agent(), Event: c.plan.Events[effect.Event].Name, Due: effect.At}
	if action != driver.Mark {
		order.Activity = c.plan.Activities[effect.Activity]
		duration := c.plan.Constraints[order.Activity.Duration]
		order.Duration, order.Contingent, order.Delay = duration.Bounds, duration.Contingent, duration.Delay
		order.Event = order.Activity.StartName()
	}
	if action == driver.Stop {
		order.Event = order.Activity.EndName()
	}
	c.ready.Command(order, effect.Event)
}

func (c *Core) settle(effect dispatch.Effect) {
	e := effect.Event
	row := journal.Entry{Kind: journal.Row, At: effect.At, Event: e, Word: string(effect.How), Known: c.dispatcher.Status(e).Known}
	if c.unconfirmed(e) {
		row.Text = journal.Unconfirmed
	}
	if c.config.Mission.Owns(c.part, e) {
		c.settled = append(c.settled, mission.Settlement{Event: c.part.Whole[e], At: effect.At, How: effect.How, Unconfirmed: c.unconfirmed(e)})
	}
	c.witness(e)
	c.logSettled(effect)
	c.ready.Append(row)
	for _, k := range c.natural[e] {
		if at := effect.At.Add(c.config.Nature(k)); at.Finite() {
			c.later.Push(at, int64(k.To), dispatch.Input{Kind: dispatch.Report, At: at, Event: k.To})
		}
	}
}

// unconfirmed reports whether an event's row is to say that it went without a peer's word.
func (c *Core) unconfirmed(e timelines.EventID) bool {
	return c.event(e).Unconfirmed && !c.config.Unmarked
}

// announce tells peers of an event under each of its names, since a peer with
// a plan of its own may know only one.
func (c *Core) announce(e timelines.EventID) {
	event := c.plan.Events[e]
	if event.Hidden && !c.whole.IsTeam() {
		return
	}
	m := Message{Fact: relay.Fact{When: c.event(e).Known, Dated: true}, event: timelines.NoEvent}
	if c.event(e).How == dispatch.Executed {
		m.event, m.due = e, c.event(e).At
	}
	for _, m.Event = range event.Names() {
		c.ready.Facts = append(c.ready.Facts, m)
	}
}

// undriven returns the agent's own contingent constraints that are no activity's duration, by their first events.
func undriven(p *timelines.Plan) map[timelines.EventID][]timelines.Constraint {
	driven := map[timelines.EventID]bool{}
	for _, a := range p.Activities {
		driven[a.End] = true
	}
	found := map[timelines.EventID][]timelines.Constraint{}
	for _, c := range p.Constraints {
		if c.Contingent && !driven[c.To] && !p.Foreign(c.To) {
			found[c.From] = append(found[c.From], c)
		}
	}
	return found
}
