package console

import (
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

// write sets a text at a place, if all the ground under it passes a test.
func (s sheet) write(x, y int, text string, tone lipgloss.Style, on func(ground int) bool) bool {
	width := look.Width(text)
	if y < 0 || y >= len(s) || x < 0 || width == 0 || x+width > len(s[y]) {
		return false
	}
	under := s[y][x : x+width]
	for _, p := range under {
		if !on(p.ground) {
			return false
		}
	}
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
	return s.write(x+1, y, " "+text, tone, open) || s.write(x-width-1, y, text+" ", tone, open) ||
		s.write(x-width/2, y-1, text, tone, open) || s.write(x-width/2, y+1, text, tone, open)
}

// label writes the first of the texts that fits in the midst of a kind of ground.
func (s sheet) label(ground int, tone lipgloss.Style, texts ...string) {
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
			return
		}
	}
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
