package explain

import (
	"math/bits"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// Clash is a set of constraints that allow no common start.
type Clash struct {
	Parts []Part `json:"constraints"`
}

// Part is one constraint of a clash.
type Part struct {
	Constraint resource.Constraint `json:"kind"`
	// Subject names the request, resource, state or kind of pass.
	Subject string             `json:"subject,omitempty"`
	Starts  resource.Intervals `json:"starts"`
	// By names the requests that make it rule out the starts that the others allow.
	By   []string `json:"by"`
	Text string   `json:"text"`
}

// meet returns the starts that all the chosen constraints allow.
func meet(valid []resource.Valid, chosen func(i int) bool) resource.Intervals {
	starts := resource.Intervals{{Max: timelines.Inf}}
	for i, v := range valid {
		if len(starts) > 0 && chosen(i) {
			starts = starts.Intersect(v.Starts)
		}
	}
	return starts
}

// minimalSets returns each set of kinds that allows no start though every smaller one does, smallest first.
func minimalSets(valid []resource.Valid) [][]resource.Constraint {
	kinds := slices.DeleteFunc([]resource.Constraint{
		resource.InWindow, resource.Dependency, resource.UnitClaim, resource.SharedClaim,
		resource.StateNeed, resource.StateEffect, resource.DataVolume, resource.UHFPass,
	}, func(kind resource.Constraint) bool {
		return !slices.ContainsFunc(valid, func(v resource.Valid) bool { return v.Constraint == kind })
	})
	var found []uint
	var sets [][]resource.Constraint
	for mask := uint(1); mask < 1<<len(kinds); mask++ { // a set comes after all its subsets
		if slices.ContainsFunc(found, func(f uint) bool { return f&mask == f }) {
			continue
		}
		var set []resource.Constraint
		for rest := mask; rest != 0; rest &= rest - 1 {
			set = append(set, kinds[bits.TrailingZeros(rest)])
		}
		if len(meet(valid, func(i int) bool { return slices.Contains(set, valid[i].Constraint) })) == 0 {
			found, sets = append(found, mask), append(sets, set)
		}
	}
	slices.SortStableFunc(sets, func(a, b []resource.Constraint) int { return len(a) - len(b) })
	return sets
}

// conflicts returns the minimal sets with their particulars, and the requests that they blame.
func (s scene) conflicts() (sets [][]resource.Constraint, clashes []Clash, blockers []resource.RequestID) {
	sets, clashes = [][]resource.Constraint{}, []Clash{}
	for _, kinds := range minimalSets(s.Valid) {
		clash, ids := s.clash(kinds)
		sets, clashes, blockers = append(sets, kinds), append(clashes, clash), append(blockers, ids...)
	}
	return sets, clashes, blockers
}

// clash names the constraints of some kinds that matter: a least set of them that
// allows no start, and any other that would do as much by itself for its kind.
func (s scene) clash(kinds []resource.Constraint) (clash Clash, blockers []resource.RequestID) {
	valid := slices.DeleteFunc(slices.Clone(s.Valid), func(v resource.Valid) bool { return !slices.Contains(kinds, v.Constraint) })
	needed := make([]bool, len(valid))
	for i := range valid {
		needed[i] = len(meet(valid, func(j int) bool { return j > i || needed[j] })) > 0
	}
	for i, v := range valid {
		room := meet(valid, func(j int) bool { return valid[j].Constraint != v.Constraint })
		if len(room.Intersect(v.Starts)) > 0 {
			if !needed[i] {
				continue
			}
			room = meet(valid, func(j int) bool { return j != i && needed[j] })
		}
		ids := s.blockers(v, room.Intersect(s.Valid[0].Starts)) // nothing outside its windows is in its way
		part := Part{Constraint: v.Constraint, Subject: v.Subject, Starts: append(resource.Intervals{}, v.Starts...), By: names(s.problem, ids)}
		part.Text = s.describe(part)
		clash.Parts, blockers = append(clash.Parts, part), append(blockers, ids...)
	}
	return clash, blockers
}

// blockers returns the requests through which a constraint rules out the starts of room.
func (s scene) blockers(v resource.Valid, room resource.Intervals) []resource.RequestID {
	p, r := s.problem, s.request
	if slices.Equal(room.Intersect(v.Starts), room) { // it rules out none of them
		return nil
	}
	overlaps := func(o resource.Placement) bool { return inside(room, o.Start-r.Duration, o.End) }
	switch v.Constraint {
	case resource.Dependency:
		all := slices.Concat(r.After, r.During)
		i := slices.IndexFunc(all, func(id resource.RequestID) bool { return p.Requests[id].Name == v.Subject })
		return all[i : i+1]
	case resource.UnitClaim, resource.SharedClaim:
		return s.claimBlockers(s.claim(v.Subject), room)
	case resource.StateNeed:
		return s.stateBlockers(s.need(v.Subject), room)
	case resource.StateEffect:
		return s.effectBlockers(s.effect(v.Subject), room)
	case resource.DataVolume:
		return s.dataBlockers(s.level(v.Subject), room)
	case resource.UHFPass:
		return append(s.placed(func(o resource.Placement, other *resource.Request) bool {
			return (r.Avoids(other) || other.Avoids(r)) && overlaps(o) || r.RidesOn(other)
		}), s.failed(r.RidesOn)...)
	}
	return nil
}

// claimBlockers are those that hold a capacity while there is too little of it for a start in room.
func (s scene) claimBlockers(c resource.Claim, room resource.Intervals) []resource.RequestID {
	spare, duration := s.problem.Capacities[c.Capacity].Limit-c.Amount, s.request.Duration
	return s.placed(func(o resource.Placement, other *resource.Request) bool {
		if spare < 0 || !inside(room, o.Start-duration, o.End) || !slices.ContainsFunc(other.Claims, func(d resource.Claim) bool { return d.Capacity == c.Capacity }) {
			return false
		}
		use := s.scheduler.UseWithin(c.Capacity, resource.Bounds{Min: o.Start, Max: o.End})
		for i, next := range use[1:] {
			if use[i].Value > spare+rounding && inside(room, use[i].At-duration, next.At) {
				return true
			}
		}
		return false
	})
}

// rounding forgives the error in a sum of floats.
const rounding = 1e-7

// dataBlockers are those whose data is in store for as long as it has no room for that of a start in room, the largest first.
func (s scene) dataBlockers(id resource.LevelID, room resource.Intervals) (ids []resource.RequestID) {
	level, course := &s.problem.Levels[id], s.scheduler.Course(id)
	var own float64
	for _, rate := range s.request.Rates {
		if rate.Level == id {
			own += rate.Rate * s.request.Duration.Seconds()
		}
	}
	if len(room) == 0 || own > level.Max-max(level.Floor, 0) {
		return nil // it would not fit in an empty store
	}
	emptied, full := course[0].At, room[0].Min
	for _, sample := range course {
		if sample.At >= room[len(room)-1].Max+s.request.Duration && sample.Value+own <= s.scheduler.Reserves(sample.At)[id].Max {
			break // what fills it later is not in the way
		}
		if sample.At <= room[0].Min && sample.Value <= level.Floor {
			emptied = sample.At
		} else if sample.At > full && sample.Value+own > level.Max {
			full = sample.At
		}
	}
	for _, u := range LevelUsage(s.problem, s.schedule, id, []resource.Sample{{At: emptied}}, full).Users {
		if u.Amount > 0 {
			ids = append(ids, u.request)
		}
	}
	return ids
}

// stateBlockers are those whose wrong value holds in room, the next that would
// put it right too late, and those that would have but are not placed.
func (s scene) stateBlockers(n resource.Need, room resource.Intervals) []resource.RequestID {
	right, span := resource.Effect{State: n.State, Value: n.Value}, s.request.Duration
	if n.AtStart {
		span = min(span, timelines.Second)
	}
	changes := s.changes(n.State)
	ids := s.failed(func(other *resource.Request) bool { return slices.Contains(other.Sets, right) })
	since, wrong := -timelines.Inf, s.problem.States[n.State].Initial != n.Value
	for i, c := range changes {
		until := timelines.Inf
		if i+1 < len(changes) {
			until = changes[i+1].End
		}
		isRight := slices.Contains(s.problem.Requests[c.Request].Sets, right)
		doubted := c.End - s.doubt(c.End-c.Start) - span
		if isRight && wrong && inside(room, since, c.End) || !isRight && inside(room, doubted, until) {
			ids = append(ids, c.Request)
		}
		if !isRight && !wrong {
			since = doubted
		}
		wrong = !isRight
	}
	return ids
}

// effectBlockers are those that rely on another value, or set one meanwhile.
func (s scene) effectBlockers(e resource.Effect, room resource.Intervals) []resource.RequestID {
	changes, duration := s.changes(e.State), s.request.Duration
	return s.placed(func(o resource.Placement, other *resource.Request) bool {
		for _, n := range other.Needs {
			if n.State != e.State || n.Value == e.Value {
				continue
			}
			from, until := -timelines.Inf, o.End
			for _, c := range changes {
				if c.End <= o.Start {
					from = c.End - timelines.Second - duration
				}
			}
			if n.AtStart {
				until = min(until, o.Start+timelines.Second)
			}
			if inside(room, from, until-duration+s.doubt(duration)) {
				return true
			}
		}
		return slices.ContainsFunc(other.Sets, func(f resource.Effect) bool {
			together := f.Value != e.Value && inside(room, o.End-timelines.Second-duration, o.End+timelines.Second-duration)
			return f.State == e.State && (together || !s.problem.Legacy && inside(room, o.Start-duration, o.End))
		})
	})
}

// doubt is for how much of its length a request leaves a state that it sets in doubt.
func (s scene) doubt(length resource.Time) resource.Time {
	if s.problem.Legacy {
		return 0
	}
	return length
}

// changes returns the placements that set a state, in order of their ends.
func (s scene) changes(state resource.StateID) []resource.Placement {
	var list []resource.Placement
	for _, o := range s.schedule.Placed {
		if slices.ContainsFunc(s.problem.Requests[o.Request].Sets, func(e resource.Effect) bool { return e.State == state }) {
			list = append(list, o)
		}
	}
	slices.SortStableFunc(list, func(a, b resource.Placement) int { return int(max(-1, min(a.End-b.End, 1))) })
	return list
}

// inside reports whether any of the starts lies strictly between two times.
func inside(starts resource.Intervals, from, until resource.Time) bool {
	return slices.ContainsFunc(starts, func(b resource.Bounds) bool { return b.Max > from && b.Min < until })
}

func (s scene) placed(chosen func(resource.Placement, *resource.Request) bool) (ids []resource.RequestID) {
	for _, o := range s.schedule.Placed {
		if chosen(o, &s.problem.Requests[o.Request]) {
			ids = append(ids, o.Request)
		}
	}
	return ids
}

func (s scene) failed(chosen func(*resource.Request) bool) []resource.RequestID {
	return slices.DeleteFunc(slices.Clone(s.schedule.Failed), func(id resource.RequestID) bool { return !chosen(&s.problem.Requests[id]) })
}

func (s scene) level(name string) resource.LevelID {
	return resource.LevelID(slices.IndexFunc(s.problem.Levels, func(l resource.Level) bool { return l.Name == name }))
}

func (s scene) claim(name string) resource.Claim {
	return first(s.request.Claims, func(c resource.Claim) bool { return s.problem.Capacities[c.Capacity].Name == name })
}

func (s scene) need(name string) resource.Need {
	return first(s.request.Needs, func(n resource.Need) bool { return s.problem.States[n.State].Name == name })
}

func (s scene) effect(name string) resource.Effect {
	return first(s.request.Sets, func(e resource.Effect) bool { return s.problem.States[e.State].Name == name })
}

// first returns the first match, which there must be.
func first[T any](list []T, match func(T) bool) T { return list[slices.IndexFunc(list, match)] }
