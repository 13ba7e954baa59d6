package look

import (
	"fmt"
	"strings"

	"github.com/charmbracelet/lipgloss"
)

// Badge sets text on a block of the tone's colour.
func Badge(tone lipgloss.Style, text string) string {
	return tone.Reverse(true).Bold(true).Render(" " + text + " ")
}

// Paint styles each line by itself, so that lines can be cut and joined later.
func Paint(style lipgloss.Style, lines []string) []string {
	out := make([]string, len(lines))
	for i, line := range lines {
		out[i] = style.Render(line)
	}
	return out
}

// Rule draws a line across, with a title at its left and a note at its right.
func (t *Theme) Rule(title, note string, width int) string {
	return edge(t.Faint, [3]string{"─", "─", "─"}, title, note, width)
}

func edge(tone lipgloss.Style, glyph [3]string, title, note string, width int) string {
	if title != "" {
		title = " " + Cut(title, width-6) + " "
	}
	if note = " " + note + " "; note == "  " || Width(title)+Width(note)+4 > width {
		note = ""
	}
	fill := Repeat(glyph[1], width-4-Width(title)-Width(note))
	return tone.Render(glyph[0]+glyph[1]) + title + tone.Render(fill) + note + tone.Render(glyph[1]+glyph[2])
}

// Box is a frame with text set into its top and bottom edges.
type Box struct {
	Tone lipgloss.Style
	// Heavy thickens the frame, to call for action without relying on colour.
	Heavy          bool
	Title, Note    string
	Foot, FootNote string
}

// BoxMargin is how many columns a Box takes from its body.
const BoxMargin = 4

// Draw frames body in exactly width by height cells.
func (b Box) Draw(body []string, width, height int) []string {
	f := lipgloss.RoundedBorder()
	if b.Heavy {
		f = lipgloss.ThickBorder()
	}
	side := b.Tone.Render(f.Left)
	out := []string{edge(b.Tone, [3]string{f.TopLeft, f.Top, f.TopRight}, b.Title, b.Note, width)}
	for _, line := range Block(body, width-BoxMargin, height-2) {
		out = append(out, side+" "+line+" "+side)
	}
	return append(out, edge(b.Tone, [3]string{f.BottomLeft, f.Bottom, f.BottomRight}, b.Foot, b.FootNote, width))
}

// Gauge draws a bar that is filled to a share between 0 and 1.
func (t *Theme) Gauge(tone lipgloss.Style, share float64, width int) string {
	full := int(max(0, min(share, 1))*float64(width) + 0.5)
	return tone.Render(Repeat("━", full)) + t.Faint.Render(Repeat("┄", width-full))
}

// Option draws one entry of a list that has a cursor.
func (t *Theme) Option(text string, selected bool) string {
	if selected {
		return t.Strong.Render("▸") + Badge(t.Text, text)
	}
	return "  " + text
}

// Around returns the first of the height lines, out of total, that keep line at in the middle.
func Around(at, total, height int) int { return max(0, min(at-(height-1)/2, total-height)) }

// Position says which of the total lines are in sight, if not all are.
func Position(top, height, total int) string {
	if total <= height {
		return ""
	}
	return fmt.Sprintf("↑↓ %d–%d of %d", top+1, top+height, total)
}

var digits = map[rune][3]string{
	'0': {"█▀█", "█ █", "▀▀▀"}, '1': {"▀█ ", " █ ", "▀▀▀"}, '2': {"▀▀█", "█▀▀", "▀▀▀"},
	'3': {"▀▀█", " ▀█", "▀▀▀"}, '4': {"█ █", "▀▀█", "  ▀"}, '5': {"█▀▀", "▀▀█", "▀▀▀"},
	'6': {"█▀▀", "█▀█", "▀▀▀"}, '7': {"▀▀█", "  █", "  ▀"}, '8': {"█▀█", "█▀█", "▀▀▀"},
	'9': {"█▀█", "▀▀█", "▀▀▀"}, ':': {"▄", "▄", " "}, '-': {"   ", "▀▀▀", "   "},
}

// Big spells a clock reading three lines high.
func Big(clock string) []string {
	lines := make([]string, 3)
	for i := range lines {
		var glyphs []string
		for _, r := range clock {
			glyphs = append(glyphs, digits[r][i])
		}
		lines[i] = strings.Join(glyphs, " ")
	}
	return lines
}
