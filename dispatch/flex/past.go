package flex

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// past is the part of a long flight that is so long over that only its sum
// matters: the levels, the states, and which requests are done.
type past struct {
	requests []resource.RequestID
	support  []resource.Support
	// levels, if not nil, are as they were at the time at.
	levels []float64
	at     timelines.Time
	// setters has the request that last set each state, and slept the end of each agent's last awake period.
	setters map[resource.StateID]resource.RequestID
	slept   map[resource.AgentID]timelines.Time
}

// foldEvery is how many finished requests gather before they are folded into the past.
var foldEvery = 4

// fold sums up what is long over. All that was due must have been done.
func (x *Executive) fold() {
	if x.outlook == nil {
		return
	}
	old, before := &x.past, x.now-x.outlook.lead
	isOld := func(id resource.RequestID) bool {
		s := x.status[id]
		return (s.State == Done || s.State == Failed) && s.End < before
	}
	var folded []resource.RequestID
	for _, id := range x.order {
		if isOld(id) {
			folded = append(folded, id)
		}
	}
	if len(folded) < foldEvery {
		return
	}
	old.levels = resource.NewScheduler(x.problem, resource.Situation{
		NotBefore: x.now, Fixed: x.placements(Done, Running, Failed), Measured: old.levels, MeasuredAt: old.at, Only: []resource.RequestID{},
		Support: slices.DeleteFunc(slices.Clone(x.support), func(s resource.Support) bool { return s.Min >= x.now }),
	}).Levels(x.now)
	old.at = x.now
	old.requests, x.order = append(old.requests, folded...), slices.DeleteFunc(x.order, isOld)
	for _, id := range folded {
		for _, e := range x.problem.Requests[id].Sets {
			if last, ok := old.setters[e.State]; x.status[id].State == Done && (!ok || x.status[last].End <= x.status[id].End) {
				old.setters[e.State] = id
			}
		}
	}
	x.foldSupport(before)
}

func (x *Executive) foldSupport(before timelines.Time) {
	old := &x.past
	for _, s := range x.support {
		if s.Kind == resource.Awake && s.Max < before {
			old.slept[s.Agent] = s.Max
		}
	}
	x.support = slices.DeleteFunc(x.support, func(s resource.Support) bool {
		over := old.covers(s) || s.Heater != resource.None && s.Max < before
		if over {
			old.support = append(old.support, s)
		}
		return over
	})
}

// covers reports whether support is part of an awake period that is folded.
func (old *past) covers(s resource.Support) bool {
	until, ok := old.slept[s.Agent]
	return ok && s.Heater == resource.None && s.Max <= until
}

// recall adds to the fixed placements those of the past that some requests may rest on.
func (old *past) recall(x *Executive, fixed []resource.Placement, ids []resource.RequestID) []resource.Placement {
	if len(old.requests) == 0 {
		return fixed
	}
	add := func(id resource.RequestID) {
		if p := x.placement(id); x.status[id].State == Done && !slices.Contains(fixed, p) {
			fixed = append(fixed, p)
		}
	}
	for state := range x.problem.States {
		if id, ok := old.setters[resource.StateID(state)]; ok {
			add(id)
		}
	}
	for _, id := range ids {
		for _, other := range x.problem.Requests[id].After {
			add(other)
		}
	}
	return fixed
}
