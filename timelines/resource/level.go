package resource

import "math"

// gauge is the course of one level. Beside its value at each change of rate it
// keeps the range from which all that follows stays within the limits, so that
// trying a load costs only the load's own stretch of time. Both are worked out
// when they are asked for, and pass over a whole block of steps at once.
type gauge struct {
	*Level
	rates    steps
	horizon  Time
	measured float64 // at the first step
	reserve  *Reserve
}

// tolerance is a range of a level's values.
type tolerance struct{ least, most float64 }

type reading struct {
	value float64
	tolerance
}

// effect is what a block of steps does to a level: it adds a change, and
// leaves the sum between low and high. The level must enter it within needs.
type effect struct {
	change, low, high float64
	needs             tolerance
}

// newGauge starts from a value at a time. A whole gauge adds its steps up one
// by one, which is slow, and rounds exactly as the first release did.
func newGauge(l *Level, measured Sample, horizon Time, whole bool) gauge {
	g := gauge{Level: l, rates: newSteps(measured.At, whole), horizon: horizon, measured: measured.Value}
	g.rates.cut(horizon)
	for i, d := range l.Drift {
		until := horizon
		if i+1 < len(l.Drift) {
			until = l.Drift[i+1].From
		}
		g.add(load{Bounds{Min: d.From, Max: until}, d.Rate})
	}
	return g
}

