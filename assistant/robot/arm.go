package robot

import "fmt"

// joints lists the arm's limits in degrees, from the base to the wrist.
var joints = [...]axis{
	{speed: 15, acceleration: 15},
	{speed: 15, acceleration: 15},
	{speed: 20, acceleration: 20},
	{speed: 30, acceleration: 60},
	{speed: 30, acceleration: 60},
	{speed: 45, acceleration: 90},
	{speed: 45, acceleration: 90},
}

const (
	maxAngle = 360 // degrees either way
	// The seconds that the arm takes to stop swaying after a move.
	leastSettling    = 0.5
	greatestSettling = 2.5
)

type arm struct {
	angles [len(joints)]float64
	moves  int64
}

// move turns all joints at once, and lets the arm settle when the slowest has
// arrived. Joints that the pose leaves out stay put. It returns the seconds taken.
func (a *arm) move(w world, pose []float64) float64 {
	var slowest float64
	for i, angle := range pose {
		slowest = max(slowest, joints[i].travel(angle-a.angles[i]))
		a.angles[i] = angle
	}
	if slowest == 0 {
		return 0
	}
	a.moves++
	return slowest + between(leastSettling, greatestSettling, w.draw(wobble, a.moves))
}

func checkPoses(poses [][]float64) error {
	for i, pose := range poses {
		if len(pose) > len(joints) {
			return fmt.Errorf("pose %d has %d angles, but the arm has %d joints", i+1, len(pose), len(joints))
		}
		for j, angle := range pose {
			if !within(angle, maxAngle) {
				return fmt.Errorf("pose %d turns joint %d to %g degrees; its limit is %d either way", i+1, j+1, angle, maxAngle)
			}
		}
	}
	return nil
}
