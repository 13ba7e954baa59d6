package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/timelines"
)

const (
	leastPeriod = 100 * time.Microsecond
	leeway      = 200 * time.Microsecond
	margin      = 0.02
	keptEvents  = 32
)

// Pipeline is an app that is ready to run once.
type Pipeline struct {
	cfg      Config
	fixed    []time.Duration // Config.Periods, by subchain
	nodes    []*node
	means    Enforcement
	bell     *bell // wakes the scheduler
	threads  threads
	overhead atomic.Int64

	schedulerDue, watchdogDue promise

	mu         lock
	start, end time.Time
	policy     policy
	schedule   *cpu.Schedule
	wanted     []int // the cores asked for
	cores      []int // those of them that can be had
	chains     []responses
	solves     int
	events     []Event
	untold     []Event
}

// New checks the configuration and works out the first schedule. It runs no node.
func New(cfg Config) (*Pipeline, error) {
	if err := cfg.check(); err != nil {
		return nil, err
	}
	cfg.Retime = cmp.Or(cfg.Retime, time.Second)
	cfg.Reallocate = cmp.Or(cfg.Reallocate, 20*time.Second)
	p := &Pipeline{cfg: cfg, bell: newBell(), means: bestMeans(cfg), chains: make([]responses, len(cfg.App.Chains))}
	if err := p.SetCores(cfg.Cores); err != nil {
		return nil, err
	}
	for _, s := range cfg.App.Subchains {
		p.fixed = append(p.fixed, cfg.Periods[s.Name])
	}
	p.nodes = wire(cfg.App, cfg.Funcs)
	p.policy = policy{tracks: make([]track, len(p.fixed)), steal: !cfg.NoStealing, leeway: leeway}
	if p.means == RealTime {
		p.policy.margin = margin
	}
	if err := p.solve(p.usable(), true); err != nil {
		return nil, err
	}
	return p, nil
}

func (c *Config) check() error {
	switch {
	case c.App == nil:
		return errors.New("a pipeline needs an app")
	case c.Mode < Adaptive || c.Mode > HandSet:
		return fmt.Errorf("there is no mode %d", c.Mode)
	case min(c.Retime, c.Reallocate, c.Hang, c.Warmup) < 0:
		return errors.New("a pipeline's times cannot be negative")
	}
	if _, err := cpu.Solve(c.App, 1); err != nil { // the solver judges the graph, in every mode
		return err
	}
	return errors.Join(c.checkWork(), c.checkPeriods())
}

func (c *Config) checkWork() error {
	for _, name := range slices.Sorted(maps.Keys(c.Funcs)) {
		if !slices.ContainsFunc(c.App.Nodes, func(n cpu.Node) bool { return n.Name == name }) {
			return fmt.Errorf("there is a function for %q, but no such node", name)
		}
	}
	for _, n := range c.App.Nodes {
		if len(n.Command) == 0 || c.Funcs[n.Name] != nil {
			continue
		}
		file := n.Command[0]
		if filepath.Base(file) != file && !filepath.IsAbs(file) && c.Dir != "" {
			file = c.Dir + string(filepath.Separator) + file // Join would turn ./x into a name to search for
		}
		if _, err := exec.LookPath(file); err != nil {
			return fmt.Errorf("node %q: %w", n.Name, err)
		}
	}
	return nil
}

func (c *Config) checkPeriods() error {
	for _, name := range slices.Sorted(maps.Keys(c.Periods)) {
		if !slices.ContainsFunc(c.App.Subchains, func(s cpu.Subchain) bool { return s.Name == name }) {
			return fmt.Errorf("there is a period for %q, but no such subchain", name)
		}
		if c.Periods[name] < leastPeriod {
			return fmt.Errorf("the period of %q is below %v", name, leastPeriod)
		}
	}
	for _, s := range c.App.Subchains {
		if c.Mode == HandSet && c.Periods[s.Name] == 0 {
			return fmt.Errorf("hand-set rates need a period for subchain %q", s.Name)
		}
	}
	return nil
}

