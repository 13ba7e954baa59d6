package resource

import (
	"cmp"
	"slices"
	"sort"

	"github.com/cuff/cuff/timelines"
)

// mostOrders is how many others one UHF pass is ordered after.
// Past it they are all held to their scheduled times, which keeps the plan small.
const mostOrders = 32

// Plan returns a schedule as a plan, whose activities are s.Placed and s.Support
// in order of time. A request's duration is contingent, and its claims are kept.
// The earliest times are the scheduled ones. An activity may start later, as far
// as its window and the levels allow, and whatever it then pushes along keeps
// every constraint.
func (p *Problem) Plan(s Schedule) *timelines.Plan {
	x := exporter{
		Problem: p, plan: timelines.New(p.File), byRequest: make([]*slot, len(p.Requests)),
		links: map[[2]timelines.EventID]timelines.ConstraintID{},
	}
	x.plan.Name, x.plan.Links = p.Name, p.Links
	for _, a := range p.Agents {
		x.plan.Agents = append(x.plan.Agents, timelines.Agent{Name: a.Name, Kind: cmp.Or(a.Kind, timelines.Robot)})
	}
	x.addActivities(s)
	x.keepDependencies()
	x.keepStates()
	x.keepPasses()
	x.keepAwake()
	x.keepWarm()
	x.keepLevels()
	for _, a := range x.slots {
		x.plan.AddConstraint(timelines.Constraint{From: timelines.Start, To: a.start, Bounds: Bounds{Min: a.Min, Max: max(a.Min, a.latest)}, Pos: a.pos})
	}
	x.keepCapacities()
	return x.plan
}

type exporter struct {
	*Problem
	plan      *timelines.Plan
	slots     []*slot // in order of start
	byRequest []*slot // nil for one that is not placed
	links     map[[2]timelines.EventID]timelines.ConstraintID
}

// slot is an activity of the plan at its scheduled times. It has a request or a support.
type slot struct {
	Bounds
	request    *Request
	support    *Support
	name       string
	start, end timelines.EventID
	// latest bounds the start.
	latest Time
	pos    timelines.Pos
}

// sureEnd is the earliest that a request ends.
func (a *slot) sureEnd() Time { return max(a.Min, a.Max-a.request.Spread) }

func (x *exporter) addActivities(s Schedule) {
	for i, name := range x.SupportNames(s) {
		x.slots = append(x.slots, &slot{Bounds: s.Support[i].Bounds, support: &s.Support[i], name: name})
	}
	for _, placed := range s.Placed {
		r := &x.Requests[placed.Request]
		a := &slot{Bounds: Bounds{Min: placed.Start, Max: placed.End}, request: r, name: r.Name, pos: r.Pos}
		x.slots, x.byRequest[placed.Request] = append(x.slots, a), a
	}
	slices.SortStableFunc(x.slots, func(a, b *slot) int { return cmp.Compare(a.Min, b.Min) })
	for _, a := range x.slots {
		activity, duration := timelines.Activity{Name: a.name, Pos: a.pos}, timelines.Constraint{Bounds: timelines.Exactly(a.Width())}
		a.latest = x.Horizon - a.Width()
		if r := a.request; r != nil {
			activity.Title, activity.Agent, activity.Steps = r.Title, timelines.AgentID(r.Agent), r.Steps
			activity.Alongside = r.Alongside
			duration.Min, duration.Contingent = max(a.Width()-r.Spread, 0), true
			a.latest = min(a.latest, r.windowEnd(a.Min))
		} else {
			activity.Title, activity.Agent = x.SupportTitle(a.support), timelines.AgentID(a.support.Agent)
			activity.Alongside = x.Agents[a.support.Agent].Kind == timelines.Human // a heater or a waking period takes no hands
			if a.support.stretches() {
				duration.Max = x.Horizon - a.Min
			}
		}
		added := x.plan.Activities[x.plan.AddActivity(activity, duration)]
		a.start, a.end = added.Start, added.End
	}
}

// windowEnd returns the latest start in the windows that hold a start.
func (r *Request) windowEnd(start Time) Time {
	if len(r.Windows) == 0 {
		return timelines.Inf
	}
	end := start
	for _, w := range r.Windows {
		if w.Min <= start {
			end = max(end, w.Max)
		}
	}
	return end
}

// bound holds the time between two events within a range, and within any that it has already.
func (x *exporter) bound(from, to timelines.EventID, b Bounds) {
	if from == to {
		return
	}
	key := [2]timelines.EventID{from, to}
	id, ok := x.links[key]
	if !ok {
		id = x.plan.AddConstraint(timelines.Constraint{From: from, To: to, Bounds: b, Pos: x.plan.Events[to].Pos})
		x.links[key] = id
	}
	c := &x.plan.Constraints[id]
	if c.Bounds, c.Role = (Bounds{Min: max(c.Min, b.Min), Max: min(c.Max, b.Max)}), timelines.Stated; c.Min == 0 && !c.Max.Finite() {
		c.Role = timelines.Order
	}
}

// order puts one event at least a gap after another.
func (x *exporter) order(from, to timelines.EventID, gap Time) {
	x.bound(from, to, Bounds{Min: gap, Max: timelines.Inf})
}

