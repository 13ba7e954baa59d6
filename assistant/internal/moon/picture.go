package moon

import (
	"slices"

	"github.com/cuff/cuff/timelines/tasknet"
)

// Map is what is known of the ground. The cell in column x and row y begins at
// (x, y) times CellSize. Seen and Blocked hold a bit for each cell, row by row.
type Map struct {
	Columns int   `json:"columns"`
	Rows    int   `json:"rows"`
	Seen    cells `json:"seen"`
	Blocked cells `json:"blocked"`
}

// Terrain is what a map says of one cell.
type Terrain uint8

// The kinds of terrain.
const (
	Unknown Terrain = iota
	Free
	Obstacle
)

// At returns what is known of a cell. All beyond the edge is Unknown.
func (m Map) At(x, y int) Terrain {
	switch {
	case !m.in(m.Seen, x, y):
		return Unknown
	case m.in(m.Blocked, x, y):
		return Obstacle
	}
	return Free
}

func (m Map) in(s cells, x, y int) bool {
	c := y*m.Columns + x
	return x >= 0 && y >= 0 && x < m.Columns && y < m.Rows && c >= 0 && s.has(c)
}

// merged returns a new map of all that the maps show. It leaves out any of another size than the first.
func merged(maps ...Map) (all Map) {
	for _, m := range maps {
		if all.Seen == nil {
			all = Map{m.Columns, m.Rows, slices.Clone(m.Seen), slices.Clone(m.Blocked)}
		} else {
			all.merge(m)
		}
	}
	return all
}

func (m Map) merge(other Map) {
	if m.Columns == other.Columns && m.Rows == other.Rows {
		m.Seen.join(other.Seen)
		m.Blocked.join(other.Blocked)
	}
}

// Picture is one machine's view, for a console to draw. The machine does not change it later.
type Picture struct {
	Map  Map           `json:"map"`
	Pose tasknet.Place `json:"pose"`
	// Region is the ground that it is exploring; see InRegion.
	Region cells `json:"region,omitempty"`
	// Corridor is the middle line of the corridor that it is following.
	Corridor []tasknet.Place `json:"corridor,omitempty"`
	// Goal is the frontier that it is making for, or its place at the formation's goal.
	Goal *tasknet.Place `json:"goal,omitempty"`
}

// InRegion reports whether a cell is the machine's to explore.
func (p Picture) InRegion(x, y int) bool { return p.Map.in(p.Region, x, y) }

// Picture returns what the machine knows and intends, as of its last Poll.
func (m *Machine) Picture() Picture {
	p := Picture{Map: merged(m.known), Pose: tasknet.Place(m.at)}
	if m.drive != nil {
		m.drive.course.draw(m, &p)
	} else if m.forms {
		goal := tasknet.Place(m.ground.goal.plus(m.ground.slots[m.id]))
		p.Goal = &goal
	}
	return p
}
