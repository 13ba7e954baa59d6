package cpu

import (
	"cmp"
	"slices"
)

const (
	// searchWork bounds each part of Stage I, in steps of scoring.
	searchWork = 20_000_000
	// shortlist is how many allocations Stage I keeps, in case the best misses a bound.
	shortlist = 8
)

// seat is a subchain's part in an allocation: cores of its own, or with none a shared group.
type seat struct{ cores, group int }

type candidate struct {
	seats []seat
	score score
}

// allocator is Stage I. It takes the subchains on a shared core to get equal shares.
type allocator struct {
	*problem
	cores int
	// lone has each subchain's timing on 1, 2 and more cores, until more change nothing.
	lone [][]timing
	// ideal is no worse than any timing that the subchain can get.
	ideal []timing
	order []int
	seats []seat
	sizes []int // of the shared groups
	times []timing
	best  []candidate
	work  int
}

func newAllocator(p *problem, cores int) *allocator {
	n := len(p.subs)
	a := &allocator{problem: p, cores: cores, seats: make([]seat, n), times: make([]timing, n), order: p.heaviestFirst()}
	for i, s := range p.subs {
		var row []timing
		ideal, _ := p.alone(i, 1)
		for k := 1; k <= min(cores, s.widest*len(p.app.Subchains[i].Nodes)); k++ {
			t, _ := p.alone(i, k)
			row = append(row, t)
			ideal = timing{min(ideal.period, t.period), min(ideal.gap, t.gap), min(ideal.latency, t.latency)}
		}
		for len(row) > 1 && row[len(row)-1] == row[len(row)-2] {
			row = row[:len(row)-1]
		}
		a.lone, a.ideal = append(a.lone, row), append(a.ideal, ideal)
	}
	return a
}

func (p *problem) heaviestFirst() []int {
	order := make([]int, len(p.subs))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(p.subs[j].importance, p.subs[i].importance) })
	return order
}

// allocate returns the best allocations, best first, and whether the search was complete.
func (p *problem) allocate(cores int) (best []Allocation, complete bool) {
	a := newAllocator(p, cores)
	a.work = searchWork
	a.search(0, 0)
	if complete = a.work > 0; !complete {
		a.work = searchWork
		a.guess()
	}
	for _, c := range a.best {
		best = append(best, a.number(c.seats))
	}
	return best, complete
}

// estimate scores the first so many seats, with the rest at their ideal.
func (a *allocator) estimate(seated int) score {
	a.work -= a.size
	for rank, i := range a.order {
		switch s := a.seats[i]; {
		case rank >= seated:
			a.times[i] = a.ideal[i]
		case s.cores > 0:
			a.times[i] = a.lone[i][min(s.cores, len(a.lone[i]))-1]
		default:
			period := max(a.subs[i].compute, LeastSlice.Seconds()) * float64(max(a.sizes[s.group], 2)) / (1 - Slack)
			period = max(period, a.subs[i].shortest)
			a.times[i] = timing{period, period, period}
		}
	}
	return a.score(a.times)
}

// search is branch and bound. Groups open in order, so no allocation is met twice.
func (a *allocator) search(seated, used int) {
	wanting := 0 // groups of one, which need another member
	for _, size := range a.sizes {
		if size == 1 {
			wanting++
		}
	}
	if a.work <= 0 || wanting > len(a.order)-seated {
		return
	}
	bound := a.estimate(seated)
	if len(a.best) == shortlist && !bound.beats(a.best[shortlist-1].score) {
		return
	}
	if seated == len(a.order) {
		if used == a.cores || len(a.sated(a.seats)) > 0 {
			a.keep(bound)
		}
		return
	}
	i := a.order[seated]
	for k := min(len(a.lone[i]), a.cores-used); k > 0; k-- {
		a.seats[i] = seat{cores: k}
		a.search(seated+1, used+k)
	}
	if used < a.cores {
		a.seats[i], a.sizes = seat{group: len(a.sizes)}, append(a.sizes, 1)
		a.search(seated+1, used+1)
		a.sizes = a.sizes[:len(a.sizes)-1]
	}
	for g := range a.sizes {
		a.seats[i] = seat{group: g}
		a.sizes[g]++
		a.search(seated+1, used)
		a.sizes[g]--
	}
}

// sated lists the lone subchains whose timing more cores would not change. Spare cores go to them.
func (a *allocator) sated(seats []seat) []int {
	return slices.DeleteFunc(slices.Clone(a.order), func(i int) bool { return seats[i].cores < len(a.lone[i]) })
}

func (a *allocator) keep(s score) {
	at := len(a.best)
	for at > 0 && s.beats(a.best[at-1].score) {
		at--
	}
	a.best = slices.Insert(a.best, at, candidate{slices.Clone(a.seats), s})
	a.best = a.best[:min(len(a.best), shortlist)]
}

// guess is the heuristic for graphs that are too large to search.
func (a *allocator) guess() {
	if len(a.order) > a.cores {
		a.keep(a.shuffle())
		return
	}
	// Everyone has a core, and each further core goes where it gains most.
	for i := range a.seats {
		a.seats[i] = seat{cores: 1}
	}
	for range a.cores - len(a.order) {
		to, least := 0, worst
		for _, i := range a.order {
			a.seats[i].cores++
			if s := a.estimate(len(a.order)); s.beats(least) {
				to, least = i, s
			}
			a.seats[i].cores--
		}
		a.seats[to].cores++
	}
	a.keep(a.estimate(len(a.order)))
}

// shuffle deals the subchains round the cores, then moves or swaps them while that helps.
func (a *allocator) shuffle() score {
	core := make([]int, len(a.order))
	for rank, i := range a.order {
		core[i] = rank % a.cores
	}
	least := a.seatOn(core)
	for before := worst; least.beats(before) && a.work > 0; {
		before = least
		for _, i := range a.order {
			for _, j := range a.order {
				// i joins j; and if that is no gain, j takes i's place.
				from, to := core[i], core[j]
				for _, other := range []int{to, from} {
					core[i], core[j] = to, other
					if s := a.seatOn(core); s.beats(least) {
						least = s
						break
					}
					core[i], core[j] = from, to
				}
			}
		}
	}
	return a.seatOn(core)
}

// seatOn puts each subchain on one core, and scores that.
func (a *allocator) seatOn(core []int) score {
	a.sizes = make([]int, a.cores)
	for _, c := range core {
		a.sizes[c]++
	}
	if slices.Contains(a.sizes, 0) {
		return worst
	}
	for i, c := range core {
		if a.seats[i] = (seat{group: c}); a.sizes[c] == 1 {
			a.seats[i] = seat{cores: 1}
		}
	}
	return a.estimate(len(core))
}

// number gives the seats real cores, in the order of the subchains.
func (a *allocator) number(seats []seat) Allocation {
	spare, groups := a.cores, map[int]bool{}
	for _, s := range seats {
		if spare -= s.cores; s.cores == 0 {
			groups[s.group] = true
		}
	}
	sated := a.sated(seats)
	for n := range spare - len(groups) {
		seats[sated[n%len(sated)]].cores++
	}
	out, next, coreOf := make(Allocation, len(seats)), 0, map[int]int{}
	for i, s := range seats {
		for range s.cores {
			out[i], next = append(out[i], next), next+1
		}
		if s.cores == 0 {
			if _, ok := coreOf[s.group]; !ok {
				coreOf[s.group], next = next, next+1
			}
			out[i] = []int{coreOf[s.group]}
		}
	}
	return out
}
