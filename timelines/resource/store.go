package resource

import (
	"math"
	"slices"
	"sort"
)

// roomy returns the starts from which a store has room for all of an amount throughout a duration.
func (g *gauge) roomy(amount float64, starts Bounds, duration Time) Intervals {
	var barred []Bounds
	g.rates.between(Bounds{Min: starts.Min, Max: starts.Max + duration}, func(i, next spot) {
		if min(g.tolerance(i).most-g.value(i), g.tolerance(next).most-g.value(next)) < amount-slack {
			barred = append(barred, Bounds{Min: g.rates.get(i).at - duration, Max: g.rates.get(next).at})
		}
	})
	return outside(starts, barred)
}

// drained adds to the roomy starts those from which the store empties fast enough while it is filled at a rate.
func (g *gauge) drained(roomy Intervals, rate float64, starts Bounds, duration Time) Intervals {
	var emptying []Bounds
	g.rates.between(Bounds{Min: starts.Min, Max: starts.Max + duration}, func(i, next spot) {
		if g.rates.get(i).value < 0 {
			emptying = append(emptying, Bounds{Min: max(g.rates.get(i).at-duration, starts.Min), Max: min(g.rates.get(next).at, starts.Max)})
		}
	})
	excess := func(start Time) float64 {
		return g.excess([]load{{Bounds{Min: start, Max: start + duration}, rate}}, math.Inf(1))
	}
	found := slices.Clone(roomy)
	for _, span := range union(emptying) {
		corners := g.corners(span, duration)
		for i := range max(len(corners)-1, 1) {
			if cell := (Bounds{Min: corners[i], Max: corners[min(i+1, len(corners)-1)]}); !roomy.covers(cell) {
				found = append(found, trough(cell, excess))
			}
		}
	}
	return union(found)
}

// corners lists, in order, the ends of a span of starts and each start within
// it at which a load begins or ends at a change of rate. Between two, its excess is convex.
func (g *gauge) corners(span Bounds, duration Time) []Time {
	corners := []Time{span.Min, span.Max}
	for _, s := range g.rates.samples(Bounds{Min: span.Min, Max: span.Max + duration}) {
		corners = append(corners, span.Clamp(s.At), span.Clamp(s.At-duration))
	}
	slices.Sort(corners)
	return slices.Compact(corners)
}

// trough returns the part of a range, to the second, in which a convex excess
// is none. If there is no such part, its Min is above its Max.
func trough(within Bounds, excess func(Time) float64) Bounds {
	zero := within.Min - within.Min%grain
	last := int((within.Max - zero + grain - 1) / grain)
	at := func(n int) Time { return within.Clamp(zero + Time(n)*grain) }
	fits := func(n int) bool { return excess(at(n)) <= slack }
	lowest := sort.Search(last, func(n int) bool { return excess(at(n+1)) >= excess(at(n)) })
	if !fits(lowest) {
		return Bounds{Min: 1}
	}
	return Bounds{
		Min: at(sort.Search(lowest, fits)),
		Max: at(lowest + sort.Search(last-lowest, func(n int) bool { return !fits(lowest + n + 1) })),
	}
}
