package moon

import (
	"math"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// corridor is a timed path. At each instant the rover must be within Radius of the path's place for that instant.
type corridor struct {
	Radius    float64    `json:"radius"`
	Waypoints []waypoint `json:"waypoints"`
	start     timelines.Time
}

// waypoint is a place, and its time in whole seconds from the start of the drive.
type waypoint struct {
	At   place          `json:"at"`
	Time timelines.Time `json:"time"`
}

func (c *corridor) middle(now timelines.Time) place {
	last := c.Waypoints[0]
	for _, w := range c.Waypoints[1:] {
		if t := now - c.start; t < w.Time && t > last.Time {
			return move{last.At, w.At, last.Time, w.Time}.at(t)
		} else if t < w.Time {
			break
		}
		last = w
	}
	return last.At
}

// steer keeps as near to the middle as the obstacles allow. A rover with no way
// forward stands still, and the corridor leaves it behind.
func (c *corridor) steer(m *Machine) (bool, string) {
	if len(c.Waypoints) == 0 {
		return false, "the task before it gave it no corridor"
	}
	if m.at.to(c.middle(m.now)) > c.Radius {
		return false, "it could not stay in its corridor"
	}
	if m.now >= c.start+c.Waypoints[len(c.Waypoints)-1].Time {
		return false, ""
	}
	// Moves end on the corridor's whole seconds, so that none cuts a corner.
	end := m.now + moment - ((m.now-c.start)%moment+moment)%moment
	aim, stride := c.middle(end), topSpeed*(end-m.now).Seconds()
	best := m.at.toward(aim, stride)
	if !m.ground.passable(m.at, best, m.known.Blocked) {
		best = m.at
		const headings = 16
		for i := range headings {
			p := m.at.plus(polar(stride, 2*math.Pi*float64(i)/headings))
			if p.to(aim) < best.to(aim) && m.ground.passable(m.at, p, m.known.Blocked) {
				best = p
			}
		}
	}
	m.move = move{m.at, best, m.now, end}
	return true, ""
}

func polar(length, angle float64) place {
	sin, cos := math.Sincos(angle)
	return place{cos, sin}.times(length)
}

func (c *corridor) draw(m *Machine, p *Picture) {
	for _, w := range c.Waypoints {
		p.Corridor = append(p.Corridor, tasknet.Place(w.At))
	}
	goal := tasknet.Place(m.ground.goal.plus(m.ground.slots[m.id]))
	p.Goal = &goal
}
