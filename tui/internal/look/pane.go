package look

import (
	"slices"
	"strings"
	"unicode"

	"github.com/charmbracelet/bubbles/cursor"
	"github.com/charmbracelet/bubbles/textinput"
	"github.com/charmbracelet/bubbles/viewport"
	tea "github.com/charmbracelet/bubbletea"
)

// Pane keeps the user's place in lines that scroll. The zero value is at the top.
type Pane struct {
	viewport.Model
	// FromEnd keeps the last line in sight until the user scrolls away from it.
	FromEnd bool
}

// Show returns those of the lines that are in sight, and says which they are if not all.
func (p *Pane) Show(lines []string, height int) (shown []string, position string) {
	follows := p.FromEnd && p.AtBottom()
	p.Height = max(height, 0)
	p.SetContent(strings.Join(lines, "\n"))
	if follows || p.PastBottom() {
		p.GotoBottom()
	}
	return lines[min(p.YOffset, len(lines)):min(p.YOffset+p.Height, len(lines))], Position(p.YOffset, p.Height, len(lines))
}

// Boxed is Show in a frame of exactly width by height cells.
func (p *Pane) Boxed(t *Theme, title string, lines []string, width, height int) []string {
	shown, position := p.Show(lines, height-2)
	return Box{Tone: t.Faint, Title: t.Strong.Render(title), FootNote: position}.Draw(shown, width, height)
}

// Scroll moves on by so many lines, or back.
func (p *Pane) Scroll(by int) { p.SetYOffset(p.YOffset + by) }

// Input returns a line to type up to limit characters into.
func (t *Theme) Input(limit int) textinput.Model {
	input := textinput.New()
	input.CharLimit, input.Cursor.Style = limit, t.Text
	input.KeyMap.Paste.SetEnabled(false)      // the terminal pastes; no clipboard program is run
	input.Cursor.SetMode(cursor.CursorStatic) // so it has no commands to run
	input.Focus()
	return input
}

// Type gives a key to an Input that is width cells wide. Pasted marks that would turn the line around are left out.
func Type(input *textinput.Model, msg tea.KeyMsg, width int) {
	msg.Runes = slices.DeleteFunc(slices.Clone(msg.Runes), func(r rune) bool { return unicode.Is(unicode.Bidi_Control, r) })
	input.Width = width - Width(input.Prompt) - 1
	*input, _ = input.Update(msg)
}
