package timeline

import (
	"math"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// Band is one row of stretches of time: solid ones over hatched ones.
type Band struct {
	Name           string
	Solid, Hatched []timelines.Bounds
	// Bad marks a band that shows what is wrong.
	Bad bool
	// Tip says in words what it shows.
	Tip string
}

// Plot is a quantity over time.
type Plot struct {
	Name string
	// Low and High are the ends of its scale, and Limits the values that it must not pass.
	Low, High float64
	Limits    []float64
	// Extreme returns the value between two times that is nearest a limit, so that no spike is lost.
	Extreme func(timelines.Bounds) float64
	// Label writes a value, and Tip says what there is to know at a time.
	Label func(float64) string
	Tip   func(timelines.Time) string
}

// share returns where a value lies on the scale, from 0 to 1.
func (p Plot) share(v float64) float64 {
	if p.High <= p.Low {
		return 0
	}
	return max(0, min((v-p.Low)/(p.High-p.Low), 1))
}

// Ruler draws bands and plots on a terminal, so many cells across a range of time.
type Ruler struct {
	Range  timelines.Bounds
	Cells  int
	Cursor timelines.Time
}

func (r Ruler) scale() scale { return scale{r.Range, r.Cells} }

// slice returns the time that a cell covers.
func (s scale) slice(x int) timelines.Bounds {
	at := func(x int) timelines.Time {
		return s.Min + timelines.Time(float64(s.Width())*float64(x)/float64(s.cells))
	}
	return timelines.Bounds{Min: at(x), Max: at(x + 1)}
}

// cover returns the cells of a stretch, at least one if it is in range at all.
func (s scale) cover(b timelines.Bounds) (first, end int) {
	if b.Max < s.Min || b.Min > s.Max {
		return 0, 0
	}
	first = min(s.edge(b.Min), s.cells-1)
	return first, max(s.edge(b.Max), first+1)
}

// Axis draws the times, and the cursor's head.
func (r Ruler) Axis(t *look.Theme) string { return r.scale().axis(View{Now: &r.Cursor}).render(t) }

// Band draws a band, without its name.
func (r Ruler) Band(t *look.Theme, b Band) string {
	row, tone := newStrip(r.Cells, " ", faint), info
	if b.Bad {
		tone = bad
	}
	fill := func(spans []timelines.Bounds, c cell) {
		for _, span := range spans {
			for x, end := r.scale().cover(span); x < end; x++ {
				row[x] = c
			}
		}
	}
	fill(b.Hatched, cell{glyph: "░", ink: faint})
	fill(b.Solid, cell{glyph: "█", ink: tone})
	return r.marked(row).render(t)
}

func (r Ruler) marked(row strip) strip {
	if x, ok := r.scale().cell(&r.Cursor); ok && slices.Contains([]string{" ", "┄", "░"}, row[x].glyph) {
		row[x] = cell{glyph: "│", ink: faint}
	}
	return row
}

// Plot draws a plot in so many lines, each after a label of so many cells.
func (r Ruler) Plot(t *look.Theme, p Plot, height, gutter int) []string {
	eighths := make([]int, r.Cells)
	for x := range eighths {
		eighths[x] = int(math.Ceil(p.share(p.Extreme(r.scale().slice(x))) * float64(height*8)))
	}
	blocks, lines := strings.Split(" ▁▂▃▄▅▆▇█", ""), make([]string, height)
	for y := range height {
		row, label := newStrip(r.Cells, " ", faint), map[int]string{0: p.Label(p.Low), height - 1: p.Label(p.High)}[y]
		if i := slices.IndexFunc(p.Limits, func(v float64) bool { return min(int(p.share(v)*float64(height)), height-1) == y }); i >= 0 {
			row, label = newStrip(r.Cells, "┄", bad), t.Bad.Render("limit "+p.Label(p.Limits[i]))
		}
		for x, n := range eighths {
			if n >= (y+1)*8 && row[x].glyph == "┄" { // the limit shows through
				row[x] = cell{glyph: "┄", ink: info, solid: true, label: true}
			} else if n > y*8 {
				row[x] = cell{glyph: blocks[min(n-y*8, 8)], ink: info}
			}
		}
		label = look.Cut(label, gutter-1)
		lines[height-1-y] = look.Repeat(" ", gutter-1-look.Width(label)) + label + " " + r.marked(row).render(t)
	}
	return lines
}
