package cpu

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// tolerance is the relative difference that counts as rounding.
const tolerance = 1e-9

// problem is an app in the solver's terms. Times are in seconds.
type problem struct {
	app  *App
	subs []subchain
	// size is about how many steps it takes to score a schedule, for budgets of work.
	size int
}

type subchain struct {
	compute float64
	// weight is on its own period; importance adds that of the chains through it.
	weight, importance float64
	// shortest and longest bound its period.
	shortest, longest float64
	batch             bool
	// widest is the most cores that any of its nodes can use.
	widest int
}

// timing is what a subchain's place comes to.
type timing struct {
	// period is the average time between runs, and gap the longest wait for the next.
	period, gap float64
	// latency runs from a trigger to the output.
	latency float64
}

// score ranks schedules: first by how far they miss their bounds, then by cost.
type score struct{ excess, cost float64 }

var worst = score{math.Inf(1), math.Inf(1)}

func (s score) beats(o score) bool {
	if math.Abs(s.excess-o.excess) > tolerance*(1+s.excess) {
		return s.excess < o.excess
	}
	return s.cost < o.cost*(1-tolerance)
}

func newProblem(app *App) (*problem, error) {
	if err := app.validate(); err != nil {
		return nil, err
	}
	p := &problem{app: app, size: len(app.Subchains)}
	for _, from := range app.Subchains {
		s := subchain{longest: math.Inf(1), widest: 1}
		for _, id := range from.Nodes {
			n := &app.Nodes[id]
			s.compute += n.Compute.Seconds()
			s.weight += n.Weight
			s.batch = s.batch || n.Batch
			s.widest = max(s.widest, n.Parallel, len(n.ByCores)+1)
			if n.MaxRate > 0 {
				s.shortest = max(s.shortest, 1/n.MaxRate)
			}
			if n.MinRate > 0 {
				s.longest = min(s.longest, 1/n.MinRate)
			}
		}
		s.importance = s.weight
		p.subs = append(p.subs, s)
	}
	for _, c := range app.Chains {
		p.size += len(c.Subchains)
		for _, id := range c.Subchains {
			p.subs[id].importance += c.Weight
		}
	}
	return p, nil
}

// validate guards against an app built in code. Files get better messages from their reader.
func (a *App) validate() error {
	if len(a.Subchains) == 0 || len(a.Subchains) > MaxSubchains || len(a.Nodes) > MaxNodes || len(a.Chains) > MaxChains {
		return fmt.Errorf("an app needs 1 to %d subchains, and may have %d nodes and %d chains", MaxSubchains, MaxNodes, MaxChains)
	}
	homes := make([]int, len(a.Nodes))
	for _, s := range a.Subchains {
		if !indexes(s.Nodes, len(a.Nodes)) {
			return fmt.Errorf("subchain %q needs nodes, all of them the app's", s.Name)
		}
		for _, id := range s.Nodes {
			homes[id]++
		}
	}
	var errs error
	for i, n := range a.Nodes {
		if homes[i] != 1 {
			errs = errors.Join(errs, fmt.Errorf("node %q must be in exactly one subchain", n.Name))
		}
		if n.On(MaxCores) <= 0 || !n.Compute.Finite() || !amounts(n.Weight, n.MinRate, n.MaxRate) {
			errs = errors.Join(errs, fmt.Errorf("node %q needs compute times above 0, and a weight and rates of 0 or more", n.Name))
		}
	}
	for _, c := range a.Chains {
		if !indexes(c.Subchains, len(a.Subchains)) || !amounts(c.Weight, c.MaxResponse.Seconds()) {
			errs = errors.Join(errs, fmt.Errorf("chain %q needs subchains of the app, and a weight and bound of 0 or more", c.Name))
		}
	}
	return errs
}

func indexes[T ~int](ids []T, n int) bool {
	return len(ids) > 0 && slices.Min(ids) >= 0 && int(slices.Max(ids)) < n
}

func amounts(values ...float64) bool {
	return slices.Min(values) >= 0 && !math.IsInf(slices.Max(values), 1)
}

// response is the paper's Table 1. An input may just miss each subchain after the
// first, and a change in the world may just miss the slowest.
func response(c *Chain, times []timing) float64 {
	sum, slowest := -times[c.Subchains[0]].gap, 0.0
	for _, id := range c.Subchains {
		t := &times[id]
		sum += t.gap + t.latency
		if t.gap > slowest {
			slowest = t.gap
		}
	}
	return sum + slowest
}

// score never improves when a time grows, which is what lets Stage I prune.
func (p *problem) score(times []timing) score {
	var s score
	for i := range p.subs {
		s.cost += p.subs[i].weight * times[i].period
		s.excess += overshoot(times[i].period, p.subs[i].longest)
	}
	for i := range p.app.Chains {
		c := &p.app.Chains[i]
		r := response(c, times)
		if s.cost += c.Weight * r; c.MaxResponse > 0 {
			s.excess += overshoot(r, c.MaxResponse.Seconds())
		}
	}
	return s
}

// overshoot is the part of a bound by which a time passes it.
func overshoot(t, bound float64) float64 {
	if t <= bound*(1+tolerance) {
		return 0
	}
	return t/bound - 1
}

// alone times a subchain on cores of its own by Equation 1, at the parallelism
// with the least response time, among those that come nearest its least rate.
func (p *problem) alone(id, cores int) (best timing, parallelism int) {
	s, least := &p.subs[id], worst
	for q := 1; q <= min(cores, s.widest); q++ {
		var sum, slowest float64
		for _, n := range p.app.Subchains[id].Nodes {
			c := p.app.Nodes[n].On(q).Seconds()
			sum, slowest = sum+c, max(slowest, c)
		}
		period := max(slowest, sum/float64(cores/q), s.shortest)
		if got := (score{overshoot(period, s.longest), sum + period}); got.beats(least) {
			least, best, parallelism = got, timing{period, period, sum}, q
		}
	}
	return best, parallelism
}