func (x *exporter) nest(inner, outer *slot) {
	x.order(outer.start, inner.start, 0)
	x.order(inner.end, outer.end, 0)
}

// where returns the slots that pass a test, in order of start.
func (x *exporter) where(wanted func(*slot) bool) []*slot {
	return slices.DeleteFunc(slices.Clone(x.slots), func(a *slot) bool { return !wanted(a) })
}

func (x *exporter) keepDependencies() {
	for _, a := range x.slots {
		if a.request == nil {
			continue
		}
		for i, id := range slices.Concat(a.request.After, a.request.During) {
			switch other := x.byRequest[id]; {
			case other == nil: // only a request that a situation fixed can lack one
			case i < len(a.request.After):
				x.order(other.end, a.start, 0)
			default:
				x.nest(a, other)
			}
		}
	}
}

// keepApart orders every two of a group that do not overlap. Any that can then
// run at once overlap each other in the schedule, and so share an instant of it.
func (x *exporter) keepApart(group []*slot) {
	byEnd := sortedByEnd(group)
	var nearest []*slot // those that are over, and that none of the others follows
	for _, b := range group {
		lastStart := -timelines.Inf
		for ; len(byEnd) > 0 && byEnd[0].Max <= b.Min; byEnd = byEnd[1:] {
			nearest, lastStart = append(nearest, byEnd[0]), max(lastStart, byEnd[0].Min)
		}
		for len(nearest) > 1 && nearest[0].Max <= lastStart {
			nearest = nearest[1:]
		}
		for _, a := range nearest {
			if len(nearest) > mostOrders && a.request != nil {
				a.latest = a.Min
			} else {
				x.order(a.end, b.start, 0)
			}
		}
	}
}

func sortedByEnd(group []*slot) []*slot {
	return slices.SortedStableFunc(slices.Values(group), func(a, b *slot) int { return cmp.Compare(a.Max, b.Max) })
}

// keepStates keeps each state's changes in order, and each need between the changes round it.
func (x *exporter) keepStates() {
	type setter struct {
		*slot
		value string
	}
	changes := make([][]setter, len(x.States))
	requests := x.where(func(a *slot) bool { return a.request != nil })
	for _, a := range sortedByEnd(requests) {
		for _, e := range a.request.Sets {
			if list := changes[e.State]; len(list) > 0 {
				last := list[len(list)-1]
				x.endsAfter(a, last.slot, min(grain, a.sureEnd()-last.Max))
			}
			changes[e.State] = append(changes[e.State], setter{a, e.Value})
		}
	}
	for _, a := range requests {
		for _, n := range a.request.Needs {
			list := changes[n.State]
			next := sort.Search(len(list), func(i int) bool { return list[i].Max > a.Min })
			if next > 0 {
				x.order(list[next-1].end, a.start, 0)
			}
			switch i := slices.IndexFunc(list[next:], func(s setter) bool { return s.value != n.Value }); {
			case i < 0 || list[next+i].slot == a:
			case n.AtStart && a.Min <= list[next+i].Min:
				x.order(a.start, list[next+i].start, min(grain, list[next+i].Min-a.Min))
			case n.AtStart:
				x.order(a.start, list[next+i].end, min(grain, list[next+i].sureEnd()-a.Min))
			default:
				x.endsAfter(list[next+i].slot, a, 0)
			}
		}
	}
}

// endsAfter has one activity end a gap after another, by the plainer "starts after" where the schedule allows.
func (x *exporter) endsAfter(later, earlier *slot, gap Time) {
	if earlier.Max <= later.Min && gap <= later.sureEnd()-later.Min {
		x.order(earlier.end, later.start, 0)
	} else {
		x.order(earlier.end, later.end, gap)
	}
}

// keepPasses keeps each request on its side of the UHF passes that it avoids, or within its own.
func (x *exporter) keepPasses() {
	passes := x.where(func(a *slot) bool { return a.request != nil && a.request.Pass != "" })
	for agent := range x.Agents {
		x.keepApart(slices.DeleteFunc(slices.Clone(passes), func(a *slot) bool { return int(a.request.Agent) != agent }))
	}
	for _, a := range x.where(func(a *slot) bool { return a.request != nil }) {
		r := a.request
		if i := slices.IndexFunc(passes, func(pass *slot) bool {
			return pass != a && r.RidesOn(pass.request) && pass.Min <= a.Min && a.Max <= pass.sureEnd()
		}); i >= 0 {
			x.nest(a, passes[i])
		}
		if len(r.UHF.Avoid) > 0 {
			x.keepClear(a, passes)
		}
	}
}

// keepClear orders a request against the nearest passes that it avoids. The order of the passes does the rest.
func (x *exporter) keepClear(a *slot, passes []*slot) {
	lastStart, firstEnd := -timelines.Inf, timelines.Inf
	for _, pass := range slices.Backward(passes) {
		if pass.Max <= a.Min && pass.Max > lastStart && a.request.Avoids(pass.request) {
			x.order(pass.end, a.start, 0)
			lastStart = max(lastStart, pass.Min)
		}
	}
	for _, pass := range passes {
		if pass.Min >= a.Max && pass.Min < firstEnd && a.request.Avoids(pass.request) {
			x.order(a.end, pass.start, 0)
			firstEnd = min(firstEnd, pass.Max)
		}
	}
}
