package assistant

import (
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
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
		if a.config.StandIn != nil {
			at := effect.At + a.config.StandIn(effect.Event)
			a.later.Push(at, int64(effect.Event), dispatch.Input{Kind: dispatch.Confirm, At: at, Event: effect.Event})
		}
	case dispatch.Settled:
		a.settle(effect)
	case dispatch.Announce:
		a.announce(effect.Event)
	case dispatch.Recheck:
		a.checking.Go(func() {
			a.dispatcher.RunCheck()
			a.requests.put(func() { a.tell(dispatch.Switch, timelines.NoEvent) })
		})
	case dispatch.Notify:
		a.note(effect.Notice.Alarm(), a.part.Program.Describe(effect))
	}
}

func (a *Agent) command(action driver.Action, effect dispatch.Effect) {
	if a.config.Driver == nil {
		return
	}
	c := driver.Command{Action: action, Event: a.plan.Events[effect.Event].Name, Due: effect.At}
	if action != driver.Mark {
		c.Activity = a.plan.Activities[effect.Activity]
		duration := a.plan.Constraints[c.Activity.Duration]
		c.Duration, c.Contingent, c.Delay = duration.Bounds, duration.Contingent, duration.Delay
		if c.Event = c.Activity.StartName(); action == driver.Stop {
			c.Event = c.Activity.EndName()
		}
	}
	a.commands.put(c)
}

func (a *Agent) settle(effect dispatch.Effect) {
	e := effect.Event
	if a.config.Mission.Owns(a.part, e) {
		a.settled = append(a.settled, mission.Settlement{Event: a.part.Whole[e], At: effect.At, How: effect.How})
	}
	if a.view != nil {
		a.view.logSettled(effect)
	}
	if a.config.OnRow == nil {
		return
	}
	actual := timelines.Inf
	if known := a.dispatcher.Status(e).Known; known.Min == known.Max && effect.How != dispatch.Assumed && effect.How != dispatch.Imagined {
		actual = known.Min
	}
	a.output.put(func() {
		for _, row := range mission.Rows(a.plan, e, effect.At, effect.How, actual) {
			a.config.OnRow(row)
		}
	})
}

// announce tells peers of an event under each of its names, since a peer with
// a plan of its own may know only one.
func (a *Agent) announce(e timelines.EventID) {
	event := a.plan.Events[e]
	if a.config.Radio == nil || event.Hidden && !a.config.Mission.Plan.IsTeam() {
		return
	}
	for _, name := range event.Names() {
		if err := a.config.Radio.Announce(name); err != nil {
			a.note(true, "could not tell peers of "+a.plan.Phrase(e)+": "+err.Error())
		}
	}
}

// maxNotes bounds what a flood of stray reports can make the agent keep.
const maxNotes = 10_000

func (a *Agent) note(alarm bool, text string) {
	n := mission.Note{Time: max(0, a.config.Clock.Now()), Agent: a.plan.Agent(a.part.Agent).Name, Alarm: alarm, Text: text}
	if len(a.notes) < maxNotes {
		a.notes = append(a.notes, n)
	}
	if a.view != nil {
		a.view.logNote(n)
	}
	if a.config.OnNote != nil {
		a.output.put(func() { a.config.OnNote(n) })
	}
}

// remind says again what holds the run up, so that it never hangs in silence.
func (a *Agent) remind() {
	for _, alarm := range a.alarms() {
		a.note(true, "still: "+alarm)
	}
}

// alarms lists what is wrong now, the gravest first.
func (a *Agent) alarms() []string {
	if a.dispatcher.Done() {
		return nil
	}
	var alarms []string
	if a.dispatcher.Trouble() != nil {
		alarms = append(alarms, "holding until a repair is accepted")
	}
	for _, e := range a.dispatcher.Blockers() {
		if a.dispatcher.Status(e).Failed {
			alarms = append(alarms, subject(a.plan, e)+" has failed")
		} else {
			alarms = append(alarms, subject(a.plan, e)+" is overdue")
		}
	}
	for _, p := range a.dispatcher.Prompts() {
		if p.Missed {
			alarms = append(alarms, "late for "+a.plan.Phrase(p.Event))
		}
	}
	return alarms
}

// subject names the activity that ends with an event, or else the event.
func subject(p *timelines.Plan, e timelines.EventID) string {
	for _, activity := range p.Activities {
		if activity.End == e {
			return activity.Label()
		}
	}
	return p.Phrase(e)
}
