package timeline

import (
	"bufio"
	"fmt"
	"io"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// Sizes of a figure in pixels, but for the letters of a name. All figures have one scale, and so line up.
const (
	figureLetters = 26
	figureWidth   = 860
	plotHeight    = 110
	tipWidth      = 20
)

// Figure is bands and then plots over one range of time, which starts at zero.
type Figure struct {
	Title string
	End   timelines.Time
	Bands []Band
	Plots []Plot
}

// WriteSVG writes the figure as Picture.WriteSVG does. Tips show under the pointer.
func (f Figure) WriteSVG(w io.Writer) error {
	c := canvas{bufio.NewWriter(w), scale{timelines.Bounds{Max: f.End}, figureWidth}, margin + figureLetters*letterWidth}
	bottom := chartTop + len(f.Bands)*barHeight + len(f.Plots)*(plotHeight+rowHeight)
	c.open(f.Title, bottom+margin, textColour)
	c.grid(bottom)
	y := chartTop
	for _, b := range f.Bands {
		c.band(b, y)
		y += barHeight
	}
	for _, p := range f.Plots {
		c.plot(p, y+rowHeight)
		y += plotHeight + rowHeight
	}
	return c.close()
}

func (c canvas) band(b Band, y int) {
	name, solid, hatched := textColour, edgeColour, maybeColour
	if b.Bad {
		name, solid, hatched = badColour, badColour, paleBadColour
	}
	fmt.Fprintf(c, "<g><title>%s</title>\n", escape(look.Clean(b.Name+": "+b.Tip)))
	c.text(margin, y, look.Cut(look.Clean(b.Name), figureLetters-1), name)
	fill := func(spans []timelines.Bounds, colour string) {
		for _, span := range spans {
			if first, end := c.cover(span); end > first {
				c.rect(c.left+first, y+3, max(end-first, 2), barHeight-6, colour)
			}
		}
	}
	fill(b.Hatched, hatched)
	fill(b.Solid, solid)
	fmt.Fprint(c, "</g>\n")
}

func (c canvas) plot(p Plot, top int) {
	y := func(v float64) int { return top + plotHeight - int(p.share(v)*plotHeight) }
	label := func(v float64, text, colour string) {
		c.text(c.left-6-len(text)*letterWidth, y(v)-barHeight/2, text, colour)
	}
	c.text(margin, top+plotHeight/2-barHeight, look.Cut(look.Clean(p.Name), figureLetters-1), textColour)
	fmt.Fprintf(c, `<path fill="%s" fill-opacity="0.7" stroke="%s" d="M%d %d`, maybeColour, edgeColour, c.left, y(p.Low))
	last := y(p.Low)
	for x := range c.cells {
		if next := y(p.Extreme(c.slice(x))); next != last {
			fmt.Fprintf(c, "H%dV%d", c.left+x, next)
			last = next
		}
	}
	fmt.Fprintf(c, `H%dV%dZ"/>`+"\n", c.left+c.cells, y(p.Low))
	for _, end := range []float64{p.Low, p.High} {
		clear := true
		for _, limit := range p.Limits {
			clear = clear && max(y(limit)-y(end), y(end)-y(limit)) > barHeight/2
		}
		if clear {
			label(end, p.Label(end), faintColour)
		}
	}
	for _, limit := range p.Limits {
		c.rect(c.left, y(limit), c.cells, 1, badColour)
		label(limit, "limit "+p.Label(limit), badColour)
	}
	for x := 0; x < c.cells; x += tipWidth {
		fmt.Fprintf(c, `<rect class="cursor" x="%d" y="%d" width="%d" height="%d" fill-opacity="0"><title>%s</title></rect>`+"\n",
			c.left+x, top, tipWidth, plotHeight, escape(look.Clean(p.Tip(c.slice(x+tipWidth/2).Min.Round(timelines.Second)))))
	}
}
