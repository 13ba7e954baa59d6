package sim

import (
	"maps"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// mostCells bounds the memory of a census.
const mostCells = 1 << 18

// census counts times that are not negative. It is exact up to mostCells
// different ones; past that, neighbours share a cell. The width of a cell
// depends only on the times, and not on the order in which they came.
type census struct {
	cells map[timelines.Time]cell // by time>>shift
	shift int
	count int
	most  timelines.Time
}

type cell struct {
	least timelines.Time
	count int
}

func (c *census) add(t timelines.Time) {
	if c.cells == nil {
		c.cells = map[timelines.Time]cell{}
	}
	c.count, c.most = c.count+1, max(c.most, t)
	c.put(cell{t, 1})
	for len(c.cells) > mostCells {
		fine := c.cells
		c.cells, c.shift = make(map[timelines.Time]cell, len(fine)), c.shift+1
		for _, x := range fine {
			c.put(x)
		}
	}
}

func (c *census) put(x cell) {
	key := x.least >> c.shift
	if old, ok := c.cells[key]; ok {
		x = cell{min(x.least, old.least), x.count + old.count}
	}
	c.cells[key] = x
}

// Finish says when the runs that came to their end did so.
type Finish struct {
	Min       timelines.Time `json:"min"`
	Median    timelines.Time `json:"median"`
	Max       timelines.Time `json:"max"`
	P95       timelines.Time `json:"p95"`
	Histogram []Bin          `json:"histogram"`
}

// Bin counts the runs that finished at or after From, and before To.
type Bin struct {
	From timelines.Time `json:"from"`
	To   timelines.Time `json:"to"`
	Runs int            `json:"runs"`
}

func (c *census) finish() *Finish {
	if c.count == 0 {
		return nil
	}
	keys := slices.Sorted(maps.Keys(c.cells))
	f := &Finish{Min: c.cells[keys[0]].least, Max: c.most}
	width := binWidth(f.Max - f.Min)
	for from := f.Min / width * width; from <= f.Max; from += width {
		f.Histogram = append(f.Histogram, Bin{From: from, To: from + width})
	}
	below := 0
	for _, key := range keys {
		x := c.cells[key]
		if share := float64(below) / float64(c.count); share < 0.95 {
			if f.P95 = x.least; share < 0.5 {
				f.Median = x.least
			}
		}
		below += x.count
		f.Histogram[x.least/width-f.Min/width].Runs += x.count
	}
	return f
}

// binWidth returns the least round width that covers a span in about a screenful of bins.
func binWidth(span timelines.Time) timelines.Time {
	const bins = 12
	for decade := timelines.Millisecond; ; decade *= 10 {
		for _, step := range []timelines.Time{1, 2, 5} {
			if span/bins <= step*decade {
				return step * decade
			}
		}
	}
}
