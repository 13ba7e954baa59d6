// Package validate judges a schedule against its problem. It uses the
// scheduler's types and none of its logic: it looks at each instant at which
// anything starts or ends, and adds up what is under way.
package validate

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// Violation is one thing wrong with a schedule.
type Violation struct {
	// Kind is a resource.Constraint or a resource.Cause.
	Kind string `json:"kind"`
	// Subject is the request, resource or agent at fault.
	Subject string         `json:"subject"`
	At      timelines.Time `json:"time"`
	Text    string         `json:"text"`
}

// String words the violation, safe for a terminal.
func (v Violation) String() string {
	return timelines.Printable(fmt.Sprintf("at %s, %s %s", v.At, v.Subject, v.Text))
}

// Check returns what a schedule breaks. It takes each placement's end as given,
// so it also judges a run whose activities ended early or late.
func Check(p *resource.Problem, s resource.Schedule) []Violation {
	j := &judge{Problem: p, Schedule: s, placed: map[resource.RequestID]resource.Placement{}}
	for _, a := range s.Placed {
		if _, twice := j.placed[a.Request]; twice {
			fail(j, resource.InWindow, p.Requests[a.Request].Name, a.Start, "is placed twice")
		}
		j.placed[a.Request] = a
		if r := &p.Requests[a.Request]; r.Pass != "" {
			j.passList = append(j.passList, a)
		}
		if r := &p.Requests[a.Request]; len(r.Sets) > 0 {
			j.setters = append(j.setters, a)
		}
	}
	j.sortSupport()
	for _, a := range s.Placed {
		j.timing(a)
		j.states(a)
		j.passes(a)
		j.heating(a)
		j.waking(a)
	}
	j.sleeping()
	moments := j.moments()
	j.capacities(moments)
	for id := range p.Levels {
		j.level(resource.LevelID(id), moments)
	}
	return j.found
}

type judge struct {
	*resource.Problem
	resource.Schedule
	placed map[resource.RequestID]resource.Placement
	// passList and setters are the placements that are passes, and those that set a state.
	passList, setters []resource.Placement
	// periods is by agent, and on by heater. Both are in order of time.
	periods, on [][]timelines.Bounds
	// warm has each use of a heater that begins while an earlier one keeps it warm.
	warm  map[use]bool
	found []Violation
}

func fail[K ~string](j *judge, kind K, subject string, at timelines.Time, text string) {
	j.found = append(j.found, Violation{string(kind), subject, at, text})
}

func (j *judge) timing(a resource.Placement) {
	r := &j.Requests[a.Request]
	inWindow := len(r.Windows) == 0 || slices.ContainsFunc(r.Windows, func(w resource.Window) bool { return w.Min <= a.Start && a.Start <= w.Max })
	if !inWindow || a.Start < 0 {
		fail(j, resource.InWindow, r.Name, a.Start, "starts outside its windows")
	} else if a.End > j.Horizon {
		fail(j, resource.InWindow, r.Name, max(a.Start, j.Horizon), "runs past the horizon")
	}
	for _, id := range r.After {
		if b, ok := j.placed[id]; !ok || b.End > a.Start {
			fail(j, resource.Dependency, r.Name, a.Start, "starts before "+j.Requests[id].Name+" has ended")
		}
	}
	for _, id := range r.During {
		if b, ok := j.placed[id]; !ok || b.Start > a.Start || b.End <= a.Start && b.End < a.End {
			fail(j, resource.Dependency, r.Name, a.Start, "does not lie within "+j.Requests[id].Name)
		} else if b.End < a.End {
			fail(j, resource.Dependency, r.Name, b.End, "outlasts "+j.Requests[id].Name+", which it must lie within")
		}
	}
}

func (j *judge) states(a resource.Placement) {
	r := &j.Requests[a.Request]
	for _, need := range r.Needs {
		met, since := j.States[need.State].Initial == need.Value, -timelines.Inf
		var upset *resource.Placement
		for _, b := range j.setters {
			for _, e := range j.Requests[b.Request].Sets {
				switch {
				case e.State != need.State:
				case b.End > a.Start:
					if !need.AtStart && b.End < a.End && e.Value != need.Value && (upset == nil || b.End < upset.End) {
						upset = &b
					}
				case b.End > since:
					met, since = e.Value == need.Value, b.End
				case b.End == since: // two changes at once leave it in doubt
					met = met && e.Value == need.Value
				}
			}
		}
		switch needs := fmt.Sprintf("needs %s to be %s", j.States[need.State].Name, need.Value); {
		case !met:
			fail(j, resource.StateNeed, r.Name, a.Start, needs)
		case upset != nil:
			fail(j, resource.StateNeed, r.Name, upset.End, "still "+needs+", which "+j.Requests[upset.Request].Name+" changes")
		}
	}
}

func (j *judge) passes(a resource.Placement) {
	r := &j.Requests[a.Request]
	carried, until := r.UHF.Within == "", a.Start
	for _, b := range j.passList {
		pass := &j.Requests[b.Request]
		if pass.Agent != r.Agent || b.Request == a.Request {
			continue
		}
		is := func(kind string) bool { return kind == pass.Pass || kind == resource.AnyPass }
		if slices.ContainsFunc(r.UHF.Avoid, is) && a.Start < b.End && b.Start < a.End {
			fail(j, resource.UHFPass, r.Name, max(a.Start, b.Start), "overlaps "+pass.Name)
		}
		if is(r.UHF.Within) && b.Start <= a.Start {
			carried, until = carried || a.End <= b.End, max(until, b.End)
		}
	}
	if !carried {
		fail(j, resource.UHFPass, r.Name, until, "lies within no UHF pass")
	}
}
