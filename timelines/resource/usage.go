package resource

import (
	"slices"
	"sort"
)

// slack forgives the rounding in sums of floats.
const slack = 1e-7

// blockSize is the most steps in a block.
const blockSize = 64

// step is a value that holds from a time until the next step.
type step struct {
	at    Time
	value float64
	// level is a gauge's reading at the step's start.
	level reading
}

// steps is a function of time. It is kept in blocks, so that a change moves
// and outdates only the steps near it.
type steps struct {
	blocks []block
	// whole keeps all in one block.
	whole  bool
	finger int // a block
	known      // of the blocks' entries and exits
}

// block is a run of steps, with what a gauge has worked out about them.
type block struct {
	from  Time
	steps []step
	known // of the steps' readings
	// entry is the level as the block begins, and exit the range that it must end in.
	entry float64
	exit  tolerance
	// effect is up to date if summed is set.
	effect effect
	summed bool
}

// known counts the leading items whose levels are up to date, and the trailing ones whose tolerances are.
type known struct{ leading, trailing int }

// keep forgets all but some.
func (k *known) keep(leading, trailing int) {
	k.leading, k.trailing = min(k.leading, leading), min(k.trailing, trailing)
}

// spot is the place of a step.
type spot struct{ block, step int }

// load is a value added over a stretch of time, its end left out.
type load struct {
	Bounds
	value float64
}

// newSteps returns a function that is zero, and has no value before a time.
func newSteps(from Time, whole bool) steps {
	return steps{blocks: []block{{from: from, steps: append(make([]step, 0, 8), step{at: from})}}, whole: whole}
}

func (s *steps) clone() steps {
	c := *s
	c.blocks = slices.Clone(s.blocks)
	for i := range c.blocks {
		c.blocks[i].steps = slices.Clone(c.blocks[i].steps)
	}
	return c
}

func (s *steps) get(i spot) *step { return &s.blocks[i.block].steps[i.step] }

// next returns the step after one, if there is any.
func (s *steps) next(i spot) (spot, bool) {
	if i.step+1 < len(s.blocks[i.block].steps) {
		return spot{i.block, i.step + 1}, true
	}
	return spot{i.block + 1, 0}, i.block+1 < len(s.blocks)
}

// find returns the step that holds at a time. It is most of the cost of trying
// a start, so it looks first in the block of the last step that it found.
func (s *steps) find(t Time) spot {
	if b := s.finger; t < s.blocks[b].from || b+1 < len(s.blocks) && t >= s.blocks[b+1].from {
		s.finger = sort.Search(len(s.blocks)-1, func(i int) bool { return s.blocks[i+1].from > t })
	}
	list, found := s.blocks[s.finger].steps, 0
	for n := len(list); n > 1; n -= n / 2 {
		if list[found+n/2].at <= t {
			found += n / 2
		}
	}
	return spot{s.finger, found}
}

// cut returns the step that starts at a time, and makes one if need be.
func (s *steps) cut(t Time) spot {
	i := s.find(t)
	b := &s.blocks[i.block]
	if b.steps[i.step].at >= t {
		return i
	}
	b.keep(i.step+1, len(b.steps)-i.step-1)
	b.steps = slices.Insert(b.steps, i.step+1, step{at: t, value: b.steps[i.step].value})
	return spot{i.block, i.step + 1}
}

func (s *steps) add(l load) {
	if l.Min >= l.Max {
		return
	}
	first, end := s.cut(l.Min), s.cut(l.Max)
	for n := first.block; n <= end.block; n++ {
		b := &s.blocks[n]
		from, until := 0, len(b.steps)
		if n == first.block {
			from = first.step
		}
		if n == end.block {
			until = end.step
		}
		for i := from; i < until; i++ {
			b.steps[i].value += l.value
		}
		b.keep(from+1, len(b.steps)-until)
		b.summed = false
	}
	s.keep(first.block+1, len(s.blocks)-end.block)
	s.split(end.block)
	s.split(first.block)
}

// split halves a block that has grown too long.
func (s *steps) split(n int) {
	list := s.blocks[n].steps
	if s.whole || len(list) <= blockSize {
		return
	}
	rest := append(make([]step, 0, blockSize+2), list[len(list)/2:]...)
	s.keep(n, len(s.blocks)-n-1)
	s.blocks = slices.Replace(s.blocks, n, n+1, block{from: list[0].at, steps: list[:len(list)/2]}, block{from: rest[0].at, steps: rest})
}

// between calls do with each step but the last that meets a stretch of time, and with the step after it.
func (s *steps) between(span Bounds, do func(i, next spot)) {
	for i := s.find(span.Min); s.get(i).at < span.Max; {
		next, ok := s.next(i)
		if !ok {
			return
		}
		do(i, next)
		i = next
	}
}

// walk calls do for each stretch, from the first load's start to the last one's
// end, over which the function plus the loads is constant, until do returns false.
func (s *steps) walk(loads []load, do func(stretch Bounds, value float64, loaded bool) bool) bool {
	span := loads[0].Bounds
	for _, l := range loads[1:] {
		span = Bounds{Min: min(span.Min, l.Min), Max: max(span.Max, l.Max)}
	}
	for t, i := span.Min, s.find(span.Min); t < span.Max; {
		until, value, loaded := span.Max, s.get(i).value, false
		next, more := s.next(i)
		if more {
			until = min(until, s.get(next).at)
		}
		for _, l := range loads {
			if t < l.Min {
				until = min(until, l.Min)
			} else if t < l.Max {
				until, value, loaded = min(until, l.Max), value+l.value, true
			}
		}
		if !do(Bounds{Min: t, Max: until}, value, loaded) {
			return false
		}
		t = until
		if more && s.get(next).at == t {
			i = next
		}
	}
	return true
}

// bears reports whether a capacity's use, with more loads, stays within a limit.
func (s *steps) bears(loads []load, limit float64) bool {
	return len(loads) == 0 || s.walk(loads, func(_ Bounds, use float64, loaded bool) bool { return !loaded || use <= limit+slack })
}

// over appends the starts, as open ranges, from which a duration would meet a use above a limit.
func (s *steps) over(barred []Bounds, limit float64, starts Bounds, duration Time) []Bounds {
	s.between(Bounds{Min: starts.Min, Max: starts.Max + duration}, func(i, next spot) {
		if s.get(i).value > limit+slack {
			barred = append(barred, Bounds{Min: s.get(i).at - duration, Max: s.get(next).at})
		}
	})
	return barred
}

// samples lists the steps from the one that holds at the start of a span to its end.
func (s *steps) samples(span Bounds) []Sample {
	var list []Sample
	for i, ok := s.find(span.Min), true; ok && s.get(i).at <= span.Max; i, ok = s.next(i) {
		list = append(list, Sample{s.get(i).at, s.get(i).value})
	}
	return list
}
