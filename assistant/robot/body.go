// Package robot simulates a rover and an arm. A Body is the pure model, which
// works out how long a motion takes and keeps the pose that it leaves. A Driver
// runs a Body on a clock, behind the interface that real hardware uses.
package robot

import (
	"errors"
	"fmt"
	"math"

	"github.com/cuff/cuff/timelines"
)

// Body is one simulated machine. The same kind, seed and motions always give
// the same durations. It is not safe for concurrent use.
type Body struct {
	kind  timelines.AgentKind
	world world
	rover rover
	arm   arm
}

// New returns a body at rest: a rover at the origin facing along X, or an arm
// with every joint at zero. Other kinds cannot move.
func New(kind timelines.AgentKind, seed uint64) *Body {
	return &Body{kind: kind, world: world{seed: seed}}
}

// Perform carries out m and returns how long it took. If the body cannot do
// all of m, it returns an error and stays as it was.
func (b *Body) Perform(m timelines.Motion) (timelines.Time, error) {
	if err := b.check(m); err != nil {
		return 0, err
	}
	var seconds float64
	for _, waypoint := range m.Drive {
		seconds += b.rover.drive(b.world, waypoint)
	}
	if m.Drill > 0 {
		seconds += b.rover.drill(b.world, m.Drill)
	}
	for _, pose := range m.Move {
		seconds += b.arm.move(b.world, pose)
	}
	return timelines.Seconds(seconds), nil
}

// Bounds returns the least and the greatest time that m can take from the
// body's present pose, whatever the seed. The body does not move.
func (b *Body) Bounds(m timelines.Motion) (timelines.Bounds, error) {
	best, worst := *b, *b
	best.world, worst.world = world{uniform: true, level: 0}, world{uniform: true, level: 1}
	least, err := best.Perform(m)
	if err != nil {
		return timelines.Bounds{}, err
	}
	greatest, err := worst.Perform(m)
	return timelines.Bounds{Min: least, Max: greatest}, err
}

// Work carries out an activity and returns how long it took. A rover or an arm
// performs the activity's motion, whatever the bounds say. With no motion, or
// for another kind of agent, the duration is drawn evenly from bounds by the
// seed and the activity's name alone.
func (b *Body) Work(a timelines.Activity, bounds timelines.Bounds) (timelines.Time, error) {
	if a.Motion != nil && (b.kind == timelines.Rover || b.kind == timelines.Arm) {
		return b.Perform(*a.Motion)
	}
	width := min(bounds.Width(), timelines.MaxTime)
	return bounds.Clamp(bounds.Min + timelines.Time(b.world.named(a.Name)*float64(width+1))), nil
}

func (b *Body) check(m timelines.Motion) error {
	switch {
	case b.kind != timelines.Rover && len(m.Drive) > 0:
		return b.unable("drive", "a rover")
	case b.kind != timelines.Rover && m.Drill != 0:
		return b.unable("drill", "a rover")
	case b.kind != timelines.Arm && len(m.Move) > 0:
		return b.unable("move joints", "an arm")
	}
	return errors.Join(checkWaypoints(m.Drive), checkDepth(m.Drill), checkPoses(m.Move))
}

func (b *Body) unable(verb, able string) error {
	return fmt.Errorf("only %s can %s, and this agent's kind is %q", able, verb, b.kind)
}

// axis is something that moves under a speed limit and an acceleration limit.
type axis struct{ speed, acceleration float64 }

// reach returns the seconds needed to get as far as x, on the fastest move of
// the given length from rest to rest.
func (a axis) reach(x, length float64) float64 {
	if length == 0 {
		return 0
	}
	ramp := min(a.speed*a.speed/(2*a.acceleration), length/2)
	peak := math.Sqrt(2 * a.acceleration * ramp)
	rampTime := peak / a.acceleration
	switch {
	case x <= ramp:
		return math.Sqrt(2 * x / a.acceleration)
	case x <= length-ramp:
		return rampTime + (x-ramp)/peak
	}
	return 2*rampTime + (length-2*ramp)/peak - math.Sqrt(2*max(length-x, 0)/a.acceleration)
}

// travel returns the seconds that a whole move takes, in either direction.
func (a axis) travel(length float64) float64 {
	length = math.Abs(length)
	return a.reach(length, length)
}

// within is false for NaN too.
func within(x, limit float64) bool { return math.Abs(x) <= limit }
