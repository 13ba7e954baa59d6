package crew

import (
	"fmt"

	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
)

// question is something to decide, in clean text.
type question struct {
	state, title string
	detail       []string
	choices      []choice
	// yesOrNo says that the choices are no and yes, so that n and y pick them.
	yesOrNo bool
}

// asking returns the question that is on the screen, if there is one.
func (m *model) asking() (question, bool) {
	if m.inDialog() {
		return m.dialog.ask()
	}
	asked := m.snap.Question
	if asked == nil {
		return question{}, false
	}
	q := question{state: "? DECIDE", title: look.Clean(asked.Title)}
	for _, line := range asked.Detail {
		q.detail = append(q.detail, look.Clean(line))
	}
	for i, label := range asked.Choices {
		if label = look.Clean(label); i == 0 && len(asked.Choices) > 1 {
			label += " (recommended)"
		}
		q.choices = append(q.choices, choice{label: fmt.Sprintf("%d  %s", i+1, label)})
	}
	return q, true
}

// questionText sets all of q but its choices.
func (m *model) questionText(q question, width int) []string {
	lines := look.Paint(m.theme.Strong, look.Wrap(q.title, width, 2))
	for _, detail := range q.detail {
		lines = append(lines, look.Wrap(detail, width, m.height)...)
	}
	return lines
}

func (m *model) drawQuestion(q question, width, height int) []string {
	tone, room := m.theme.Warn, height-2
	box := look.Box{
		Tone: tone, Heavy: true, Title: look.Badge(tone, q.state),
		Foot:     look.Badge(tone, keys.Enter.String()) + " " + m.theme.Strong.Render("Choose"),
		FootNote: m.theme.Faint.Render(fmt.Sprintf("↑↓ choice %d/%d", m.choice+1, len(q.choices))),
	}
	if m.choice == noChoice {
		box.Foot, box.FootNote = look.Badge(tone, "↑↓")+" "+m.theme.Strong.Render("Pick an answer, then Enter"), ""
	}
	if m.replay {
		box.Foot, box.FootNote = "", ""
	}
	body := m.questionText(q, width-look.BoxMargin)
	shown := min(len(q.choices), max(room-len(body), room/2))
	if len(body) > room-shown {
		body = body[:room-shown]
		if !m.inDialog() {
			box.Note = m.theme.Faint.Render("more: Esc, Question")
		}
	}
	if len(body)+shown < room {
		body = append(body, "")
	}
	if len(body)+shown+1 < room {
		body = append([]string{""}, body...)
	}
	top := look.Around(m.choice, len(q.choices), shown)
	for i := top; i < top+shown; i++ {
		body = append(body, m.theme.Option(q.choices[i].label, i == m.choice && !m.replay))
	}
	return box.Draw(body, width, height)
}
