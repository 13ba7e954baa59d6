package assistant

import (
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/queue"
)

// act carries out one effect. It must not call the dispatcher's Step.
func (a *Agent) act(effect dispatch.Effect) {
	switch effect.Kind {
	case dispatch.Begin:
		a.command(driver.Begin, effect)
	case dispatch.Stop:
		a.command(driver.Stop, effect)
	case dispatch.Mark:
		a.command(driver.Mark, effect)
	case dispatch.Prompt:
		a.write(journal.Entry{Kind: journal.Prompt, At: effect.At, Event: effect.Event})
		if a.config.StandIn != nil {
			at := effect.At + a.config.StandIn(effect.Event)
			a.later.Push(at, int64(effect.Event), dispatch.Input{Kind: dispatch.Confirm, At: at, Event: effect.Event})
		}
	case dispatch.Settled:
		a.settle(effect)
	case dispatch.Announce:
		a.announce(effect.Event)
	case dispatch.Recheck:
		a.recheck()
	case dispatch.Notify:
		if effect.Notice == dispatch.Withdrawn {
			a.standDown(effect.Event)
		}
		a.note(effect.Notice.Alarm(), a.part.Program.Describe(effect))
	}
}

// standDown cancels the stand-in's confirmation of an event.
func (a *Agent) standDown(e timelines.EventID) {
	confirms := func(item queue.Item[dispatch.Input]) bool {
		return item.Value.Kind == dispatch.Confirm && item.Value.Event == e
	}
	if !slices.ContainsFunc(a.later, confirms) {
		return
	}
	rest := slices.DeleteFunc(a.later, confirms)
	a.later = nil
	for _, item := range rest {
		a.later.Push(item.At, item.Rank, item.Value)
	}
}

// recheck begins a check. In a replay the recorded Switch does the work.
func (a *Agent) recheck() {
	if a.rechecking = true; a.past == nil {
		a.checking.Go(func() {
			a.dispatcher.RunCheck()
			a.checked <- struct{}{}
		})
	}
}

func (a *Agent) command(action driver.Action, effect dispatch.Effect) {
	c := driver.Command{Action: action, Agent: a.plan.Agent(a.part.Agent).Name, Event: a.plan.Events[effect.Event].Name, Due: effect.At}
	if action != driver.Mark {
		c.Activity = a.plan.Activities[effect.Activity]
		duration := a.plan.Constraints[c.Activity.Duration]
		c.Duration, c.Contingent, c.Delay = duration.Bounds, duration.Contingent, duration.Delay
		if c.Event = c.Activity.StartName(); action == driver.Stop {
			c.Event = c.Activity.EndName()
		}
	}
	entry := journal.Entry{Kind: journal.Command, At: c.Due, Event: effect.Event, Word: string(action), Text: c.Event, Number: a.commandCount}
	a.commandCount++
	a.write(entry)
	if a.past != nil {
		a.past.Commands = append(a.past.Commands, c)
	} else {
		a.desk.Send(c, entry.Number)
	}
}

func (a *Agent) settle(effect dispatch.Effect) {
	e := effect.Event
	if a.config.Mission.Owns(a.part, e) {
		a.settled = append(a.settled, mission.Settlement{Event: a.part.Whole[e], At: effect.At, How: effect.How})
	}
	a.witness(e)
	if a.view != nil {
		a.view.logSettled(effect)
	}
	row := journal.Entry{Kind: journal.Row, At: effect.At, Event: e, Word: string(effect.How), Known: a.dispatcher.Status(e).Known, Number: a.rowCount}
	a.rowCount++
	a.write(row)
	a.show(row)
	for _, c := range a.natural[e] {
		if at := effect.At.Add(a.config.Nature(c)); at.Finite() {
			a.later.Push(at, int64(c.To), dispatch.Input{Kind: dispatch.Report, At: at, Event: c.To})
		}
	}
}

// show passes a settled event to OnRow.
func (a *Agent) show(row journal.Entry) {
	switch {
	case a.config.OnRow == nil:
	case a.past != nil:
		a.past.Unshown = append(a.past.Unshown, row)
	default:
		a.desk.Show(row.Number, func() {
			for _, r := range row.Rows(a.plan) {
				a.config.OnRow(r)
			}
		})
	}
}

// announce tells peers of an event under each of its names, since a peer with
// a plan of its own may know only one.
func (a *Agent) announce(e timelines.EventID) {
	event := a.plan.Events[e]
	if a.config.Radio == nil || event.Hidden && !a.config.Mission.Plan.IsTeam() {
		return
	}
	if a.past != nil {
		a.past.facts = append(a.past.facts, e)
		return
	}
	a.desk.After(func() {
		for _, name := range event.Names() {
			if err := a.config.Radio.Announce(name); err != nil {
				a.desk.Post(func() { a.note(true, "could not tell peers of "+a.plan.Phrase(e)+": "+err.Error()) })
			}
		}
	})
}
