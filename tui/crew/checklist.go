package crew

import (
	"slices"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// checklist draws the steps around the cursor, or around the first that is still open.
func (m *model) checklist(t task, width, height int) []string {
	if height <= 0 {
		return nil
	}
	current, cursor := m.step, m.step
	if current == onButton {
		cursor = m.nextStep(t)
		for current = 0; m.ticked(t, current) && current < len(t.steps)-1; {
			current++
		}
	}
	var lines []string
	top := 0
	first := max(0, current-height)
	for i := first; i < min(len(t.steps), current+height); i++ {
		step := m.drawStep(t.steps[i], m.ticked(t, i), i == cursor, width, height)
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

func (m *model) recorded(t tick) bool {
	return slices.ContainsFunc(m.snap.Checklists, func(c assistant.Checklist) bool {
		return c.Activity == t.activity && slices.Contains(c.Ticked, t.step)
	})
}

func (m *model) ticked(t task, step int) bool {
	if ticked, fresh := m.ticks[tick{t.list, step}]; fresh {
		return ticked
	}
	return m.recorded(tick{t.list, step})
}

// openSteps returns the steps that are not ticked.
func (m *model) openSteps(t task) (open []int) {
	for step := range t.steps {
		if !m.ticked(t, step) {
			open = append(open, step)
		}
	}
	return open
}

// nextStep returns the step that Enter ticks when the cursor is on none, or
// onButton. Enter goes through the steps of work in hand, but never delays a prompt that is due.
func (m *model) nextStep(t task) int {
	w := m.workEnding(t.event)
	inHand := t.running || w != nil && !due(m.snap)
	if open := m.openSteps(t); inHand && len(open) > 0 && m.acts() && (w == nil || w.Sending == 0) {
		return open[0]
	}
	return onButton
}

// tickStep ticks a step, or takes its tick off. A notice is ticked as read.
func (m *model) tickStep(t task, step int) {
	intent := assistant.Intent{Kind: assistant.Tick, Text: t.list, Step: step}
	if m.ticked(t, step) {
		intent.Kind = assistant.Untick
	}
	m.ticks[tick{t.list, step}] = intent.Kind == assistant.Tick
	if m.records() {
		m.session.Do(intent)
	}
	for m.step != onButton && m.ticked(t, m.step) {
		if m.step++; m.step == len(t.steps) {
			m.step = onButton
		}
	}
}
