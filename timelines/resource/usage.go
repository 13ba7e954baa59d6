package resource

import (
	"slices"
	"sort"
)

// slack forgives the rounding in sums of floats.
const slack = 1e-7

// step is a value that holds from a time until the next step.
type step struct {
	at    Time
	value float64
}

// steps is a function of time that starts at zero.
type steps []step

// load is a value added over a stretch of time, its end left out.
type load struct {
	Bounds
	value float64
}

// find returns the step that holds at a time.
func (s steps) find(t Time) int {
	return max(0, sort.Search(len(s), func(i int) bool { return s[i].at > t })-1)
}

func (s *steps) cut(t Time) int {
	i := s.find(t)
	if (*s)[i].at >= t {
		return i
	}
	*s = slices.Insert(*s, i+1, step{t, (*s)[i].value})
	return i + 1
}

func (s *steps) add(l load) {
	if l.Min >= l.Max {
		return
	}
	for i, end := s.cut(l.Min), s.cut(l.Max); i < end; i++ {
		(*s)[i].value += l.value
	}
}

// walk calls do for each stretch, from the first load's start to the last one's
// end, over which the function plus the loads is constant, until do returns false.
func (s steps) walk(loads []load, do func(stretch Bounds, value float64, loaded bool) bool) bool {
	span := loads[0].Bounds
	for _, l := range loads[1:] {
		span = Bounds{Min: min(span.Min, l.Min), Max: max(span.Max, l.Max)}
	}
	for t, i := span.Min, s.find(span.Min); t < span.Max; {
		next, value, loaded := span.Max, s[i].value, false
		if i+1 < len(s) {
			next = min(next, s[i+1].at)
		}
		for _, l := range loads {
			if t < l.Min {
				next = min(next, l.Min)
			} else if t < l.Max {
				next, value, loaded = min(next, l.Max), value+l.value, true
			}
		}
		if !do(Bounds{Min: t, Max: next}, value, loaded) {
			return false
		}
		if t = next; i+1 < len(s) && s[i+1].at == t {
			i++
		}
	}
	return true
}

// bears reports whether a capacity's use, with more loads, stays within a limit.
func (s steps) bears(loads []load, limit float64) bool {
	return len(loads) == 0 || s.walk(loads, func(_ Bounds, use float64, loaded bool) bool { return !loaded || use <= limit+slack })
}

// over appends the starts, as open ranges, from which a duration would meet a use above a limit.
func (s steps) over(barred []Bounds, limit float64, starts Bounds, duration Time) []Bounds {
	for i := s.find(starts.Min); i+1 < len(s) && s[i].at < starts.Max+duration; i++ {
		if s[i].value > limit+slack {
			barred = append(barred, Bounds{Min: s[i].at - duration, Max: s[i+1].at})
		}
	}
	return barred
}
