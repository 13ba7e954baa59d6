// Package timeline draws swimlanes: a time axis, and under it each agent's
// activities as bars, solid where the activity is sure to be under way and
// hatched where it may be.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package timeline

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// Chart is a set of lanes packed into rows. Make it once and draw it often.
type Chart struct {
	lanes []lane
	end   timelines.Time
	// typical is the median length of a bar.
	typical timelines.Time
}

type lane struct {
	name string
	own  bool
	rows [][]timelines.Bar
}

// New packs each lane's bars into as few rows as keep them apart.
func New(lanes []timelines.Lane) *Chart {
	c := &Chart{end: timelines.Second}
	var lengths []timelines.Time
	for _, l := range lanes {
		c.lanes = append(c.lanes, lane{look.Clean(l.Agent), l.Own, pack(l.Bars)})
		for _, b := range l.Bars {
			if s := slot(b); s.Max.Finite() {
				c.end = max(c.end, s.Max)
				if s.Min.Finite() && s.Width() > 0 {
					lengths = append(lengths, s.Width())
				}
			}
		}
	}
	if slices.Sort(lengths); len(lengths) > 0 {
		c.typical = lengths[len(lengths)/2]
	}
	return c
}

// slot is the stretch that a bar has to itself: its place when everything runs
// late. Activities that follow one another thus share a row, although the
// earliest start of one comes before the latest end of the other.
func slot(b timelines.Bar) timelines.Bounds {
	latest := func(t timelines.Bounds) timelines.Time {
		if t.Max.Finite() {
			return t.Max
		}
		return t.Min
	}
	start := latest(b.Start)
	if end := latest(b.End); end.Finite() {
		return timelines.Bounds{Min: start, Max: max(start, end)}
	}
	return timelines.Exactly(start)
}

func bySlot(a, b timelines.Bar) int { return cmp.Compare(slot(a).Min, slot(b).Min) }

func pack(bars []timelines.Bar) [][]timelines.Bar {
	bars = slices.Clone(bars)
	slices.SortStableFunc(bars, bySlot)
	rows, ends := [][]timelines.Bar{nil}, []timelines.Time{-timelines.Inf}
	for _, b := range bars {
		s := slot(b)
		i := slices.IndexFunc(ends, func(end timelines.Time) bool { return end <= s.Min })
		if i < 0 {
			i, rows, ends = len(rows), append(rows, nil), append(ends, 0)
		}
		// An instant takes room too, or the next bar would hide it.
		rows[i], ends[i] = append(rows[i], b), max(s.Max, s.Min+1)
	}
	return rows
}

// Rows returns how many rows the lanes take, without the axis.
func (c *Chart) Rows() int {
	n := 0
	for _, l := range c.lanes {
		n += len(l.rows)
	}
	return n
}

// Span returns the range from the start of the plan to the end of its last bar.
func (c *Chart) Span() timelines.Bounds { return timelines.Bounds{Max: c.end} }

// Follow returns a range that holds now: all of the plan if the labels of what
// comes next can be read at this width, and otherwise a part that lies mostly ahead.
func (c *Chart) Follow(now timelines.Time, width int) timelines.Bounds {
	end, cells := max(c.end, now), timelines.Time(c.Cells(width))
	// However long the labels are, a few bars must be in sight.
	cell := max(c.legibleCell(now), 3*c.typical/cells)
	if cell >= end/cells {
		return timelines.Bounds{Max: end}
	}
	span := cell * cells
	// Moving by whole cells keeps the bars from changing length as they slide.
	from := max(0, now-span, min((now-span/5)/cell*cell, end-span))
	return timelines.Bounds{Min: from, Max: from + span}
}

// legibleCell returns the most time that a cell can stand for with room for the
// labels of each row's next few bars, or Inf. It passes over bars that are far briefer than most.
func (c *Chart) legibleCell(now timelines.Time) timelines.Time {
	const barsAhead, longestLabel, aroundLabel = 3, 16, 2
	cell := timelines.Inf
	for _, l := range c.lanes {
		for _, row := range l.rows {
			first, _ := slices.BinarySearchFunc(row, now, func(b timelines.Bar, t timelines.Time) int { return cmp.Compare(slot(b).Max, t) })
			first = max(0, min(first, len(row)-barsAhead))
			for _, b := range row[first:min(first+barsAhead, len(row))] {
				if length := slot(b).Width(); length.Finite() && length > c.typical/4 {
					cell = min(cell, length/timelines.Time(min(look.Width(b.Label), longestLabel)+aroundLabel))
				}
			}
		}
	}
	if !cell.Finite() {
		return cell
	}
	// The scale goes in steps, so that it stands still while forecasts creep.
	step := timelines.Millisecond
	for step*5/4 <= cell {
		step = step * 5 / 4
	}
	return step
}

// Squeeze returns a chart of at most the given rows. It drops rows from the
// tallest lanes first, having dropped those with nothing in the range, and then
// whole lanes other than the viewer's own. Hidden counts the dropped rows that
// had a bar in the range.
func (c *Chart) Squeeze(rows int, within timelines.Bounds) (squeezed *Chart, hidden int) {
	out := *c
	out.lanes = slices.Clone(c.lanes)
	for i := range out.lanes {
		l := &out.lanes[i]
		l.rows = slices.DeleteFunc(slices.Clone(l.rows), func(row []timelines.Bar) bool {
			return !slices.ContainsFunc(row, func(b timelines.Bar) bool { return visible(b, within) })
		})
		if len(l.rows) == 0 {
			l.rows = append(l.rows, nil)
		}
	}
	wanted := out.Rows()
	for n := wanted; n > max(rows, 1); n-- {
		victim := 0
		for i, l := range out.lanes {
			if v := out.lanes[victim]; len(l.rows) > len(v.rows) || len(l.rows) == len(v.rows) && !l.own {
				victim = i
			}
		}
		if l := &out.lanes[victim]; len(l.rows) > 1 {
			l.rows = l.rows[:len(l.rows)-1]
		} else {
			out.lanes = slices.Delete(out.lanes, victim, victim+1)
		}
	}
	return &out, wanted - out.Rows()
}

func visible(b timelines.Bar, within timelines.Bounds) bool {
	return b.Start.Min <= within.Max && b.End.Max >= within.Min
}

// Owners returns, for each row, the index of its lane.
func (c *Chart) Owners() []int {
	var owners []int
	for i, l := range c.lanes {
		for range l.rows {
			owners = append(owners, i)
		}
	}
	return owners
}

// Mark returns the chart with only the lane at an index marked as the viewer's own.
func (c *Chart) Mark(index int) *Chart {
	out := *c
	out.lanes = slices.Clone(c.lanes)
	for i := range out.lanes {
		out.lanes[i].own = i == index
	}
	return &out
}
