package robot

import (
	"math"

	"github.com/cuff/cuff/timelines"
)

// world is all that the seed decides. Each answer lies between 0, the kindest,
// and 1, the harshest, and is a hash of the question, so it does not depend on
// what was asked before.
type world struct {
	seed uint64
	// A uniform world answers level to everything. Durations only grow with
	// the answers, so levels 0 and 1 give their bounds.
	uniform bool
	level   float64
}

// topic keeps the answers about different things independent.
type topic int64

const (
	soil topic = iota + 1
	rock
	wobble
	chore
)

// patch is the distance in metres over which the ground changes.
const patch = 5.0

// softness returns how loose the ground is at p. It varies smoothly.
func (w world) softness(p timelines.Point) float64 {
	if w.uniform {
		return w.level
	}
	i, u := cell(p.X)
	j, v := cell(p.Y)
	near := between(w.draw(soil, i, j), w.draw(soil, i+1, j), u)
	far := between(w.draw(soil, i, j+1), w.draw(soil, i+1, j+1), u)
	return between(near, far, v)
}

// hardness returns how hard one layer of the rock under p is.
func (w world) hardness(p timelines.Point, layer int64) float64 {
	i, _ := cell(p.X)
	j, _ := cell(p.Y)
	return w.draw(rock, i, j, layer)
}

func (w world) named(name string) float64 {
	h := mix(w.seed, int64(chore))
	for i := range len(name) {
		h = mix(h, int64(name[i]))
	}
	return fraction(h)
}

func (w world) draw(about topic, keys ...int64) float64 {
	if w.uniform {
		return w.level
	}
	h := mix(w.seed, int64(about))
	for _, key := range keys {
		h = mix(h, key)
	}
	return fraction(h)
}

// mix stirs key into h with the SplitMix64 step and finaliser.
func mix(h uint64, key int64) uint64 {
	h += uint64(key) * 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}

func fraction(h uint64) float64 { return float64(h>>11) / (1 << 53) }

// cell returns the patch that x lies in, and how far across it.
func cell(x float64) (index int64, across float64) {
	floor := math.Floor(x / patch)
	return int64(floor), x/patch - floor
}

func between(a, b, t float64) float64 { return a + (b-a)*t }
