package explorer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/screen"
	"github.com/cuff/cuff/tui/timeline"
)

var titles = [pages]string{"Why", "Schedule", "Intervals", "Resources"}

func (m *model) View() string {
	lines := screen.TooSmall(m.width, m.height)
	if m.width >= screen.MinWidth && m.height >= screen.MinHeight {
		lines = slices.Concat([]string{m.header(), m.tabs()}, look.Block(m.body(m.height-3), m.width, m.height-3), []string{m.footer()})
	}
	return strings.Join(look.Block(lines, m.width, m.height), "\n")
}

func (m *model) body(height int) []string {
	switch {
	case len(m.requests) == 0:
		return []string{"", " There are no requests."}
	case m.help:
		return m.scrolled("Help", m.helpText(), m.width, height)
	}
	return [pages]func(int) []string{m.why, m.schedule, m.intervals, m.resources}[m.page](height)
}

func (m *model) header() string {
	t, p, s := m.theme, m.report.Problem, m.now.Schedule()
	steps := len(m.report.Order())
	counts := fmt.Sprintf("✓ %d placed  · %d pending  ✕ %d failed ", len(s.Placed), steps-m.now.Step(), len(s.Failed))
	if m.width < 80 {
		counts = fmt.Sprintf("✓%d ·%d ✕%d ", len(s.Placed), steps-m.now.Step(), len(s.Failed))
	}
	left := look.Badge(t.Text, "explain") + " " + t.Strong.Render(look.Clean(cmp.Or(p.Name, p.File)))
	return look.Spread(left, counts+look.Badge(t.Text, fmt.Sprintf("step %d/%d", m.now.Step(), steps)), m.width)
}

func (m *model) tabs() string {
	var left, right string
	for i, title := range titles {
		if label := fmt.Sprint(i+1, " ", title); page(i) == m.page {
			left += m.theme.Strong.Render("[" + label + "]")
		} else {
			left += m.theme.Faint.Render(" " + label + " ")
		}
	}
	if step := m.now.Step(); step > 0 {
		right = m.theme.Faint.Render("just tried ") + m.label(m.report.Order()[step-1]) + " "
	}
	return look.Spread(left, look.Cut(right, m.width-look.Width(left)-1), m.width)
}

func (m *model) footer() string {
	hints := []keys.Hint{keys.Does("help", keys.Help), keys.Does("quit", keys.Quit)}
	step, cursor := keys.Labelled("step", "[]"), keys.Does("cursor", keys.Left, keys.Right)
	choose, zoom := keys.Does("request", keys.Up, keys.Down), keys.Does("zoom", keys.ZoomIn, keys.ZoomOut)
	switch {
	case m.help:
		hints = append(hints, keys.Does("back", keys.Back))
	case m.page == whyPage:
		hints = append(hints, choose, keys.Does("step", keys.Left, keys.Right), keys.Does("next failure", keys.No), keys.Does("its step", keys.Enter))
	case m.page == resourcesPage:
		hints = append(hints, keys.Does("resource", keys.Up, keys.Down), cursor, step, zoom)
	default:
		hints = append(hints, choose, cursor, step, zoom, keys.Does("next failure", keys.No))
	}
	return keys.Footer(m.theme, append(hints, keys.Does("page", keys.NextPage)), m.width)
}

func (m *model) helpText() []string {
	return append(keys.List(m.theme, []keys.Hint{
		keys.Does("select a request, or on Resources a resource", keys.Up, keys.Down),
		keys.Does("select the next request that fails", keys.No),
		keys.Labelled("go back or on one step of the scheduling; so do , and .", "[ ]"),
		keys.Does("go to the step from which the request fails, its own, the last", keys.Enter),
		keys.Does("move the cursor, or on Why go back or on one step", keys.Left, keys.Right),
		keys.Does("zoom in on the cursor, or out", keys.ZoomIn, keys.ZoomOut),
		keys.Does("show the whole day at the last step", keys.Whole),
		keys.Does("scroll, and PgUp back", keys.PageDown),
		keys.Does("next page; 1 to 4 choose one", keys.NextPage),
		keys.Does("quit", keys.Quit),
	}, m.width), "", "✓ placed  · pending  ✕ failed  ▼ cursor  ┄ limit", "Schedule:  █ under way  ░ start window, or preheat", "Intervals: █ starts that the constraint allows")
}

// scrolled sets the lines that are in sight under a rule.
func (m *model) scrolled(title string, lines []string, width, height int) []string {
	shown, position := m.pane.Show(lines, height-1)
	return append([]string{m.theme.Rule(title, strings.Replace(position, "↑↓", "PgUp PgDn", 1), width)}, shown...)
}

func (m *model) pending(id resource.RequestID) bool { return m.turns[id] > m.now.Step() }

// label is a request's name after its standing at the step on show.
func (m *model) label(id resource.RequestID) string {
	name := look.Clean(m.report.Problem.Requests[id].Name)
	if m.pending(id) {
		return m.theme.Faint.Render("· " + name)
	} else if _, placed := m.report.Start(id); placed {
		return m.theme.Good.Render("✓ ") + name
	}
	return m.theme.Bad.Render("✕ " + name)
}

// gutter is the width of the names at the left of every page.
func (m *model) gutter() int { return min(m.width/4+1, 30) }

func (m *model) ruler() timeline.Ruler {
	return timeline.Ruler{Range: m.view, Cells: max(m.width-m.gutter(), 1), Cursor: m.cursor}
}

func (m *model) axis() string {
	return m.theme.Faint.Render(look.Repeat("─", m.gutter())) + m.ruler().Axis(m.theme)
}

// list returns the names round the selected request, and their requests.
func (m *model) list(height int) (lines []string, ids []resource.RequestID) {
	top := look.Around(m.selected, len(m.requests), height)
	ids = m.requests[top:min(top+height, len(m.requests))]
	for i, id := range ids {
		mark := " "
		if top+i == m.selected {
			mark = m.theme.Strong.Reverse(true).Render("▸")
		}
		lines = append(lines, look.Fit(mark+m.label(id), m.gutter()-1)+" ")
	}
	return lines, ids
}
