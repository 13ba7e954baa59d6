package validate

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// heated reports whether a heater is on from one time to another.
func (j *judge) heated(h resource.HeaterID, from, to timelines.Time) bool {
	for from < to {
		i := slices.IndexFunc(j.Support, func(s resource.Support) bool { return s.Heater == h && s.Min <= from && from < s.Max })
		if i < 0 {
			return false
		}
		from = j.Support[i].Max
	}
	return true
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
		inUse := slices.ContainsFunc(j.Placed, func(b resource.Placement) bool {
			first := b.Start < a.Start || b.Start == a.Start && slices.Index(j.Placed, b) < slices.Index(j.Placed, a)
			return first && b.End >= a.Start && slices.Contains(j.Requests[b.Request].Heaters, id)
		})
		begins := j.clock(a.Start - length)
		operable := len(h.Operable) == 0 || slices.ContainsFunc(h.Operable, func(b timelines.Bounds) bool { return b.Min <= begins && begins <= b.Max })
		switch {
		case inUse || length == 0:
		case a.Start < length || !j.heated(id, a.Start-length, a.Start):
			fail(j, resource.Preheating, r.Name, a.Start, "starts before "+h.Name+" has warmed it")
		case !operable:
			fail(j, resource.NotOperable, r.Name, a.Start, "has "+h.Name+" preheat outside its hours")
		}
	}
}

func (j *judge) periods(agent resource.AgentID) []timelines.Bounds {
	var periods []timelines.Bounds
	for _, s := range j.Support {
		if s.Kind == resource.Awake && s.Agent == agent {
			periods = append(periods, s.Bounds)
		}
	}
	slices.SortFunc(periods, func(a, b timelines.Bounds) int { return int(max(-1, min(1, a.Min-b.Min))) })
	return periods
}

func (j *judge) waking(a resource.Placement) {
	r := &j.Requests[a.Request]
	sleep := j.Agents[r.Agent].Sleep
	if sleep == nil || r.Asleep {
		return
	}
	if !slices.ContainsFunc(j.periods(r.Agent), func(p timelines.Bounds) bool {
		up := p.Min+sleep.Wakeup <= a.Start || sleep.StartsAwake && p.Min == 0
		return up && a.End+sleep.Shutdown <= p.Max
	}) {
		fail(j, resource.MustSleep, r.Name, a.Start, "runs while its agent is not awake")
	}
}

func (j *judge) sleeping() {
	for id, agent := range j.Agents {
		periods := j.periods(resource.AgentID(id))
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
