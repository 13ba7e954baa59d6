package comms

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cuff/cuff/comms/fault"
	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/timelines"
)

const sec = timelines.Second

const (
	ev1 timelines.AgentID = iota
	rover
	arm
)

// patience is how long a test waits for what must happen.
const patience = 30 * time.Second

type testClock struct {
	zero  time.Time
	speed time.Duration
}

func (c testClock) Now() timelines.Time { return c.Span(time.Since(c.zero)) }

func (c testClock) Span(d time.Duration) timelines.Time {
	return timelines.Time((d * c.speed).Microseconds())
}

func (c testClock) Until(t timelines.Time) time.Duration {
	return time.Duration(min(t-c.Now(), timelines.Hour)) * time.Microsecond / c.speed
}

func between(x, y timelines.AgentID, lo, hi timelines.Time) []timelines.Link {
	delay := timelines.Bounds{Min: lo, Max: hi}
	return []timelines.Link{{From: x, To: y, Delay: delay}, {From: y, To: x, Delay: delay}}
}

func serve(t testing.TB, listen string) *Server {
	t.Helper()
	s, err := Serve(ServerConfig{Listen: listen})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func mission(s *Server, speed time.Duration, links []timelines.Link) Config {
	return Config{
		Server: s, Mission: "handoff", Agents: []timelines.Agent{{Name: "ev1"}, {Name: "rover"}, {Name: "arm"}},
		Links: links, Clock: testClock{time.Now(), speed}, Inject: true, Seed: 7,
	}
}

func join(t testing.TB, c Config, self timelines.AgentID) *Radio {
	t.Helper()
	c.Self = self
	r, err := Join(c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(r.Close)
	return r
}

func announce(t testing.TB, r *Radio, event string) {
	t.Helper()
	if err := r.Announce(event); err != nil {
		t.Fatal(err)
	}
}

// hear demands that the next fact is the given one, and returns its arrival.
func hear(t testing.TB, r *Radio, origin timelines.AgentID, event string) timelines.Time {
	t.Helper()
	select {
	case h := <-r.Heard():
		if h.Origin != origin || h.Event != event {
			t.Fatalf("heard %+v, want %q from agent %d", h, event, origin)
		}
		return h.At
	case <-time.After(patience):
		t.Fatalf("never heard %q", event)
		return 0
	}
}

func awaitLink(t *testing.T, r *Radio, want Link) {
	t.Helper()
	for limit := time.After(patience); r.Links()[0] != want; {
		select {
		case <-r.Changed():
		case <-limit:
			t.Fatalf("the link is %+v, want %+v", r.Links()[0], want)
		}
	}
}

func flush(r *Radio) error {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	return r.Flush(ctx)
}

// virtual runs a test against a real server, on a clock that moves only when
// every goroutine sleeps. So times are exact, and polling would never end.
func virtual(t *testing.T, test func(*testing.T, *Server)) {
	// nats.go pools its timers, and one made on either clock is no use on the
	// other. Two collections empty a sync.Pool.
	emptyPools := func() { runtime.GC(); runtime.GC() }
	emptyPools()
	defer emptyPools()
	synctest.Test(t, func(t *testing.T) { test(t, serve(t, "")) })
}

func TestRelayedFactTakesItsSeededDelays(t *testing.T) {
	virtual(t, func(t *testing.T, s *Server) {
		c := mission(s, 1, append(between(ev1, rover, 5*sec, 15*sec), between(rover, arm, 0, sec)...))
		first, second, third := join(t, c, ev1), join(t, c, rover), join(t, c, arm)
		fact, sent := relay.Fact{Origin: ev1, Event: "downlink:end"}, c.Clock.Now()
		announce(t, first, fact.Event)
		want := sent + fault.New(c.Links[0], c.Seed).Delay(fact)
		if at := hear(t, second, ev1, fact.Event); at != want || c.Clock.Now() != want {
			t.Errorf("the rover heard at %v, want %v", at, want)
		}
		want += fault.New(c.Links[2], c.Seed).Delay(fact)
		if at := hear(t, third, ev1, fact.Event); at != want {
			t.Errorf("the arm heard at %v, want %v", at, want)
		}
		if err := flush(first); err != nil {
			t.Error(err)
		}
	})
}

func TestCutLosesFactsBothWaysUntilRestored(t *testing.T) {
	virtual(t, func(t *testing.T, s *Server) {
		c := mission(s, 1, between(ev1, rover, 5*sec, 5*sec))
		crew, robot, delay := join(t, c, ev1), join(t, c, rover), c.Links[0].Delay
		awaitLink(t, crew, Link{Peer: rover, Up: true, Injected: true, Delay: delay})
		announce(t, crew, "go")
		announce(t, robot, "drill:end")
		time.Sleep(time.Second)
		crew.Cut(rover)
		awaitLink(t, crew, Link{Peer: rover, Cut: true, Injected: true, Delay: delay})
		awaitLink(t, robot, Link{Peer: ev1, Lost: true, Injected: true, Delay: delay})
		if err := flush(crew); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("Flush over a cut link: %v", err)
		}
		time.Sleep(time.Second / 2)
		back := c.Clock.Now()
		crew.Restore(rover)
		if at := hear(t, robot, ev1, "go"); at != back+5*sec {
			t.Errorf("the rover heard %v after the restore", at-back)
		}
		if at := hear(t, crew, rover, "drill:end"); at < back+5*sec || at > back+6*sec {
			t.Errorf("the crew heard %v after the restore", at-back)
		}
		awaitLink(t, robot, Link{Peer: ev1, Up: true, Injected: true, Delay: delay})
	})
}

func TestWithoutInjectNothingIsHeldBack(t *testing.T) {
	virtual(t, func(t *testing.T, s *Server) {
		c := mission(s, 1, between(ev1, rover, 5*sec, 15*sec))
		c.Inject = false
		crew, robot := join(t, c, ev1), join(t, c, rover)
		announce(t, crew, "go")
		if at := hear(t, robot, ev1, "go"); at != 0 {
			t.Errorf("heard at %v", at)
		}
	})
}

func TestLastFactAndAcknowledgementOutliveTheirSender(t *testing.T) {
	virtual(t, func(t *testing.T, s *Server) {
		c := mission(s, 1, between(ev1, rover, 5*sec, 15*sec))
		crew, robot := join(t, c, ev1), join(t, c, rover)
		announce(t, crew, "go")
		hear(t, robot, ev1, "go")
		announce(t, robot, "done")
		robot.Close()
		hear(t, crew, rover, "done")
		if err := flush(crew); err != nil {
			t.Error(err)
		}
		if _, open := <-robot.Heard(); open {
			t.Error("Close left Heard open")
		}
	})
}

func TestHeartbeatsStaySparseOnAFastClock(t *testing.T) {
	virtual(t, func(t *testing.T, s *Server) {
		r := join(t, mission(s, 1000, between(ev1, rover, 0, sec)), ev1)
		time.Sleep(10*time.Second - time.Millisecond)
		if sent := r.conn.Stats().OutMsgs; sent != 50 {
			t.Errorf("%d messages in 10 real seconds", sent)
		}
	})
}

func TestLateJoinerAndIdleReaderLoseNothing(t *testing.T) {
	c := mission(serve(t, ""), 1000, nil)
	crew, robot := join(t, c, ev1), join(t, c, rover)
	const facts = 2000
	for i := range facts {
		announce(t, crew, fmt.Sprint(i))
	}
	late := join(t, c, arm)
	if err := flush(crew); err != nil {
		t.Fatal(err)
	}
	for _, r := range []*Radio{robot, late} {
		seen := map[string]bool{}
		for range facts {
			seen[(<-r.Heard()).Event] = true
		}
		if len(seen) != facts {
			t.Errorf("%d different facts, want %d", len(seen), facts)
		}
	}
}

func TestMissionsAreApartWhateverTheirNames(t *testing.T) {
	s := serve(t, "")
	names := []string{"a", "A", "*", ">", "", "a.b c\r\n"}
	listeners := make([]*Radio, len(names))
	for i, name := range names {
		c := mission(s, 1, nil)
		c.Mission, c.Agents = name, []timelines.Agent{{Name: "*"}, {Name: "é. >"}}
		listeners[i] = join(t, c, 1)
		announce(t, join(t, c, 0), "in "+name)
	}
	for i, r := range listeners {
		hear(t, r, 0, "in "+names[i])
	}
}

func TestBadInputIsRefused(t *testing.T) {
	s := serve(t, "")
	for want, spoil := range map[string]func(*Config){
		"needs a server":        func(c *Config) { c.Server = nil },
		"no agent number 3":     func(c *Config) { c.Self = 3 },
		"two different agents":  func(c *Config) { c.Links = between(ev1, 5, 0, 0) },
		"cannot have the delay": func(c *Config) { c.Links = between(ev1, arm, sec, 0) },
		"two agents are named":  func(c *Config) { c.Agents[1].Name = "ev1" },
		"1 to 256 bytes":        func(c *Config) { c.Agents[1].Name = "" },
		"team is too large": func(c *Config) {
			for i := range 500 {
				c.Agents = append(c.Agents, timelines.Agent{Name: fmt.Sprintf("%250d", i)})
			}
		},
	} {
		c := mission(s, 1, nil)
		spoil(&c)
		if _, err := Join(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	alone := join(t, Config{Server: s, Clock: testClock{time.Now(), 1}}, 0)
	for _, name := range []string{"", "\xff", strings.Repeat("x", maxEventName+1)} {
		if alone.Announce(name) == nil {
			t.Errorf("announced %.20q", name)
		}
	}
}

// BenchmarkFact is the time from Announce to a peer's Heard, with no injected delay.
func BenchmarkFact(b *testing.B) {
	c := mission(serve(b, ""), 1, between(ev1, rover, 0, 0))
	crew, robot := join(b, c, ev1), join(b, c, rover)
	for i := 0; b.Loop(); i++ {
		announce(b, crew, fmt.Sprint(i))
		<-robot.Heard()
	}
}
