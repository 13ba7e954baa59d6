package sol

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// generated is a wake-up, shutdown or stretch of heating that has been commanded.
type generated struct {
	resource.Support
	activity timelines.Activity
	over     bool
}

func (g generated) is(s resource.Support) bool {
	return !g.over && g.Kind == s.Kind && g.Agent == s.Agent && g.Heater == s.Heater
}

// step is the one way in to the executive. reason says why an activity failed.
func (c *core) step(in flex.Input, reason string) {
	if c.executive.Aborted() {
		return
	}
	c.last = max(c.last, in.At)
	in.At = c.last
	c.ready.Append(journal.Entry{Kind: journal.Input, At: in.At, Event: timelines.EventID(in.Request), Word: string(in.Kind), Text: reason, Number: in.Run})
	c.ready.Sync = c.ready.Sync || in.Kind != flex.Tick
	if in.Kind == flex.Fail {
		c.failures[in.Request], c.lastEnd = reason, in.At
	}
	var before []flex.Status
	if in.Kind == flex.TakeUp {
		before = c.statuses()
	}
	ends := in.Kind == flex.Report && c.running(in.Request)
	effects := c.executive.Step(in)
	if ends {
		c.ready.Ended = append(c.ready.Ended, c.names.activity(in.Request).EndName())
		c.settle(timelines.EventID(in.Request), c.names.activity(in.Request), driver.Stop, c.executive.Status(in.Request).End)
	}
	if before != nil {
		c.noteChanges(before)
	}
	for _, effect := range effects {
		c.act(effect, reason)
	}
}

func (c *core) running(id resource.RequestID) bool {
	return id >= 0 && int(id) < len(c.problem.Requests) && c.executive.Status(id).State == flex.Running
}

func (c *core) statuses() []flex.Status {
	all := make([]flex.Status, len(c.problem.Requests))
	for i := range all {
		all[i] = c.executive.Status(resource.RequestID(i))
	}
	return all
}

// noteChanges says what a run of the scheduler did, if it did anything.
func (c *core) noteChanges(before []flex.Status) {
	var moved, in, out int
	for i, is := range c.statuses() {
		switch was := before[i]; {
		case was.State == flex.Dropped && is.State == flex.Scheduled:
			in++
		case was.State == flex.Scheduled && is.State == flex.Dropped:
			out++
		case was.Start != is.Start:
			moved++
		}
	}
	if moved+in+out > 0 {
		c.ready.Note(fmt.Sprintf("rescheduled: %d moved, %d let in, %d dropped", moved, in, out))
	}
}

// act carries out one effect. It must not call the executive's Step.
func (c *core) act(effect flex.Effect, reason string) {
	switch s := effect.Support; effect.Kind {
	case flex.Begin:
		c.command(timelines.EventID(effect.Request), driver.Command{
			Action: driver.Begin, Due: effect.At, Activity: c.names.activity(effect.Request), Duration: c.duration(effect.Request), Contingent: true,
		})
	case flex.BeginSupport:
		s.Min = effect.At
		g := generated{Support: s, activity: c.names.generate(s)}
		c.generated = append(c.generated, g)
		c.command(journal.Generated(s.Agent), driver.Command{Action: driver.Begin, Due: effect.At, Activity: g.activity, Duration: timelines.Exactly(s.Width())})
	case flex.EndSupport:
		if i := slices.IndexFunc(c.generated, func(g generated) bool { return g.is(s) }); i >= 0 {
			g := &c.generated[i]
			g.over, g.Max = true, effect.At
			c.command(journal.Generated(s.Agent), driver.Command{Action: driver.Stop, Due: effect.At, Activity: g.activity, Duration: timelines.Exactly(g.Width())})
		}
	case flex.Schedule:
		c.solve(effect.Run)
	case flex.Notify:
		text, alarm := effect.Describe(c.problem)
		if effect.Notice == flex.NoticeFailed {
			text += ": " + reason
		}
		c.ready.Notify(alarm, text)
	}
}

// duration bounds a request for its driver. A simulated machine is told how long it really takes.
func (c *core) duration(id resource.RequestID) timelines.Bounds {
	if c.config.durations != nil {
		return timelines.Exactly(c.config.durations[id])
	}
	return timelines.Bounds{Max: c.problem.Requests[id].Duration}
}

func (c *core) command(subject timelines.EventID, order driver.Command) {
	order.Agent, order.Event = c.problem.Agents[order.Activity.Agent].Name, eventOf(order.Activity, order.Action)
	c.ready.Command(order, subject)
	c.ready.Sync = true
	c.settle(subject, order.Activity, order.Action, order.Due)
}

func eventOf(activity timelines.Activity, action driver.Action) string {
	if action == driver.Stop {
		return activity.EndName()
	}
	return activity.StartName()
}

// settle records that an activity has begun or stopped.
func (c *core) settle(subject timelines.EventID, activity timelines.Activity, action driver.Action, at timelines.Time) {
	how, verb := dispatch.Executed, "started: "
	if action == driver.Stop {
		verb = "finished: "
		if subject >= 0 {
			how = dispatch.Observed
		}
	}
	row := journal.Entry{Kind: journal.Row, At: at, Event: subject, Word: string(how), Text: eventOf(activity, action), Known: timelines.Exactly(at)}
	c.ready.Append(row)
	c.lastEnd = max(c.lastEnd, at)
	c.rows = append(c.rows, c.config.Requests.Row(row))
	if subject >= 0 || action == driver.Begin {
		c.ready.Lines = append(c.ready.Lines, status.Entry{At: at, Kind: status.Confirmed, Text: verb + c.label(activity)})
	}
}
