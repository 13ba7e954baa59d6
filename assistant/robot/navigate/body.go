package navigate

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/cuff/cuff/assistant/internal/moon"
	"github.com/cuff/cuff/timelines/tasknet"
)

// Lengths are in metres, angles in radians and speeds per second.
const (
	side      = 48.0
	rockShare = 0.1
	radius    = 0.2
	topSpeed  = 1.5
	turnRate  = 4.0
	beams     = 180
	sight     = 6.0
	// arrival is how near a goal counts as there.
	arrival = 1.0
	// watchdog is how long the wheels obey an order before they stop.
	watchdog = 2 * time.Second
)

// slip is how far the odometer errs for each metre driven.
var slip = point{0.02, -0.015}

type point struct{ x, y float64 }

func along(angle float64) point       { y, x := math.Sincos(angle); return point{x, y} }
func (p point) plus(q point) point    { return point{p.x + q.x, p.y + q.y} }
func (p point) minus(q point) point   { return point{p.x - q.x, p.y - q.y} }
func (p point) times(k float64) point { return point{p.x * k, p.y * k} }
func (p point) dot(q point) float64   { return p.x*q.x + p.y*q.y }
func (p point) to(q point) float64    { d := q.minus(p); return math.Sqrt(d.dot(d)) }

// body is the truth: the ground, and the rover on it. Navigation learns of it only by scans.
type body struct {
	ground       moon.Map
	random       *rand.Rand
	now, ordered time.Duration
	at, odometer point
	heading      float64
	order        order
	goal         point
	touching     bool
	log          Progress
}

// order is what the wheels are told: to turn to a heading, at a speed.
type order struct{ heading, speed float64 }

// scan is one sweep of the laser. A sun sensor gives the true heading, so only the position drifts.
type scan struct {
	odometer point
	heading  float64
	// ends are where the beams ended, from the rover; hits are those that met rock.
	ends [beams]point
	hits [beams]bool
}

func newBody(seed uint64) body {
	ground := moon.NewGround(&tasknet.Network{World: tasknet.World{Width: side, Height: side, Obstacles: rockShare}}, seed)
	landing := point{1.5, side / 2}
	b := body{ground: ground.Truth(), random: rand.New(rand.NewPCG(seed, 2)), at: landing, odometer: landing}
	b.chooseGoal()
	return b
}

// chooseGoal draws open ground some way off.
func (b *body) chooseGoal() {
	for {
		b.goal = point{b.random.Float64(), b.random.Float64()}.times(side)
		if d := b.at.to(b.goal); d > 10 && d < 25 && !b.touches(b.goal, 1.5) {
			return
		}
	}
}

// blocked reports whether a cell is rock, or beyond the edge.
func (b *body) blocked(x, y int) bool { return b.ground.At(x, y) != moon.Free }

func groundCell(v float64) int { return int(math.Floor(v / moon.CellSize)) }

func (b *body) touches(p point, r float64) bool {
	for y := groundCell(p.y - r); y <= groundCell(p.y+r); y++ {
		for x := groundCell(p.x - r); x <= groundCell(p.x+r); x++ {
			low := point{float64(x), float64(y)}.times(moon.CellSize)
			nearest := point{min(max(p.x, low.x), low.x+moon.CellSize), min(max(p.y, low.y), low.y+moon.CellSize)}
			if b.blocked(x, y) && p.to(nearest) < r {
				return true
			}
		}
	}
	return false
}

// advance drives on under the last order.
func (b *body) advance(now time.Duration) {
	for end := min(now, b.ordered+watchdog); b.now < end; {
		step := min(end-b.now, 10*time.Millisecond)
		b.now += step
		b.move(step.Seconds())
	}
	b.now = max(b.now, now)
}

func (b *body) move(seconds float64) {
	turn := math.Remainder(b.order.heading-b.heading, 2*math.Pi)
	b.heading += min(max(turn, -turnRate*seconds), turnRate*seconds)
	metres := b.order.speed * seconds
	step := along(b.heading).times(metres)
	if b.touches(b.at.plus(step), radius) {
		if !b.touching {
			b.log.Collisions++
		}
		b.touching = true
		return
	}
	// Scraping along one rock is one collision.
	b.touching = b.touching && b.touches(b.at, radius+0.05)
	b.at, b.odometer = b.at.plus(step), b.odometer.plus(step).plus(slip.times(metres))
	b.log.Distance += metres
	if b.at.to(b.goal) < arrival {
		b.log.Goals++
		b.chooseGoal()
	}
}

func (b *body) scan() *scan {
	s := &scan{odometer: b.odometer, heading: b.heading}
	for i := range beams {
		way := along((float64(i) + 0.5) * 2 * math.Pi / beams)
		reach := b.cast(way)
		s.ends[i], s.hits[i] = way.times(min(reach, sight)), reach < sight
	}
	return s
}

// cast follows a beam from cell to cell, until it meets rock or is out of sight.
func (b *body) cast(way point) float64 {
	axis := func(at, way float64) (cell, step int, next, stride float64) {
		cell, step, stride = groundCell(at), 1, moon.CellSize/math.Abs(way)
		ahead := float64(cell+1) - at/moon.CellSize
		if way < 0 {
			step, ahead = -1, 1-ahead
		}
		return cell, step, ahead * stride, stride
	}
	x, stepX, nextX, strideX := axis(b.at.x, way.x)
	y, stepY, nextY, strideY := axis(b.at.y, way.y)
	reach := 0.0
	for reach < sight && !b.blocked(x, y) {
		if nextX < nextY {
			x, reach, nextX = x+stepX, nextX, nextX+strideX
		} else {
			y, reach, nextY = y+stepY, nextY, nextY+strideY
		}
	}
	return reach
}
