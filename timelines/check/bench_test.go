package check_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/generate"
	"github.com/cuff/cuff/timelines/planfile"
)

// eachBenchmarkPlan runs a benchmark on repeater plans, and on the published
// worker-lanes files if they are at hand.
func eachBenchmarkPlan(b *testing.B, do func(*timelines.Plan)) {
	run := func(name string, load func() *timelines.Plan) {
		b.Run(name, func(b *testing.B) {
			p := load()
			b.ReportAllocs()
			for b.Loop() {
				do(p)
			}
		})
	}
	for _, events := range []int{2000, 10_000, 100_000} {
		run(fmt.Sprint("repeaters_", events), func() *timelines.Plan { return generate.Repeaters(generate.Options{Events: events, Seed: 1}) })
	}
	paths, _ := filepath.Glob("../../../shared/cases/lanes/*000_000.stnu")
	for _, path := range paths {
		run(filepath.Base(path), func() *timelines.Plan {
			p, _, err := planfile.Load(path)
			if err != nil {
				b.Fatal(err)
			}
			return p
		})
	}
}

func BenchmarkVerdict(b *testing.B) {
	eachBenchmarkPlan(b, func(p *timelines.Plan) { check.Decide(p) })
}

func BenchmarkCompile(b *testing.B) {
	eachBenchmarkPlan(b, func(p *timelines.Plan) { check.New(p).Compile(0) })
}
