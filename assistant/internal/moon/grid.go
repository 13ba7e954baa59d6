package moon

import (
	"math"
	"math/bits"

	"github.com/cuff/cuff/timelines/tasknet"
)

// place is a point or an offset, in metres.
type place tasknet.Place

func (p place) plus(q place) place    { return place{p.X + q.X, p.Y + q.Y} }
func (p place) minus(q place) place   { return place{p.X - q.X, p.Y - q.Y} }
func (p place) times(k float64) place { return place{p.X * k, p.Y * k} }
func (p place) length() float64       { return math.Sqrt(p.X*p.X + p.Y*p.Y) }
func (p place) to(q place) float64    { return q.minus(p).length() }

// toward returns where a straight move to q has got after at most so many metres.
func (p place) toward(q place, metres float64) place {
	if d := p.to(q); d > metres {
		return p.plus(q.minus(p).times(metres / d))
	}
	return q
}

// cells is a set with a bit for each cell, row by row. A short one lacks the rest.
type cells []byte

func (s cells) has(c int) bool { return c>>3 < len(s) && s[c>>3]>>(c&7)&1 != 0 }
func (s cells) add(c int)      { s[c>>3] |= 1 << (c & 7) }

func (s cells) join(other cells) {
	for i := range min(len(s), len(other)) {
		s[i] |= other[i]
	}
}

// common counts the cells that are in both sets.
func (s cells) common(other cells) (n int) {
	for i := range min(len(s), len(other)) {
		n += bits.OnesCount8(s[i] & other[i])
	}
	return n
}

type grid struct{ columns, rows int }

func (g grid) size() int   { return g.columns * g.rows }
func (g grid) none() cells { return make(cells, (g.size()+7)/8) }

func (g grid) holds(p place) bool {
	return p.X >= 0 && p.Y >= 0 && p.X < float64(g.columns)*CellSize && p.Y < float64(g.rows)*CellSize
}

func (g grid) cell(p place) int { return int(p.Y/CellSize)*g.columns + int(p.X/CellSize) }

func (g grid) centre(c int) place {
	return place{float64(c%g.columns) + 0.5, float64(c/g.columns) + 0.5}.times(CellSize)
}

// around visits the cells within a radius, which is counted in cells.
func (g grid) around(c int, radius float64, visit func(int)) {
	cx, cy, r := c%g.columns, c/g.columns, int(radius)
	for y := max(cy-r, 0); y <= min(cy+r, g.rows-1); y++ {
		for x := max(cx-r, 0); x <= min(cx+r, g.columns-1); x++ {
			if float64((x-cx)*(x-cx)+(y-cy)*(y-cy)) <= radius*radius {
				visit(y*g.columns + x)
			}
		}
	}
}

// moves appends the cells one move from c. No move cuts the corner of a blocked cell.
func (g grid) moves(list []int, c int, blocked cells) []int {
	x := c % g.columns
	open := [4]bool{x+1 < g.columns, c+g.columns < g.size(), x > 0, c >= g.columns}
	steps := [4]int{1, g.columns, -1, -g.columns}
	for i, step := range steps {
		if open[i] = open[i] && !blocked.has(c+step); open[i] {
			list = append(list, c+step)
		}
	}
	for i, step := range steps {
		j := (i + 1) % 4
		if next := c + step + steps[j]; open[i] && open[j] && !blocked.has(next) {
			list = append(list, next)
		}
	}
	return list
}

// flood returns the cells that can be reached from one.
func (g grid) flood(from int, blocked cells) cells {
	reached := g.none()
	reached.add(from)
	var room [8]int
	for stack := []int{from}; len(stack) > 0; {
		c := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, next := range g.moves(room[:0], c, blocked) {
			if !reached.has(next) {
				reached.add(next)
				stack = append(stack, next)
			}
		}
	}
	return reached
}

// passable reports whether the straight line from a to b stays on the ground and off blocked cells.
func (g grid) passable(a, b place, blocked cells) bool {
	if !g.holds(a) || !g.holds(b) {
		return false
	}
	d := b.minus(a)
	// A cell in the line's box is crossed if the line has corners of it on both sides.
	reach := (math.Abs(d.X) + math.Abs(d.Y)) * CellSize / 2
	for y := int(min(a.Y, b.Y) / CellSize); y <= int(max(a.Y, b.Y)/CellSize); y++ {
		for x := int(min(a.X, b.X) / CellSize); x <= int(max(a.X, b.X)/CellSize); x++ {
			if c := y*g.columns + x; blocked.has(c) {
				if v := g.centre(c).minus(a); math.Abs(d.X*v.Y-d.Y*v.X) <= reach {
					return false
				}
			}
		}
	}
	return true
}
