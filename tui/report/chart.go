package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/journal/asrun"
	"github.com/cuff/cuff/internal/wording"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// Sizes in the chart's own units, which are pixels on a wide page.
const (
	plotLeft  = 250
	plotWidth = 830
	keyHeight = 40
	axisTop   = 26
	rowHeight = 28
	// nameWidth is in letters.
	nameWidth = 30
	mostTicks = 10
)

// chart sets each activity as planned against how it went, a row each, under its agent. page.html draws it.
type chart struct {
	Height int
	// Key explains the signs.
	Key, Ticks []shape
	// Deadline is nil if there is none, or it is too far off to draw.
	Deadline *shape
	Rows     []chartRow

	end    timelines.Time
	titles *wording.Titles
}

type chartRow struct {
	Y           int
	Name, Title string
	Agent       bool
	// Bars are drawn in order, and Signs over them.
	Bars, Signs []shape
}

// shape is a stretch of time, or a moment. Class is of the page's style sheet, and Title shows under the pointer.
type shape struct {
	X, Width           float64
	Class, Text, Title string
}

// newChart returns nil for a run that has no planned activities.
func newChart(r *asrun.Report) *chart {
	work := r.Work()
	if len(work) == 0 {
		return nil
	}
	c := &chart{end: extent(r, work), titles: wording.TitlesOf(r.Plan())}
	if r.Deadline <= c.end+c.end/2 {
		c.end = max(c.end, r.Deadline)
		c.Deadline = &shape{X: c.x(r.Deadline), Title: "deadline " + r.Deadline.Clock()}
	}
	for at, step := timelines.Time(0), tickStep(c.end); at <= c.end; at += step {
		c.Ticks = append(c.Ticks, shape{X: c.x(at), Text: at.Clock()})
	}
	var agents []string
	for _, w := range work {
		if !slices.Contains(agents, w.Agent) {
			agents = append(agents, w.Agent)
		}
	}
	slices.SortStableFunc(work, func(a, b asrun.Work) int { return cmp.Compare(a.PlannedStart.Min, b.PlannedStart.Min) })
	findings := findingsOf(r)
	for _, agent := range agents {
		own := slices.DeleteFunc(slices.Clone(work), func(w asrun.Work) bool { return w.Agent != agent })
		c.add(c.agentRow(r, agent, own, len(agents) == 1))
		for _, w := range own {
			c.add(c.workRow(r, w, findings))
		}
	}
	c.Key = []shape{{610, 0, "alarm", "!", "alarm"}, {700, 0, "doubt", "?", "unconfirmed"}, {835, 0, "broken", "✕", "broken constraint"}}
	c.Height = keyHeight + axisTop + len(c.Rows)*rowHeight
	return c
}

// extent is the last time that there is anything to draw.
func extent(r *asrun.Report, work []asrun.Work) timelines.Time {
	end := timelines.Second
	reach := func(t timelines.Time) {
		if t.Finite() {
			end = max(end, t)
		}
	}
	for _, w := range work {
		reach(w.PlannedEnd.Min)
		reach(w.PlannedEnd.Max)
		if w.End == nil {
			reach(w.Until)
		}
	}
	for _, row := range r.Schedule {
		reach(row.Time)
	}
	for _, n := range r.Notes {
		if n.Alarm {
			reach(n.Time)
		}
	}
	return end
}

func tickStep(end timelines.Time) timelines.Time {
	for _, seconds := range []timelines.Time{1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800} {
		if end/(seconds*timelines.Second) < mostTicks {
			return seconds * timelines.Second
		}
	}
	return (end/mostTicks/timelines.Hour + 1) * timelines.Hour
}

func (c *chart) x(t timelines.Time) float64 {
	return plotLeft + plotWidth*float64(timelines.Bounds{Max: c.end}.Clamp(t))/float64(c.end)
}

// bar is never too thin to see.
func (c *chart) bar(class string, from, to timelines.Time, title string) shape {
	return shape{X: c.x(from), Width: max(c.x(to)-c.x(from), 2), Class: class, Title: timelines.Printable(title)}
}

func (c *chart) sign(class, text string, at timelines.Time, title string) shape {
	return shape{X: c.x(at), Class: class, Text: text, Title: timelines.Printable(at.Clock() + " " + title)}
}

func (c *chart) add(row chartRow) {
	row.Y, row.Title = axisTop+len(c.Rows)*rowHeight, look.Clean(row.Name)
	row.Name = look.Cut(row.Title, nameWidth)
	c.Rows = append(c.Rows, row)
}

