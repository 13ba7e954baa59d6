package cpu

import (
	"math"
	"slices"
)

const (
	// fewChoices is how many sets of whole fractions Stage II will try one by one.
	fewChoices = 4096
	// descentWork bounds the descent, in steps of scoring.
	descentWork = 40_000_000
	// mostBatches is the greatest fraction of a batching subchain.
	mostBatches = 1000
)

// sharer is Stage II for the shared cores. They are solved together, since a
// chain may cross them. Its unknowns are spreads: 1/f, the periods that a run takes.
type sharer struct {
	*problem
	// groups lists the subchains of each shared core, and all those of every one.
	groups [][]int
	all    []int
	// widest is the greatest spread of each subchain.
	widest []float64
	times  []timing
	work   int
	// price, if above 0, makes a missed bound a part of the cost.
	price float64
}

// point is a spread for each subchain, and their score.
type point struct {
	spread []float64
	score  score
}

// share returns the best spreads that it finds, and sets the times of the groups' subchains.
func (p *problem) share(groups [][]int, times []timing) []float64 {
	s, choices := p.newSharer(groups, times)
	var best point
	if choices <= fewChoices {
		best = s.enumerate()
	} else {
		best = s.descend()
	}
	s.rate(best.spread)
	return best.spread
}

func (p *problem) newSharer(groups [][]int, times []timing) (s *sharer, choices float64) {
	s = &sharer{problem: p, groups: groups, all: slices.Concat(groups...), widest: make([]float64, len(p.subs)), times: times, work: descentWork}
	choices = 1
	for _, group := range groups {
		briefest := float64(len(group)) * LeastSlice.Seconds() / (1 - Slack)
		for _, i := range group {
			// A slice is padded to the least only if the run is shorter, or must wait for its greatest rate.
			sub := &p.subs[i]
			s.widest[i] = max(1, math.Floor(sub.compute/LeastSlice.Seconds()+tolerance), math.Ceil(sub.shortest/briefest))
			if choices *= s.widest[i]; sub.batch {
				choices = math.Inf(1)
			}
		}
	}
	return s, choices
}

// round returns the period of a shared core, and the part that its slices and slack fill.
// They differ where the core waits, to keep a subchain under its greatest rate.
func (p *problem) round(group []int, spread []float64) (period, filled float64) {
	const least = float64(LeastSlice) / 1e6
	for _, i := range group {
		fraction := 1 / spread[i]
		filled += max(p.subs[i].compute*fraction, least)
		period = max(period, p.subs[i].shortest*fraction)
	}
	filled /= 1 - Slack
	return max(period, filled), filled
}

func (s *sharer) rate(spread []float64) score {
	s.work -= s.size
	for _, group := range s.groups {
		period, _ := s.round(group, spread)
		for _, i := range group {
			// However many inputs a batch takes, it has one turn in a period.
			gap := period * max(spread[i], 1)
			s.times[i] = timing{period * spread[i], gap, gap}
		}
	}
	got := s.score(s.times)
	if s.price > 0 {
		return score{cost: got.cost * (1 + s.price*got.excess*got.excess)}
	}
	return got
}

func (s *sharer) ones() []float64 { return slices.Repeat([]float64{1}, len(s.subs)) }

func (s *sharer) enumerate() point {
	spread, best := s.ones(), point{score: worst}
	for {
		if got := s.rate(spread); best.spread == nil || got.beats(best.score) {
			best = point{slices.Clone(spread), got}
		}
		digit := 0
		for ; digit < len(s.all) && spread[s.all[digit]] == s.widest[s.all[digit]]; digit++ {
			spread[s.all[digit]] = 1
		}
		if digit == len(s.all) {
			return best
		}
		spread[s.all[digit]]++
	}
}

// allowed returns the spread nearest to x that a subchain may have.
func (s *sharer) allowed(i int, x float64) float64 {
	if !s.subs[i].batch {
		x = max(1, math.Round(x))
	}
	return max(1.0/mostBatches, min(x, s.widest[i]))
}
