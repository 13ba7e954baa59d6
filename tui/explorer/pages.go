package explorer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/explain"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/stage"
	"github.com/cuff/cuff/tui/timeline"
)

func (m *model) why(height int) []string {
	t, id, width := m.theme, m.request(), m.width-m.gutter()
	var text []string
	if m.pending(id) {
		_, verdict := m.now.Intervals(id)
		text = look.Paint(t.Info, look.Hang("· ", look.Clean("Pending. If it were tried now: "+verdict+". In the end:"), width, 3))
	}
	account := m.report.Account(id)
	if f := m.report.Failure(id); f != nil && f.Suggestions == nil {
		account.Lines = append(account.Lines, explain.Line{Lead: "Try", Text: "searching…"})
	}
	names, _ := m.list(height - 1)
	left := append([]string{t.Rule("Requests", "", m.gutter())}, names...)
	title := look.Clean(m.report.Problem.Requests[id].Title)
	return look.Beside(left, m.gutter(), m.scrolled(title, append(text, stage.Tell(t, account, width)...), width, height))
}

func (m *model) band(b timeline.Band) string {
	style := m.theme.Text
	if b.Bad {
		style = m.theme.Bad
	}
	return style.Render(look.Fit(" "+look.Clean(b.Name), m.gutter()-1)) + " " + m.ruler().Band(m.theme, b)
}

func holds(spans []timelines.Bounds, t timelines.Time) bool {
	return slices.ContainsFunc(spans, func(b timelines.Bounds) bool { return b.Min <= t && t < b.Max })
}

func (m *model) schedule(height int) []string {
	var foot, busy []string
	for _, o := range m.now.Schedule().Placed {
		if o.Start <= m.cursor && m.cursor < o.End {
			busy = append(busy, m.report.Problem.Requests[o.Request].Name)
		}
	}
	for _, b := range m.now.Support() {
		if len(foot) < height/4 {
			foot = append(foot, m.band(b))
		}
		if holds(b.Solid, m.cursor) || holds(b.Hatched, m.cursor) {
			busy = append(busy, b.Name)
		}
	}
	if len(foot) > 0 {
		foot = slices.Insert(foot, 0, m.theme.Rule("", "", m.width))
	}
	foot = append(foot, look.Hang(m.theme.Strong.Render(" ▼ "+explain.Clock(m.cursor))+" ", look.Clean(cmp.Or(strings.Join(busy, ", "), "nothing is under way")), m.width, 1)...)
	rows := height - 1 - len(foot)
	lines, ids := m.list(rows)
	for i, id := range ids {
		lines[i] += m.ruler().Band(m.theme, m.now.Request(id))
	}
	return slices.Concat([]string{m.axis()}, look.Block(lines, m.width, rows), foot)
}

func (m *model) intervals(height int) []string {
	t, id, at := m.theme, m.request(), m.now
	when := "if it were tried now"
	switch {
	case m.turns[id] == 0:
		return stage.Tell(t, m.report.Account(id), m.width)
	case !m.pending(id):
		at, when = m.earlier.Seek(m.turns[id]-1), fmt.Sprint("at its turn, step ", m.turns[id])
	}
	bands, verdict := at.Intervals(id)
	var lines, against []string
	for i, b := range bands {
		lines = append(lines, m.band(b), look.Repeat(" ", m.gutter())+t.Faint.Render(b.Tip))
		if i < len(bands)-1 && !slices.ContainsFunc(b.Solid, func(s timelines.Bounds) bool { return s.Clamp(m.cursor) == m.cursor }) {
			against = append(against, b.Name)
		}
	}
	text := "every constraint allows this start"
	if len(against) > 0 {
		text = "ruled out by " + strings.Join(against, ", ")
	}
	foot := append(look.Hang(" ", look.Clean(strings.ToUpper(verdict[:1])+verdict[1:]+"."), m.width, 2),
		look.Hang(t.Strong.Render(" ▼ "+explain.Clock(m.cursor))+" ", look.Clean(text), m.width, 2)...)
	rows := height - len(foot) - 1
	lines = look.Block(m.scrolled("Valid starts of "+m.label(id)+" "+when, lines, m.width, rows), m.width, rows)
	return slices.Concat(lines[:1], []string{m.axis()}, lines[1:], foot)
}

// resources shows as many plots as fit, and below them the users of the selected one.
func (m *model) resources(height int) []string {
	const leastPlot = 6
	t, gauges := m.theme, m.now.Gauges()
	if len(gauges) == 0 {
		return []string{"", " These requests have no battery, power limit, level or shared capacity."}
	}
	userRows := max(2, height/7)
	room := height - 2 - userRows
	shown := max(1, min(room/leastPlot, len(gauges)))
	top := max(0, m.gauge-shown+1)
	lines := []string{m.axis()}
	for i, g := range gauges[top : top+shown] {
		title := fmt.Sprintf("%s (%d/%d)", look.Clean(g.Name), top+i+1, len(gauges))
		if top+i == m.gauge {
			title = t.Strong.Render("▸ " + title)
		}
		lines = append(lines, t.Rule(title, look.Clean(g.Reading(m.cursor)), m.width))
		lines = append(lines, m.ruler().Plot(t, g.Plot, room/shown-1, m.gutter())...)
	}
	usage := gauges[m.gauge].Usage(m.cursor)
	return slices.Concat(look.Block(lines, m.width, room+1), []string{t.Rule("Users "+usage.Period(), "", m.width)},
		look.Hang(" ", look.Clean(usage.List(3*userRows)), m.width, userRows))
}
