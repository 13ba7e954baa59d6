package resource

import (
	"math"
	"slices"
)

// gauge is the course of one level. Beside its value at each change of rate it
// keeps the range from which all that follows stays within the limits, so that
// trying a load costs only the load's own stretch of time.
type gauge struct {
	*Level
	rates    steps
	readings []reading // one for each step of rates
	stale    bool
	// The level is known to be measured at the time since.
	since, horizon Time
	measured       float64
}

type reading struct{ value, least, most float64 }

func newGauge(l *Level, horizon Time) gauge {
	g := gauge{Level: l, rates: steps{{}, {at: horizon}}, stale: true, horizon: horizon, measured: l.Initial}
	for i, d := range l.Drift {
		until := horizon
		if i+1 < len(l.Drift) {
			until = min(until, l.Drift[i+1].From)
		}
		g.rates.add(load{Bounds{Min: max(d.From, 0), Max: until}, d.Rate})
	}
	return g
}

func (g *gauge) add(l load) {
	g.rates.add(load{Bounds{Min: l.Min, Max: min(l.Max, g.horizon)}, l.value})
	g.stale = true
}

func seconds(t Time) float64 { return float64(t) * 1e-6 }

// after returns the level some time on.
func (g *gauge) after(value, rate float64, elapsed Time) float64 {
	value += rate * seconds(elapsed)
	if value > g.Ceiling { // min and max cost more, for minding NaN
		return g.Ceiling
	} else if value < g.Floor {
		return g.Floor
	}
	return value
}

// before returns the range from which some time at a rate ends within r's.
func (g *gauge) before(r reading, rate float64, elapsed Time) (least, most float64) {
	change := rate * seconds(elapsed)
	least, most = g.Min, g.Max
	if r.least > g.Ceiling+slack {
		least = math.Inf(1)
	} else if r.least > g.Floor && r.least-change > least {
		least = r.least - change
	}
	if r.most < g.Floor-slack {
		most = math.Inf(-1)
	} else if r.most < g.Ceiling && r.most-change < most {
		most = r.most - change
	}
	return least, most
}

func (g *gauge) refresh() {
	if !g.stale {
		return
	}
	g.stale = false
	g.readings = slices.Grow(g.readings[:0], len(g.rates))[:len(g.rates)]
	value := g.measured
	for i, s := range g.rates {
		if i > 0 && s.at > g.since {
			value = g.after(value, g.rates[i-1].value, s.at-g.rates[i-1].at)
		}
		g.readings[i].value = value
	}
	last := len(g.rates) - 1
	g.readings[last].least, g.readings[last].most = g.Min, g.Max
	for i := last - 1; i >= 0; i-- {
		g.readings[i].least, g.readings[i].most = g.before(g.readings[i+1], g.rates[i].value, g.rates[i+1].at-g.rates[i].at)
	}
}

func (g *gauge) at(t Time) reading {
	g.refresh()
	i := g.rates.find(t)
	r := g.readings[i]
	if t > g.rates[i].at && i+1 < len(g.rates) {
		r.value = g.after(r.value, g.rates[i].value, t-g.rates[i].at)
		r.least, r.most = g.before(g.readings[i+1], g.rates[i].value, g.rates[i+1].at-t)
	}
	return r
}

// bears reports whether more loads keep the level within its limits. A limit
// that is passed already bars only what pushes that way.
func (g *gauge) bears(loads []load) bool {
	if len(loads) == 0 {
		return true
	}
	least, most := math.Inf(-1), math.Inf(1)
	for _, l := range loads {
		if l.value < 0 {
			least = g.Min
		} else {
			most = g.Max
		}
	}
	value, end := math.NaN(), Time(0)
	if !g.rates.walk(loads, func(stretch Bounds, rate float64, _ bool) bool {
		if math.IsNaN(value) {
			value = g.at(stretch.Min).value
		}
		value, end = g.after(value, rate, stretch.Width()), stretch.Max
		return value >= least-slack && value <= most+slack
	}) {
		return false
	}
	r := g.at(end)
	return value >= min(r.least, r.value)-slack && value <= max(r.most, r.value)+slack
}

// short appends the starts, as open ranges, from which a duration would meet a
// time with less than some room below the level's Max.
func (g *gauge) short(barred []Bounds, room float64, starts Bounds, duration Time) []Bounds {
	g.refresh()
	for i := g.rates.find(starts.Min); i+1 < len(g.rates) && g.rates[i].at < starts.Max+duration; i++ {
		a, b := g.readings[i], g.readings[i+1]
		if min(a.most-a.value, b.most-b.value) < room-slack {
			barred = append(barred, Bounds{Min: g.rates[i].at - duration, Max: g.rates[i+1].at})
		}
	}
	return barred
}

// Sample is a resource's value at a time.
type Sample struct {
	At    Time    `json:"at"`
	Value float64 `json:"value"`
}

// course returns the corners of the level's course.
func (g *gauge) course() []Sample {
	g.refresh()
	var samples []Sample
	for i := g.rates.find(g.since); i < len(g.rates); i++ {
		s, value := g.rates[i], g.readings[i].value
		if samples = append(samples, Sample{s.at, value}); i+1 == len(g.rates) || s.value == 0 {
			continue
		}
		next := g.readings[i+1].value
		if at := s.at + Time((next-value)/s.value*1e6); at > s.at && at+1 < g.rates[i+1].at && (next == g.Ceiling || next == g.Floor) {
			samples = append(samples, Sample{at, next})
		}
	}
	return samples
}
