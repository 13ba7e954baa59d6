package field_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/field"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// baton is a plan in which agents take turns, each as soon as the last has finished.
func baton(agents, turns int) (*mission.Mission, []string) {
	var text strings.Builder
	var team []string
	text.WriteString("agents:\n")
	for a := range agents {
		team = append(team, fmt.Sprint("r", a))
		fmt.Fprintf(&text, "  r%d: {kind: robot}\n", a)
	}
	text.WriteString("activities:\n")
	for i := range turns {
		fmt.Fprintf(&text, "  - {name: t%d, agent: r%d, duration: [0, 10], contingent: true", i, i%agents)
		if i > 0 {
			fmt.Fprintf(&text, ", after: t%d", i-1)
		}
		text.WriteString("}\n")
	}
	plan, _, err := planfile.Parse("baton", []byte(text.String()))
	return must(mission.New(must(plan, err))), team
}

// runner ends each activity after a pause, and times the way from each report
// to the next command, which another agent's runner gets.
type runner struct {
	mu       sync.Mutex
	reported time.Time
	gaps     []time.Duration
}

func (r *runner) Run(ctx context.Context, commands <-chan driver.Command, reports chan<- driver.Report) error {
	for c := range commands {
		r.mu.Lock()
		if !r.reported.IsZero() {
			r.gaps = append(r.gaps, time.Since(r.reported))
		}
		r.mu.Unlock()
		c.Left()
		time.Sleep(5 * time.Millisecond)
		r.mu.Lock()
		r.reported = time.Now()
		r.mu.Unlock()
		select {
		case reports <- driver.Report{Event: c.Activity.EndName()}:
		case <-ctx.Done():
		}
	}
	return nil
}

// passBaton flies the plan over the servers, and returns the sorted gaps.
func passBaton(tb testing.TB, servers []*comms.Server, agents, turns int, journals bool) []time.Duration {
	m, team := baton(agents, turns)
	dir, r := tb.TempDir(), &runner{}
	var flying sync.WaitGroup
	for i, name := range team {
		options := dispatch.Options{Tolerance: timelines.Second}
		var j *journal.Journal
		if journals {
			j = must(journal.Open(dir, journal.Identity{Mission: m, Part: i, Options: options, Speed: 1}))
			tb.Cleanup(func() { j.Close() })
		}
		flight := field.New(field.Config{
			Agent: assistant.Config{Mission: m, Part: i, Options: options, Journal: j}, Speed: 1, Countdown: 300 * time.Millisecond,
			Driver: func(*clock.Clock) (driver.Driver, error) { return r, nil }, Reports: func(timelines.EventID) bool { return true },
			Network: &field.Network{Server: servers[i%len(servers)], Mission: "baton", Team: team, Size: agents, Name: name, Linger: time.Minute},
		})
		flying.Go(func() {
			if record, err := flight.Run(tb.Context()); err != nil || !record.OK() {
				tb.Errorf("%s: %v, %v, unfinished %v", name, err, record.Violations, record.Unfinished)
			}
		})
	}
	flying.Wait()
	if len(r.gaps) != turns-1 {
		tb.Fatalf("the baton passed %d times in %d turns", len(r.gaps), turns)
	}
	slices.Sort(r.gaps)
	return r.gaps
}

// routed returns two servers joined by a route on loopback.
func routed(tb testing.TB) []*comms.Server {
	first := must(comms.Serve(comms.ServerConfig{Route: "0"}))
	tb.Cleanup(first.Close)
	second := must(comms.Serve(comms.ServerConfig{Route: "0", Peers: []string{first.Route()}}))
	tb.Cleanup(second.Close)
	return []*comms.Server{first, second}
}

func TestAgentsMeetAndTakeTurns(t *testing.T) {
	if gaps := passBaton(t, routed(t), 4, 12, true); gaps[len(gaps)-1] > 9*time.Second {
		t.Errorf("an agent went by the clock and not by the radio: %v", gaps)
	}
}

// BenchmarkHandover times a driver's report to one agent through to the command
// that another's driver gets. With journals, each agent syncs its disk on the way.
func BenchmarkHandover(b *testing.B) {
	for _, c := range []struct {
		agents   int
		journals bool
	}{{2, false}, {2, true}, {100, false}} {
		b.Run(fmt.Sprintf("%d_agents,journals=%v", c.agents, c.journals), func(b *testing.B) {
			for b.Loop() {
				gaps := passBaton(b, routed(b), c.agents, 1000, c.journals)
				b.ReportMetric(float64(gaps[len(gaps)/2].Microseconds()), "p50-µs")
				b.ReportMetric(float64(gaps[len(gaps)*99/100].Microseconds()), "p99-µs")
			}
		})
	}
}
