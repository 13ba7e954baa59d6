package dispatch_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/planfile"
)

// timings sorts the steps of runs by what led to them.
type timings struct {
	facts, ticks, switches, checks []time.Duration
	allocs                         uint64 // those of RunCheck too
}

func mallocs() uint64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.Mallocs
}

func (m *timings) measure(d *dispatch.Dispatcher, inputs []dispatch.Input) {
	for _, samples := range []*[]time.Duration{&m.facts, &m.ticks, &m.switches, &m.checks} {
		*samples = slices.Grow(*samples, len(inputs))
	}
	m.allocs -= mallocs()
	for len(inputs) > 0 {
		n, samples := 1, &m.ticks
		for ; inputs[n-1].Kind == dispatch.Report; n++ {
			samples = &m.facts
		}
		if inputs[0].Kind == dispatch.Switch {
			samples = &m.switches
			start := time.Now()
			d.RunCheck()
			m.checks = append(m.checks, time.Since(start))
		}
		start := time.Now()
		replay(d, inputs[:n])
		*samples = append(*samples, time.Since(start))
		inputs = inputs[n:]
	}
	m.allocs += mallocs()
}

func reportPercentiles(b *testing.B, name string, samples []time.Duration) {
	if len(samples) == 0 {
		return
	}
	slices.Sort(samples)
	for _, p := range []int{50, 99} {
		b.ReportMetric(float64(samples[len(samples)*p/100]), fmt.Sprintf("%s-p%d-ns", name, p))
	}
}

// BenchmarkDecision times a report, the Tick after it and Next as "decision",
// and a Tick with no report and Next as "tick". Rescheduling adds "check" for
// RunCheck, and "switch" for taking up its result. Checks are dear, so those
// runs stop after their first reports, while nearly all of the plan is left.
func BenchmarkDecision(b *testing.B) {
	for _, mode := range []string{"buffered", "optimistic"} {
		for _, events := range []int{10_000, 100_000} {
			b.Run(fmt.Sprintf("%s/%d", mode, events), func(b *testing.B) {
				w := repeaterWorld(events)
				opts, reports := buffering, events
				if mode == "optimistic" {
					opts, reports = dispatch.Options{}, 500
				}
				inputs, d := w.record(b, opts, reports), dispatch.New(w.program, opts)
				replay(d, inputs) // the first checks build the checker
				var m timings
				for b.Loop() {
					d.Reset()
					m.measure(d, inputs)
				}
				reportPercentiles(b, "decision", m.facts)
				reportPercentiles(b, "tick", m.ticks)
				reportPercentiles(b, "switch", m.switches)
				reportPercentiles(b, "check", m.checks)
				b.ReportMetric(float64(m.allocs)/float64(len(m.facts)), "allocs/decision")
				b.ReportMetric(0, "ns/op")
			})
		}
	}
}

// BenchmarkRecheck compiles what is left of a run of 10,000 events.
func BenchmarkRecheck(b *testing.B) {
	w := repeaterWorld(10_000)
	plan := w.program.Plan()
	for _, left := range []int{100, 50, 10, 1} {
		b.Run(fmt.Sprintf("left=%d%%", left), func(b *testing.B) {
			inputs := w.record(b, buffering, w.contingent*(100-left)/100)
			d, checker, now := dispatch.New(w.program, buffering), check.New(plan), timelines.Time(0)
			if replay(d, inputs); len(inputs) > 0 {
				now = inputs[len(inputs)-1].At
			}
			for e := range timelines.EventID(len(plan.Events)) {
				if s := d.Status(e); s.Reported || s.How == dispatch.Executed {
					checker.Learn(check.Fact{Event: e, Kind: check.Happened, When: s.Known})
				} else if s.How != "" {
					checker.Learn(check.Fact{Event: e, Kind: check.Unheard, When: s.Known})
				}
			}
			network := checker.Compile(now)
			b.ReportAllocs()
			for b.Loop() {
				if network == nil || !checker.CompileInto(network, now) {
					b.Fatal("what is left does not hold")
				}
			}
			b.ReportMetric(float64(len(network.Nodes)), "nodes")
		})
	}
}

// BenchmarkBaseline sets a buffered run of 600 events beside FAST-EX's, on the same reports.
func BenchmarkBaseline(b *testing.B) {
	w := repeaterWorld(600)
	plan := w.program.Plan()
	network := check.Reduced(plan)
	d, inputs := dispatch.New(w.program, buffering), w.script(b)
	f, lags := newFastEx(network), w.lagsOf(eventsOf(plan, network))
	for _, part := range []struct {
		name string
		do   func()
	}{
		{"prepare/cuff", func() { dispatch.New(must(dispatch.Compile(plan)), buffering) }},
		{"prepare/fastex", func() { newFastEx(check.Reduced(plan)) }},
		{"run/cuff", func() { d.Reset(); replay(d, inputs) }},
		{"run/fastex", func() { f.run(lags) }},
	} {
		b.Run(part.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				part.do()
			}
		})
	}
}

// BenchmarkCompileAndRun flies a published plan of 1,000 events. Reading the file is not timed.
func BenchmarkCompileAndRun(b *testing.B) {
	const path = "../../shared/cases/lanes/dc_1000_000.stnu"
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		b.Skipf("%s is absent", path)
	}
	plan, _, err := planfile.Load(path)
	inputs := newWorld(must(plan, err), 1).script(b)
	b.ReportAllocs()
	for b.Loop() {
		d := dispatch.New(must(dispatch.Compile(plan)), buffering)
		if replay(d, inputs); !d.Done() {
			b.Fatal("the run did not finish")
		}
	}
}
