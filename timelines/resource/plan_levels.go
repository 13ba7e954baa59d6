package resource

import (
	"math"
	"slices"
	"sort"

	"github.com/cuff/cuff/timelines"
)

// allowanceWork is how many flows may be traced, for one level, to give its users allowances of their own.
// Past it those that are left keep what they have.
const allowanceWork = 1_000_000

// allowances lists round lengths of time, each at most 2.5 times the last, up to one that is at least a horizon.
func allowances(horizon Time) []Time {
	var steps []Time
	for _, unit := range []Time{timelines.Second, timelines.Minute} {
		for _, n := range []Time{1, 2, 5, 10, 15, 20, 30, 45} {
			steps = append(steps, n*unit)
		}
	}
	for step := timelines.Hour; steps[len(steps)-1] < horizon; step *= 2 {
		steps = append(steps, step)
	}
	return steps
}

// user is an activity that changes a level, or needs it within limits as it starts.
type user struct {
	*slot
	flows  []flow
	limits []Limit
	// late is how late it may be, for all that this level cares.
	late Time
}

// levelGuard works out how late each of a level's users may be.
type levelGuard struct {
	*Problem
	level *Level
	users []*user
	work  int
}

// keepLevels limits how late each activity may be, so that every level stays
// within its limits at all the starts and durations that are then allowed.
func (x *exporter) keepLevels() {
	for id := range x.Levels {
		g := levelGuard{Problem: x.Problem, level: &x.Levels[id], users: x.usersOf(LevelID(id))}
		g.dropUnmetLimits()
		g.share()
		for _, u := range g.users {
			u.latest = min(u.latest, u.Min+u.late)
			if u.support != nil && u.support.stretches() {
				x.bound(timelines.Start, u.end, Bounds{Max: min(u.Max+u.late, max(x.Horizon, u.Max))})
			}
		}
	}
}

func (x *exporter) usersOf(id LevelID) (users []*user) {
	for _, a := range x.slots {
		u := &user{slot: a}
		if a.support != nil {
			u.flows = x.supportFlows(a.support, id)
		} else {
			u.flows = x.flowsOf(a.request, a.Bounds, id)
			u.limits = slices.DeleteFunc(slices.Clone(a.request.Limits), func(l Limit) bool { return l.Level != id })
		}
		if len(u.flows)+len(u.limits) > 0 {
			users = append(users, u)
		}
	}
	return users
}

// dropUnmetLimits leaves out the requests' own limits that fail even on time,
// as they may once later requests are placed.
func (g *levelGuard) dropUnmetLimits() {
	flows := g.flows()
	for _, e := range edges(flows) {
		bounds := e.trace(g.level, g.Horizon, flows)
		for _, u := range g.users {
			u.limits = slices.DeleteFunc(u.limits, func(l Limit) bool { return !u.finds(l, e, bounds) })
		}
	}
}

// share raises all allowances a step at a time, each for as long as the level bears it.
func (g *levelGuard) share() {
	if g.raise(g.users, g.Horizon) {
		return
	}
	rising := g.users
	for _, step := range allowances(g.Horizon) {
		rising = slices.DeleteFunc(g.raiseSome(rising, step), func(u *user) bool { return u.late >= u.room(g.Horizon) })
	}
}

// room is how late the rest of the plan lets a user be.
func (u *user) room(horizon Time) Time {
	if u.support != nil && u.support.stretches() {
		return max(horizon-u.Max, u.latest-u.Min, 0)
	}
	return max(u.latest-u.Min, 0)
}

// raiseSome returns those of some users that could be given an allowance.
func (g *levelGuard) raiseSome(users []*user, late Time) []*user {
	switch {
	case len(users) == 0 || g.raise(users, late):
		return slices.Clone(users)
	case len(users) == 1 || g.work > allowanceWork:
		return nil
	}
	first := g.raiseSome(users[:len(users)/2], late)
	return append(first, g.raiseSome(users[len(users)/2:], late)...)
}

// raise gives an allowance to all of some users, or to none.
func (g *levelGuard) raise(users []*user, late Time) bool {
	were := make([]Time, len(users))
	for i, u := range users {
		were[i], u.late = u.late, min(late, u.room(g.Horizon))
	}
	if g.holds() {
		return true
	}
	for i, u := range users {
		u.late = were[i]
	}
	return false
}

func (g *levelGuard) flows() (flows []flow) {
	for _, u := range g.users {
		for i := range u.flows {
			u.flows[i].late = u.late
		}
		if flows = append(flows, u.flows...); len(u.limits) > 0 { // so that there are bounds at its first and last start
			flows = append(flows, flow{span: u.Bounds, late: u.late})
		}
	}
	return flows
}

func (g *levelGuard) holds() bool {
	flows := g.flows()
	limited := slices.ContainsFunc(g.users, func(u *user) bool { return len(u.limits) > 0 })
	for _, e := range edges(flows) {
		if !limited && math.IsInf(e.lower(g.level.Min, g.level.Max), 0) {
			continue
		}
		g.work += len(flows)
		bounds := e.trace(g.level, g.Horizon, flows)
		if !e.keeps(g.level, bounds) {
			return false
		}
		for _, u := range g.users {
			if slices.ContainsFunc(u.limits, func(l Limit) bool { return !u.finds(l, e, bounds) }) {
				return false
			}
		}
	}
	return true
}

// finds reports whether the level is within one side of a limit whenever the user starts.
func (u *user) finds(l Limit, e edge, bounds []bound) bool {
	first := sort.Search(len(bounds), func(i int) bool { return bounds[i].at >= u.Min })
	for _, b := range bounds[first:] {
		if b.at > u.Min+u.late {
			break
		}
		for _, f := range u.flows { // it has not begun to draw on the level itself
			if low, _ := f.ramps(e.sign, e.whole); low.change < 0 {
				b.worst -= low.change * float64(low.Clamp(b.at)-low.Min) / float64(low.Width())
			}
		}
		if b.worst < e.lower(l.Min, l.Max)-rounding {
			return false
		}
	}
	return true
}
