package plan

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// foreseen is how many coming events a console is given a time for.
const foreseen = 16

// Status implements runner.Core.
func (c *Core) Status(now timelines.Time, reader status.Reader) status.Status {
	c.now = now
	question, inputs := c.question()
	s := status.Status{
		Mission: cmp.Or(c.whole.Name, c.whole.File), Agent: c.Agent(),
		Alarms: c.alarms(), Question: question, Answers: choiceWords(inputs), Teamwork: c.teamwork(),
	}
	s.Harmless = len(inputs) > 0 && inputs[0].Kind == keepHolding
	s.Alarms = append(s.Alarms, holdAlarms(s.Teamwork)...)
	if s.OnHold != nil || len(s.Holds) > 0 || c.dispatcher.Trouble() != nil || len(c.dispatcher.Blockers()) > 0 {
		s.Phase = status.Holding
	}
	switch reader {
	case status.Screen:
		c.forScreen(&s)
	case status.Port:
		c.forPort(&s)
	case status.Console:
		c.forConsole(&s)
	}
	return s
}

func (c *Core) forPort(s *status.Status) {
	for i, event := range c.plan.Events {
		e := timelines.EventID(i)
		known := c.dispatcher.Status(e)
		if known.How != "" {
			s.Schedule = append(s.Schedule, mission.Settlement{Event: e, At: known.At, How: known.How, Unconfirmed: c.unconfirmed(e)}.Rows(c.plan, timelines.Inf)...)
		}
		if c.prompted(e) || c.part.Program.Contingent(e) && !event.Hidden && !known.Reported && known.Known.Max.Finite() {
			s.Reportable = append(s.Reportable, c.nameForReport(e))
		}
	}
	if next := c.dispatcher.Next(); next.At.Finite() && !c.dispatcher.Done() {
		s.Next = &status.NextDecision{Time: next.At, Events: []string{}}
		for _, pick := range next.Events {
			if !pick.NoOp {
				s.Next.Events = append(s.Next.Events, c.plan.Events[pick.Event].Names()...)
			}
		}
	}
}

// forConsole takes time in proportion to the agent's share of the plan, and copies nothing of the past.
func (c *Core) forConsole(s *status.Status) {
	s.Happened, s.Heard = slices.Clip(c.happened), slices.Clip(c.peersNews)
	if c.dispatcher.Done() {
		return
	}
	s.Awaiting = c.awaiting()
	for _, e := range c.dispatcher.Blockers() {
		s.Overrun = append(s.Overrun, c.plan.Events[e].Name)
	}
	outlooks := slices.DeleteFunc(c.dispatcher.Forecast(c.now), func(o dispatch.Outlook) bool {
		return c.part.Program.Contingent(o.Event) || c.plan.Events[o.Event].Hidden
	})
	for _, o := range outlooks[:min(len(outlooks), foreseen)] {
		s.Ahead = append(s.Ahead, status.Timed{Event: c.plan.Events[o.Event].Name, At: c.dueBy(o)})
	}
}

func (c *Core) awaiting() []status.Awaited {
	var own, foreign []status.Awaited
	for _, p := range c.dispatcher.Prompts() {
		own = append(own, status.Awaited{Event: c.plan.Events[p.Event].Name, Action: c.action(p.Event).Action, Window: p.Window, Prompt: true})
	}
	for _, r := range c.running() {
		own = append(own, status.Awaited{Event: c.nameForReport(r.Event), Action: "Done: " + r.Label, Window: r.End})
	}
	for _, k := range c.plan.Constraints {
		if !k.Contingent || !c.plan.Foreign(k.To) || c.dispatcher.Status(k.From).How == "" {
			continue
		}
		if s, name := c.dispatcher.Status(k.To), c.plan.Events[k.To].Name; !s.Reported {
			foreign = append(foreign, status.Awaited{Event: name, Action: "Done: " + subject(c.whole, c.part.Whole[k.To]), Window: s.Known, Foreign: true})
		}
	}
	slices.SortStableFunc(own, func(x, y status.Awaited) int { return cmp.Compare(x.Window.Max, y.Window.Max) })
	return append(own, foreign...)
}

// witness keeps an own event for onlookers, once it is settled or reported.
func (c *Core) witness(e timelines.EventID) {
	s := c.event(e)
	sure := s.Reported || s.How == dispatch.Executed
	if !sure && s.How == "" || c.witnessed[e] || e == timelines.Start || c.plan.Foreign(e) {
		return
	}
	if !s.Known.Max.Finite() {
		s.Known = timelines.Exactly(max(s.At, s.Known.Min))
	}
	c.witnessed[e] = sure
	for _, name := range c.plan.Events[e].Names() {
		c.happened = append(c.happened, status.Happening{Event: name, Bounds: s.Known, Assumed: !sure})
	}
}
