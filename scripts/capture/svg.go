package main

import (
	"fmt"
	"html"
	"strings"

	"github.com/charmbracelet/x/vt"
)

// These are in pixels.
const cellWidth, cellHeight, border = 10, 20, 10

const paper, ink = "#14171c", "#dde1e6"

// These are bits of a cell's attributes.
const bold, reverse = 1 << 0, 1 << 5

// frame has each row of the screen as SVG.
type frame [rows]string

// look is how a cell is drawn.
type look struct {
	colour        string
	bold, reverse bool
}

// blocks has the top and the height of each glyph that is drawn as a rectangle, since fonts leave gaps between them.
var blocks = map[string][2]int{"█": {0, cellHeight}, "▀": {0, cellHeight / 2}, "▄": {cellHeight / 2, cellHeight / 2}}

func frameOf(screen *vt.Emulator) (f frame) {
	for y := range rows {
		var glyphs [columns]string
		var looks [columns]look
		for x := range columns {
			cell := screen.CellAt(x, y)
			glyphs[x], looks[x] = cell.Content, look{ink, cell.Style.Attrs&bold != 0, cell.Style.Attrs&reverse != 0}
			if cell.Style.Fg != nil {
				r, g, b, _ := cell.Style.Fg.RGBA()
				looks[x].colour = fmt.Sprintf("#%02x%02x%02x", r>>8, g>>8, b>>8)
			}
		}
		// A run is of one look, and is ASCII or else one glyph repeated, so that it keeps to the grid in any font.
		for from, to := 0, 1; from < columns; to++ {
			if to == columns || looks[to] != looks[from] || glyphs[to] != glyphs[from] && len(glyphs[to])+len(glyphs[from]) > 2 {
				f[y] += drawRun(from, y, glyphs[from:to], looks[from])
				from = to
			}
		}
	}
	return f
}

func drawRun(column, row int, glyphs []string, l look) (svg string) {
	x, y, width := column*cellWidth, row*cellHeight, len(glyphs)*cellWidth
	rectangle := func(top, height int) string {
		return fmt.Sprintf(`<path d="M%d %dh%dv%dh-%dz" fill="%s"/>`, x, y+top, width, height, width, l.colour)
	}
	if block, ok := blocks[glyphs[0]]; ok {
		return rectangle(block[0], block[1])
	}
	if l.reverse {
		svg, l.colour = rectangle(0, cellHeight), paper
	}
	whole := strings.Join(glyphs, "")
	text, weight := strings.Trim(whole, " "), ""
	if text == "" {
		return svg
	}
	// Browsers collapse plain spaces, and would stretch what is left.
	x, width = x+strings.Index(whole, text)*cellWidth, width-(len(whole)-len(text))*cellWidth
	text = strings.ReplaceAll(text, " ", "\u00a0")
	if l.bold {
		weight = ` font-weight="700"`
	}
	return svg + fmt.Sprintf(`<text x="%d" y="%d" textLength="%d" fill="%s"%s>%s</text>`, x, y+cellHeight*3/4, width, l.colour, weight, html.EscapeString(text))
}

// animate draws each row once for as long as it stays the same. A viewer that does not animate shows the last frame.
func animate(frames []frame) string {
	var svg strings.Builder
	width, height := columns*cellWidth+2*border, rows*cellHeight+2*border
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="%d %d %d %d" width="%[3]d" font-size="16.6"`, -border, -border, width, height)
	svg.WriteString(` font-family="DejaVu Sans Mono,Menlo,Consolas,monospace"><title>cuff demo</title>`)
	fmt.Fprintf(&svg, `<rect x="%d" y="%[1]d" width="%d" height="%d" rx="8" fill="%s"/>`+"\n", -border, width, height, paper)
	total := float64(len(frames))
	for y := range rows {
		for from, to := 0, 1; from < len(frames); to++ {
			if to < len(frames) && frames[to][y] == frames[from][y] {
				continue
			}
			still := "hidden"
			if to == len(frames) {
				still = "visible"
			}
			fmt.Fprintf(&svg, `<g visibility="%s"><animate attributeName="visibility" values="hidden;visible;hidden" keyTimes="0;%.4f;%.4f" calcMode="discrete" dur="%gs" repeatCount="indefinite"/>%s</g>`+"\n",
				still, float64(from)/total, float64(to)/total, total*frameEvery.Seconds(), frames[from][y])
			from = to
		}
	}
	return svg.String() + "</svg>\n"
}
