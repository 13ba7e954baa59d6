package robot

import (
	"fmt"
	"math"

	"github.com/cuff/cuff/timelines"
)

var (
	wheels   = axis{speed: 0.6, acceleration: 0.4} // metres
	steering = axis{speed: 45, acceleration: 90}   // degrees
)

// Lengths are in metres and times in seconds.
const (
	maxRange  = 100_000
	worstSlip = 1.4 // how many times longer the loosest ground takes
	stride    = 0.5 // how often a drive feels the ground
	// maxStrides keeps a long leg cheap, by lengthening its strides.
	maxStrides = 256

	maxDepth    = 5
	layerDepth  = 0.05
	spinUp      = 1.5
	feedRate    = 0.0125 // in the softest rock
	hardestRock = 1.5    // how many times longer it takes than the softest
	retractRate = 0.1
)

type rover struct {
	at      timelines.Point
	heading float64 // degrees from the X axis toward the Y axis
}

// drive turns on the spot, the shorter way, then goes straight to the waypoint
// and stops. It returns the seconds taken.
func (r *rover) drive(w world, to timelines.Point) float64 {
	dx, dy := to.X-r.at.X, to.Y-r.at.Y
	length := math.Hypot(dx, dy)
	if length == 0 {
		return 0
	}
	heading := math.Atan2(dy, dx) * 180 / math.Pi
	seconds := steering.travel(math.Remainder(heading-r.heading, 360))

	// Slip stretches the time that each stride would take on firm ground.
	strides := min(math.Ceil(length/stride), maxStrides)
	var before float64
	for i := 1.0; i <= strides; i++ {
		middle := (i - 0.5) / strides
		ground := w.softness(timelines.Point{X: r.at.X + dx*middle, Y: r.at.Y + dy*middle})
		after := wheels.reach(length*(i/strides), length)
		seconds += (after - before) * between(1, worstSlip, ground)
		before = after
	}
	r.at, r.heading = to, heading
	return seconds
}

// drill bores a new hole where the rover stands and pulls the bit out. It
// returns the seconds taken.
func (r *rover) drill(w world, depth float64) float64 {
	seconds := spinUp + depth/retractRate
	for layer := int64(0); float64(layer)*layerDepth < depth; layer++ {
		cut := min(layerDepth, depth-float64(layer)*layerDepth)
		seconds += cut / feedRate * between(1, hardestRock, w.hardness(r.at, layer))
	}
	return seconds
}

func checkWaypoints(waypoints []timelines.Point) error {
	for i, p := range waypoints {
		if !within(math.Hypot(p.X, p.Y), maxRange) {
			return fmt.Errorf("waypoint %d, (%g, %g), is not within the rover's range of %d m", i+1, p.X, p.Y, maxRange)
		}
	}
	return nil
}

func checkDepth(depth float64) error {
	if depth < 0 || !within(depth, maxDepth) {
		return fmt.Errorf("a hole must be from 0 to %d m deep, not %g m", maxDepth, depth)
	}
	return nil
}
