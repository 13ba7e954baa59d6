package comms

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/cuff/cuff/comms/fault"
	"github.com/cuff/cuff/timelines"
)

func TestOpenTeamFindsItself(t *testing.T) {
	virtual(t, func(t *testing.T, s *Server) {
		c := mission(s, 1, nil)
		c.Open = true
		var radios []*Radio
		for _, name := range []string{"x", `y"`, "z"} {
			c.Agents = []timelines.Agent{{Name: name}}
			radios = append(radios, join(t, c, 0))
			announce(t, radios[len(radios)-1], "from "+name)
			time.Sleep(5 * time.Second)
		}
		for _, r := range radios {
			for range 2 {
				if h := <-r.Heard(); h.Event != "from "+r.Name(h.Origin) {
					t.Errorf("%q came from %q", h.Event, r.Name(h.Origin))
				}
			}
			if err := flush(r); err != nil {
				t.Error(err)
			}
		}
	})
}

func TestFactsCatchUpAfterABlackout(t *testing.T) {
	virtual(t, func(t *testing.T, s *Server) {
		c := mission(s, 1, between(ev1, rover, 0, 0))
		c.Faults, _ = fault.Parse("ev1>rover:delay=2,loss=30%,repeat=50%,blackout=1..10", nil)
		crew, robot := join(t, c, ev1), join(t, c, rover)
		announce(t, crew, "go")
		if at := hear(t, robot, ev1, "go"); at < 12*sec {
			t.Errorf("heard at %v", at)
		}
		if !robot.Links()[0].Injected || crew.Links()[0].Injected {
			t.Error("the wrong direction is marked as injected")
		}
	})
}

func TestFlushWaitsOnlyForThoseWhoMayAnswer(t *testing.T) {
	virtual(t, func(t *testing.T, s *Server) {
		c := mission(s, 1, append(between(ev1, rover, 0, 0), timelines.Link{From: ev1, To: arm}))
		crew, robot := join(t, c, ev1), join(t, c, rover)
		robot.Close()
		announce(t, crew, "go")
		if flush(crew) == nil {
			t.Error("Flush gave up on a peer that was only stopped")
		}
		robot = join(t, c, rover)
		if err := flush(robot); err != nil {
			t.Fatal(err)
		}
		robot.Close()
		awaitLink(t, crew, Link{Peer: rover, Left: true})
		announce(t, crew, "done")
		began := time.Now()
		if err := flush(crew); err != nil || time.Since(began) != muteBeats*time.Second {
			t.Errorf("after %v: %v", time.Since(began), err)
		}
	})
}

func TestFloodLeavesOthersTheirTurn(t *testing.T) {
	virtual(t, func(t *testing.T, s *Server) {
		c := mission(s, 1, nil)
		crew, robot := join(t, c, ev1), join(t, c, rover)
		conn, err := s.connect()
		if err != nil {
			t.Fatal(err)
		}
		defer conn.Close()
		for range 200 {
			_ = conn.Publish(toEV1, make([]byte, 64<<10))
			_ = conn.Publish(toEV1, append([]byte(`{"v":1,"from":"arm",`), make([]byte, 128<<10)...))
			time.Sleep(time.Microsecond)
		}
		began := c.Clock.Now()
		announce(t, robot, "done")
		if at := hear(t, crew, rover, "done"); at != began {
			t.Errorf("the fact was %v late", at-began)
		}
		if d := crew.Dropped(); d.Overflow == 0 || d.Overflow+d.Malformed != 400 {
			t.Errorf("dropped %+v", d)
		}
	})
}

// Each agent has its own TCP connections to one server.
func BenchmarkHundredAgents(b *testing.B) {
	const size = 100
	s, err := Dial(serve(b, "0").URL(), nil)
	if err != nil {
		b.Fatal(err)
	}
	agents := make([]timelines.Agent, size)
	for i := range agents {
		agents[i].Name = fmt.Sprint("rover", i)
	}
	var meeting, hearing time.Duration
	for b.Loop() {
		began := time.Now()
		c := Config{Server: s, Mission: began.String(), Agents: agents, Clock: testClock{began, 1}}
		var meetings []*Meeting
		for _, a := range agents {
			meetings = append(meetings, open(b, MeetConfig{Server: s, Mission: c.Mission, Hello: Hello{Agent: a.Name}, Size: size}))
		}
		agree(b, time.Millisecond, meetings...)
		meeting += time.Since(began)
		var radios []*Radio
		for i := range agents {
			radios = append(radios, join(b, c, timelines.AgentID(i)))
		}
		began = time.Now()
		var all sync.WaitGroup
		for _, r := range radios {
			announce(b, r, "done")
			all.Go(func() {
				for range size - 1 {
					<-r.Heard()
				}
			})
		}
		all.Wait()
		hearing += time.Since(began)
		for i := range radios {
			radios[i].Close()
			meetings[i].Close()
		}
	}
	b.ReportMetric(meeting.Seconds()/float64(b.N), "s/meeting")
	b.ReportMetric(hearing.Seconds()/float64(b.N), "s/all-hear-all")
}

func BenchmarkRouteRecovery(b *testing.B) {
	a := start(b, ServerConfig{Route: "0"})
	p := newProxy(b, a.Route())
	far := start(b, ServerConfig{Peers: []string{p.Addr().String()}})
	var noticing, redialling time.Duration
	for b.Loop() {
		routes(b, far, 1)
		began := time.Now()
		p.cut()
		routes(b, far, 0)
		routes(b, far, 1)
		redialling += time.Since(began)
		time.Sleep(time.Second)
		began = time.Now()
		p.stalled.Store(true)
		routes(b, far, 0)
		noticing += time.Since(began)
		p.stalled.Store(false)
	}
	b.ReportMetric(noticing.Seconds()/float64(b.N), "s/stall-noticed")
	b.ReportMetric(redialling.Seconds()/float64(b.N), "s/redial")
}
