package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/explain"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/tui/timeline"
)

// A long schedule is drawn in strips, so that its labels can be read, and a crowded one in part.
const (
	requestsInStrip = 10
	mostStrips      = 4
	mostStripRows   = 24
)

func (r scheduleResult) print(w io.Writer, p *resource.Problem) error {
	if len(r.Scheduled) > 0 {
		if err := cmp.Or(r.printTable(w, p), r.printStrips(w, r.lanes(p))); err != nil {
			return err
		}
	}
	t := newTable(w)
	for i, l := range r.Levels {
		if i == 0 {
			t.row("LEVEL", "LOWEST", "HIGHEST", "FINAL")
		}
		amount := func(v float64) string { return strings.TrimSpace(explain.Amount(v) + " " + l.Unit) }
		at := func(s resource.Sample) string {
			return amount(s.Value) + " at " + explain.Clock(s.At.Round(timelines.Second))
		}
		if t.row(l.Name, at(l.Lowest), at(l.Highest), amount(l.Final)); i == len(r.Levels)-1 {
			t.row()
		}
	}
	for i, f := range r.Failed {
		if i == 0 {
			t.row("NOT PLACED", "WHY")
		}
		if t.row(f.Name, briefly(f)); i == len(r.Failed)-1 {
			t.row()
		}
	}
	summary := fmt.Sprintf("%s: placed %d of %d.", cmp.Or(p.Name, p.File), len(r.Scheduled), len(p.Requests))
	if len(r.Failed) > 0 {
		summary += " 'cuff explain' says more."
	}
	t.row(summary)
	if r.hint != "" {
		t.row(r.hint)
	} else if r.Improved != nil {
		t.row(r.Improved.String())
	}
	return t.Flush()
}

// improveHint says what --improve could do for a schedule, if anything.
func improveHint(more, sure bool) string {
	switch {
	case more:
		return "'cuff schedule --improve' would place more, by moving others."
	case !sure:
		return "A longer search, with 'cuff schedule --improve', may place more."
	}
	return ""
}

func (m *improvement) String() string {
	if len(m.Admits) == 0 {
		return "The search found nothing better than the single pass."
	}
	text := "The search let in " + someOf(m.Admits, 5)
	if len(m.Displaces) > 0 {
		text += ", in place of " + someOf(m.Displaces, 5)
	}
	if len(m.Moves) > 0 {
		text += ", and moved " + someOf(m.Moves, 5)
	}
	return text + "."
}

// someOf gives the first few names, and counts the rest.
func someOf(names []string, most int) string {
	if len(names) <= most {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}

func (r scheduleResult) printTable(w io.Writer, p *resource.Problem) error {
	t := newTable(w)
	titled := slices.ContainsFunc(r.Scheduled, func(q scheduledRequest) bool { return q.Title != "" })
	row := func(start, end, byClock, agent, priority, name, title string) {
		cells := []string{start, end, priority, name}
		if len(p.Agents) > 1 {
			cells = slices.Insert(cells, 2, agent)
		}
		if p.Clock != 0 {
			cells = slices.Insert(cells, 2, byClock)
		}
		if titled {
			cells = append(cells, title)
		}
		t.row(cells...)
	}
	row("START", "END", "TIME OF DAY", "AGENT", "PRIORITY", "REQUEST", "TITLE")
	for _, q := range r.Scheduled {
		row(explain.Clock(q.Start), explain.Clock(q.End), timeOfDay(p, q.Start)+" to "+timeOfDay(p, q.End), q.Agent, fmt.Sprint(q.Priority), q.Name, q.Title)
	}
	t.row()
	return t.Flush()
}

func timeOfDay(p *resource.Problem, t timelines.Time) string {
	return explain.Clock((p.Clock + t.Round(timelines.Second)) % p.Day)
}

// lanes has each agent's requests, and under them its awake periods and heating.
func (r scheduleResult) lanes(p *resource.Problem) []timelines.Lane {
	bars := map[[2]string][]timelines.Bar{}
	add := func(a scheduledActivity, lane, label string) {
		key := [2]string{a.Agent, lane}
		bars[key] = append(bars[key], timelines.Bar{Label: label, Start: timelines.Exactly(a.Start), End: timelines.Exactly(a.End)})
	}
	for _, q := range r.Scheduled {
		add(q.scheduledActivity, "", q.Name)
	}
	type heating struct {
		heater string
		until  timelines.Time
	}
	heatBars := map[heating]int{}
	for _, g := range r.Generated {
		key := [2]string{g.Agent, "heat"}
		if g.Kind == resource.Awake {
			add(g.scheduledActivity, "awake", "")
		} else if i, ok := heatBars[heating{g.Heater, g.Start}]; ok {
			bars[key][i].End, heatBars[heating{g.Heater, g.End}] = timelines.Exactly(g.End), i
		} else if g.Heater != "" {
			heatBars[heating{g.Heater, g.End}] = len(bars[key])
			add(g.scheduledActivity, "heat", g.Heater)
		}
	}
	var lanes []timelines.Lane
	for _, agent := range p.Agents {
		for _, lane := range []string{"", "awake", "heat"} {
			if list := bars[[2]string{agent.Name, lane}]; len(list) > 0 {
				lanes = append(lanes, timelines.Lane{Agent: cmp.Or(lane, agent.Name), Bars: list})
			}
		}
	}
	return lanes
}

// printStrips gives each strip about as many requests, and so its own scale.
func (r scheduleResult) printStrips(w io.Writer, lanes []timelines.Lane) error {
	whole := timeline.New(lanes)
	strips := min(1+(len(r.Scheduled)-1)/requestsInStrip, mostStrips)
	var span timelines.Bounds
	for i := 1; i <= strips; i++ {
		if span = (timelines.Bounds{Min: span.Max, Max: whole.Span().Max}); i < strips {
			span.Max = r.Scheduled[i*len(r.Scheduled)/strips].Start
		}
		if span.Width() == 0 {
			continue
		}
		view := timeline.View{Range: span}
		view.Range.Max-- // what starts then belongs to the next strip
		chart, hidden := whole.Squeeze(mostStripRows, view.Range)
		if err := chart.Print(w, view); err != nil {
			return err
		}
		if hidden > 0 {
			fmt.Fprintf(w, "Rows not drawn: %d.\n", hidden)
		}
		fmt.Fprintln(w)
	}
	return nil
}

// briefly gives a failure in a line, in the words of its JSON.
func briefly(f explain.Failure) string {
	causes := causeWords(f.Conflicts, f.Reasons)
	if len(f.Windows) > 0 {
		causes = nil
	}
	for _, w := range f.Windows {
		for _, cause := range causeWords(w.Conflicts, w.Reasons) {
			if !slices.Contains(causes, cause) {
				causes = append(causes, cause)
			}
		}
	}
	line := strings.Join(causes, ", ")
	if len(f.BlockedBy) > 0 {
		line += "; blocked by " + someOf(f.BlockedBy, 3)
	}
	return line
}

func causeWords(conflicts [][]resource.Constraint, reasons []explain.Reason) (causes []string) {
	for _, kinds := range conflicts {
		var words []string
		for _, kind := range kinds {
			words = append(words, string(kind))
		}
		causes = append(causes, strings.Join(words, " + "))
	}
	for _, reason := range reasons {
		if len(conflicts) == 0 {
			causes = append(causes, fmt.Sprintf("%s (%s)", reason.Cause, reason.Subject))
		}
	}
	return causes
}
