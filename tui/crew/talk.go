package crew

import (
	"strings"

	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
)

// longestSaying is in characters.
const longestSaying = 200

var (
	cannedReplies = []string{"Copy", "Will do", "Unable", "Stand by", "Say again"}
	cannedNotes   = []string{"Mark this moment", "Something is not as planned", "A tool or part is faulty", "The steps need a change"}
)

// draft is a reply or a note that is being typed.
type draft struct {
	title string
	input textinput.Model
	send  func(text string)
}

// records reports whether what the user says goes into a record.
func (m *model) records() bool { return m.canOrder() }

func (m *model) record(prefix, text string) {
	if m.records() {
		m.session.Do(assistant.Intent{Kind: assistant.Say, Text: prefix + text})
	}
}

// lastText returns the operator's text that is on show, or else their latest, or "".
func (m *model) lastText() (text string) {
	if len(m.unread) > 0 && strings.HasPrefix(m.unread[0], assistant.FromOperator) {
		return m.unread[0]
	}
	for _, e := range m.snap.Log {
		if strings.HasPrefix(e.Text, assistant.FromOperator) {
			text = e.Text
		}
	}
	return text
}

func (m *model) askReply() {
	text := m.lastText()
	if text == "" || !m.records() {
		m.say("There is no text to answer.")
		return
	}
	m.askSaying("REPLY", look.Clean(text), cannedReplies, func(reply string) {
		if len(m.unread) > 0 && m.unread[0] == text {
			m.putAway()
		}
		m.record(assistant.SaidReply, reply)
	})
}

func (m *model) askNote() {
	if !m.records() {
		m.say("No note can be left here.")
		return
	}
	m.askSaying("NOTE", "Leave a note in the record", cannedNotes, func(note string) { m.record(assistant.SaidNote, note) })
}

func (m *model) askSaying(state, title string, canned []string, send func(string)) {
	q := question{state: state, title: title, choices: []choice{{label: "Back"}}}
	for _, text := range canned {
		q.choices = append(q.choices, choice{label: text, do: func() { send(text) }})
	}
	q.choices = append(q.choices, choice{label: "Type one…", do: func() { m.draft = &draft{title, m.theme.Input(longestSaying), send} }})
	m.open(func() (question, bool) { return q, true })
}

// typed gives a key to the draft, which takes every key while it is open.
func (m *model) typed(msg tea.KeyMsg) {
	switch d := m.draft; msg.Type {
	case tea.KeyEnter, tea.KeyCtrlJ, tea.KeyEsc, tea.KeyCtrlC:
		m.draft = nil
		m.arm(readTime)
		m.filter.Judge(keys.Enter, m.wall) // so that a held Enter goes no further
		if text := strings.TrimSpace(d.input.Value()); text != "" && (msg.Type == tea.KeyEnter || msg.Type == tea.KeyCtrlJ) {
			d.send(text)
		}
	default:
		look.Type(&d.input, msg, m.cardWidth()-look.BoxMargin)
	}
}

func (m *model) drawDraft(width, height int) []string {
	tone := m.theme.Info
	box := look.Box{Tone: tone, Heavy: true, Title: look.Badge(tone, "TYPE"), Foot: look.Badge(tone, keys.Enter.String()) + " " + m.theme.Strong.Render("Send")}
	body := look.Paint(m.theme.Strong, look.Wrap(m.draft.title, width-look.BoxMargin, 2))
	return box.Draw(append(body, "", m.draft.input.View()), width, height)
}
