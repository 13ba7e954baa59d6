package flex

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// situation settles some placements, and the support that has begun by a time.
// It keeps no more of that support than they need, which is how energy comes free.
func (x *Executive) situation(from, begun timelines.Time, fixed []resource.Placement) resource.Situation {
	s := resource.Situation{NotBefore: from, Fixed: fixed, Measured: x.past.levels, MeasuredAt: x.past.at}
	for _, given := range x.support {
		switch {
		case given.Min > begun:
		case given.Kind == resource.Awake:
			if given.Max-x.problem.Agents[given.Agent].Sleep.Shutdown > begun || given.Max > begun && x.upAt(given, begun) {
				given.Max = x.awakeUntil(given, from, fixed)
			}
			s.Support = append(s.Support, given)
		case given.Heater != resource.None && given.Min < from:
			if given.Max > begun { // it is on until it is switched off
				given.Max = from
			}
			s.Support = append(s.Support, given)
		}
	}
	s.Support = append(s.Support, x.keepWarm(from, fixed)...)
	if x.count(Failed) > 0 {
		s.Measured, s.MeasuredAt = x.levels(s), x.now
	}
	return s
}

// upAt reports whether a period's shutdown is due at this very instant, but can still be put off.
func (x *Executive) upAt(period resource.Support, t timelines.Time) bool {
	return t == x.now && period.Max-x.problem.Agents[period.Agent].Sleep.Shutdown == t &&
		!slices.ContainsFunc(x.active, func(s resource.Support) bool { return s.Kind == resource.Shutdown && s.Agent == period.Agent })
}

// awakeUntil returns the soonest end of a period whose shutdown has not begun.
func (x *Executive) awakeUntil(period resource.Support, from timelines.Time, fixed []resource.Placement) timelines.Time {
	sleep := x.problem.Agents[period.Agent].Sleep
	busy := max(from, sleep.Usable(period.Bounds).Min)
	for _, p := range fixed {
		if r := &x.problem.Requests[p.Request]; r.Agent == period.Agent && !r.Asleep {
			busy = max(busy, p.End)
		}
	}
	return max(busy+sleep.Shutdown, min(period.Min+sleep.MinAwake, period.Max))
}

// keepWarm returns the heating that fixed requests need from a time on.
func (x *Executive) keepWarm(from timelines.Time, fixed []resource.Placement) []resource.Support {
	var heats []resource.Support
	for i, heater := range x.problem.Heaters {
		heat := resource.Support{Kind: resource.Maintenance, Agent: heater.Agent, Heater: resource.HeaterID(i), Bounds: timelines.Exactly(from)}
		for _, p := range fixed {
			if p.End > heat.Max && slices.Contains(x.problem.Requests[p.Request].Heaters, heat.Heater) {
				heat.For, heat.Max = p.Request, p.End
			}
		}
		if heat.Max > from {
			heats = append(heats, heat)
		}
	}
	return heats
}

// levels returns each level's value now, with what failed requests used before they stopped.
func (x *Executive) levels(s resource.Situation) []float64 {
	s.Fixed, s.Only = slices.Concat(s.Fixed, x.placements(Failed)), []resource.RequestID{}
	scheduler, values := resource.NewScheduler(x.problem, s), make([]float64, len(x.problem.Levels))
	for i := range values {
		var last resource.Sample
		for _, next := range scheduler.Course(resource.LevelID(i)) {
			if next.At > x.now {
				last.Value += (next.Value - last.Value) * float64(x.now-last.At) / float64(next.At-last.At)
				break
			}
			last = next
		}
		values[i] = last.Value
	}
	return values
}

// earliest moves a time past the very instant of a commanded shutdown, which
// the scheduler would take for one that can be put off.
func (x *Executive) earliest(from timelines.Time) timelines.Time {
	if slices.ContainsFunc(x.active, func(s resource.Support) bool { return s.Kind == resource.Shutdown && s.Min == from }) {
		return from + 1
	}
	return from
}

// joinHeating makes one of each unbroken stretch of one kind of heating, so that
// it is commanded once. The support must be in order of time.
func joinHeating(support []resource.Support) []resource.Support {
	joined := slices.Grow([]resource.Support(nil), len(support))
	last := map[resource.HeaterID]int{}
	for _, s := range support {
		if s.Heater == resource.None {
			joined = append(joined, s)
			continue
		}
		if i, ok := last[s.Heater]; ok && joined[i].Kind == s.Kind && joined[i].Max >= s.Min {
			joined[i].Max = max(joined[i].Max, s.Max)
			continue
		}
		last[s.Heater], joined = len(joined), append(joined, s)
	}
	return joined
}

// setSupport takes new support, and carries over what has been commanded.
func (x *Executive) setSupport(support []resource.Support) {
	x.support = slices.DeleteFunc(joinHeating(support), x.past.covers)
	for i, on := range x.active {
		if j := slices.IndexFunc(x.support, func(s resource.Support) bool { return continues(s, on) }); j >= 0 {
			x.active[i].Max = x.support[j].Max
		} else {
			x.active[i].Max = x.now
		}
	}
}

func continues(s, on resource.Support) bool {
	return s.Kind == on.Kind && s.Agent == on.Agent && s.Heater == on.Heater && s.Min <= on.Min && on.Min < s.Max
}

func (x *Executive) uncommanded(s resource.Support) bool {
	return s.Kind != resource.Awake && s.Max > x.acted && !slices.ContainsFunc(x.active, func(on resource.Support) bool { return continues(s, on) })
}
