package console

import (
	"slices"

	"github.com/charmbracelet/lipgloss"

	"github.com/cuff/cuff/tui/internal/look"
)

// patch is one character of the map.
type patch struct {
	glyph string
	tone  lipgloss.Style
	// ground is a kind of ground, or from 1 the rover whose zone it is.
	ground int
}

// The kinds of ground that are no rover's zone. Nothing may be written over the last two.
const (
	mapped = -iota
	unmapped
	rock
	marked
)

// sheet is a map that labels are written on, so that it needs no legend.
type sheet [][]patch

// fits reports whether a stretch of a row is on the sheet, and all its ground passes a test.
func (s sheet) fits(x, y, width int, on func(ground int) bool) bool {
	if y < 0 || y >= len(s) || x < 0 || width == 0 || x+width > len(s[y]) {
		return false
	}
	return !slices.ContainsFunc(s[y][x:x+width], func(p patch) bool { return !on(p.ground) })
}

// write sets a text at a place, if all the ground under it passes a test.
func (s sheet) write(x, y int, text string, tone lipgloss.Style, on func(ground int) bool) bool {
	width := look.Width(text)
	if !s.fits(x, y, width, on) {
		return false
	}
	under := s[y][x : x+width]
	for i := range under {
		under[i] = patch{ground: marked}
	}
	under[0].glyph, under[0].tone = text, tone
	return true
}

// name writes a text beside a place, and reports whether there was room.
func (s sheet) name(x, y int, text string, tone lipgloss.Style) bool {
	open := func(ground int) bool { return ground > rock }
	width := look.Width(text)
	if s.write(x+1, y, " "+text, tone, open) || s.write(x-width-1, y, text+" ", tone, open) {
		return true
	}
	for _, from := range []int{x - width/2, x, x - width + 1} {
		if s.write(from, y-1, text, tone, open) || s.write(from, y+1, text, tone, open) {
			return true
		}
	}
	return false
}

// label writes the first of the texts that fits in the midst of a kind of ground, and reports whether one did.
func (s sheet) label(ground int, tone lipgloss.Style, texts ...string) bool {
	var bestX, bestY, best int
	for y, row := range s {
		for x, run := 0, 0; x < len(row); x++ {
			if run++; row[x].ground != ground {
				run = 0
			}
			// Of runs that are as long, the one nearest the middle row wins.
			if run > best || run == best && 2*y <= len(s) {
				bestX, bestY, best = x-run+1, y, run
			}
		}
	}
	for _, text := range texts {
		if s.write(bestX+(best-look.Width(text))/2, bestY, text, tone, func(under int) bool { return under == ground }) {
			return true
		}
	}
	return false
}

// stack writes two texts, one over the other, on a kind of ground, and reports whether there was room.
func (s sheet) stack(ground int, tone lipgloss.Style, upper, lower string) bool {
	width := max(look.Width(upper), look.Width(lower))
	on := func(under int) bool { return under == ground }
	for y := range len(s) - 1 {
		for x := range s[y] {
			if s.fits(x, y, width, on) && s.fits(x, y+1, width, on) {
				return s.write(x, y, look.Fit(upper, width), tone, on) && s.write(x, y+1, look.Fit(lower, width), tone, on)
			}
		}
	}
	return false
}

// nameRock writes the word beside the first rock that has room for it.
func (s sheet) nameRock(tone lipgloss.Style) {
	for y, row := range s {
		for x, p := range row {
			if p.ground == rock && s.write(x+1, y, " rock", tone, func(ground int) bool { return ground == mapped }) {
				return
			}
		}
	}
}
