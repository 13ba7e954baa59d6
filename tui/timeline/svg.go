package timeline

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// Sizes in pixels. The font is monospaced, so that text can be cut to fit.
const (
	letterWidth = 7
	rowHeight   = 26
	barHeight   = 20
	margin      = 16
	chartTop    = 64
	barWidth    = 140
	narrowest   = 900
	widest      = 16000
)

const (
	textColour    = "#1f2328"
	faintColour   = "#59636e"
	gridColour    = "#d1d9e0"
	sureColour    = "#79b8ff"
	maybeColour   = "#dbedff"
	edgeColour    = "#1f6feb"
	goodColour    = "#1a7f37"
	badColour     = "#cf222e"
	paleBadColour = "#ffcecb"
)

// canvas draws on a scale whose cells are pixels, from left.
type canvas struct {
	*bufio.Writer // it keeps the first error for Flush
	scale
	left int
}

// WriteSVG writes the picture as one svg element. That has no ids, style sheets,
// scripts or links, so it can be a file or stand in an HTML page.
func (pic *Picture) WriteSVG(w io.Writer) error {
	chart := pic.chart
	c := canvas{bufio.NewWriter(w), scale{pic.view.Range, pic.pixels()}, margin + chart.gutter(180)*letterWidth}
	bottom := chartTop + chart.Rows()*rowHeight
	colour := goodColour
	if !pic.passes {
		colour = badColour
	}
	c.open(pic.title, bottom+(1+len(pic.summary))*rowHeight+margin, colour)
	c.grid(bottom)
	c.lanes(chart)
	if x, ok := c.cell(pic.view.Deadline); ok {
		c.rect(c.left+x, chartTop-6, 2, bottom-chartTop+6, badColour)
	}
	c.legend(bottom + 10)
	for i, line := range pic.summary {
		c.text(margin, bottom+10+(i+1)*rowHeight, line, textColour)
	}
	return c.close()
}

// open begins the svg element, with its title at the top.
func (c canvas) open(title string, height int, colour string) {
	width := c.left + c.cells + 3*margin
	fmt.Fprintf(c, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" role="img" font-family="monospace" font-size="11.5">`+"\n", width, height)
	fmt.Fprintf(c, "<title>%s</title>\n", escape(title))
	c.rect(0, 0, width, height, "#ffffff")
	fmt.Fprintf(c, `<text x="%d" y="26" font-size="14" font-weight="bold" fill="%s">%s</text>`+"\n", margin, colour, escape(title))
}

func (c canvas) close() error {
	fmt.Fprint(c, "</svg>\n")
	return c.Flush()
}

// pixels returns a width that leaves room for the labels of the fullest row.
func (pic *Picture) pixels() int {
	fullest := 0
	for _, l := range pic.chart.lanes {
		for _, row := range l.rows {
			fullest = max(fullest, len(row))
		}
	}
	return min(max(fullest*barWidth, narrowest), widest)
}

func escape(s string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(s)) // a Builder cannot fail
	return b.String()
}

func (c canvas) rect(x, y, width, height int, colour string) {
	if width > 0 {
		fmt.Fprintf(c, `<rect x="%d" y="%d" width="%d" height="%d" fill="%s"/>`+"\n", x, y, width, height, colour)
	}
}

// text letters a line as high as a bar whose top is y.
func (c canvas) text(x, y int, s, colour string) {
	if s != "" && s != "…" {
		fmt.Fprintf(c, `<text x="%d" y="%d" fill="%s">%s</text>`+"\n", x, y+14, colour, escape(s))
	}
}

func (c canvas) grid(bottom int) {
	step := scale{c.Bounds, c.cells / letterWidth}.step()
	for t := timelines.Time(0); t <= c.Max; t += step {
		x, label := c.left+c.edge(t), t.Clock()
		c.rect(x, chartTop-4, 1, bottom-chartTop+4, gridColour)
		c.text(x-len(label)*letterWidth/2, chartTop-24, label, faintColour)
	}
}

func (c canvas) lanes(chart *Chart) {
	y := chartTop
	for _, l := range chart.lanes {
		c.rect(margin, y, c.left+c.cells-margin, 1, gridColour)
		c.text(margin, y+3, look.Cut(l.name, (c.left-margin)/letterWidth-1), textColour)
		for _, bars := range l.rows {
			c.bars(c.place(bars), y+3)
			y += rowHeight
		}
	}
	c.rect(margin, y, c.left+c.cells-margin, 1, gridColour)
}

func (c canvas) bars(all []placed, y int) {
	for i, p := range all {
		limit, label := c.cells, look.Clean(p.Label)
		if i+1 < len(all) {
			limit = all[i+1].first
		}
		fmt.Fprintf(c, "<g><title>%s: starts at %s, ends at %s</title>\n", escape(label), spell(p.Start), spell(p.End))
		c.rect(c.left+p.first, y, p.end-p.first, barHeight, maybeColour)
		c.rect(c.left+p.start, y, min(c.edge(p.End.Min), p.end)-p.start, barHeight, sureColour)
		c.rect(c.left+p.first, y, 2, barHeight, edgeColour)
		c.text(c.left+p.first+5, y, look.Cut(label, (limit-p.first-6)/letterWidth), textColour)
		fmt.Fprint(c, "</g>\n")
	}
}

func (c canvas) legend(y int) {
	x := margin
	for _, entry := range []struct {
		width        int
		colour, text string
	}{{20, sureColour, "sure to be under way"}, {20, maybeColour, "may be"}, {2, badColour, "deadline"}} {
		c.rect(x, y+3, entry.width, barHeight-6, entry.colour)
		c.text(x+entry.width+6, y, entry.text, faintColour)
		x += entry.width + (len(entry.text)+4)*letterWidth
	}
}
