package flex

import (
	"slices"

	"github.com/cuff/cuff/timelines/resource"
)

// guarded returns a problem in which a request that changes a state overlaps
// none that needs or sets another value, unless it is excused. A schedule may
// time the change to come after the other's end, but in flight it could come early.
func guarded(p *resource.Problem, excused []resource.RequestID) *resource.Problem {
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
				r := &g.Requests[i]
				switch sets := slices.Contains(r.Sets, e); {
				case sets && !slices.Contains(excused, resource.RequestID(i)):
					r.Claims = append(slices.Clip(r.Claims), resource.Claim{Capacity: guard, Amount: 1})
				case !sets && opposes(r, e):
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

// opening is how a flight begins.
type opening struct {
	// strict has every guard, and problem lacks those of the excused.
	strict, problem *resource.Problem
	excused         []resource.RequestID
	situation       resource.Situation
	// scheduler has made the first schedule.
	scheduler *resource.Scheduler
}

func (o *opening) solve() []resource.Placement {
	o.scheduler = resource.NewScheduler(o.problem, o.situation)
	for o.scheduler.Step() {
	}
	return o.scheduler.Schedule().Placed
}

// newOpening finds a first schedule with every request that the scheduler places
// on the ground, where there are no guards, and with as many guards as that allows.
func newOpening(p *resource.Problem, improve bool) *opening {
	o := &opening{strict: guarded(p, nil)}
	o.problem = o.strict
	if improve {
		o.situation = resource.Improve(p, resource.Situation{})
	}
	ground := o.situation
	placed := o.solve()
	if p.Legacy || len(o.strict.Capacities) == len(p.Capacities) {
		return o
	}
	if promised := resource.Solve(p, ground).Placed; !includes(placed, promised) {
		s := separation{p: p, planned: promised, excused: overlapping(p, promised), work: separationWork}
		s.guard(slices.Clone(s.excused))
		o.problem, o.excused, o.situation = guarded(p, s.excused), s.excused, resource.Situation{Planned: s.planned}
		o.solve()
	}
	return o
}

// includes reports whether one list of placements has every request of another.
func includes(all, some []resource.Placement) bool {
	has := make(map[resource.RequestID]bool, len(all))
	for _, p := range all {
		has[p.Request] = true
	}
	return !slices.ContainsFunc(some, func(p resource.Placement) bool { return !has[p.Request] })
}

// overlapping returns the requests whose guards a schedule breaks.
func overlapping(p *resource.Problem, placed []resource.Placement) (setters []resource.RequestID) {
	for _, a := range placed {
		sets := p.Requests[a.Request].Sets
		if len(sets) > 0 && slices.ContainsFunc(placed, func(b resource.Placement) bool {
			other := &p.Requests[b.Request]
			return a != b && a.Start < b.End && b.Start < a.End &&
				slices.ContainsFunc(sets, func(e resource.Effect) bool { return opposes(other, e) || slices.Contains(other.Sets, e) })
		}) {
			setters = append(setters, a.Request)
		}
	}
	return setters
}

const (
	// separationWork is how many requests a separation may place in all.
	separationWork = 300_000
	// mostSearched is the most requests among which it searches, beyond single passes.
	mostSearched = 100
)

// separation moves requests apart, and loses none.
type separation struct {
	p       *resource.Problem
	planned []resource.Placement
	excused []resource.RequestID
	work    int
}

// guard gives some excused requests their guards back, or else as many of them as it can.
func (s *separation) guard(ids []resource.RequestID) {
	if s.work <= 0 || len(ids) == 0 {
		return
	}
	s.work -= len(s.planned)
	rest := slices.DeleteFunc(slices.Clone(s.excused), func(id resource.RequestID) bool { return slices.Contains(ids, id) })
	g, situation := guarded(s.p, rest), resource.Situation{Planned: s.planned, Only: requestsOf(s.planned)}
	result := resource.Solve(g, situation)
	if len(result.Failed) > 0 && len(s.planned) <= mostSearched {
		result = resource.Solve(g, resource.Improve(g, situation))
	}
	switch {
	case len(result.Failed) == 0:
		s.planned, s.excused = result.Placed, rest
	case len(ids) > 1:
		s.guard(ids[:len(ids)/2])
		s.guard(ids[len(ids)/2:])
	}
}

// MustLast returns the requests that change a state while another that relies on
// it is still under way, as the schedule could not otherwise hold both. They must
// not end early. The first surprise puts an end to such overlaps as are still to come.
func (x *Executive) MustLast() []resource.RequestID { return slices.Clone(x.opening.excused) }

// surprise notes that the flight no longer goes to plan. A ripple must follow.
func (x *Executive) surprise() {
	if !x.surprised && x.problem != x.opening.strict {
		x.problem, x.draft = x.opening.strict, nil
	}
	x.surprised = true
}
