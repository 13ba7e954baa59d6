package plan

import "github.com/cuff/cuff/timelines"

// alarms lists what is wrong now, the gravest first.
func (c *Core) alarms() []string {
	if c.dispatcher.Done() {
		return nil
	}
	var alarms []string
	if c.dispatcher.Trouble() != nil {
		alarms = append(alarms, "holding until a repair is accepted")
	}
	for _, e := range c.dispatcher.Blockers() {
		if c.dispatcher.Status(e).Failed {
			alarms = append(alarms, subject(c.plan, e)+" has failed")
		} else {
			alarms = append(alarms, subject(c.plan, e)+" is overdue")
		}
	}
	for _, p := range c.dispatcher.Prompts() {
		if p.Missed {
			alarms = append(alarms, "late for "+c.titled(c.plan.Phrase(p.Event)))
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
	for _, activity := range p.Activities {
		if activity.Start == e {
			return "the start of " + activity.Label()
		}
	}
	return p.Phrase(e)
}
