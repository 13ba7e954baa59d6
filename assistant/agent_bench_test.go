package assistant_test

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// stopwatch is a driver that notes how late each command reaches it.
type stopwatch struct {
	clock    *clock.Clock
	lateness []timelines.Time
}

func (s *stopwatch) Run(_ context.Context, commands <-chan driver.Command, _ chan<- driver.Report) error {
	for c := range commands {
		s.lateness = append(s.lateness, s.clock.Now()-c.Due)
	}
	return nil
}

// BenchmarkLateness flies commands 1 to 2 ms apart on the real clock, with no lead.
func BenchmarkLateness(b *testing.B) {
	const commands = 3000
	plan, due := timelines.New("metronome"), timelines.Time(0)
	for i := range commands {
		due += timelines.Millisecond + timelines.Time(i*617)%timelines.Millisecond
		e := plan.AddEvent(timelines.Event{Name: fmt.Sprint("beat", i)})
		plan.AddConstraint(timelines.Constraint{From: timelines.Start, To: e, Bounds: timelines.Bounds{Min: due, Max: timelines.Inf}})
	}
	m := must(mission.New(plan))
	watch := &stopwatch{}
	for b.Loop() {
		watch.clock = clock.New(time.Now().Add(50*time.Millisecond), 1)
		// Past its tolerance a command is due anew, which would hide how late it is.
		options := dispatch.Options{Tolerance: timelines.Hour}
		must(assistant.New(assistant.Config{Mission: m, Options: options, Clock: watch.clock, Driver: watch}).Fly(b.Context()))
	}
	late := watch.lateness
	if len(late) != commands*b.N {
		b.Fatalf("the driver got %d commands of %d", len(late), commands*b.N)
	}
	if slices.Sort(late); late[0] < 0 {
		b.Fatalf("a command came %s early", -late[0])
	}
	b.ReportMetric(float64(late[len(late)/2]), "p50-µs")
	b.ReportMetric(float64(late[len(late)*99/100]), "p99-µs")
	b.ReportMetric(float64(late[len(late)-1]), "max-µs")
	b.ReportMetric(0, "ns/op")
}
