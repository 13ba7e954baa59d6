package cpuview

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/screen"
)

func (m *model) View() string {
	lines := screen.TooSmall(m.width, m.height)
	if m.width >= screen.MinWidth && m.height >= screen.MinHeight {
		head := m.header()
		height := m.height - len(head) - 1
		body, position := m.pane.Show(m.body(height), height)
		lines = slices.Concat(head, look.Block(body, m.width, height), []string{m.footer(position)})
	}
	return strings.Join(look.Block(lines, m.width, m.height), "\n")
}

func (m *model) header() []string {
	t, s := m.theme, m.now
	left := look.Badge(t.Text, "cpu") + " " + t.Strong.Render(look.Clean(m.app.Name))
	overhead := fmt.Sprintf("overhead %.1f%% ", 100*s.Overhead.Seconds()/max(s.Elapsed.Seconds(), 1))
	lines := []string{
		look.Spread(left, overhead+look.Badge(t.Text, clock(s.Elapsed)), m.width),
		t.Faint.Render(" Enforced by ") + string(s.Enforcement),
	}
	if s.Note != "" {
		lines = append(lines, " "+look.Clean(s.Note))
	}
	return lines
}

func (m *model) body(height int) []string {
	switch m.page {
	case helpPage:
		return m.help()
	case logPage:
		return m.log(len(m.now.Events), 4)
	}
	lines := slices.Concat(m.chains(), m.nodes(), m.cores())
	return append(lines, m.log(max(height-len(lines)-1, 1), 1)...)
}

func (m *model) footer(position string) string {
	hints := []keys.Hint{keys.Does("help", keys.Help), keys.Does("stop", keys.Quit), keys.Does("log", keys.Log)}
	if m.page != overviewPage {
		hints[2] = keys.Does("back", keys.Back)
	}
	return look.Spread(keys.Footer(m.theme, hints, m.width), m.theme.Faint.Render(position), m.width)
}

func (m *model) help() []string {
	lines := append([]string{m.theme.Rule("Help", "", m.width)}, keys.List(m.theme, []keys.Hint{
		keys.Does("scroll", keys.Up, keys.Down),
		keys.Does("show the whole log, or go back", keys.Log),
		keys.Does("stop the pipeline and its programs", keys.Quit),
	}, m.width)...)
	for _, text := range []string{
		"A chain's response time runs from a change in the world to the reaction. Its bar is the 95th percentile of the last 200, and │ is the prediction. It is late at a quarter over, and silent after twice the prediction with no response.",
		"A node's compute is the 95th percentile of the CPU time of its last 50 runs. Its bar is its share of a core since the start.",
	} {
		lines = slices.Concat(lines, []string{""}, look.Hang(" ", text, m.width-1, 8))
	}
	return lines
}

// log draws the newest events, newest first, in at most wrap lines each.
func (m *model) log(count, wrap int) []string {
	t, s, restarts := m.theme, m.now, 0
	for _, n := range s.Nodes {
		restarts += n.Restarts
	}
	counts := look.Count(s.Solves, "solve") + ", " + look.Count(s.Steals, "steal") + ", " + look.Count(restarts, "restart")
	lines := []string{t.Rule("Log", counts, m.width)}
	for _, e := range slices.Backward(s.Events[max(len(s.Events)-count, 0):]) {
		text := e.Text
		if e.Node != "" {
			text = e.Node + ": " + text
		}
		lines = append(lines, look.Hang(" "+t.Faint.Render(clock(e.At))+" ", look.Clean(text), m.width, wrap)...)
	}
	return lines
}

func clock(d time.Duration) string { return timelines.Time(d.Microseconds()).Clock() }

// Span spells a time in at most eight cells, or a dash for none.
func Span(d time.Duration) string {
	switch ms := float64(d) / float64(time.Millisecond); {
	case d <= 0:
		return "-"
	case ms < 10:
		return fmt.Sprintf("%.2f ms", ms)
	case ms < 1000:
		return fmt.Sprintf("%.1f ms", ms)
	case d < 100*time.Second:
		return fmt.Sprintf("%.2f s", d.Seconds())
	}
	return fmt.Sprintf("%.0f s", d.Seconds())
}
