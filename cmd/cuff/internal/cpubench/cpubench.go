// Package cpubench measures the CPU scheduler against its alternatives, with real
// work on one core. The experiments follow section 7 of the Catan paper.
package cpubench

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/cuff/cuff/assistant/pipeline"
	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/timelines"
)

// Setup is what the experiments run on.
type Setup struct {
	// Navigation and FaceTracking are the examples of those names.
	Navigation, FaceTracking *cpu.App
	// Core is the system's number of the one core to use.
	Core int
	// Length is about how long all the experiments take together.
	Length time.Duration
	// Begin is told the name of each trial as it starts.
	Begin func(string)
}

// Results holds every experiment's figures. Times are in seconds.
type Results struct {
	Enforcement  pipeline.Enforcement `json:"enforcement"`
	Navigation   Navigation           `json:"navigation"`
	Adaptation   Adaptation           `json:"adaptation"`
	Stealing     Stealing             `json:"stealing"`
	FaceTracking FaceTracking         `json:"face_tracking"`
	Overhead     Overhead             `json:"overhead"`
	Met          bool                 `json:"met"`
}

// bench runs trials one after another. After a failure, the rest end at once.
type bench struct {
	Setup
	err error
}

// Run runs all the experiments.
func Run(ctx context.Context, s Setup) (Results, error) {
	b := &bench{Setup: s}
	var r Results
	r.Navigation, r.Enforcement = b.navigation(ctx)
	r.Overhead = b.overhead(ctx)
	r.Adaptation, r.Stealing, r.FaceTracking = b.adaptation(ctx), b.stealing(ctx), b.faceTracking(ctx)
	r.Met = r.Navigation.Met && r.Adaptation.Met && r.Stealing.Met && r.FaceTracking.Met && r.Overhead.Met
	return r, b.err
}

// share returns so many hundredths of the whole length.
func (b *bench) share(percent float64) time.Duration {
	return time.Duration(float64(b.Length) * percent / 100)
}

// quarters is a pipeline's state after each quarter of a trial.
type quarters [4]pipeline.Stats

func (q *quarters) end() pipeline.Stats { return q[len(q)-1] }

func (b *bench) trial(ctx context.Context, name string, c pipeline.Config, length time.Duration) *quarters {
	var q quarters
	if b.err != nil {
		return &q
	}
	b.Begin(name)
	c.Cores = []int{b.Core}
	p, err := pipeline.New(c)
	if b.err = err; err != nil {
		return &q
	}
	running, stop := context.WithCancel(ctx)
	go func() {
		defer stop()
		tick := time.NewTicker(length / time.Duration(len(q)))
		defer tick.Stop()
		for i := range q {
			select {
			case <-tick.C:
			case <-running.Done():
			}
			q[i] = p.Stats()
		}
	}()
	if b.err = p.Run(running); b.err == nil {
		b.err = ctx.Err()
	}
	if b.err != nil {
		stop()
		return &quarters{}
	}
	return &q
}

// scale says how many times its stated compute a node's run takes.
type scale func(node string, in pipeline.Trigger) float64

func steady(string, pipeline.Trigger) float64 { return 1 }

// work makes each node burn its scaled time, less up to 8%, which is about the
// spread of the paper's face detector. Every trial draws the same times.
func work(app *cpu.App, by scale) map[string]pipeline.Func {
	funcs := map[string]pipeline.Func{}
	for id, n := range app.Nodes {
		random := rand.New(rand.NewPCG(1, uint64(id)))
		funcs[n.Name] = func(ctx context.Context, in pipeline.Trigger) (pipeline.Result, error) {
			pipeline.Burn(ctx, time.Duration(float64(duration(n.Compute))*by(n.Name, in)*(1-0.08*random.Float64())))
			return pipeline.Result{}, nil
		}
	}
	return funcs
}

func duration(t timelines.Time) time.Duration { return time.Duration(t) * time.Microsecond }

func chain(s pipeline.Stats, name string) pipeline.Summary {
	for _, c := range s.Chains {
		if c.Name == name {
			return c.Overall
		}
	}
	return pipeline.Summary{}
}
