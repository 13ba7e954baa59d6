package timeline

import (
	"strings"

	"github.com/charmbracelet/lipgloss"
	"github.com/charmbracelet/x/ansi"

	"github.com/cuff/cuff/tui/internal/look"
)

// ink picks one of the theme's styles.
type ink uint8

const (
	plain ink = iota
	strong
	faint
	info
	good
	warn
	bad
)

func (i ink) style(t *look.Theme) *lipgloss.Style {
	return [...]*lipgloss.Style{&t.Text, &t.Strong, &t.Faint, &t.Info, &t.Good, &t.Warn, &t.Bad}[i]
}

// cell is one column of a row. The second column of a wide character has no glyph.
type cell struct {
	glyph        string
	ink          ink
	solid, label bool
}

// reversed reports whether c is lettering on a solid bar.
func (c cell) reversed() bool { return c.solid && c.label }

// strip is one row of cells.
type strip []cell

func newStrip(width int, glyph string, ink ink) strip {
	s := make(strip, width)
	s.fill(0, width, cell{glyph: glyph, ink: ink})
	return s
}

func (s strip) fill(from, to int, c cell) {
	for x := from; x < to; x++ {
		s[x] = c
	}
}

// write letters text over the cells from x up to limit.
func (s strip) write(x, limit int, text string, ink ink) {
	if limit-x > 2 {
		text = look.Cut(text, limit-x)
	}
	for text != "" {
		glyph, width := ansi.FirstGraphemeCluster(text, ansi.GraphemeWidth)
		if text = text[len(glyph):]; x+width > limit {
			return
		}
		for range width {
			s[x] = cell{glyph: glyph, ink: ink, solid: s[x].solid, label: true}
			glyph = ""
			x++
		}
	}
}

func (s strip) render(t *look.Theme) string {
	var out, run strings.Builder
	for x, c := range s {
		run.WriteString(c.glyph)
		if x+1 == len(s) || s[x+1].ink != c.ink || s[x+1].reversed() != c.reversed() {
			out.WriteString(c.ink.style(t).Reverse(c.reversed()).Render(run.String()))
			run.Reset()
		}
	}
	return out.String()
}
