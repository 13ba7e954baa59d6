package crew

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// checklist draws the steps around the cursor, or around the first that is still open.
func (m *model) checklist(t task, width, height int) []string {
	if height <= 0 {
		return nil
	}
	ticked, current := m.ticks[t.taskID], m.step
	if current == onButton {
		for current = 0; ticked[current] && current < len(t.steps)-1; {
			current++
		}
	}
	var lines []string
	top := 0
	first := max(0, current-height)
	for i := first; i < min(len(t.steps), current+height); i++ {
		step := m.drawStep(t.steps[i], ticked[i], i == m.step, width, height)
		if i == current {
			top = len(lines) - (height-len(step))/2
		}
		lines = append(lines, step...)
	}
	top = max(0, min(top, len(lines)-height))
	return lines[top:min(top+height, len(lines))]
}

func (m *model) drawStep(s timelines.Step, ticked, selected bool, width, limit int) []string {
	style, box, text := m.theme.Text, "[ ] ", look.Clean(s.Text)
	switch s.Kind {
	case timelines.Caution:
		style, box, text = m.theme.Warn, "[!] ", "CAUTION: "+text
	case timelines.Warning:
		style, box, text = m.theme.Bad.Bold(true), "[!] ", "WARNING: "+text
	}
	if ticked {
		box = "[✓] "
		if s.Kind == timelines.Instruction {
			style = m.theme.Faint
		}
	}
	cursor := "  "
	if selected {
		cursor, style = "▸ ", style.Reverse(true)
	}
	return look.Paint(style, look.Hang(cursor+box, text, width, limit))
}
