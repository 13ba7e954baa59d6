package pipeline

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/timelines"
)

// pair is a sensor that feeds an actuator, each a subchain of its own.
func pair() *cpu.App {
	return &cpu.App{
		Nodes: []cpu.Node{
			{Name: "sense", Compute: timelines.Millisecond, MaxRate: 100},
			{Name: "act", Compute: timelines.Millisecond, MaxRate: 100},
		},
		Subchains: []cpu.Subchain{{Name: "in", Nodes: []cpu.NodeID{0}}, {Name: "out", Nodes: []cpu.NodeID{1}}},
		Chains:    []cpu.Chain{{Name: "react", Subchains: []cpu.SubchainID{0, 1}, Weight: 1}},
	}
}

// fly runs a pipeline on one core until the returned function is called or the test ends.
func fly(t *testing.T, cfg Config) (*Pipeline, func()) {
	t.Helper()
	cfg.Cores = UsableCores()[:1]
	p, err := New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := p.Run(ctx); err != nil {
			t.Error(err)
		}
	}()
	land := func() { cancel(); <-done }
	t.Cleanup(land)
	return p, land
}

func await(t *testing.T, p *Pipeline, ok func(Stats) bool) Stats {
	t.Helper()
	for limit := time.Now().Add(30 * time.Second); ; time.Sleep(5 * time.Millisecond) {
		if s := p.Stats(); ok(s) {
			return s
		} else if time.Now().After(limit) {
			t.Fatalf("gave up at %+v", s)
		}
	}
}

func told(s Stats, text string) bool {
	return slices.ContainsFunc(s.Events, func(e Event) bool { return strings.Contains(e.Text, text) })
}

func TestOutputsFlowInEveryMode(t *testing.T) {
	periods := map[string]time.Duration{"in": 5 * time.Millisecond, "out": 5 * time.Millisecond}
	for name, cfg := range map[string]Config{
		"adaptive": {}, "static": {Mode: Static}, "hand-set": {Mode: HandSet, Periods: periods}, "no real time": {NoRealTime: true},
	} {
		t.Run(name, func(t *testing.T) {
			var seen atomic.Int64
			cfg.App, cfg.Funcs = pair(), map[string]Func{
				"sense": func(_ context.Context, in Trigger) (Result, error) {
					return Result{Output: []byte(strconv.Itoa(in.Run))}, nil
				},
				"act": func(_ context.Context, in Trigger) (Result, error) {
					n, _ := strconv.ParseInt(string(in.Inputs["sense"]), 10, 64)
					if n < seen.Swap(n) {
						t.Error("an input went back in time")
					}
					return Result{}, nil
				},
			}
			before := runtime.GOMAXPROCS(0)
			p, land := fly(t, cfg)
			s := await(t, p, func(s Stats) bool { return s.Chains[0].Overall.Count >= 5 })
			land()
			if seen.Load() < 6 || (s.Chains[0].Predicted == 0) != (cfg.Mode == HandSet) {
				t.Errorf("saw sample %d, with %+v", seen.Load(), s.Chains[0])
			}
			if after := runtime.GOMAXPROCS(0); after != before {
				t.Errorf("GOMAXPROCS went from %d to %d", before, after)
			}
			if p.Run(t.Context()) == nil {
				t.Error("it ran twice")
			}
		})
	}
}

func TestOnlyAdaptiveFollowsCosts(t *testing.T) {
	for _, mode := range []Mode{Adaptive, Static} {
		p, land := fly(t, Config{App: pair(), Mode: mode, Retime: 20 * time.Millisecond, Funcs: map[string]Func{
			"act": func(ctx context.Context, _ Trigger) (Result, error) {
				Burn(ctx, 4*time.Millisecond)
				return Result{}, nil
			},
		}})
		s := await(t, p, func(s Stats) bool {
			followed := s.Schedule.Subchains[1].Compute >= 4*timelines.Millisecond
			return s.Nodes[1].Runs > 8 && followed == (mode == Adaptive)
		})
		land()
		if s.Nodes[1].Compute < 4*time.Millisecond || s.Nodes[0].Compute < time.Millisecond {
			t.Errorf("measured %+v", s.Nodes)
		}
	}
}

func TestFailedFunctionIsRestarted(t *testing.T) {
	never := make(chan struct{})
	defer close(never)
	for want, fail := range map[string]func() (Result, error){
		`lens \x1b`:   func() (Result, error) { return Result{}, errors.New("lens \x1b") },
		"panic: oops": func() (Result, error) { panic("oops") },
		"exited":      func() (Result, error) { runtime.Goexit(); return Result{}, nil },
		"hung":        func() (Result, error) { <-never; return Result{}, nil },
		"is over":     func() (Result, error) { return Result{Output: make([]byte, MaxOutput+1)}, nil },
	} {
		var failed, notified atomic.Bool
		cfg := Config{App: pair(), Funcs: map[string]Func{"act": func(context.Context, Trigger) (Result, error) {
			if !failed.Swap(true) {
				return fail()
			}
			return Result{}, nil
		}}}
		cfg.Notify = func(e Event) { notified.CompareAndSwap(false, e.Node == "act" && strings.Contains(e.Text, want)) }
		if want == "hung" {
			cfg.Hang = 200 * time.Millisecond
		}
		p, land := fly(t, cfg)
		await(t, p, func(s Stats) bool { return s.Nodes[1].Restarts > 0 && !s.Nodes[1].Down && notified.Load() })
		land()
	}
}

func TestCollectorRunsBesideSpinningNode(t *testing.T) {
	p, _ := fly(t, Config{App: pair(), Funcs: map[string]Func{"act": func(ctx context.Context, _ Trigger) (Result, error) {
		Burn(ctx, time.Hour)
		return Result{}, nil
	}}})
	s := await(t, p, func(s Stats) bool { runtime.GC(); return told(s, "out is far over its time") })
	await(t, p, func(later Stats) bool { return later.Nodes[0].Runs > s.Nodes[0].Runs+3 })
}

func TestNewCoresBringANewSchedule(t *testing.T) {
	cores := UsableCores()
	if len(cores) < 2 {
		t.Skip("needs two cores")
	}
	p, _ := fly(t, Config{App: pair(), Mode: Static})
	if err := p.SetCores(cores[:2]); err != nil {
		t.Fatal(err)
	}
	s := await(t, p, func(s Stats) bool { return s.Schedule.Cores == 2 && slices.Equal(s.Cores, cores[:2]) })
	await(t, p, func(later Stats) bool { return later.Chains[0].Overall.Count > s.Chains[0].Overall.Count+3 })
}

func TestBadConfig(t *testing.T) {
	missing := pair()
	missing.Nodes[0].Command = []string{"./no-such-program"}
	for want, cfg := range map[string]Config{
		"needs an app":      {},
		"no such node":      {App: pair(), Funcs: map[string]Func{"x": nil}},
		"no such subchain":  {App: pair(), Periods: map[string]time.Duration{"x": time.Second}},
		"is below":          {App: pair(), Periods: map[string]time.Duration{"in": 0}},
		"need a period for": {App: pair(), Mode: HandSet},
		"core -1":           {App: pair(), Cores: []int{-1}},
		"negative":          {App: pair(), Hang: -1},
		"no-such-program":   {App: missing},
	} {
		if _, err := New(cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
