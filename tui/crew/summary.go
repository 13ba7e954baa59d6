package crew

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/lipgloss"

	"github.com/cuff/cuff/internal/wording"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/status"
)

// summaryHead is the height of the verdict, which stays while the rest scrolls.
const summaryHead = 4

// verdict is the summary's box.
type verdict struct {
	tone                lipgloss.Style
	state, finish, kept string
}

// unfinished names the teammates that have work which is not known to be over. A rehearsal knows all, and has none.
func (m *model) unfinished() (names []string) {
	for _, l := range m.snap.Lanes {
		open := func(b timelines.Bar) bool { return b.Progress != timelines.Finished }
		if m.judgedAlone() && !l.Own && slices.ContainsFunc(l.Bars, open) {
			names = append(names, look.Clean(l.Agent))
		}
	}
	return names
}

// judgedAlone reports whether the summary is of one agent's share of a team's plan.
func (m *model) judgedAlone() bool { return len(m.snap.Team) > 1 && !m.snap.Rehearsal }

// finishText says when the run ended, and how that stands with the deadline.
func (m *model) finishText() string {
	at, margin := m.snap.Summary.Finish.Clock(), m.snap.Margin
	switch timed := m.snap.Deadline.Finite() && margin.Finite(); {
	case m.snap.Summary.Aborted:
		return "Stopped at " + at
	case len(m.unfinished()) > 0:
		return "Done at " + at + "; still to finish: " + strings.Join(m.unfinished(), ", ")
	case timed && margin < 0:
		return "Finished at " + at + "; the deadline was missed by " + wording.Amount(-margin)
	case timed:
		return "Finished at " + at + ", with " + margin.Clock() + " to spare"
	}
	return "Finished at " + at
}

// verdict goes from the best that can be said to the worst, each of which outweighs the last.
func (m *model) verdict() verdict {
	s, t := m.snap.Summary, m.theme
	v := verdict{t.Good, "✓ COMPLETE", m.finishText(), "Every constraint was kept."}
	if m.judgedAlone() {
		v.state, v.kept = "✓ YOUR PART IS DONE", "Every constraint of your own share was kept."
	}
	if len(s.Skipped) > 0 {
		v.tone, v.state, v.kept = t.Warn, "? FINISHED, WITH WORK SKIPPED", "Not all was done: see below."
	}
	if len(s.Unconfirmed) > 0 {
		v.tone, v.state = t.Warn, "? FINISHED, NOT ALL CONFIRMED"
		v.kept = look.Count(len(s.Unconfirmed), "constraint") + " not confirmed: only assumed to be kept."
	}
	if m.judgedAlone() && m.snap.Margin < 0 {
		v.tone, v.state = t.Bad, "! DONE, BUT THE TEAM IS LATE"
		v.kept = "Its margin is " + m.snap.Margin.Add(1-timelines.Second).Clock() + " to the deadline of " + m.snap.Deadline.Clock() + "."
	}
	if len(s.Broken) > 0 {
		v.tone, v.state, v.kept = t.Bad, "! FINISHED OUTSIDE THE PLAN", look.Count(len(s.Broken), "constraint")+" broken."
	}
	if s.Aborted {
		v.tone, v.state = t.Bad, "✕ STOPPED"
		if len(s.Broken) == 0 {
			v.kept = "No constraint is known to be broken."
		}
	}
	if len(s.Unconfirmed) > 0 && (s.Aborted || len(s.Broken) > 0) {
		v.kept = fmt.Sprintf("%s broken; %d not confirmed.", look.Count(len(s.Broken), "constraint"), len(s.Unconfirmed))
	}
	if s.Verdict != "" {
		v.kept = look.Clean(s.Verdict)
	}
	return v
}

func (m *model) summaryView(height int) []string {
	v := m.verdict()
	lines, position := m.pane.Show(m.summaryText(), height-summaryHead)
	box := look.Box{
		Tone: v.tone, Title: look.Badge(v.tone, v.state), FootNote: position,
		Foot: look.Badge(v.tone, keys.Enter.String()) + " " + m.theme.Strong.Render("Leave"),
	}
	return append(box.Draw([]string{m.theme.Strong.Render(v.finish), v.kept}, m.width, summaryHead), lines...)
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
		if r.Progress <= timelines.Underway && slices.Contains(m.unfinished(), look.Clean(r.agent)) {
			outcome = "no word"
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
