package resource

import (
	"cmp"
	"slices"
)

// flow is a change to a level whose start and length are not certain.
type flow struct {
	// rate is for each second. If whole is set, a shorter flow may make the same change in all.
	rate  float64
	whole bool
	// It starts up to late after its span does, and lasts up to spread less.
	span         Bounds
	late, spread Time
	// stretches is set for one that may start late or end late, each by itself.
	stretches bool
}

// ramp is a change made evenly over a time.
type ramp struct {
	Bounds
	change float64
}

// ramps returns two courses for a flow, times a sign. Over any stretch of time,
// the flow adds no less than low has by its end, less what high has by its start.
func (f flow) ramps(sign float64, whole bool) (low, high ramp) {
	rate, longest := sign*f.rate, f.span.Width()
	shortest := max(longest-f.spread, 1)
	over := func(from, length Time) ramp {
		return ramp{Bounds{Min: from, Max: from + length}, rate * seconds(length)}
	}
	var early, late ramp
	switch {
	case f.stretches && rate < 0:
		early = over(f.span.Min, longest+f.late)
		late = early
	case f.stretches:
		early = over(f.span.Min+f.late, max(longest-f.late, 0))
		late = early
	case whole && f.whole:
		late = over(f.span.Min+f.late, longest)
		early = ramp{Bounds{Min: f.span.Min, Max: f.span.Min + shortest}, late.change}
	case rate < 0:
		early, late = over(f.span.Min, longest), over(f.span.Min+f.late, longest)
	default:
		early, late = over(f.span.Min, shortest), over(f.span.Min+f.late, shortest)
	}
	if rate < 0 {
		return early, late
	}
	return late, early
}

// edge is one side of a level's envelope. With a sign of -1 all is negated, so
// that the upper side reads as a lower one.
type edge struct {
	sign float64
	// whole says which way a flow that may be either is taken to be.
	whole bool
}

// edges returns the sides that must all hold.
func edges(flows []flow) []edge {
	if slices.ContainsFunc(flows, func(f flow) bool { return f.whole && f.spread > 0 }) {
		return []edge{{1, false}, {-1, false}, {1, true}, {-1, true}}
	}
	return []edge{{1, false}, {-1, false}}
}

// lower returns the lower of two limits, as the edge sees them.
func (e edge) lower(least, most float64) float64 {
	if e.sign < 0 {
		return -most
	}
	return least
}

// bound is the worst that a level can be at a time, and where it would be with no flows.
type bound struct {
	at          Time
	worst, idle float64
}

// trace returns a level's bound at each time up to the horizon at which a rate
// changes. Between two of them it is no worse than at one or the other.
//
// A level that stops at a ceiling is at its least after the worst stretch since
// it was last full. So the bound is the lowest sum so far, less the most that the
// highest sum has ever been above the ceiling.
func (e edge) trace(l *Level, horizon Time, flows []flow) []bound {
	type turn struct {
		at               Time
		low, high, drift float64 // the changes of rate
	}
	turns := make([]turn, 0, 1+len(l.Drift)+6*len(flows))
	var drift float64
	for _, d := range l.Drift {
		turns = append(turns, turn{at: max(d.From, 0), drift: e.sign * (d.Rate - drift)})
		drift = d.Rate
	}
	for _, f := range flows {
		low, high := f.ramps(e.sign, e.whole)
		if low.Width() > 0 {
			a, b := low.change/seconds(low.Width()), high.change/seconds(high.Width())
			turns = append(turns, turn{at: low.Min, low: a}, turn{at: low.Max, low: -a}, turn{at: high.Min, high: b}, turn{at: high.Max, high: -b})
		}
	}
	turns = append(turns, turn{}, turn{at: horizon})
	slices.SortStableFunc(turns, func(a, b turn) int { return cmp.Compare(a.at, b.at) })

	floor, ceiling := e.lower(l.Floor, l.Ceiling), -edge{sign: -e.sign}.lower(l.Floor, l.Ceiling)
	low, high, idle, lost := e.sign*l.Initial, e.sign*l.Initial, e.sign*l.Initial, 0.0
	var rates turn
	bounds := make([]bound, 0, len(turns))
	for _, t := range turns {
		if t.at > horizon {
			break
		}
		elapsed := seconds(max(t.at-rates.at, 0))
		low, high = low+(rates.low+rates.drift)*elapsed, high+(rates.high+rates.drift)*elapsed
		idle, lost = max(floor, min(ceiling, idle+rates.drift*elapsed)), max(lost, high-ceiling)
		bounds = append(bounds, bound{t.at, max(low-lost, floor), idle})
		rates = turn{max(t.at, 0), rates.low + t.low, rates.high + t.high, rates.drift + t.drift}
	}
	return bounds
}

// rounding is how far past a limit a bound may seem to be, after sums of very unlike rates.
const rounding = 1e-5

// keeps reports whether a level's bounds stay within its limit. Where it would
// pass that with nothing scheduled, they must only be no worse.
func (e edge) keeps(l *Level, bounds []bound) bool {
	limit := e.lower(l.Min, l.Max)
	return !slices.ContainsFunc(bounds, func(b bound) bool { return b.worst < min(limit, b.idle)-rounding })
}

// flowsOf returns what a request does to a level, if it starts as scheduled.
func (p *Problem) flowsOf(r *Request, span Bounds, level LevelID) (flows []flow) {
	if p.Agents[r.Agent].Battery == level && r.Watts != 0 {
		flows = append(flows, flow{rate: -r.Watts / 3600, span: span, spread: r.Spread})
	}
	for _, rate := range r.Rates {
		if rate.Level == level {
			flows = append(flows, flow{rate: rate.Rate, whole: rate.Total != 0, span: span, spread: r.Spread})
		}
	}
	return flows
}

// supportFlows is flowsOf for a generated activity.
func (p *Problem) supportFlows(s *Support, level LevelID) []flow {
	if watts := p.Watts(*s); p.Agents[s.Agent].Battery == level && watts != 0 {
		return []flow{{rate: -watts / 3600, span: s.Bounds, stretches: s.stretches()}}
	}
	return nil
}

// stretches reports whether the activity lasts for as long as it is needed.
func (s *Support) stretches() bool { return s.Kind == Awake || s.Kind == Maintenance }
