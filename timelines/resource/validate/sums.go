package validate

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

const rounding = 1e-4

// instants lists, in order, each time within the horizon at which a sum may change.
func (j *judge) instants() []timelines.Time {
	times := []timelines.Time{0, j.Horizon}
	for _, a := range j.Placed {
		times = append(times, a.Start, a.End)
	}
	for _, s := range j.Support {
		times = append(times, s.Min, s.Max)
	}
	for _, l := range j.Levels {
		for _, d := range l.Drift {
			times = append(times, d.From)
		}
	}
	slices.Sort(times)
	return slices.DeleteFunc(slices.Compact(times), func(t timelines.Time) bool { return t < 0 || t > j.Horizon })
}

// moment is a stretch of time in which nothing starts or ends, with all that is under way.
type moment struct {
	timelines.Bounds
	requests []*resource.Request
	support  []*resource.Support
}

// roster follows which of some spans hold, as time goes forward.
type roster struct {
	spans   []timelines.Bounds
	coming  []int // by start
	current []int
}

func newRoster[T any](items []T, span func(T) timelines.Bounds) *roster {
	r := &roster{}
	for i, item := range items {
		r.spans, r.coming = append(r.spans, span(item)), append(r.coming, i)
	}
	slices.SortFunc(r.coming, func(a, b int) int { return cmp.Compare(r.spans[a].Min, r.spans[b].Min) })
	return r
}

// at returns, in order, the indexes of the spans that hold just after a time.
func (r *roster) at(t timelines.Time) []int {
	for len(r.coming) > 0 && r.spans[r.coming[0]].Min <= t {
		r.current, r.coming = append(r.current, r.coming[0]), r.coming[1:]
	}
	r.current = slices.DeleteFunc(r.current, func(i int) bool { return r.spans[i].Max <= t })
	slices.Sort(r.current)
	return r.current
}

// moments divides the horizon at each instant. The last has no length.
func (j *judge) moments() []moment {
	requests := newRoster(j.Placed, func(a resource.Placement) timelines.Bounds { return timelines.Bounds{Min: a.Start, Max: a.End} })
	support := newRoster(j.Support, func(s resource.Support) timelines.Bounds { return s.Bounds })
	times := j.instants()
	moments := make([]moment, len(times))
	for i, t := range times {
		m := &moments[i]
		m.Bounds = timelines.Bounds{Min: t, Max: times[min(i+1, len(times)-1)]}
		for _, n := range requests.at(t) {
			m.requests = append(m.requests, &j.Requests[j.Placed[n].Request])
		}
		for _, n := range support.at(t) {
			m.support = append(m.support, &j.Support[n])
		}
	}
	return moments
}

// overhead returns the watts that the agents who pass a test draw for waking and heating.
func (j *judge) overhead(m moment, counts func(resource.Agent) bool) (watts float64) {
	for _, s := range m.support {
		switch {
		case !counts(j.Agents[s.Agent]):
		case s.Kind == resource.Awake:
			watts += j.Agents[s.Agent].Sleep.Watts
		case s.Kind == resource.Preheating:
			watts += j.Heaters[s.Heater].PreheatWatts
		case s.Kind == resource.Maintenance:
			watts += j.Heaters[s.Heater].SteadyWatts
		}
	}
	return watts
}

func (j *judge) capacities(moments []moment) {
	for i, capacity := range j.Capacities {
		id := resource.CapacityID(i)
		for _, m := range moments {
			use := j.overhead(m, func(a resource.Agent) bool { return a.Power == id })
			for _, r := range m.requests {
				if j.Agents[r.Agent].Power == id {
					use += max(r.Watts, r.PeakWatts)
				}
				for _, c := range r.Claims {
					if c.Capacity == id {
						use += c.Amount
					}
				}
			}
			if use > capacity.Limit+rounding {
				fail(j, resource.SharedClaim, capacity.Name, m.Min, fmt.Sprintf("has %g in use, of %g", use, capacity.Limit))
				break
			}
		}
	}
}

// rates returns how a level changes: of itself, and through the schedule.
func (j *judge) rates(id resource.LevelID, m moment) (drift, used float64) {
	for _, d := range j.Levels[id].Drift {
		if d.From <= m.Min {
			drift = d.Rate
		}
	}
	used = -j.overhead(m, func(a resource.Agent) bool { return a.Battery == id }) / 3600
	for _, r := range m.requests {
		if j.Agents[r.Agent].Battery == id {
			used -= r.Watts / 3600
		}
		for _, rate := range r.Rates {
			if rate.Level == id {
				used += rate.Rate
			}
		}
	}
	return drift, used
}

// level follows a level through the schedule. Where it would pass a limit with
// nothing scheduled, the schedule is at fault only for making that worse.
func (j *judge) level(id resource.LevelID, moments []moment) {
	l := j.Levels[id]
	value, idle := l.Initial, l.Initial
	for _, m := range moments {
		drift, used := j.rates(id, m)
		elapsed := m.Width().Seconds()
		value = max(l.Floor, min(l.Ceiling, value+(drift+used)*elapsed))
		idle = max(l.Floor, min(l.Ceiling, idle+drift*elapsed))
		if value < min(l.Min, idle)-rounding || value > max(l.Max, idle)+rounding {
			fail(j, resource.PastLimit, l.Name, m.Max, fmt.Sprintf("is at %g, outside [%g, %g]", value, l.Min, l.Max))
			return
		}
	}
}
