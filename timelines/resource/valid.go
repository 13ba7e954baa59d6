package resource

import (
	"slices"
)

// Constraint is a kind of constraint that has valid intervals.
type Constraint string

// The kinds of constraint, in the order in which they are listed.
const (
	InWindow    Constraint = "window"
	Dependency  Constraint = "dependency"
	UnitClaim   Constraint = "resource"
	SharedClaim Constraint = "capacity"
	StateNeed   Constraint = "state"
	StateEffect Constraint = "effect"
	DataVolume  Constraint = "data"
	UHFPass     Constraint = "uhf"
)

// Valid is the starts that one constraint of a request allows.
type Valid struct {
	Constraint Constraint
	// Subject names the request, resource, state or kind of pass, if there is one.
	Subject string
	Starts  Intervals
}

// valid lists each constraint's valid intervals within a range of starts. A
// constraint that a request still to be tried before a turn could meet is left out.
func (s *Scheduler) valid(id RequestID, starts Bounds, turn int32) []Valid {
	r := &s.problem.Requests[id]
	all := Intervals{starts}
	list := make([]Valid, 1, 2+len(r.Claims))
	list[0] = Valid{InWindow, "", s.windows(r).Intersect(all)}
	add := func(c Constraint, subject string, set Intervals) {
		list = append(list, Valid{c, subject, set.Intersect(all)})
	}
	for i, other := range slices.Concat(r.After, r.During) {
		var set Intervals
		switch p := s.placement(other); {
		case int(s.rank[other]) > s.step && s.rank[other] < turn:
			continue
		case p == nil:
		case i < len(r.After):
			set = union([]Bounds{{Min: p.End, Max: starts.Max}})
		default:
			set = union([]Bounds{{Min: p.Start, Max: s.sureEnd(*p) - r.Duration}})
		}
		add(Dependency, s.problem.Requests[other].Name, set)
	}
	for _, c := range r.Claims {
		capacity, kind := &s.problem.Capacities[c.Capacity], SharedClaim
		if capacity.Kind == Unit {
			kind = UnitClaim
		}
		var set Intervals
		if c.Amount <= capacity.Limit+slack {
			set = outside(starts, s.uses[c.Capacity].over(s.scratch[:0], capacity.Limit-c.Amount, starts, r.Duration))
		}
		list = append(list, Valid{kind, capacity.Name, set})
	}
	for _, n := range r.Needs {
		if !s.mayYetSet(n, turn) {
			h, span := &s.states[n.State], needSpan(n, r.Duration)
			settled := outside(starts, h.inDoubt(s.scratch[:0], n.Value, span))
			add(StateNeed, s.problem.States[n.State].Name, h.holding(n.Value, span).Intersect(settled))
		}
	}
	for _, e := range r.Sets {
		add(StateEffect, s.problem.States[e.State].Name, outside(starts, s.states[e.State].upsetting(s.scratch[:0], e.Value, s.problem.soonestChange(r), r.Duration)))
	}
	for _, rate := range r.Rates {
		if g := &s.gauges[rate.Level]; g.Kind == Data && rate.Rate > 0 {
			set := g.roomy(rate.Rate*seconds(r.Duration), starts, r.Duration)
			if !s.problem.Legacy {
				set = g.drained(set, rate.Rate, starts, r.Duration)
			}
			add(DataVolume, g.Name, set)
		}
	}
	if r.Pass != "" || len(r.UHF.Avoid) > 0 || r.UHF.Within != "" {
		add(UHFPass, r.UHF.Within, s.clearOfPasses(id, starts, turn))
	}
	return list
}

func (s *Scheduler) windows(r *Request) Intervals {
	if len(r.Windows) == 0 {
		return Intervals{{Max: s.problem.Horizon}}
	}
	ranges := make([]Bounds, len(r.Windows))
	for i, w := range r.Windows {
		ranges[i] = w.Bounds
	}
	return union(ranges)
}

// meet returns the starts that all constraints allow.
func meet(valid []Valid) Intervals {
	final := valid[0].Starts
	for _, v := range valid[1:] {
		final = final.Intersect(v.Starts)
	}
	return final
}

// ahead lists the requests that have yet to be tried before a turn.
func (s *Scheduler) ahead(turn int32) []RequestID { return s.order[s.step:max(s.step, int(turn)-1)] }

func (s *Scheduler) mayYetSet(n Need, turn int32) bool {
	return slices.ContainsFunc(s.ahead(turn), func(other RequestID) bool {
		return slices.Contains(s.problem.Requests[other].Sets, Effect{n.State, n.Value})
	})
}

// Avoids reports whether a request may not overlap another, because that is a UHF pass.
func (r *Request) Avoids(pass *Request) bool {
	return pass.Pass != "" && pass.Agent == r.Agent && (slices.Contains(r.UHF.Avoid, pass.Pass) || slices.Contains(r.UHF.Avoid, AnyPass))
}

// RidesOn reports whether another request is a UHF pass of the kind that this must lie within.
func (r *Request) RidesOn(pass *Request) bool {
	return pass.Pass != "" && pass.Agent == r.Agent && (r.UHF.Within == pass.Pass || r.UHF.Within == AnyPass)
}

func (s *Scheduler) clearOfPasses(id RequestID, starts Bounds, turn int32) Intervals {
	r, others := &s.problem.Requests[id], s.passes
	if r.Pass != "" {
		others = s.placements
	}
	barred, within := s.scratch[:0], []Bounds(nil)
	for _, p := range others {
		other := &s.problem.Requests[p.Request]
		if r.Avoids(other) || other.Avoids(r) {
			barred = append(barred, Bounds{Min: p.Start - r.Duration, Max: p.End})
		}
		if r.RidesOn(other) {
			within = append(within, Bounds{Min: p.Start, Max: s.sureEnd(p) - r.Duration})
		}
	}
	if r.UHF.Within == "" || slices.ContainsFunc(s.ahead(turn), func(other RequestID) bool { return r.RidesOn(&s.problem.Requests[other]) }) {
		return outside(starts, barred)
	}
	return outside(starts, barred).Intersect(union(within))
}
