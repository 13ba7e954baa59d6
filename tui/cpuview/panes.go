package cpuview

import (
	"fmt"
	"strings"
	"time"

	"github.com/charmbracelet/lipgloss"

	"github.com/cuff/cuff/assistant/pipeline"
	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/tui/internal/look"
)

// figures is the width of a row's three numbers, and standing that of the word at its end.
const figures, standing = 30, 10

func (m *model) gutter() int { return min(m.width/4, 28) }

func (m *model) barWidth() int { return m.width - m.gutter() - figures - standing - 2 }

func (m *model) row(name, a, b, c, rest string) string {
	return look.Fit(" "+look.Clean(name), m.gutter()) + fmt.Sprintf("%10s%10s%10s ", a, b, c) + rest
}

// heading is a rule with the titles of a row's numbers set into it.
func (m *model) heading(title, a, b, c string) string {
	titles := fmt.Sprintf("%10s%10s%10s ", a, b, c)
	return m.theme.Rule(title, "", m.gutter()) + m.theme.Faint.Render(titles+look.Repeat("─", m.width-m.gutter()-len(titles)))
}

func (m *model) chains() []string {
	lines := []string{m.heading("Chains", "predicted", "median", "p95")}
	for _, c := range m.now.Chains {
		tone, word := m.judge(c)
		// The prediction stands at the same place in every row, two thirds along.
		width := m.barWidth() - 1
		within := width * 2 / 3
		share := c.Recent.P95.Seconds() / max(c.Predicted.Seconds(), 1e-6)
		bar := m.theme.Gauge(tone, min(share, 1), within) + "│" + m.theme.Gauge(tone, min(max(2*(share-1), 0), 1), width-within)
		lines = append(lines, m.row(c.Name, Span(c.Predicted), Span(c.Recent.P50), Span(c.Recent.P95), bar+" "+tone.Render(word)))
	}
	return lines
}

func (m *model) judge(c pipeline.ChainStats) (lipgloss.Style, string) {
	switch {
	case c.Silent > max(2*c.Predicted, time.Second):
		return m.theme.Bad, "✕ silent"
	case c.Recent.Count == 0:
		return m.theme.Faint, "· waiting"
	case c.Recent.P95 > c.Predicted+c.Predicted/4:
		return m.theme.Warn, "! late"
	}
	return m.theme.Good, "✓ in time"
}

func (m *model) nodes() []string {
	t := m.theme
	lines := []string{m.heading("Nodes", "rate", "compute", "runs")}
	for _, n := range m.now.Nodes {
		share := n.CPU.Seconds() / max(m.now.Elapsed.Seconds(), 1e-3)
		word := fmt.Sprintf("%3.0f%%", 100*share)
		switch {
		case n.Down:
			word = t.Bad.Render("✕ down")
		case n.Restarts > 0:
			word += t.Warn.Render(fmt.Sprint(" ↻", n.Restarts))
		}
		lines = append(lines, m.row(n.Name, fmt.Sprintf("%.1f Hz", n.Rate), Span(n.Compute), fmt.Sprint(n.Runs), t.Gauge(t.Info, min(share, 1), m.barWidth())+" "+word))
	}
	return lines
}

func (m *model) cores() []string {
	s := m.now.Schedule
	if s == nil {
		return nil
	}
	lines := []string{m.theme.Rule("Cores", "", m.width)}
	add := func(cores []int, period time.Duration, names string) {
		numbers := make([]string, len(cores))
		for i, c := range cores {
			numbers[i] = fmt.Sprint(m.now.Cores[c])
		}
		lines = append(lines, look.Hang(" "+m.theme.Strong.Render(look.Cut(strings.Join(numbers, ","), m.gutter()))+" every "+Span(period)+": ", look.Clean(names), m.width, 3)...)
	}
	for id, p := range s.Subchains {
		if !p.Shared {
			add(p.Cores, time.Duration(p.Period)*time.Microsecond, m.app.Subchains[id].Name)
		}
	}
	for _, core := range s.Shared {
		turns := make([]string, len(core.Slices))
		for i, slice := range core.Slices {
			turns[i] = m.turn(slice)
		}
		add([]int{core.Core}, time.Duration(core.Period)*time.Microsecond, strings.Join(turns, ", "))
	}
	return lines
}

// turn names a slice, and how much of a run it is if not all.
func (m *model) turn(s cpu.Slice) string {
	name := m.app.Subchains[s.Subchain].Name
	if s.Every > 1 {
		return fmt.Sprintf("%s 1/%d", name, s.Every)
	}
	return name
}
