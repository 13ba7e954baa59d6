package cpu

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// Solve runs both stages for so many cores. Bounds that cannot be met are no
// error: the schedule comes as near as it can, and lists them in Misses.
func Solve(app *App, cores int) (*Schedule, error) {
	if cores < 1 || cores > MaxCores {
		return nil, fmt.Errorf("the number of cores must be from 1 to %d", MaxCores)
	}
	p, err := newProblem(app)
	if err != nil {
		return nil, err
	}
	allocations, complete := p.allocate(cores)
	best, least := p.schedule(allocations[0])
	// Stage I only estimates, so a runner-up may meet a bound that its favourite misses.
	for _, a := range allocations[1:] {
		if len(best.Misses) == 0 {
			break
		}
		if s, got := p.schedule(a); got.beats(least) {
			best, least = s, got
		}
	}
	best.Heuristic = !complete
	return best, nil
}

// Retime runs Stage II alone: every subchain keeps its cores.
func Retime(app *App, kept Allocation) (*Schedule, error) {
	p, err := newProblem(app)
	if err != nil {
		return nil, err
	}
	if len(kept) != len(app.Subchains) {
		return nil, fmt.Errorf("the allocation has %d subchains, and the app %d", len(kept), len(app.Subchains))
	}
	for i, cores := range kept {
		if !indexes(cores, MaxCores) {
			return nil, fmt.Errorf("subchain %q needs cores, from 0 to %d", app.Subchains[i].Name, MaxCores-1)
		}
	}
	for core, users := range kept.users() {
		if len(users) > 1 && slices.ContainsFunc(users, func(i int) bool { return len(kept[i]) > 1 }) {
			return nil, fmt.Errorf("core %d is shared, so its subchains can have no other", core)
		}
	}
	s, _ := p.schedule(kept)
	return s, nil
}

// users lists the subchains on each core.
func (a Allocation) users() [][]int {
	users := make([][]int, slices.Max(slices.Concat(a...))+1)
	for i, cores := range a {
		for _, c := range cores {
			users[c] = append(users[c], i)
		}
	}
	return users
}

// schedule is Stage II.
func (p *problem) schedule(a Allocation) (*Schedule, score) {
	users := a.users()
	s := &Schedule{Cores: len(users)}
	times := make([]timing, len(a))
	for i, cores := range a {
		place := Placement{Cores: slices.Clone(cores), Shared: len(users[cores[0]]) > 1}
		times[i], place.Parallelism = p.alone(i, len(cores))
		place.Compute = timelines.Seconds(times[i].latency)
		s.Subchains = append(s.Subchains, place)
	}
	groups := slices.DeleteFunc(users, func(group []int) bool { return len(group) < 2 })
	spread := p.share(groups, times)
	for _, group := range groups {
		s.Shared = append(s.Shared, p.slice(a[group[0]][0], group, spread))
	}
	for i, sub := range p.app.Subchains {
		period := times[i].period
		s.Subchains[i].Period = max(1, timelines.Seconds(period))
		for _, id := range sub.Nodes {
			if n := &p.app.Nodes[id]; n.MinRate > 0 && overshoot(period, 1/n.MinRate) > 0 {
				s.Misses = append(s.Misses, Miss{MinRate, n.Name, n.MinRate, 1 / period})
			}
		}
	}
	for _, c := range p.app.Chains {
		r := response(&c, times)
		s.Responses = append(s.Responses, timelines.Seconds(r))
		if want := c.MaxResponse.Seconds(); want > 0 && overshoot(r, want) > 0 {
			s.Misses = append(s.Misses, Miss{MaxResponse, c.Name, want, r})
		}
	}
	total := p.score(times)
	s.Cost = total.cost
	return s, total
}

// slice lays out a shared core's period.
func (p *problem) slice(core int, group []int, spread []float64) SharedCore {
	period, _ := p.round(group, spread)
	shared := SharedCore{Core: core, Period: timelines.Seconds(period)}
	place := func(i int) int { return cmp.Or(p.app.Subchains[i].Order, math.MaxInt) }
	order := slices.DeleteFunc(p.heaviestFirst(), func(i int) bool { return !slices.Contains(group, i) })
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(place(i), place(j)) })
	var start timelines.Time
	for _, i := range order {
		length := max(LeastSlice, timelines.Seconds(p.subs[i].compute/spread[i]))
		shared.Slices = append(shared.Slices, Slice{SubchainID(i), 1 / spread[i], int(math.Ceil(spread[i] - tolerance)), start, length, p.priority(i)})
		start += length
	}
	return shared
}

// priority is one more than the number of subchains that rank below one.
func (p *problem) priority(i int) int {
	rank, own := 1, p.app.Subchains[i].Priority
	for j, other := range p.app.Subchains {
		if other.Priority < own || other.Priority == 0 && own == 0 && p.subs[j].importance < p.subs[i].importance*(1-tolerance) {
			rank++
		}
	}
	return rank
}
