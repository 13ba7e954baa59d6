package flex

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// situation settles some placements, and the support that has begun by a time.
// It keeps no more of that support than they need, which is how energy comes free.
func (x *Executive) situation(from, begun timelines.Time, fixed []resource.Placement) resource.Situation {
	s := resource.Situation{NotBefore: from, Fixed: fixed}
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
	for i, status := range x.status {
		if status.State == Failed || status.State == Cancelled {
			s.Dropped = append(s.Dropped, resource.RequestID(i))
		}
	}
	if len(s.Dropped) > 0 {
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
	s.Fixed = slices.Concat(s.Fixed, x.placements(Failed))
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

// joinHeating makes one of each unbroken stretch of one kind of heating, so that it is commanded once.
func joinHeating(support []resource.Support) []resource.Support {
	var joined []resource.Support
	last := map[resource.HeaterID]int{}
	for _, s := range slices.SortedStableFunc(slices.Values(support), func(a, b resource.Support) int { return cmp.Compare(a.Min, b.Min) }) {
		if i, ok := last[s.Heater]; ok && s.Heater != resource.None && joined[i].Kind == s.Kind && joined[i].Max >= s.Min {
			joined[i].Max = max(joined[i].Max, s.Max)
			continue
		}
		last[s.Heater], joined = len(joined), append(joined, s)
	}
	return joined
}

// setSupport takes new support, and carries over what has been commanded.
func (x *Executive) setSupport(support []resource.Support) {
	x.support = joinHeating(support)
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

// guarded returns a problem in which a request that changes a state overlaps
// none that needs or sets another value. A schedule may time the change to come
// after the other's end, but in flight it could come early.
func guarded(p *resource.Problem) *resource.Problem {
	const sliver = 1e-6 // a claim that only a whole one excludes
	g := *p
	g.Capacities, g.Requests = slices.Clone(p.Capacities), slices.Clone(p.Requests)
	seen := map[resource.Effect]bool{}
	for _, setter := range p.Requests {
		for _, e := range setter.Sets {
			if seen[e] {
				continue
			}
			seen[e] = true
			guard := resource.CapacityID(len(g.Capacities))
			g.Capacities = append(g.Capacities, resource.Capacity{Name: p.States[e.State].Name, Kind: resource.Shared, Limit: 1})
			for i := range g.Requests {
				if r := &g.Requests[i]; slices.Contains(r.Sets, e) {
					r.Claims = append(slices.Clip(r.Claims), resource.Claim{Capacity: guard, Amount: 1})
				} else if opposes(r, e) {
					r.Claims = append(slices.Clip(r.Claims), resource.Claim{Capacity: guard, Amount: sliver})
				}
			}
		}
	}
	return &g
}

func opposes(r *resource.Request, e resource.Effect) bool {
	return slices.ContainsFunc(r.Needs, func(n resource.Need) bool { return n.State == e.State && n.Value != e.Value }) ||
		slices.ContainsFunc(r.Sets, func(o resource.Effect) bool { return o.State == e.State && o.Value != e.Value })
}
