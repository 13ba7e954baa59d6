package sol

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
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

// step is the one way in to the core. reason says why an activity failed.
func (a *Agent) step(in flex.Input, reason string) {
	if a.core.Aborted() {
		return
	}
	a.now = max(a.now, in.At)
	in.At = a.now
	a.write(journal.Entry{Kind: journal.Input, At: in.At, Event: timelines.EventID(in.Request), Word: string(in.Kind), Text: reason, Number: in.Run})
	if a.past == nil && in.Kind != flex.Tick {
		a.desk.Insist()
	}
	var before []flex.Status
	if in.Kind == flex.TakeUp {
		before = a.statuses()
	}
	ends := in.Kind == flex.Report && a.running(in.Request)
	effects := a.core.Step(in)
	if ends {
		a.settle(timelines.EventID(in.Request), a.names.activity(in.Request), driver.Stop, a.core.Status(in.Request).End)
	}
	if before != nil {
		a.noteChanges(before)
	}
	for _, effect := range effects {
		a.act(effect, reason)
	}
}

func (a *Agent) running(id resource.RequestID) bool {
	return id >= 0 && int(id) < len(a.problem.Requests) && a.core.Status(id).State == flex.Running
}

func (a *Agent) statuses() []flex.Status {
	all := make([]flex.Status, len(a.problem.Requests))
	for i := range all {
		all[i] = a.core.Status(resource.RequestID(i))
	}
	return all
}

// noteChanges says what a run of the scheduler did, if it did anything.
func (a *Agent) noteChanges(before []flex.Status) {
	var moved, in, out int
	for i, is := range a.statuses() {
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
		a.note(false, fmt.Sprintf("rescheduled: %d moved, %d let in, %d dropped", moved, in, out))
	}
}

// act carries out one effect. It must not call the core's Step.
func (a *Agent) act(effect flex.Effect, reason string) {
	switch s := effect.Support; effect.Kind {
	case flex.Begin:
		a.command(timelines.EventID(effect.Request), driver.Command{
			Action: driver.Begin, Due: effect.At, Activity: a.names.activity(effect.Request), Duration: a.duration(effect.Request), Contingent: true,
		})
	case flex.BeginSupport:
		s.Min = effect.At
		g := generated{Support: s, activity: a.names.generate(s)}
		a.generated = append(a.generated, g)
		a.command(journal.Generated(s.Agent), driver.Command{Action: driver.Begin, Due: effect.At, Activity: g.activity, Duration: timelines.Exactly(s.Width())})
	case flex.EndSupport:
		if i := slices.IndexFunc(a.generated, func(g generated) bool { return g.is(s) }); i >= 0 {
			g := &a.generated[i]
			g.over, g.Max = true, effect.At
			a.command(journal.Generated(s.Agent), driver.Command{Action: driver.Stop, Due: effect.At, Activity: g.activity, Duration: timelines.Exactly(g.Width())})
		}
	case flex.Schedule:
		a.solve(effect.Run)
	case flex.Notify:
		text, alarm := effect.Describe(a.problem)
		if effect.Notice == flex.NoticeFailed {
			text += ": " + reason
		}
		a.note(alarm, text)
	}
}

// duration bounds a request for its driver. A simulated machine is told how long it really takes.
func (a *Agent) duration(id resource.RequestID) timelines.Bounds {
	if a.config.durations != nil {
		return timelines.Exactly(a.config.durations[id])
	}
	return timelines.Bounds{Max: a.problem.Requests[id].Duration}
}

func (a *Agent) command(subject timelines.EventID, c driver.Command) {
	c.Agent, c.Event = a.problem.Agents[c.Activity.Agent].Name, eventOf(c.Activity, c.Action)
	a.write(journal.Entry{Kind: journal.Command, At: c.Due, Event: subject, Word: string(c.Action), Text: c.Event, Number: a.commands})
	if a.past != nil {
		a.past.Commands = append(a.past.Commands, c)
	} else {
		a.desk.Insist()
		a.desk.Send(c, a.commands)
	}
	a.commands++
	a.settle(subject, c.Activity, c.Action, c.Due)
}

func eventOf(activity timelines.Activity, action driver.Action) string {
	if action == driver.Stop {
		return activity.EndName()
	}
	return activity.StartName()
}

// settle records that an activity has begun or stopped.
func (a *Agent) settle(subject timelines.EventID, activity timelines.Activity, action driver.Action, at timelines.Time) {
	how, verb := dispatch.Executed, "started: "
	if action == driver.Stop {
		if verb = "finished: "; subject >= 0 {
			how = dispatch.Observed
		}
	}
	row := journal.Entry{Kind: journal.Row, At: at, Event: subject, Word: string(how), Text: eventOf(activity, action), Known: timelines.Exactly(at), Number: len(a.rows)}
	a.write(row)
	a.rows = append(a.rows, a.config.Requests.Row(row))
	if subject >= 0 || action == driver.Begin {
		a.logLine(at, assistant.Confirmed, verb+a.label(activity))
	}
	a.show(row)
}

func (a *Agent) show(row journal.Entry) {
	switch {
	case a.config.OnRow == nil:
	case a.past != nil:
		a.past.Unshown = append(a.past.Unshown, row)
	default:
		a.desk.Show(row.Number, func() { a.config.OnRow(a.config.Requests.Row(row)) })
	}
}

func (a *Agent) write(e journal.Entry) {
	if a.past != nil {
		a.past.Expect(e)
	} else {
		a.desk.Write(e)
	}
}

func (a *Agent) note(alarm bool, text string) {
	if a.past == nil { // otherwise the journal has the notes as they were
		a.desk.Note(a.logNote(max(0, a.config.Clock.Now()), alarm, assistant.Shorten(text, live.LongestNote)), a.config.OnNote)
	}
}

func (a *Agent) logNote(at timelines.Time, alarm bool, text string) mission.Note {
	kind := assistant.Noted
	if alarm {
		kind = assistant.Alarmed
	}
	a.logLine(at, kind, text)
	return mission.Note{Time: at, Agent: Name(a.problem), Alarm: alarm, Text: text}
}
