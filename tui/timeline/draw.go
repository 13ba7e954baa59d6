package timeline

import (
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"golang.org/x/term"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// View chooses what to draw of a chart. With only a Width it shows everything.
type View struct {
	// Width is in cells, the agents' names included.
	Width int
	// Range is the time across. If it is empty, the chart's Span is used.
	Range timelines.Bounds
	// Top is the first row, and Rows how many follow; 0 means all.
	Top, Rows int
	// Spaced puts an empty line, which Rows does not count, above each row.
	Spaced bool
	// Millis counts the axis in milliseconds, for a range too brief for a clock.
	Millis bool
	// Now and Deadline, where set, are marked by a line down the chart.
	Now, Deadline *timelines.Time
}

// Legend explains the marks, in lines of at most 56 cells.
func Legend() []string {
	return []string{
		"○ planned  ▶ under way  ✓ done  ? presumed  ! overrun",
		"█ sure to be under way  ░ may be  ▼ now  ◆ deadline",
	}
}

// Print writes the chart to w, in colour if w is a terminal. A Width of 0
// stands for the terminal's, or 100 if there is none.
func (c *Chart) Print(w io.Writer, v View) error {
	if v.Width <= 0 {
		v.Width = 100
		if f, ok := w.(*os.File); ok {
			if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
				v.Width = width
			}
		}
	}
	var text strings.Builder
	for _, line := range c.Draw(look.For(w), v) {
		text.WriteString(strings.TrimRight(line, " ") + "\n")
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// Draw returns the axis and then the rows, each exactly v.Width cells wide.
func (c *Chart) Draw(t *look.Theme, v View) []string {
	if v.Range.Width() <= 0 || !v.Range.Width().Finite() {
		v.Range = c.Span()
		if v.Deadline != nil && *v.Deadline <= c.end+c.end/2 {
			v.Range.Max = max(c.end, *v.Deadline)
		}
	}
	s, gutter := scale{v.Range, c.Cells(v.Width)}, c.gutter(v.Width)
	lines := []string{look.Fit(t.Faint.Render(look.Repeat("─", gutter))+s.axis(v).render(t), v.Width)}
	skip, drawn := v.Top, 0
	for _, l := range c.lanes {
		name := " " + l.name
		if l.own {
			name = t.Strong.Render("»" + l.name)
		}
		for _, bars := range l.rows {
			if skip--; skip >= 0 {
				continue
			}
			if drawn++; v.Rows > 0 && drawn > v.Rows {
				return lines
			}
			if v.Spaced {
				lines = append(lines, look.Fit(look.Repeat(" ", gutter)+s.row(nil, v).render(t), v.Width))
			}
			lines = append(lines, look.Fit(look.Fit(name, gutter-1)+" "+s.row(bars, v).render(t), v.Width))
			name = ""
		}
	}
	return lines
}

func (c *Chart) gutter(width int) int {
	longest := 0
	for _, l := range c.lanes {
		longest = max(longest, look.Width(l.name))
	}
	return min(longest, width/6) + 2
}

// Cells returns how much of a width is left for time, beside the agents' names.
func (c *Chart) Cells(width int) int { return max(width-c.gutter(width), 1) }

// scale maps a range of time onto a number of cells.
type scale struct {
	timelines.Bounds
	cells int
}

// edge returns the boundary between cells that is nearest to t, within the row.
func (s scale) edge(t timelines.Time) int {
	return int(math.Round(float64(s.Clamp(t)-s.Min) / float64(s.Width()) * float64(s.cells)))
}

// cell returns the cell that starts at t, if t is set and in range.
func (s scale) cell(t *timelines.Time) (int, bool) {
	if t == nil || s.Clamp(*t) != *t {
		return 0, false
	}
	return min(s.edge(*t), s.cells-1), true
}

// step returns a round time between ticks that leaves room for their labels.
func (s scale) step() timelines.Time {
	least := s.Width() / timelines.Time(s.cells) * timelines.Time(len(s.Max.Clock())+5)
	for _, unit := range []timelines.Time{timelines.Second, timelines.Minute} {
		for _, n := range []timelines.Time{1, 2, 5, 10, 15, 20, 30} {
			if n*unit >= least {
				return n * unit
			}
		}
	}
	step := timelines.Hour
	for step < min(least, timelines.Inf) {
		step *= 2
	}
	return step
}

// fineStep is step for an axis in milliseconds.
func (s scale) fineStep() timelines.Time {
	least := s.Width() * timelines.Time(len(Millis(s.Max))+4) / timelines.Time(s.cells)
	for unit := timelines.Microsecond; ; unit *= 10 {
		for _, n := range []timelines.Time{1, 2, 5} {
			if n*unit >= least {
				return n * unit
			}
		}
	}
}

// Millis spells a time in milliseconds, as an axis does under View.Millis.
func Millis(t timelines.Time) string {
	return strconv.FormatFloat(float64(t)/float64(timelines.Millisecond), 'f', -1, 64) + "ms"
}

func (s scale) axis(v View) strip {
	row := newStrip(s.cells, "─", faint)
	marks := map[int]cell{}
	if x, ok := s.cell(v.Deadline); ok {
		marks[x] = cell{glyph: "◆", ink: bad}
	}
	if x, ok := s.cell(v.Now); ok {
		marks[x] = cell{glyph: "▼", ink: strong}
	}
	step, spell := s.step(), timelines.Time.Clock
	if v.Millis {
		step, spell = s.fineStep(), Millis
	}
	for t := s.Min / step * step; t <= s.Max; t += step {
		x, ok := s.cell(&t)
		if !ok {
			continue
		}
		label := spell(t)
		// Part of a time would read as another time, so a label shows whole or not at all.
		whole := x+len(label) < s.cells
		for mark := range marks {
			whole = whole && (mark <= x || mark > x+len(label))
		}
		if row[x].glyph = "┬"; whole {
			row.write(x+1, s.cells, label, faint)
		}
	}
	for x, mark := range marks {
		row[x] = mark
	}
	return row
}

type stage struct {
	mark string
	ink  ink
}

var stages = map[timelines.Progress]stage{
	timelines.Planned:  {"○", faint},
	timelines.Underway: {"▶", info},
	timelines.Finished: {"✓", good},
	timelines.Presumed: {"?", warn},
	timelines.Overrun:  {"!", bad},
}

// Sign returns the mark that stands for a stage of progress.
func Sign(p timelines.Progress) string { return stages[p].mark }

// stageOf returns how a bar is marked. Skipped work has ended, but must never look done.
func stageOf(b timelines.Bar) stage {
	if b.Skipped {
		return stage{"✕skipped: ", warn}
	}
	return stages[b.Progress]
}

// leastLabel is a mark, two letters and an ellipsis.
const leastLabel = 4

// placed is a bar in cells: it shows from first, and its slot runs from start to end.
type placed struct {
	timelines.Bar
	first, start, end int
}

func (s scale) place(bars []timelines.Bar) []placed {
	var out []placed
	free := 0
	for _, b := range bars {
		if !visible(b, s.Bounds) {
			continue
		}
		own := slot(b)
		p := placed{Bar: b, first: max(min(s.edge(b.Start.Min), s.cells-1), free)}
		p.start = max(s.edge(own.Min), p.first)
		p.end = max(s.edge(own.Max), p.first+1)
		// Where bars outnumber cells, skip some rather than push the rest out of place.
		if p.first > s.edge(own.Max) || p.first >= s.cells {
			continue
		}
		out, free = append(out, p), p.end
	}
	return out
}

func (s scale) row(bars []timelines.Bar, v View) strip {
	row := newStrip(s.cells, " ", plain)
	all := s.place(bars)
	for i, p := range all {
		stage, limit := stageOf(p.Bar), s.cells
		if i+1 < len(all) {
			limit = all[i+1].first
		}
		row.fill(p.first, min(max(p.end, s.edge(p.End.Max)), limit), cell{glyph: "░", ink: stage.ink})
		label, at := stage.mark+look.Clean(p.Label), p.first
		if p.Start.Max.Finite() {
			sure := min(s.edge(p.End.Min), p.end)
			if p.start+look.Width(label) <= sure {
				at = p.start // a label reads best on one ground
			}
			row.fill(p.start, sure, cell{glyph: "█", ink: stage.ink, solid: true})
			if sure == limit && sure > p.start {
				row[sure-1].glyph = "▉" // a hairline between neighbours
			}
		}
		// A label leaves the last cell of an uncertain bar hatched.
		if p.End.Width() > 0 && limit == p.end && limit-p.first > 3 {
			limit--
		}
		// One letter of a bar that is sliding out of sight would name nothing.
		if p.Start.Min < s.Min && limit-at < min(look.Width(label), leastLabel) {
			label = stage.mark
		}
		row.write(at, limit, label, stage.ink)
	}
	if x, ok := s.cell(v.Deadline); ok && !row[x].label {
		row[x] = cell{glyph: "┊", ink: bad}
	}
	if x, ok := s.cell(v.Now); ok && row[x].label {
		row[x].ink, row[x].solid = strong, true // the line runs behind the letter
	} else if ok {
		row[x] = cell{glyph: "┃", ink: strong}
	}
	return row
}
