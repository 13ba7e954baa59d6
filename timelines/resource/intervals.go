package resource

import (
	"cmp"
	"slices"
)

// Intervals is a set of times, as closed ranges in order that do not meet.
type Intervals []Bounds

// Intersect returns the times in both sets.
func (a Intervals) Intersect(b Intervals) Intervals {
	var both Intervals
	for len(a) > 0 && len(b) > 0 {
		if common := (Bounds{Min: max(a[0].Min, b[0].Min), Max: min(a[0].Max, b[0].Max)}); common.Min <= common.Max {
			both = append(both, common)
		}
		if a[0].Max < b[0].Max {
			a = a[1:]
		} else {
			b = b[1:]
		}
	}
	return both
}

// union makes a set of any ranges, which it reorders. It drops the empty ones.
func union(ranges []Bounds) Intervals {
	slices.SortFunc(ranges, func(a, b Bounds) int { return cmp.Compare(a.Min, b.Min) })
	set := ranges[:0]
	for _, r := range ranges {
		switch last := len(set) - 1; {
		case r.Min > r.Max:
		case last >= 0 && r.Min <= set[last].Max:
			set[last].Max = max(set[last].Max, r.Max)
		default:
			set = append(set, r)
		}
	}
	return set
}

// outside returns the times within a range that lie strictly inside none of the barred ranges.
func outside(within Bounds, barred []Bounds) Intervals {
	barred = slices.DeleteFunc(barred, func(b Bounds) bool { return b.Max <= within.Min || b.Min >= within.Max })
	slices.SortFunc(barred, func(a, b Bounds) int { return cmp.Compare(a.Min, b.Min) })
	var set Intervals
	for _, b := range barred {
		if b.Min >= within.Min {
			set = append(set, Bounds{Min: within.Min, Max: b.Min})
		}
		within.Min = max(within.Min, b.Max)
	}
	return union(append(set, within))
}

// from returns the ranges that end at or after a time.
func (a Intervals) from(t Time) Intervals {
	if len(a) == 0 || a[0].Max >= t {
		return a
	}
	skip := 0
	for n := len(a); n > 1; n -= n / 2 {
		if a[skip+n/2].Max < t {
			skip += n / 2
		}
	}
	return a[skip+1:]
}

// add joins a range to the set.
func (a *Intervals) add(r Bounds) {
	first := len(*a) - len(a.from(r.Min))
	last := first
	for ; last < len(*a) && (*a)[last].Min <= r.Max; last++ {
		r = Bounds{Min: min(r.Min, (*a)[last].Min), Max: max(r.Max, (*a)[last].Max)}
	}
	*a = slices.Replace(*a, first, last, r)
}

// uncovered calls do with each stretch of a range that the set leaves out.
func (a Intervals) uncovered(r Bounds, do func(Bounds)) {
	for _, have := range a.from(r.Min) {
		if have.Min >= r.Max {
			break
		}
		if have.Min > r.Min {
			do(Bounds{Min: r.Min, Max: have.Min})
		}
		r.Min = have.Max
	}
	if r.Min < r.Max {
		do(r)
	}
}
