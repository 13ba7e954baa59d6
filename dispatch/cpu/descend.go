package cpu

import (
	"math"
	"slices"
)

// strides are the factors by which a descent moves spreads. The coarse ones
// choose among starts; the fine ones finish the best.
var (
	coarseStrides = []float64{2, 1.3, 1.08}
	fineStrides   = []float64{1.5, 1.15, 1.04, 1.01, 1.002, 1.0002}
)

// descent is a pattern search. With whole fractions the cost has local minima,
// so it starts from several places.
type descent struct {
	*sharer
	point
	trial []float64
	// capped lists the group's subchains that run as often as their greatest rate allows.
	capped []int
}

func (s *sharer) descend() point {
	var best *descent
	for _, start := range [][]float64{s.ones(), s.balanced(1), s.balanced(3), s.balanced(math.Inf(1))} {
		d := &descent{sharer: s, point: point{start, s.rate(start)}, trial: s.ones()}
		if d.run(coarseStrides); best == nil || d.score.beats(best.score) {
			best = d
		}
	}
	if best.run(fineStrides); !s.bounded() {
		return best.point
	}
	for _, start := range [][]float64{s.ones(), s.balanced(3)} {
		if eased := s.ease(start); eased.score.beats(best.score) {
			best = eased
		}
	}
	return best.point
}

func (p *problem) bounded() bool {
	return slices.ContainsFunc(p.subs, func(s subchain) bool { return !math.IsInf(s.longest, 1) }) ||
		slices.ContainsFunc(p.app.Chains, func(c Chain) bool { return c.MaxResponse > 0 })
}

// ease nears the bounds from outside, as the price of missing them rises. A
// descent that has once met a bound cannot slide along it, and this one can.
func (s *sharer) ease(start []float64) *descent {
	d := &descent{sharer: s, point: point{spread: start}, trial: s.ones()}
	for _, s.price = range []float64{1, 10, 100, 1000, 10_000, 0} {
		d.score = s.rate(d.spread)
		d.run(coarseStrides)
	}
	d.run(fineStrides)
	return d
}

// balanced returns spreads for periods that go as the square root of compute
// time over weight, which is best if fractions are free. The least is about first.
func (s *sharer) balanced(first float64) []float64 {
	spread := s.ones()
	for _, group := range s.groups {
		least, room := math.Inf(1), math.Inf(1)
		for _, i := range group {
			spread[i] = math.Sqrt(s.subs[i].compute / max(s.subs[i].importance, tolerance))
			least, room = min(least, spread[i]), min(room, s.widest[i]/spread[i])
		}
		scale := max(1/least, min(first/least, room))
		for _, i := range group {
			spread[i] = s.allowed(i, spread[i]*scale)
		}
	}
	return spread
}

func (d *descent) run(strides []float64) {
	// A ridge between two bounds gives endless tiny gains, so each stride has only so many sweeps.
	const sweeps = 16
	for _, stride := range strides {
		for n, before := 0, worst; n < sweeps && d.work > 0 && d.score.beats(before); n++ {
			before = d.score
			for _, group := range d.groups {
				d.findCapped(group)
				d.sweep(group, stride)
				d.sweep(group, 1/stride)
			}
		}
	}
}

// sweep moves each spread alone, with and against each other one, and then all but it.
func (d *descent) sweep(group []int, stride float64) {
	for at, i := range group {
		for d.work > 0 && d.try(group, func() { d.move(i, stride) }) {
		}
		for _, j := range group[at+1:] {
			d.try(group, func() { d.move(i, stride); d.move(j, stride) })
			d.try(group, func() { d.move(i, stride); d.move(j, 1/stride) })
		}
		d.try(group, func() { d.scale(group, stride); d.trial[i] = d.spread[i] })
		// One whole step of i, with the rest in proportion, changes the core's period and little else.
		d.try(group, func() { d.move(i, stride); d.scale(group, d.trial[i]/d.spread[i]) })
	}
}

// move changes a spread by a factor, and by at least 1 if it is whole.
func (d *descent) move(i int, factor float64) {
	x := d.spread[i]
	if d.trial[i] = d.allowed(i, x*factor); d.trial[i] == x && !d.subs[i].batch {
		d.trial[i] = d.allowed(i, x+math.Copysign(1, factor-1))
	}
}

func (d *descent) scale(group []int, factor float64) {
	for _, i := range group {
		d.trial[i] = d.allowed(i, d.spread[i]*factor)
	}
}

// try keeps a change if it gains, as it is or with the capped subchains kept at their rates.
func (d *descent) try(group []int, change func()) bool {
	copy(d.trial, d.spread)
	if change(); slices.Equal(d.trial, d.spread) {
		return false
	}
	got := d.rate(d.trial)
	if !got.beats(d.score) && len(d.capped) > 0 {
		d.recap(group)
		got = d.rate(d.trial)
	}
	if !got.beats(d.score) {
		return false
	}
	d.spread, d.trial, d.score = d.trial, d.spread, got
	d.findCapped(group)
	return true
}

func (d *descent) findCapped(group []int) {
	const near = 1.02
	period, _ := d.round(group, d.spread)
	d.capped = d.capped[:0]
	for _, i := range group {
		next := d.spread[i]
		if !d.subs[i].batch && next > 1 {
			next--
		}
		if next*period < d.subs[i].shortest*near {
			d.capped = append(d.capped, i)
		}
	}
}

// recap refits the capped subchains to the trial's period. Each fit shifts that period, though less each time.
func (d *descent) recap(group []int) {
	for range 2 {
		_, filled := d.round(group, d.trial)
		for _, i := range d.capped {
			x := d.subs[i].shortest / filled
			if !d.subs[i].batch {
				x = math.Ceil(x)
			}
			d.trial[i] = d.allowed(i, x)
		}
	}
}
