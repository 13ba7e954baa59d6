package audit

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// rounding is the share of a limit by which a sum of decimal amounts may seem to pass it.
const rounding = 1e-9

// hold is a time for which an activity certainly held a resource.
type hold struct {
	activity *timelines.Activity
	amount   float64
	from, to timelines.Time
}

// overuses returns a violation for each activity that started when too little of
// a resource was left. An activity that started and never ended holds on for ever.
// latest and earliest bound the true time of an event.
func overuses(p *timelines.Plan, latest, earliest func(timelines.EventID) timelines.Time, tolerance timelines.Time) []Violation {
	holds := make([][]hold, len(p.Capacities))
	for i := range p.Activities {
		a := &p.Activities[i]
		for _, c := range a.Claims {
			if from, to := latest(a.Start), earliest(a.End); from.Finite() && from < to {
				holds[c.Capacity] = append(holds[c.Capacity], hold{a, c.Amount, from, to})
			}
		}
	}
	var found []Violation
	for id, list := range holds {
		slices.SortStableFunc(list, func(a, b hold) int { return cmp.Compare(a.from, b.from) })
		var running []hold
		for _, next := range list {
			running = slices.DeleteFunc(running, func(h hold) bool { return h.to <= next.from+tolerance })
			if v, overused := overuse(p.Capacities[id], running, next); overused {
				found = append(found, v)
			}
			running = append(running, next)
		}
	}
	return found
}

// overuse judges one start, given those who then held the resource.
func overuse(c timelines.Capacity, running []hold, next hold) (Violation, bool) {
	load := next.amount
	first := hold{activity: next.activity, to: timelines.Inf} // of the others, the first to end
	for _, h := range running {
		if load += h.amount; h.to <= first.to {
			first = h
		}
	}
	if load <= c.Limit*(1+rounding) {
		return Violation{}, false
	}
	early := first.to.Add(-next.from)
	return Violation{
		Kind: Overuse, Resource: c.Name, From: first.activity.EndName(), To: next.activity.StartName(),
		Line: next.activity.Pos.Line, Min: 0, Max: timelines.Inf, Actual: -early, By: early,
	}, true
}
