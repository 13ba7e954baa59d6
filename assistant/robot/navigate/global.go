package navigate

import (
	"container/heap"
	"math"
	"slices"
)

const (
	grain = 0.25
	// rim is the cells round the ground, where its edge is drawn.
	rim   = 4
	cells = int(side/grain) + 2*rim
)

// globalMap holds the price of crossing each cell.
type globalMap struct {
	price [cells * cells]uint8
	known int
}

const (
	unknown = 0
	open    = 1
	nearby  = 3
	tight   = 40
	rock    = 255
)

// cellOf never returns a cell within two of the border, so its neighbours all exist.
func cellOf(p point) int {
	index := func(v float64) int { return min(max(int(v/grain+rim), 2), cells-3) }
	return index(p.y)*cells + index(p.x)
}

func centreOf(c int) point {
	return point{float64(c%cells-rim) + 0.5, float64(c/cells-rim) + 0.5}.times(grain)
}

// mapGlobally draws the map afresh from every keyframe, so its cost grows with the ground covered.
func mapGlobally(keyframes []keyframe) *globalMap {
	var evidence [cells * cells]int32
	m := &globalMap{}
	for _, k := range keyframes {
		for i, end := range k.ends {
			length := end.to(point{})
			for d := 0.0; d < length-grain/2; d += grain / 2 {
				c := cellOf(k.at.plus(end.times(d / length)))
				evidence[c]--
				m.price[c] = open
			}
			if k.hits[i] {
				evidence[cellOf(k.at.plus(end.times(1+grain/2/length)))] += 8
			}
		}
	}
	for c, e := range &evidence {
		if e > 0 {
			m.addRock(c)
		}
	}
	for _, price := range &m.price {
		if price != unknown {
			m.known++
		}
	}
	return m
}

func (m *globalMap) addRock(c int) {
	for y := -2; y <= 2; y++ {
		for x := -2; x <= 2; x++ {
			ring := max(x, -x, y, -y)
			if p := &m.price[c+y*cells+x]; *p != unknown || ring < 2 {
				*p = max(*p, [...]uint8{rock, tight, nearby}[ring])
			}
		}
	}
}

type visit struct {
	cell int
	cost float64
}

type queue []visit

func (q queue) Len() int           { return len(q) }
func (q queue) Less(i, j int) bool { return q[i].cost < q[j].cost }
func (q queue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(any)          {}
func (q *queue) Pop() any          { return nil }

// add and next sift by heap.Fix, since Push and Pop would allocate for every visit.
func (q *queue) add(v visit) {
	*q = append(*q, v)
	heap.Fix(q, len(*q)-1)
}

func (q *queue) next() visit {
	v, last := (*q)[0], len(*q)-1
	(*q)[0], *q = (*q)[last], (*q)[:last]
	if last > 0 {
		heap.Fix(q, 0)
	}
	return v
}

var moves = [...]visit{
	{1, 1}, {-1, 1}, {cells, 1}, {-cells, 1},
	{cells + 1, math.Sqrt2}, {cells - 1, math.Sqrt2}, {1 - cells, math.Sqrt2}, {-1 - cells, math.Sqrt2},
}

// route searches all the known ground for the way to the goal, or to the most promising edge of the map.
func (m *globalMap) route(from, goal point) []point {
	start, target := cellOf(from), cellOf(goal)
	came, costs := make([]int32, cells*cells), make([]float64, cells*cells)
	came[start] = int32(start)
	best, least := start, math.Inf(1)
	for q := (queue{{cell: start}}); len(q) > 0; {
		v := q.next()
		if v.cost > costs[v.cell] {
			continue
		}
		here := centreOf(v.cell)
		if edge := m.price[v.cell] == unknown || cellOf(here) != v.cell; edge || v.cell == target {
			// Unseen ground is taken to be slower than the straight line.
			if total := v.cost + 2*here.to(goal); total < least {
				best, least = v.cell, total
			}
			continue
		}
		for _, move := range moves {
			c := v.cell + move.cell
			cost := v.cost + move.cost*grain*float64(max(m.price[c], open))
			if m.price[c] != rock && (came[c] == 0 || cost < costs[c]) {
				came[c], costs[c] = int32(v.cell), cost
				q.add(visit{c, cost})
			}
		}
	}
	var path []point
	for c := best; c != start; c = int(came[c]) {
		path = append(path, centreOf(c))
	}
	slices.Reverse(path)
	return append(path, goal)
}

// carrot returns the point of a path that lies a little ahead of a position.
func carrot(path []point, at point) point {
	nearest := 0
	for i, p := range path {
		if p.to(at) < path[nearest].to(at) {
			nearest = i
		}
	}
	return path[min(nearest+4, len(path)-1)]
}
