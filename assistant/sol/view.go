package sol

import (
	"cmp"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// Snapshots implements assistant.Session.
func (a *Agent) Snapshots() <-chan assistant.Snapshot { return a.snapshots }

func (a *Agent) publish(summary *assistant.Summary) {
	if !a.config.Screen {
		return
	}
	s := assistant.Snapshot{
		Mission: cmp.Or(a.problem.Name, a.problem.File), Agent: Name(a.problem),
		Taken: time.Now(), Now: a.config.Clock.Now(), Speed: a.config.Clock.Speed(),
		Deadline: a.problem.Horizon, Margin: a.problem.Horizon, Log: slices.Clone(a.log), Summary: summary,
	}
	if a.past != nil {
		s.Mission = "REPLAY: " + s.Mission
	}
	s.Lanes = a.lanes(s.Now)
	for _, status := range a.statuses() {
		s.Margin = min(s.Margin, a.problem.Horizon-status.End)
	}
	if summary != nil {
		s.Now, s.Speed = summary.Finish, 0
	} else {
		s.Alarms, s.Prompt, s.Running = a.alarms(), a.prompt(), a.underway()
	}
	live.Offer(a.snapshots, s)
}

// label words an activity for the crew, with its agent if there are several.
func (a *Agent) label(activity timelines.Activity) string {
	if len(a.problem.Agents) > 1 {
		return a.problem.Agents[activity.Agent].Name + ": " + activity.Label()
	}
	return activity.Label()
}

func (a *Agent) logLine(at timelines.Time, kind assistant.EntryKind, text string) {
	if a.config.Screen {
		a.log = append(a.log[max(0, len(a.log)-live.LogLength+1):], assistant.Entry{At: at, Kind: kind, Text: text})
	}
}

// prompt announces the next request. It never falls due, as nobody has to confirm it.
func (a *Agent) prompt() *assistant.Prompt {
	waiting := a.in(flex.Scheduled)
	if len(waiting) == 0 {
		return nil
	}
	next := a.names.activity(waiting[0])
	return &assistant.Prompt{Event: next.Start, Action: "Start: " + a.label(next), Steps: next.Steps, Window: timelines.Exactly(a.core.Status(waiting[0]).Start)}
}

func (a *Agent) underway() []assistant.Running {
	var running []assistant.Running
	for _, id := range a.in(flex.Running) {
		activity, start := a.names.activity(id), a.core.Status(id).Start
		running = append(running, assistant.Running{
			Event: activity.End, Label: a.label(activity), Steps: activity.Steps, Since: start,
			End: timelines.Bounds{Min: start, Max: start + a.problem.Requests[id].Duration},
		})
	}
	return running
}

// alarms lists what is wrong now, the gravest first.
func (a *Agent) alarms() []string {
	var alarms []string
	for _, id := range a.in(flex.Running) {
		if a.core.Status(id).Overran {
			alarms = append(alarms, a.label(a.names.activity(id))+" is overdue")
		}
	}
	for _, c := range a.doubts {
		if a.matters(c) {
			alarms = append(alarms, c.Doubt())
		}
	}
	return alarms
}

// matters reports whether the activity that a command began is still under way.
func (a *Agent) matters(c journal.Entry) bool {
	return a.running(resource.RequestID(c.Event)) ||
		slices.ContainsFunc(a.generated, func(g generated) bool { return !g.over && g.activity.StartName() == c.Text })
}

// lanes gives each agent one for its requests, and one for what they need if they need anything.
func (a *Agent) lanes(now timelines.Time) []timelines.Lane {
	lanes := make([]timelines.Lane, 2*len(a.problem.Agents))
	add := func(lane int, label string, span timelines.Bounds, progress timelines.Progress) {
		bar := timelines.Bar{Label: label, Start: timelines.Exactly(span.Min), End: timelines.Exactly(span.Max), Progress: progress}
		lanes[lane].Bars = append(lanes[lane].Bars, bar)
	}
	stages := map[flex.State]timelines.Progress{
		flex.Scheduled: timelines.Planned, flex.Running: timelines.Underway, flex.Done: timelines.Finished, flex.Failed: timelines.Overrun,
	}
	for i, s := range a.statuses() {
		progress, placed := stages[s.State]
		if s.State == flex.Running && s.Overran {
			progress = timelines.Overrun
		}
		if activity := a.names.activity(resource.RequestID(i)); placed {
			add(2*int(activity.Agent), activity.Label(), timelines.Bounds{Min: s.Start, Max: s.End}, progress)
		}
	}
	for _, g := range a.generated {
		if g.over {
			add(2*int(g.Agent)+1, g.activity.Title, g.Bounds, timelines.Finished)
		}
	}
	for _, s := range a.core.Schedule().Support {
		begun := slices.ContainsFunc(a.generated, func(g generated) bool { return g.is(s) && s.Min <= g.Min && g.Min < s.Max })
		if begun {
			add(2*int(s.Agent)+1, a.names.problem.SupportTitle(&s), s.Bounds, timelines.Underway)
		} else if s.Kind != resource.Awake && s.Min >= min(now, a.core.Now()) && s.Max > a.core.Now() {
			add(2*int(s.Agent)+1, a.names.problem.SupportTitle(&s), s.Bounds, timelines.Planned)
		}
	}
	var shown []timelines.Lane
	for i, lane := range lanes {
		lane.Agent, lane.Own = a.problem.Agents[i/2].Name, i%2 == 0 && len(lanes) == 2
		if i%2 == 1 {
			lane.Agent = "support"
		}
		if i%2 == 0 || len(lane.Bars) > 0 {
			shown = append(shown, lane)
		}
	}
	return shown
}
