package validate

import (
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

// underWay calls do for each request that is running just after a time.
func (j *judge) underWay(t timelines.Time, do func(*resource.Request)) {
	for _, a := range j.Placed {
		if a.Start <= t && t < a.End {
			do(&j.Requests[a.Request])
		}
	}
}

// overhead returns the watts that the agents who pass a test draw for waking and heating just after a time.
func (j *judge) overhead(t timelines.Time, counts func(resource.Agent) bool) (watts float64) {
	for _, s := range j.Support {
		switch {
		case t < s.Min || t >= s.Max || !counts(j.Agents[s.Agent]):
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

func (j *judge) capacities() {
	times := j.instants()
	for i, capacity := range j.Capacities {
		id := resource.CapacityID(i)
		for _, t := range times {
			use := j.overhead(t, func(a resource.Agent) bool { return a.Power == id })
			j.underWay(t, func(r *resource.Request) {
				if j.Agents[r.Agent].Power == id {
					use += max(r.Watts, r.PeakWatts)
				}
				for _, c := range r.Claims {
					if c.Capacity == id {
						use += c.Amount
					}
				}
			})
			if use > capacity.Limit+rounding {
				fail(j, resource.SharedClaim, capacity.Name, t, fmt.Sprintf("has %g in use, of %g", use, capacity.Limit))
				break
			}
		}
	}
}

// rates returns how a level changes just after a time: of itself, and through the schedule.
func (j *judge) rates(id resource.LevelID, t timelines.Time) (drift, used float64) {
	for _, d := range j.Levels[id].Drift {
		if d.From <= t {
			drift = d.Rate
		}
	}
	used = -j.overhead(t, func(a resource.Agent) bool { return a.Battery == id }) / 3600
	j.underWay(t, func(r *resource.Request) {
		if j.Agents[r.Agent].Battery == id {
			used -= r.Watts / 3600
		}
		for _, rate := range r.Rates {
			if rate.Level == id {
				used += rate.Rate
			}
		}
	})
	return drift, used
}

// level follows a level through the schedule. Where it would pass a limit with
// nothing scheduled, the schedule is at fault only for making that worse.
func (j *judge) level(id resource.LevelID) {
	l, times := j.Levels[id], j.instants()
	value, idle := l.Initial, l.Initial
	for i, t := range times[1:] {
		drift, used := j.rates(id, times[i])
		elapsed := (t - times[i]).Seconds()
		value = max(l.Floor, min(l.Ceiling, value+(drift+used)*elapsed))
		idle = max(l.Floor, min(l.Ceiling, idle+drift*elapsed))
		if value < min(l.Min, idle)-rounding || value > max(l.Max, idle)+rounding {
			fail(j, resource.PastLimit, l.Name, t, fmt.Sprintf("is at %g, outside [%g, %g]", value, l.Min, l.Max))
			return
		}
	}
}
