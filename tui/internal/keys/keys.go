// Package keys is the one table of what each key means, and tells a key that
// is held down from one that is pressed again.
package keys

import (
	"strings"

	"github.com/charmbracelet/bubbles/help"
	"github.com/charmbracelet/bubbles/key"
	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"github.com/cuff/cuff/tui/internal/look"
)

// Key is a key by its meaning. The number keys are One, One+1 and so on to Nine.
type Key uint8

// The keys that screens know. Those from Up to ZoomOut move, and repeat while held.
const (
	None Key = iota
	Up
	Down
	Left
	Right
	PageUp
	PageDown
	ZoomIn
	ZoomOut
	Enter
	Back
	Yes
	No
	Radio
	Log
	Timeline
	Help
	Quit
	NextPage
	PreviousPage
	Follow
	Whole
	Find
	Go
	Report
	Message
	Delay
	Team
	Overrun
	Problem
	Acknowledge
	Upcoming
	Write
	One
	Nine = One + 8
)

var table = []struct {
	key   Key
	label string
	names string // as Bubble Tea spells them
}{
	{Up, "↑", "up"}, {Down, "↓", "down"}, {Left, "←", "left"}, {Right, "→", "right"},
	{PageUp, "PgUp", "pgup"}, {PageDown, "PgDn", "pgdown"},
	{Enter, "Enter", "enter ctrl+j"}, {Back, "Esc", "esc alt+esc"},
	{Yes, "y", "y"}, {No, "n", "n"}, {Radio, "c", "c"}, {Log, "l", "l"}, {Timeline, "t", "t"},
	{Help, "?", "? f1"}, {Quit, "q", "q ctrl+c"},
	{ZoomIn, "+", "+ ="}, {ZoomOut, "-", "- _"}, {Follow, "f", "f"}, {Whole, "0", "0"}, {Find, "/", "/"},
	{NextPage, "Tab", "tab"}, {PreviousPage, "Shift+Tab", "shift+tab"},
	{Go, "g", "g"}, {Report, "r", "r"}, {Message, "m", "m"}, {Delay, "d", "d"},
	{Team, "h", "h"}, {Overrun, "o", "o"}, {Problem, "p", "p"}, {Acknowledge, "a", "a"}, {Upcoming, "u", "u"}, {Write, "w", "w"},
}

var byName, labels = func() (map[string]Key, map[Key]string) {
	byName, labels := map[string]Key{}, map[Key]string{}
	for _, row := range table {
		labels[row.key] = row.label
		for name := range strings.FieldsSeq(row.names) {
			byName[name] = row.key
		}
	}
	for k := One; k <= Nine; k++ {
		labels[k] = string(rune('1' + k - One))
		byName[labels[k]] = k
	}
	return byName, labels
}()

// String spells k as the screens show it.
func (k Key) String() string { return labels[k] }

// Moves reports whether k only moves a cursor or a view.
func (k Key) Moves() bool { return Up <= k && k <= ZoomOut }

// Moved returns where an arrow takes a cursor among count entries.
func Moved(at int, k Key, count int) int {
	switch k {
	case Up, Left:
		at--
	case Down, Right:
		at++
	}
	return max(0, min(at, count-1))
}

// Stride returns how far a key moves through a list that shows height entries.
func Stride(k Key, height int) int {
	return map[Key]int{Up: -1, Down: 1, PageUp: -height, PageDown: height}[k]
}

// Read returns the known keys in msg, which holds several if they came
// together. Pasted text is not key presses.
func Read(msg tea.KeyMsg) []Key {
	if msg.Paste {
		return nil
	}
	names := []string{msg.String()}
	if msg.Type == tea.KeyRunes && !msg.Alt {
		names = strings.Split(strings.ToLower(string(msg.Runes)), "")
	}
	var found []Key
	for _, name := range names {
		if k, ok := byName[name]; ok {
			found = append(found, k)
		}
	}
	return found
}

// Hint says what some keys do on a screen.
type Hint = key.Binding

// Does returns the hint that the keys do something.
func Does(what string, keys ...Key) Hint {
	var label string
	for _, k := range keys {
		label += k.String()
	}
	return Labelled(what, label)
}

// Labelled is Does for keys that go by one label, such as "1–9".
func Labelled(what, label string) Hint {
	return key.NewBinding(key.WithKeys(label), key.WithHelp(label, what))
}

// Footer sets as many hints as fit on a line, from the first on.
func Footer(t *look.Theme, hints []Hint, width int) string {
	line := help.Model{Width: width - 2, ShortSeparator: "  ", Styles: help.Styles{ShortKey: t.Strong, ShortDesc: t.Faint, ShortSeparator: t.Text, Ellipsis: t.Text}}
	// Where a line is all but full, help runs on past its end.
	return " " + strings.TrimRight(ansi.Truncate(line.ShortHelpView(hints), line.Width, ""), " ") + " "
}

// List sets hints one below another, for a page of help.
func List(t *look.Theme, hints []Hint, width int) []string {
	var lines []string
	for _, h := range hints {
		lines = append(lines, look.Hang(t.Strong.Render(look.Fit(h.Help().Key, 6)), h.Help().Desc, width, 2)...)
	}
	return lines
}