// SetCores changes the cores to use, as Config.Cores gives them.
func (p *Pipeline) SetCores(cores []int) error {
	usable := UsableCores()
	for _, c := range cores {
		if !slices.Contains(usable, c) {
			return fmt.Errorf("core %d is not among those that this process may use, %v", c, usable)
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.wanted = slices.Clone(cores)
	return nil
}

// Run runs the pipeline until ctx is done, and then returns nil with every program ended.
func (p *Pipeline) Run(ctx context.Context) error {
	p.mu.Lock()
	again := !p.start.IsZero()
	if !again {
		p.start = time.Now()
	}
	p.mu.Unlock()
	if again {
		return errors.New("a pipeline runs only once")
	}
	defer reserveProcs(len(p.nodes) + 2)()

	var all sync.WaitGroup
	for _, n := range p.nodes {
		all.Go(func() { p.keep(ctx, n) })
	}
	all.Go(func() { onThread(func() { p.enforce(ctx) }) })
	all.Go(func() { onThread(func() { p.adapt(ctx) }) })
	if p.means == RealTime {
		all.Go(func() { onThread(func() { p.watch(ctx) }) })
	}
	<-ctx.Done()
	p.mu.Lock()
	p.end = time.Now()
	p.mu.Unlock()
	p.bell.ring()
	all.Wait()
	p.tell()
	return nil
}

// now is the time since the start, which stands still after the end. It needs the lock.
func (p *Pipeline) now() time.Duration {
	switch {
	case p.start.IsZero():
		return 0
	case p.end.IsZero():
		return max(1, time.Since(p.start))
	}
	return p.end.Sub(p.start)
}

// report records an event. It needs the lock.
func (p *Pipeline) report(node, text string) {
	e := Event{At: p.now(), Node: node, Text: timelines.Printable(text)}
	p.events = keep(p.events, e, keptEvents)
	p.untold = keep(p.untold, e, 4*cpu.MaxNodes)
}

// tell passes events on, away from the lock and from real-time threads.
func (p *Pipeline) tell() {
	p.mu.Lock()
	events := p.untold
	p.untold = nil
	p.mu.Unlock()
	if p.cfg.Notify != nil {
		for _, e := range events {
			p.cfg.Notify(e)
		}
	}
}

// Stats may be called at any time, from any goroutine.
func (p *Pipeline) Stats() Stats {
	// Only copying is done under the lock, for the scheduler may be waiting.
	chains := make([]responses, len(p.chains))
	p.mu.Lock()
	s := Stats{
		Elapsed: p.now(), Enforcement: p.means, Cores: slices.Clone(p.cores), Schedule: p.schedule,
		Solves: p.solves, Steals: p.policy.steals, Overhead: time.Duration(p.overhead.Load()), Events: slices.Clone(p.events),
	}
	for i := range chains {
		chains[i] = p.chains[i]
		chains[i].recent = slices.Clone(chains[i].recent)
	}
	for _, n := range p.nodes {
		stats := n.stats
		stats.LongestGap = max(stats.LongestGap, s.Elapsed-n.finished)
		s.Nodes = append(s.Nodes, stats)
	}
	samples := p.samples()
	p.mu.Unlock()

	for i, runs := range samples {
		s.Nodes[i].Compute, s.Nodes[i].Rate = estimate(runs), rate(runs, s.Elapsed)
	}
	for i := range chains {
		c := &chains[i]
		stats := ChainStats{Name: p.cfg.App.Chains[i].Name, Recent: summarize(c.recent), Overall: c.overall.summary(), Silent: s.Elapsed - c.last}
		if s.Schedule != nil {
			stats.Predicted = duration(s.Schedule.Responses[i])
		}
		s.Chains = append(s.Chains, stats)
	}
	return s
}

// samples copies each node's latest runs. It needs the lock.
func (p *Pipeline) samples() [][]sample {
	all := make([][]sample, len(p.nodes))
	for i, n := range p.nodes {
		all[i] = slices.Clone(n.samples)
	}
	return all
}
