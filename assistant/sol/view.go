package sol

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/internal/telemetry"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

func (c *core) Status(now timelines.Time, reader status.Reader) status.Status {
	s := status.Status{Mission: cmp.Or(c.problem.Name, c.problem.File), Agent: Name(c.problem)}
	for _, id := range c.in(flex.Running) {
		if c.executive.Status(id).Overran {
			s.Alarms = append(s.Alarms, c.label(c.names.activity(id))+" is overdue")
		}
		s.Reportable = append(s.Reportable, c.names.activity(id).EndName())
	}
	switch reader {
	case status.Screen:
		s.Lanes, s.Prompt, s.Running = c.lanes(now), c.prompt(), c.underway()
		s.Deadline, s.Margin = c.problem.Horizon, c.problem.Horizon-c.finish()
	case status.Console:
		s.Lanes, s.Deadline, s.Finish = c.lanes(now), c.problem.Horizon, c.finish()
		for i, r := range c.underway() {
			s.Awaiting = append(s.Awaiting, status.Awaited{Event: s.Reportable[i], Action: r.Label, Window: r.End})
		}
		s.Broken = c.failed()
	case status.Port:
		s.Schedule, s.Next = slices.Clip(c.rows), c.nextDecision()
	}
	return s
}

// finish is when the last request has ended, or should.
func (c *core) finish() (last timelines.Time) {
	for _, request := range c.statuses() {
		last = max(last, request.End)
	}
	return last
}

// failed words each request that has.
func (c *core) failed() (texts []string) {
	for _, id := range c.in(flex.Failed) {
		texts = append(texts, c.label(c.names.activity(id))+" failed")
	}
	return texts
}

func (c *core) nextDecision() (next *status.NextDecision) {
	for _, id := range c.in(flex.Scheduled) {
		if start := c.executive.Status(id).Start; next == nil {
			next = &status.NextDecision{Time: start}
		} else if start > next.Time {
			break
		}
		next.Events = append(next.Events, c.names.activity(id).StartName())
	}
	return next
}

// label words an activity for the crew, with its agent if there are several.
func (c *core) label(activity timelines.Activity) string {
	if len(c.problem.Agents) > 1 {
		return c.problem.Agents[activity.Agent].Name + ": " + activity.Label()
	}
	return activity.Label()
}

// prompt announces the next request. It never falls due, as nobody has to confirm it.
func (c *core) prompt() *status.Prompt {
	waiting := c.in(flex.Scheduled)
	if len(waiting) == 0 {
		return nil
	}
	next := c.names.activity(waiting[0])
	return &status.Prompt{Event: next.Start, Action: "Start: " + c.label(next), Steps: next.Steps, Window: timelines.Exactly(c.executive.Status(waiting[0]).Start)}
}

func (c *core) underway() []status.Running {
	var running []status.Running
	for _, id := range c.in(flex.Running) {
		activity, start := c.names.activity(id), c.executive.Status(id).Start
		running = append(running, status.Running{
			Event: activity.End, Label: c.label(activity), Steps: activity.Steps, Since: start,
			End: timelines.Bounds{Min: start, Max: start + c.problem.Requests[id].Duration},
		})
	}
	return running
}

// lanes gives each agent one for its requests, and one for what they need if they need anything.
func (c *core) lanes(now timelines.Time) []timelines.Lane {
	lanes := make([]timelines.Lane, 2*len(c.problem.Agents))
	add := func(lane int, label string, span timelines.Bounds, progress timelines.Progress) *timelines.Bar {
		bar := timelines.Bar{Label: label, Start: timelines.Exactly(span.Min), End: timelines.Exactly(span.Max), Progress: progress}
		lanes[lane].Bars = append(lanes[lane].Bars, bar)
		return &lanes[lane].Bars[len(lanes[lane].Bars)-1]
	}
	stages := map[flex.State]timelines.Progress{
		flex.Scheduled: timelines.Planned, flex.Running: timelines.Underway, flex.Done: timelines.Finished, flex.Failed: timelines.Overrun,
	}
	for i, s := range c.statuses() {
		progress, placed := stages[s.State]
		if s.State == flex.Running && s.Overran {
			progress = timelines.Overrun
		}
		if activity := c.names.activity(resource.RequestID(i)); placed {
			bar := add(2*int(activity.Agent), activity.Label(), timelines.Bounds{Min: s.Start, Max: s.End}, progress)
			bar.Failed = s.State == flex.Failed
		}
	}
	for _, g := range c.generated {
		if g.over {
			add(2*int(g.Agent)+1, g.activity.Title, g.Bounds, timelines.Finished)
		}
	}
	for _, s := range c.executive.Schedule().Support {
		begun := slices.ContainsFunc(c.generated, func(g generated) bool { return g.is(s) && s.Min <= g.Min && g.Min < s.Max })
		if begun {
			add(2*int(s.Agent)+1, c.names.problem.SupportTitle(&s), s.Bounds, timelines.Underway)
		} else if s.Kind != resource.Awake && s.Min >= min(now, c.executive.Now()) && s.Max > c.executive.Now() {
			add(2*int(s.Agent)+1, c.names.problem.SupportTitle(&s), s.Bounds, timelines.Planned)
		}
	}
	var shown []timelines.Lane
	for i, lane := range lanes {
		lane.Agent, lane.Own = c.problem.Agents[i/2].Name, i%2 == 0 && len(lanes) == 2
		if i%2 == 1 {
			lane.Agent = telemetry.SupportLane
		}
		if i%2 == 0 || len(lane.Bars) > 0 {
			shown = append(shown, lane)
		}
	}
	return shown
}
