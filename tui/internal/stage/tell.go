package stage

import (
	"strings"

	"github.com/cuff/cuff/timelines/explain"
	"github.com/cuff/cuff/tui/internal/look"
)

// Tell lays an account out in a width.
func Tell(t *look.Theme, a explain.Account, width int) []string {
	const leadWidth = 9
	mark, tone := "✕ ", t.Bad
	if a.Good {
		mark, tone = "✓ ", t.Good
	}
	lines := look.Paint(tone.Bold(true), hang(mark, a.Name+": "+a.Verdict, width))
	for _, line := range a.Lines {
		style, bullet := t.Strong, ""
		switch line.Lead {
		case "":
			bullet = "· "
		case "Try":
			style = t.Good
		}
		lines = append(lines, hang("  "+style.Render(look.Fit(line.Lead, leadWidth))+bullet, line.Text, width)...)
	}
	return lines
}

// hang wraps users' text at spaces alone, since a name that is split at a hyphen cannot be searched for.
func hang(prefix, text string, width int) []string {
	const standIn, mostLines = "\uFDD0", 100 // Unicode keeps this for a program's own use
	lines := look.Hang(prefix, strings.ReplaceAll(look.Clean(text), "-", standIn), width, mostLines)
	for i, line := range lines {
		lines[i] = strings.ReplaceAll(line, standIn, "-")
	}
	return lines
}