func (g *gauge) add(l load) {
	g.rates.add(load{Bounds{Min: max(l.Min, g.rates.blocks[0].from), Max: min(l.Max, g.horizon)}, l.value})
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

// before returns the range from which a stretch of time at a rate ends within r.
func (g *gauge) before(r tolerance, rate float64, stretch Bounds) tolerance {
	return effect{rate * seconds(stretch.Width()), g.Floor, g.Ceiling, g.limits(stretch.Min)}.before(r)
}

// limits returns the range that the level must be in at a time.
func (g *gauge) limits(t Time) tolerance {
	if r := g.reserve; r != nil && r.At == t {
		return tolerance{max(g.Min, r.Min), min(g.Max, r.Max)}
	}
	return tolerance{g.Min, g.Max}
}

func (e effect) before(r tolerance) tolerance {
	needs := e.needs
	if r.least > e.high+slack {
		needs.least = math.Inf(1)
	} else if r.least > e.low && r.least-e.change > needs.least {
		needs.least = r.least - e.change
	}
	if r.most < e.low-slack {
		needs.most = math.Inf(-1)
	} else if r.most < e.high && r.most-e.change < needs.most {
		needs.most = r.most - e.change
	}
	return needs
}

// stretch returns the time for which a step holds.
func (g *gauge) stretch(i spot) Bounds {
	if next, ok := g.rates.next(i); !ok {
		return Bounds{Min: g.horizon, Max: g.horizon}
	} else if next.step == 0 {
		return Bounds{Min: g.rates.get(i).at, Max: g.rates.blocks[next.block].from}
	}
	list := g.rates.blocks[i.block].steps
	return Bounds{Min: list[i.step].at, Max: list[i.step+1].at}
}

func (g *gauge) effect(n int) *effect {
	b := &g.rates.blocks[n]
	if b.summed {
		return &b.effect
	}
	inf := math.Inf(1)
	e := effect{low: -inf, high: inf, needs: tolerance{-inf, inf}}
	for i := range b.steps {
		rate, elapsed := b.steps[i].value, g.stretch(spot{n, i}).Width()
		e.change += rate * seconds(elapsed)
		e.low, e.high = g.after(e.low, rate, elapsed), g.after(e.high, rate, elapsed)
	}
	for i := len(b.steps) - 1; i >= 0; i-- {
		e.needs = g.before(e.needs, b.steps[i].value, g.stretch(spot{n, i}))
	}
	b.effect, b.summed = e, true
	return &b.effect
}

// value returns the level as a step begins.
func (g *gauge) value(i spot) float64 {
	s := &g.rates
	for ; s.leading <= i.block; s.leading++ {
		entry := g.measured
		if s.leading > 0 {
			e := g.effect(s.leading - 1)
			entry = min(max(s.blocks[s.leading-1].entry+e.change, e.low), e.high)
		}
		if b := &s.blocks[s.leading]; b.entry != entry {
			b.entry, b.leading = entry, 0
		}
	}
	b := &s.blocks[i.block]
	if b.leading == 0 {
		b.steps[0].level.value, b.leading = b.entry, 1
	}
	for ; b.leading <= i.step; b.leading++ {
		last, this := &b.steps[b.leading-1], &b.steps[b.leading]
		this.level.value = g.after(last.level.value, last.value, this.at-last.at)
	}
	return b.steps[i.step].level.value
}

// tolerance returns the range from which the level stays within its limits, as a step begins.
func (g *gauge) tolerance(i spot) tolerance {
	s := &g.rates
	for ; s.trailing < len(s.blocks)-i.block; s.trailing++ {
		n, exit := len(s.blocks)-1-s.trailing, tolerance{g.Min, g.Max}
		if s.trailing > 0 {
			exit = g.effect(n + 1).before(s.blocks[n+1].exit)
		}
		if b := &s.blocks[n]; b.exit != exit {
			b.exit, b.trailing = exit, 0
		}
	}
	b := &s.blocks[i.block]
	for ; b.trailing < len(b.steps)-i.step; b.trailing++ {
		n, then := len(b.steps)-1-b.trailing, b.exit
		if b.trailing > 0 {
			then = b.steps[n+1].level.tolerance
		}
		b.steps[n].level.tolerance = g.before(then, b.steps[n].value, g.stretch(spot{i.block, n}))
	}
	return b.steps[i.step].level.tolerance
}

func (g *gauge) valueAt(t Time) float64 { return g.valueWithin(g.rates.find(t), t) }

func (g *gauge) valueWithin(i spot, t Time) float64 {
	if s := g.rates.get(i); t > s.at && s.at < g.horizon {
		return g.after(g.value(i), s.value, t-s.at)
	}
	return g.value(i)
}

func (g *gauge) at(t Time) reading {
	i := g.rates.find(t)
	value, s := g.valueWithin(i, t), g.rates.get(i)
	if next, ok := g.rates.next(i); ok && t > s.at {
		return reading{value, g.before(g.tolerance(next), s.value, Bounds{Min: t, Max: g.rates.get(next).at})}
	}
	return reading{value, g.tolerance(i)}
}

// bears reports whether more loads keep the level within its limits.
func (g *gauge) bears(loads []load) bool { return len(loads) == 0 || g.excess(loads, slack) <= slack }

// excess returns how far more loads would take the level past its limits, or
// the first excess above enough. A limit that is passed already bars only what pushes that way.
func (g *gauge) excess(loads []load, enough float64) float64 {
	var lowers, raises bool
	for _, l := range loads {
		lowers, raises = lowers || l.value < 0, raises || l.value >= 0
	}
	value, end, worst := math.NaN(), Time(0), math.Inf(-1)
	if !g.rates.walk(loads, func(stretch Bounds, rate float64, _ bool) bool {
		if math.IsNaN(value) {
			value = g.valueAt(stretch.Min)
		}
		value, end = g.after(value, rate, stretch.Width()), stretch.Max
		limits := g.limits(end)
		if lowers && limits.least-value > worst {
			worst = limits.least - value
		}
		if raises && value-limits.most > worst {
			worst = value - limits.most
		}
		return worst <= enough
	}) {
		return worst
	}
	r := g.at(end)
	return max(worst, min(r.least, r.value)-value, value-max(r.most, r.value))
}

// spare returns a bound on what a battery could give, wherever in a span that
// is drawn, or Inf. Until a battery is full, what it has to spare only grows.
func (g *gauge) spare(span Bounds) float64 {
	first, last := g.at(span.Min), g.at(span.Max)
	full := last.value >= g.Ceiling
	g.rates.between(span, func(i, _ spot) { full = full || g.value(i) >= g.Ceiling })
	if full || first.value < first.least-slack || !math.IsInf(g.Floor, -1) {
		return math.Inf(1)
	}
	return last.value - last.least + 1e-3 + math.Abs(last.value)*1e-9 // well clear of any rounding
}
