package console

import (
	"fmt"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// talkTime is how long the latest message stays above the footer.
const talkTime = 30 * time.Second

// takeTalk notes when the messages last changed, and reports whether a person has said something new.
func (m *model) takeTalk(before console.Snapshot) (said bool) {
	if slices.Equal(before.Messages, m.snap.Messages) {
		return false
	}
	for _, message := range m.snap.Messages {
		if !slices.Contains(before.Messages, message) {
			m.talk, m.talkAt = message, m.wall
			said = said || message.Kind != console.Text
		}
	}
	return said
}

func (m *model) talkLine() []string {
	if m.talkAt.IsZero() || m.wall.Sub(m.talkAt) > talkTime {
		return nil
	}
	return []string{" " + m.theme.Info.Render(m.messageText(m.talk))}
}

func (m *model) messageText(message console.Message) string {
	head := "« " + string(message.Kind) + " from "
	isPerson := func(a console.Agent) bool { return a.Name == message.Agent && a.Kind == timelines.Human && !a.Remote }
	switch {
	case message.Kind != console.Text:
	case message.Read:
		head = "✓ read by "
	case slices.ContainsFunc(m.snap.Agents, isPerson):
		head = "… not yet read by "
	default:
		head = "» sent to "
	}
	return head + name(message.Agent) + ": " + look.Clean(message.Text)
}

// messageList sets out an agent's messages, or with no name everyone's, the newest first.
func (m *model) messageList(agent string, width int) (lines []string) {
	for _, message := range slices.Backward(m.snap.Messages) {
		if agent == "" || message.Agent == agent {
			lines = append(lines, look.Hang(message.At.Clock()+" ", m.messageText(message), width, m.height)...)
		}
	}
	return lines
}

// moreTime words an agent's requests for more time.
func moreTime(a console.Agent) (texts []string) {
	for _, e := range a.Extensions {
		texts = append(texts, "needs until "+e.Until.Clock()+" for "+e.Label)
	}
	return texts
}

// ticks words how far an agent has got with each checklist.
func ticks(a console.Agent) (texts []string) {
	for _, c := range a.Checklists {
		texts = append(texts, fmt.Sprintf("%d/%d ticked: %s", len(c.Ticked), c.Steps, look.Clean(c.Label)))
	}
	return texts
}