func (c *chart) holdBar(h asrun.Hold) shape {
	until := *cmp.Or(h.Until, &c.end)
	return c.bar("hold", h.From, until, fmt.Sprintf("held from %s to %s: %s", h.From.Clock(), until.Clock(), h.Why))
}

// agentRow has an agent's alarms, and those of its holds that are not of one activity's start.
func (c *chart) agentRow(r *asrun.Report, agent string, own []asrun.Work, only bool) chartRow {
	row := chartRow{Name: agent, Agent: true}
	for _, h := range r.Holds {
		if (only || h.Agent == agent) && !slices.ContainsFunc(own, func(w asrun.Work) bool { return w.StartEvent == h.Event }) {
			row.Bars = append(row.Bars, c.holdBar(h))
		}
	}
	for _, n := range r.Notes {
		if n.Alarm && (only || n.Agent == agent) {
			row.Signs = append(row.Signs, c.sign("alarm", "!", n.Time, n.Text))
		}
	}
	return row
}

// findingsOf returns the requirements that are broken or not confirmed, by their second event.
func findingsOf(r *asrun.Report) map[string][]asrun.Constraint {
	found := map[string][]asrun.Constraint{}
	for _, c := range r.Constraints {
		if c.Status == asrun.Broken || c.Unconfirmed {
			found[c.To] = append(found[c.To], c)
		}
	}
	return found
}

func (c *chart) workRow(r *asrun.Report, w asrun.Work, findings map[string][]asrun.Constraint) chartRow {
	row := chartRow{Name: w.Label}
	plan := fmt.Sprintf("planned to start at %s and end at %s", clockSpan(w.PlannedStart), clockSpan(w.PlannedEnd))
	if w.PlannedStart.Min.Finite() {
		row.Bars = append(row.Bars, c.bar("planned", w.PlannedStart.Min, w.PlannedEnd.Max, plan))
	}
	for _, h := range r.Holds {
		if h.Event == w.StartEvent {
			row.Bars = append(row.Bars, c.holdBar(h))
		}
	}
	if w.Start == nil {
		return row
	}
	class, end, title := "unfinished", max(w.Start.Max, w.Until), "started at "+clockSpan(*w.Start)+", with no word of its end"
	if w.End != nil {
		class, end, title = "actual", w.End.Min, "ran from "+clockSpan(*w.Start)+" to "+clockSpan(*w.End)
	}
	if slices.Contains(r.Skipped, w.EndEvent) {
		row.Name, class, title = "SKIPPED: "+w.Label, "unfinished", "started at "+clockSpan(*w.Start)+", and was skipped"
	}
	row.Bars = append(row.Bars, c.bar(class, w.Start.Min, end, title))
	if due := w.Start.Max.Add(w.Longest); end > due && (w.End == nil || overran(r, w)) {
		row.Bars = append(row.Bars, c.bar("overrun", due, end, "overran by "+wording.Amount(end-due)+"; "+title))
	}
	row.Signs = c.verdictSign(findings[w.StartEvent], w.Unconfirmed, w.Start.Min)
	row.Signs = append(row.Signs, c.verdictSign(findings[w.EndEvent], false, end)...)
	return row
}

// overran leaves out what is within the run's tolerance.
func overran(r *asrun.Report, w asrun.Work) bool {
	return slices.ContainsFunc(r.Constraints, func(c asrun.Constraint) bool {
		return (c.Status == asrun.Broken || c.Status == asrun.OffModel) && c.From == w.StartEvent && c.To == w.EndEvent
	})
}

// verdictSign marks an event that broke a requirement, or else one that went unconfirmed.
func (c *chart) verdictSign(findings []asrun.Constraint, unheard bool, at timelines.Time) []shape {
	var titles []string
	class, text := "doubt", "?"
	for _, f := range findings {
		titles = append(titles, fmt.Sprintf("%s: %s to %s (%s)", constraintWord(f), c.titles.Event(f.From), c.titles.Event(f.To), where(f)))
		if f.Status == asrun.Broken {
			class, text = "broken", "✕"
		}
	}
	if unheard {
		titles = append(titles, "it went without a peer's word")
	}
	if titles == nil {
		return nil
	}
	return []shape{c.sign(class, text, at, strings.Join(titles, "; "))}
}

func clockSpan(b timelines.Bounds) string {
	switch {
	case !b.Max.Finite():
		return b.Min.Clock() + " or later"
	case b.Min.Clock() == b.Max.Clock():
		return b.Min.Clock()
	}
	return b.Min.Clock() + "–" + b.Max.Clock()
}
