package crew

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/status"
)

// summaryHead is the height of the verdict, which stays while the rest scrolls.
const summaryHead = 4

func (m *model) summaryView(height int) []string {
	s := m.snap.Summary
	tone, state, finish, kept := m.theme.Good, "✓ COMPLETE", "Finished at ", "Every constraint was kept."
	if len(s.Skipped) > 0 {
		tone, state, kept = m.theme.Warn, "? FINISHED, WITH WORK SKIPPED", "Not all was done: see below."
	}
	if len(s.Unconfirmed) > 0 {
		tone, state = m.theme.Warn, "? FINISHED, NOT ALL CONFIRMED"
		kept = look.Count(len(s.Unconfirmed), "constraint") + " not confirmed: only assumed to be kept."
	}
	if len(s.Broken) > 0 {
		tone, state, kept = m.theme.Bad, "! FINISHED OUTSIDE THE PLAN", look.Count(len(s.Broken), "constraint")+" broken."
	}
	if s.Aborted {
		tone, state, finish = m.theme.Bad, "✕ STOPPED", "Stopped at "
		if len(s.Broken) == 0 {
			kept = "No constraint is known to be broken."
		}
	}
	if len(s.Unconfirmed) > 0 && (s.Aborted || len(s.Broken) > 0) {
		kept = fmt.Sprintf("%s broken; %d not confirmed.", look.Count(len(s.Broken), "constraint"), len(s.Unconfirmed))
	}
	if s.Verdict != "" {
		kept = look.Clean(s.Verdict)
	}
	finish += s.Finish.Clock()
	if spare := m.snap.Deadline.Add(-s.Finish); spare.Finite() && !s.Aborted {
		side := " before"
		if spare < 0 {
			side, spare = " after", timelines.Second-1-spare
		}
		finish += ", " + spare.Clock() + side + " the deadline"
	}
	lines, position := m.pane.Show(m.summaryText(), height-summaryHead)
	box := look.Box{
		Tone: tone, Title: look.Badge(tone, state), FootNote: position,
		Foot: look.Badge(tone, keys.Enter.String()) + " " + m.theme.Strong.Render("Leave"),
	}
	return append(box.Draw([]string{m.theme.Strong.Render(finish), kept}, m.width, summaryHead), lines...)
}

// summaryText is what was broken or not confirmed and the orders given, then the timeline and the table of times as run.
// It no longer changes, so it is set once for each size of screen.
func (m *model) summaryText() []string {
	if size := [2]int{m.width, m.height}; m.asRun.size != size {
		var lines []string
		for _, broken := range m.snap.Summary.Broken {
			lines = append(lines, look.Paint(m.theme.Bad, look.Hang(" ! ", look.Clean(broken), m.width, m.height))...)
		}
		for _, label := range m.snap.Summary.Skipped {
			lines = append(lines, look.Paint(m.theme.Warn, look.Hang(" ! ", "skipped by "+look.Clean(label), m.width, m.height))...)
		}
		for _, doubt := range m.snap.Summary.Unconfirmed {
			lines = append(lines, look.Paint(m.theme.Warn, look.Hang(" ? ", look.Clean(doubt), m.width, m.height))...)
		}
		m.asRun = asRun{size, slices.Concat(lines, m.orderList(m.width), m.chart.Draw(m.theme, m.chartView()), m.timesTable())}
	}
	return m.asRun.lines
}

type asRun struct {
	size  [2]int
	lines []string
}

type activity struct {
	agent string
	timelines.Bar
}

// activities lists the whole team's activities in the order of their starts.
func (m *model) activities() []activity {
	var all []activity
	for _, l := range m.snap.Lanes {
		for _, b := range l.Bars {
			all = append(all, activity{l.Agent, b})
		}
	}
	slices.SortStableFunc(all, func(a, b activity) int { return cmp.Compare(a.Start.Min, b.Start.Min) })
	return all
}

func (m *model) timesTable() []string {
	width := min(m.width, 100)
	line := func(agent, label, start, end, outcome string) string {
		return look.Spread(" "+look.Fit(agent, width/7)+" "+label, fmt.Sprintf("%8s %8s  %-10s", start, end, outcome), width)
	}
	outcomes := map[timelines.Progress]string{
		timelines.Planned: "not begun", timelines.Underway: "unfinished", timelines.Finished: "done",
		timelines.Presumed: "presumed", timelines.Overrun: "overran",
	}
	lines := []string{m.theme.Rule("As run", "", m.width), m.theme.Faint.Render(line("Who", "Activity", "Start", "End", ""))}
	for _, r := range m.activities() {
		start, end := status.Roughly(r.Start), status.Roughly(r.End)
		switch r.Progress {
		case timelines.Planned:
			start, end = "", ""
		case timelines.Underway:
			end = ""
		}
		outcome := outcomes[r.Progress]
		if r.Failed {
			outcome = "failed"
		}
		if m.skipped(r) {
			outcome = "skipped"
		}
		lines = append(lines, line(look.Clean(r.agent), look.Clean(r.Label), start, end, outcome))
	}
	return lines
}

func (m *model) skipped(a activity) bool {
	return slices.ContainsFunc(m.snap.Summary.Skipped, func(text string) bool {
		return text == a.agent+": "+a.Label || len(m.snap.Lanes) == 1 && strings.HasSuffix(text, ": "+a.Label)
	})
}
