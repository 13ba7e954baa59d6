package stage

import (
	"github.com/cuff/cuff/timelines/explain"
	"github.com/cuff/cuff/tui/internal/look"
)

// Tell lays an account out in a width.
func Tell(t *look.Theme, a explain.Account, width int) []string {
	const leadWidth, mostLines = 9, 100
	mark, tone := "✕ ", t.Bad
	if a.Good {
		mark, tone = "✓ ", t.Good
	}
	lines := look.Paint(tone.Bold(true), look.Hang(mark, look.Clean(a.Name+": "+a.Verdict), width, mostLines))
	for _, line := range a.Lines {
		style, bullet := t.Strong, ""
		switch line.Lead {
		case "":
			bullet = "· "
		case "Try":
			style = t.Good
		}
		lines = append(lines, look.Hang("  "+style.Render(look.Fit(line.Lead, leadWidth))+bullet, look.Clean(line.Text), width, mostLines)...)
	}
	return lines
}
