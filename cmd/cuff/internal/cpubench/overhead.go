package cpubench

import (
	"context"
	"time"

	"github.com/cuff/cuff/assistant/pipeline"
)

// Overhead is what running navigation costs beyond its nodes' work, in shares of a core.
type Overhead struct {
	// Share is by the system's count for the whole process, so it includes Go's runtime.
	Share float64 `json:"share"`
	// Scheduler is the part that the pipeline counts itself.
	Scheduler float64 `json:"scheduler"`
	Met       bool    `json:"met"`
}

// overhead has a trial of its own, at whose end no long run is under way: the pipeline
// counts only finished runs, so the rest of one would pass for overhead.
func (b *bench) overhead(ctx context.Context) Overhead {
	length := b.share(6)
	funcs := work(b.Navigation, steady)
	burning, cancel := context.WithTimeout(ctx, length-100*time.Millisecond)
	defer cancel()
	for name, burn := range funcs {
		funcs[name] = func(_ context.Context, in pipeline.Trigger) (pipeline.Result, error) { return burn(burning, in) }
	}
	before := processTime()
	s := b.trial(ctx, "overhead", pipeline.Config{App: b.Navigation, Funcs: funcs}, length).end()
	rest := processTime() - before
	for _, n := range s.Nodes {
		rest -= n.CPU
	}
	o := Overhead{Share: max(rest, s.Overhead).Seconds() / s.Elapsed.Seconds(), Scheduler: s.Overhead.Seconds() / s.Elapsed.Seconds()}
	o.Met = o.Share < 0.02
	return o
}
