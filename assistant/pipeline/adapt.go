package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/timelines"
)

const (
	// firstReallocation comes early, since stated compute times may be far off.
	firstReallocation = 2 * time.Second
	leastHang         = 10 * time.Second
	hangPeriods       = 10
)

// adapt is an ordinary thread that solves again, follows the usable cores and finds hung nodes.
func (p *Pipeline) adapt(ctx context.Context) {
	tick := time.NewTicker(max(time.Millisecond, min(100*time.Millisecond, p.cfg.Retime)))
	defer tick.Stop()
	retime, reallocate := p.cfg.Retime, min(firstReallocation, p.cfg.Reallocate)
	charged, failure := threadClock(), ""
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		}
		cores := p.usable()
		p.mu.Lock()
		now, moved := p.now(), !slices.Equal(cores, p.cores)
		p.endHung(now)
		p.mu.Unlock()
		adaptive := p.cfg.Mode == Adaptive
		if both := moved || adaptive && now >= reallocate; both || adaptive && now >= retime {
			retime = now + p.cfg.Retime
			if both {
				reallocate = now + p.cfg.Reallocate
			}
			if err := p.solve(cores, both); err != nil && err.Error() != failure {
				failure = err.Error()
				p.mu.Lock()
				p.report("", "the schedule stays as it is: "+failure)
				p.mu.Unlock()
			}
		}
		p.charge(charged)
		p.tell()
		charged = threadClock()
	}
}

// usable returns the wanted cores that can be had, or all that can if none of them is left.
func (p *Pipeline) usable() []int {
	all := UsableCores()
	p.mu.Lock()
	defer p.mu.Unlock()
	cores := slices.DeleteFunc(slices.Clone(all), func(c int) bool { return !slices.Contains(p.wanted, c) })
	if len(cores) == 0 {
		return all
	}
	return cores
}

// solve works out a schedule, by Stage II or by both stages, and puts it in force.
func (p *Pipeline) solve(cores []int, both bool) (err error) {
	p.mu.Lock()
	old, samples := p.schedule, p.samples()
	p.mu.Unlock()
	app := p.cfg.App
	if p.cfg.Mode == Adaptive {
		measured := make([]timelines.Time, len(samples))
		for i, runs := range samples {
			if len(runs) > 0 {
				measured[i] = max(1, timelines.Time(estimate(runs).Microseconds()))
			}
		}
		app = app.WithCompute(measured)
	}
	var s *cpu.Schedule
	switch {
	case p.cfg.Mode == HandSet:
	case both:
		s, err = cpu.Solve(app, len(cores))
	default:
		s, err = cpu.Retime(app, old.Allocation())
	}
	if err != nil {
		return err
	}
	p.install(s, cores)
	return nil
}

func (p *Pipeline) install(s *cpu.Schedule, cores []int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.cores != nil && !slices.Equal(cores, p.cores) {
		p.report("", fmt.Sprintf("the cores in use are now %v", cores))
	}
	if s != nil {
		p.solves++
		p.reportMisses(s)
	}
	p.schedule, p.cores = s, cores
	p.policy.adopt(p.now(), s, p.fixed)
	for _, n := range p.nodes {
		if n.worker != nil {
			p.place(n)
		}
	}
	p.bell.ring()
}

// reportMisses tells of the bounds that s misses and the schedule in force does not.
func (p *Pipeline) reportMisses(s *cpu.Schedule) {
	for _, m := range s.Misses {
		same := func(o cpu.Miss) bool { return o.Bound == m.Bound && o.Name == m.Name }
		if p.schedule == nil || !slices.ContainsFunc(p.schedule.Misses, same) {
			p.report("", fmt.Sprintf("%s cannot keep its %s of %.3g: the schedule gives %.3g", m.Name, m.Bound, m.Want, m.Got))
		}
	}
}

// place pins a node's worker to its subchain's cores, and ranks it there. It needs the lock.
func (p *Pipeline) place(n *node) {
	if p.schedule == nil {
		n.worker.place(p.cores, 0)
		return
	}
	var cores []int
	for _, i := range p.schedule.Subchains[n.subchain].Cores {
		cores = append(cores, p.cores[i])
	}
	nice := 0
	if p.means == Nice {
		nice = niceness(p.schedule, cpu.SubchainID(n.subchain))
	}
	n.worker.place(cores, nice)
}

// niceness grows with the number of more important subchains on the same core.
func niceness(s *cpu.Schedule, id cpu.SubchainID) int {
	const first, most = 5, 10
	for _, core := range s.Shared {
		own := slices.IndexFunc(core.Slices, func(s cpu.Slice) bool { return s.Subchain == id })
		above := 0
		for _, other := range core.Slices {
			if own >= 0 && other.Priority > core.Slices[own].Priority {
				above++
			}
		}
		if above > 0 {
			return min(most, first+2*(above-1))
		}
	}
	return 0
}

// endHung gives up on runs, and on programs' starts, that have lasted too long. It needs the lock.
func (p *Pipeline) endHung(now time.Duration) {
	for _, n := range p.nodes {
		w := n.worker
		limit := cmp.Or(p.cfg.Hang, max(leastHang, hangPeriods*p.policy.tracks[n.subchain].period))
		switch {
		case w == nil || now-w.began <= limit:
		case !w.ready:
			w.cancel(fmt.Errorf("did not say %q within %v", greeting, limit))
		case n.running:
			w.cancel(fmt.Errorf("hung: not done after %v", limit))
		}
	}
}
