package console

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/charmbracelet/bubbles/textinput"
	tea "github.com/charmbracelet/bubbletea"

	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
)

// dialogHeight is what a yes-or-no question needs at most.
const dialogHeight = 9

// dialog is a box over the foot of the page: a choice or a field.
type dialog interface {
	// view draws at most height lines.
	view(height int) []string
	hints() []keys.Hint
}

func (m *model) dialogBox(state string) look.Box {
	return look.Box{Tone: m.theme.Warn, Heavy: true, Title: look.Badge(m.theme.Warn, state)}
}

// option is an answer. Its do may be nil.
type option struct {
	label string
	do    func()
}

// choice asks for one of some options, which stay as they were when it opened.
type choice struct {
	m                       *model
	state, question, detail string
	options                 []option
	at                      int
	// yes is what y does, or nil if this is no yes-or-no question.
	yes func()
}

// confirm asks a yes-or-no question. The cursor starts on no, so a double Enter sends nothing.
func (m *model) confirm(state, question, detail string, yes option) *choice {
	return &choice{m: m, state: state, question: question, detail: detail, options: []option{{label: "No"}, yes}, yes: yes.do}
}

func (c *choice) hints() []keys.Hint {
	hints := []keys.Hint{keys.Does("move", keys.Up, keys.Down), keys.Does("choose", keys.Enter), keys.Does("back", keys.Back)}
	if c.yes != nil {
		hints = append(hints, keys.Does("yes", keys.Yes), keys.Does("no", keys.No))
	}
	return hints
}

func (c *choice) view(height int) []string {
	t, width := c.m.theme, c.m.width-look.BoxMargin
	body := look.Paint(t.Strong, look.Wrap(c.question, width, 2))
	if c.detail != "" {
		body = append(body, look.Wrap(c.detail, width, 3)...)
	}
	shown := max(1, min(len(c.options), height-2-len(body)))
	top := look.Around(c.at, len(c.options), shown)
	for i := top; i < top+shown; i++ {
		body = append(body, t.Option(look.Cut(c.options[i].label, width-3), i == c.at))
	}
	box := c.m.dialogBox(c.state)
	box.FootNote = look.Position(top, shown, len(c.options))
	return box.Draw(body, c.m.width, len(body)+2)
}

func (c *choice) key(k keys.Key) {
	var do func()
	switch {
	case k == keys.Enter:
		do = c.options[c.at].do
	case k == keys.Yes && c.yes != nil:
		do = c.yes
	case k != keys.No && k != keys.Back:
		c.at = keys.Moved(c.at, k, len(c.options))
		return
	}
	if c.m.dialog = nil; do != nil {
		do()
	}
}

// field asks for a line of text.
type field struct {
	m             *model
	state, prompt string
	input         textinput.Model
	// verb says what Enter does. accept does it, or returns why not, which keeps the field open.
	verb   string
	accept func(text string) (problem string)
	// changed, if set, hears every edit, and an empty text when the field is given up.
	changed func(text string)
	// tab, if set, is what Tab does.
	tab option
}

func (f *field) hints() []keys.Hint {
	hints := []keys.Hint{keys.Does(f.verb, keys.Enter), keys.Does("cancel", keys.Back)}
	if f.tab.do != nil {
		hints = append(hints, keys.Does(f.tab.label, keys.NextPage))
	}
	return hints
}

func (f *field) view(int) []string {
	t, box := f.m.theme, f.m.dialogBox(f.state)
	box.FootNote = t.Faint.Render(fmt.Sprintf("%d/%d", utf8.RuneCountInString(f.input.Value()), f.input.CharLimit))
	return box.Draw([]string{t.Strong.Render(f.prompt), f.input.View()}, f.m.width, 4)
}

func (f *field) edit(msg tea.KeyMsg) {
	switch msg.Type {
	case tea.KeyEnter, tea.KeyCtrlJ:
		if problem := f.accept(strings.TrimSpace(f.input.Value())); problem != "" {
			f.m.say(problem)
		} else {
			f.m.dialog = nil
		}
	case tea.KeyEsc:
		f.m.dialog = nil
		f.input.Reset()
	case tea.KeyTab:
		if f.tab.do != nil {
			f.tab.do()
		}
	default:
		if utf8.RuneCountInString(f.input.Value())+len(msg.Runes) > f.input.CharLimit {
			f.m.say(fmt.Sprintf("No more than %d characters fit.", f.input.CharLimit))
		}
		look.Type(&f.input, msg, f.m.width-look.BoxMargin)
	}
	if f.changed != nil {
		f.changed(f.input.Value())
	}
}
