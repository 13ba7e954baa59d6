package validate

import (
	"cmp"
	"slices"
	"sort"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// use is a placement's use of a heater.
type use struct {
	resource.Placement
	heater resource.HeaterID
}

// sortSupport fills in when each agent is awake, each heater on, and each instrument warm already.
func (j *judge) sortSupport() {
	j.periods, j.on, j.warm = make([][]timelines.Bounds, len(j.Agents)), make([][]timelines.Bounds, len(j.Heaters)), map[use]bool{}
	for _, s := range slices.SortedStableFunc(slices.Values(j.Support), func(a, b resource.Support) int { return cmp.Compare(a.Min, b.Min) }) {
		if s.Kind == resource.Awake {
			j.periods[s.Agent] = append(j.periods[s.Agent], s.Bounds)
		} else if s.Heater != resource.None {
			j.on[s.Heater] = extend(j.on[s.Heater], s.Bounds)
		}
	}
	usedUntil := slices.Repeat([]timelines.Time{-timelines.Inf}, len(j.Heaters))
	for _, a := range slices.SortedStableFunc(slices.Values(j.Placed), func(a, b resource.Placement) int { return cmp.Compare(a.Start, b.Start) }) {
		for _, h := range j.Requests[a.Request].Heaters {
			j.warm[use{a, h}] = usedUntil[h] >= a.Start
			usedUntil[h] = max(usedUntil[h], a.End)
		}
	}
}

// extend adds a span to earlier ones, as part of the last if the two meet.
func extend(spans []timelines.Bounds, next timelines.Bounds) []timelines.Bounds {
	if last := len(spans) - 1; last >= 0 && spans[last].Max >= next.Min {
		spans[last].Max = max(spans[last].Max, next.Max)
		return spans
	}
	return append(spans, next)
}

// begunBy returns the spans that have begun by a time.
func begunBy(spans []timelines.Bounds, t timelines.Time) []timelines.Bounds {
	return spans[:sort.Search(len(spans), func(i int) bool { return spans[i].Min > t })]
}

// heated reports whether a heater is on from one time to another.
func (j *judge) heated(h resource.HeaterID, from, to timelines.Time) bool {
	on := begunBy(j.on[h], from)
	return from >= to || len(on) > 0 && on[len(on)-1].Max >= to
}

func (j *judge) clock(t timelines.Time) timelines.Time {
	for t += j.Clock; j.Day > 0 && t < 0; {
		t += j.Day
	}
	if j.Day > 0 {
		t %= j.Day
	}
	return t
}

func (j *judge) heating(a resource.Placement) {
	r := &j.Requests[a.Request]
	for _, id := range r.Heaters {
		h := &j.Heaters[id]
		if !j.heated(id, a.Start, a.End) {
			fail(j, resource.Maintenance, r.Name, a.Start, "runs with "+h.Name+" off")
		}
		var length timelines.Time
		for i, p := range h.Preheats {
			if i == 0 {
				length = h.Preheats[len(h.Preheats)-1].Length
			}
			if p.From <= j.clock(a.Start) {
				length = p.Length
			}
		}
		begins := j.clock(a.Start - length)
		operable := len(h.Operable) == 0 || slices.ContainsFunc(h.Operable, func(b timelines.Bounds) bool { return b.Min <= begins && begins <= b.Max })
		switch {
		case j.warm[use{a, id}] || length == 0:
		case a.Start < length || !j.heated(id, a.Start-length, a.Start):
			fail(j, resource.Preheating, r.Name, a.Start, "starts before "+h.Name+" has warmed it")
		case !operable:
			fail(j, resource.NotOperable, r.Name, a.Start, "has "+h.Name+" preheat outside its hours")
		}
	}
}

func (j *judge) waking(a resource.Placement) {
	r := &j.Requests[a.Request]
	sleep := j.Agents[r.Agent].Sleep
	if sleep == nil || r.Asleep {
		return
	}
	for _, p := range slices.Backward(begunBy(j.periods[r.Agent], a.Start)) {
		up := p.Min+sleep.Wakeup <= a.Start || sleep.StartsAwake && p.Min == 0
		if up && a.End+sleep.Shutdown <= p.Max {
			return
		}
	}
	fail(j, resource.MustSleep, r.Name, a.Start, "runs while its agent is not awake")
}

func (j *judge) sleeping() {
	for id, agent := range j.Agents {
		periods := j.periods[id]
		for i, p := range periods {
			given := agent.Sleep.StartsAwake && p.Min == 0 // it may have been awake for long
			if p.Max-p.Min < agent.Sleep.MinAwake && !given {
				fail(j, resource.ShortAwake, agent.Name, p.Min, "is awake too briefly")
			}
			if i > 0 && p.Min-periods[i-1].Max < agent.Sleep.MinSleep || !agent.Sleep.StartsAwake && p.Min < agent.Sleep.Rested {
				fail(j, resource.ShortSleep, agent.Name, p.Min, "wakes from too short a sleep")
			}
			forced := slices.ContainsFunc(agent.Sleep.Forced, func(f timelines.Bounds) bool { return p.Min < f.Max && f.Min < p.Max })
			if forced || p.Min < 0 || p.Max > j.Horizon {
				fail(j, resource.MustSleep, agent.Name, p.Min, "is awake when it must not be")
			}
		}
	}
}
