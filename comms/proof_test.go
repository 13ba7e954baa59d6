package comms

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/cuff/cuff/internal/keyring"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

// crew is a key set's members on one server in virtual time, each with its own folder's keys.
type crew struct {
	*testing.T
	bus   *Server
	rings map[string]*keyring.Ring
	conn  *nats.Conn

	mu   sync.Mutex
	tape []*nats.Msg // all that has been sent
}

func withCrew(t *testing.T, agents, unsigned []string, test func(*crew)) {
	folders, err := keyring.Generate(t.TempDir(), agents, unsigned)
	noError(t, err)
	c := &crew{rings: map[string]*keyring.Ring{}}
	for _, f := range folders {
		c.rings[f.Member], err = keyring.Load(f.Path)
		noError(t, err)
	}
	virtual(t, func(t *testing.T, s *Server) {
		c.T, c.bus = t, s
		c.conn, _, err = s.subscribe(func(msg *nats.Msg) {
			c.mu.Lock()
			defer c.mu.Unlock()
			c.tape = append(c.tape, msg)
		}, "cuff.>")
		noError(t, err)
		t.Cleanup(c.conn.Close)
		test(c)
	})
}

// process returns the server as a new process of a member sees it.
func (c *crew) process(member string) *Server {
	s := &Server{nats: c.bus.nats, log: c.bus.log, options: c.bus.options}
	s.voices.ring = c.rings[member]
	return s
}

// inRun returns a new process of an agent of the mission "handoff", and its voice.
func (c *crew) inRun(agent string, run int64) (*Server, *voice) {
	s := c.process(agent)
	v, err := s.voice("handoff", agent)
	noError(c.T, err)
	v.run.Store(run)
	return s, v
}

func (c *crew) recording() []*nats.Msg {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.tape
}

func (c *crew) play(tape []*nats.Msg) {
	for _, msg := range tape {
		noError(c.T, c.conn.PublishMsg(&nats.Msg{Subject: msg.Subject, Header: msg.Header, Data: msg.Data}))
		time.Sleep(10 * time.Millisecond)
	}
}

func (c *crew) refused(s *Server, want string) {
	c.Helper()
	time.Sleep(time.Second)
	if said := strings.Join(s.Refused(), "\n"); !strings.Contains(said, want) || want == "" && said != "" {
		c.Errorf("want %q among the refusals, which are %q", want, said)
	}
}

func (c *crew) silent(r *Radio) {
	c.Helper()
	select {
	case h := <-r.Heard():
		c.Fatalf("heard %+v", h)
	case <-time.After(3 * time.Second):
	}
}

var handoffTeam = []string{"ev1", "rover", "arm"}

func asJSON[T any](t *testing.T, value T) []byte {
	data, err := json.Marshal(value)
	noError(t, err)
	return data
}

func TestSignedFactsAndAcknowledgementsGoRoundARing(t *testing.T) {
	withCrew(t, handoffTeam, nil, func(c *crew) {
		ring := []timelines.Link{{From: arm, To: rover}, {From: rover, To: ev1}, {From: ev1, To: arm}}
		var radios []*Radio
		for id, name := range handoffTeam {
			s, _ := c.inRun(name, 1)
			radios = append(radios, join(c.T, mission(s, 1, ring), timelines.AgentID(id)))
			defer c.refused(s, "")
		}
		announce(c.T, radios[arm], "stow:end")
		hear(c.T, radios[ev1], arm, "stow:end")
		noError(c.T, flush(radios[arm]))
	})
}

func TestAgentSpeaksOnlyAsItself(t *testing.T) {
	order := func(by string, v *voice, giver string) string {
		o := news.Order{Kind: news.Resume, By: by, Issued: sec}
		return news.News{Order: &o, Proof: base64.StdEncoding.EncodeToString(v.sign(orderClaim(giver, "1", o)))}.Name()
	}
	own := func(event string) envelope {
		return envelope{From: "rover", Facts: []wireFact{{Origin: "rover", Seq: 1, Event: event}}}
	}
	stowed := wireFact{Origin: "arm", Seq: 1, Event: "stow:end"}
	passed := func(sig []byte) envelope {
		f := stowed
		f.Sig = sig
		return envelope{From: "rover", Facts: []wireFact{f}}
	}
	for name, test := range map[string]struct {
		say  func(c *crew, v *voice) envelope
		want string
	}{
		"as another": {func(*crew, *voice) envelope { return envelope{From: "arm", Facts: []wireFact{stowed}} }, `name of "arm", which its key did not sign`},
		"bare":       {func(*crew, *voice) envelope { return passed(nil) }, "its origin did not sign"},
		"forged":     {func(_ *crew, v *voice) envelope { return passed(v.sign(v.factClaim(stowed))) }, "its origin did not sign"},
		"of another run": {func(c *crew, _ *voice) envelope {
			_, v := c.inRun("arm", 2)
			return passed(v.sign(v.factClaim(stowed)))
		}, "its origin did not sign"},
		"of another mission": {func(c *crew, _ *voice) envelope {
			v, _ := c.process("arm").voice("other", "arm")
			v.run.Store(1)
			return passed(v.sign(v.factClaim(stowed)))
		}, "its origin did not sign"},
		"another's event":  {func(*crew, *voice) envelope { return own("stow:end") }, "another agent's event"},
		"as the operator":  {func(_ *crew, v *voice) envelope { return own(order("console", v, keyring.Operator)) }, "an order that"},
		"as a crew member": {func(_ *crew, v *voice) envelope { return own(order("arm", v, "arm")) }, "an order that"},
		"another's acknowledgement": {func(*crew, *voice) envelope {
			return envelope{From: "rover", Acks: []wireAck{{Agent: "arm", Serial: 1, Have: map[string]uint32{"ev1": 9}}}}
		}, "an acknowledgement that"},
	} {
		t.Run(name, func(t *testing.T) {
			withCrew(t, handoffTeam, nil, func(c *crew) {
				s, _ := c.inRun("ev1", 1)
				config := mission(s, 1, nil)
				config.Owner = func(event string) string { return map[string]string{"stow:end": "arm"}[event] }
				radio := join(c.T, config, ev1)
				radio.HearAll(func() bool { return false })
				_, v := c.inRun("rover", 1)
				e := test.say(c, v)
				e.Version = wireVersion
				noError(c.T, v.publish(c.conn, toEV1, asJSON(c.T, e)))
				c.silent(radio)
				c.refused(s, test.want)
				if held := radio.Held()["arm"]; held != 0 {
					c.Errorf("the arm is taken to hold %d facts", held)
				}
			})
		})
	}
}

func TestCrewMembersOrderIsSignedAsTheirs(t *testing.T) {
	withCrew(t, handoffTeam, nil, func(c *crew) {
		var radios []*Radio
		for id, name := range handoffTeam {
			s, _ := c.inRun(name, 1)
			radios = append(radios, join(c.T, mission(s, 1, nil), timelines.AgentID(id)))
			radios[id].HearAll(func() bool { return false })
			defer c.refused(s, "")
		}
		announce(c.T, radios[ev1], news.News{Order: &news.Order{Kind: news.Hold, By: "ev1"}}.Name())
		order := (<-radios[rover].Heard()).Event
		hear(c.T, radios[arm], ev1, order)
		obeyed, _ := news.Parse(order)
		obeyed.Obeyed = true
		announce(c.T, radios[rover], obeyed.Name())
		hear(c.T, radios[arm], rover, obeyed.Name())
	})
}

func TestOnlyAnUnsignedAgentNeedNotSign(t *testing.T) {
	withCrew(t, handoffTeam, []string{"rover"}, func(c *crew) {
		s, _ := c.inRun("ev1", 1)
		radio := join(c.T, mission(s, 1, nil), ev1)
		for _, name := range []string{"arm", "rover"} {
			noError(c.T, c.conn.Publish(toEV1, []byte(`{"v":1,"from":"`+name+`","facts":[{"origin":"`+name+`","seq":1,"event":"e"}]}`)))
		}
		hear(c.T, radio, rover, "e")
		c.refused(s, `an unsigned message in the name of "arm"`)
	})
}

func TestGatewayNeedsAWarrantAndCannotMakeFacts(t *testing.T) {
	withCrew(t, handoffTeam, nil, func(c *crew) {
		s, _ := c.inRun("ev1", 1)
		radio := join(c.T, mission(s, 1, nil), ev1)
		_, gateway := c.inRun("rover", 1)
		_, far := c.inRun("arm", 1)
		e := envelope{Version: wireVersion, From: "arm", Facts: []wireFact{{Origin: "arm", Seq: 1, Event: "e"}}}
		noError(c.T, gateway.passOn(c.conn, "arm", toEV1, asJSON(c.T, e)))
		c.refused(s, "has not shown its warrant")
		gateway.keepWarrant("arm", far.warrant("rover"))
		noError(c.T, gateway.passOn(c.conn, "arm", toEV1, asJSON(c.T, e)))
		c.silent(radio)
		e.Facts[0].Sig = far.sign(far.factClaim(e.Facts[0]))
		noError(c.T, gateway.passOn(c.conn, "arm", toEV1, asJSON(c.T, e)))
		hear(c.T, radio, arm, "e")
	})
}

func TestGatewayCannotSpeakForAnAgentThatIsHeardItself(t *testing.T) {
	withCrew(t, []string{"ev1", "rover", "arm", "ground"}, nil, func(c *crew) {
		s, _ := c.inRun("ev1", 1)
		join(c.T, mission(s, 1, nil), ev1)
		_, gateway := c.inRun("rover", 1)
		_, far := c.inRun("ground", 1)
		gateway.keepWarrant("ground", far.warrant("rover"))
		gateway.reachesThrough("arm", "ground")
		beat := []byte(`{"v":1,"from":"arm"}`)
		noError(c.T, gateway.passOn(c.conn, "arm", toEV1, beat))
		c.refused(s, "")
		_, own := c.inRun("arm", 1)
		noError(c.T, own.publish(c.conn, toEV1, beat))
		noError(c.T, gateway.passOn(c.conn, "arm", toEV1, beat))
		c.refused(s, "heard without one")
	})
}

// doer shows a meeting, and takes every order as a go.
type doer struct {
	meeting *Meeting
	counter
}

func (d *doer) Obey(context.Context, json.RawMessage) error {
	d.orders.Add(1)
	d.meeting.Go()
	return nil
}

// gather opens a meeting that waits for a go, and a beacon, for each agent.
func (c *crew) gather(agents ...string) (meetings []*Meeting, servers []*Server, leave func()) {
	var beacons []*Beacon
	for _, name := range agents {
		s := c.process(name)
		config := MeetConfig{Server: s, Mission: "handoff", Hello: Hello{Agent: name, Speed: 1}, Team: handoffTeam, WaitForGo: true}
		if name == "rover" {
			config.skew = 600 * time.Millisecond
		}
		m := open(c.T, config)
		b, err := OpenBeacon(s, "handoff", name, &doer{meeting: m})
		noError(c.T, err)
		meetings, servers, beacons = append(meetings, m), append(servers, s), append(beacons, b)
	}
	time.Sleep(2 * time.Second)
	return meetings, servers, func() {
		for i := range beacons {
			beacons[i].Close()
			meetings[i].Close()
		}
	}
}

// giveGo gives it to one agent, with a member's keys.
func (c *crew) giveGo(member string) error {
	w, err := Watch(c.process(member), "handoff")
	noError(c.T, err)
	defer w.Close()
	time.Sleep(2 * time.Second)
	ctx, cancel := context.WithTimeout(c.Context(), patience)
	defer cancel()
	seen := w.Sightings()
	return w.Order(ctx, seen[len(seen)-1].Process, json.RawMessage(`{"do": "go"}`))
}

func (c *crew) waiting(meetings []*Meeting) {
	c.Helper()
	time.Sleep(3 * time.Second)
	for _, m := range meetings {
		if m.Run() != 0 || !m.Held() {
			c.Fatalf("%s no longer waits for the go", m.config.Hello.Agent)
		}
	}
}

func TestOnlyTheOperatorGivesTheGo(t *testing.T) {
	withCrew(t, handoffTeam, nil, func(c *crew) {
		meetings, servers, leave := c.gather(handoffTeam...)
		defer leave()
		if err := c.giveGo("ev1"); err == nil || err.Error() != notOperator {
			c.Errorf("an agent's order got %v", err)
		}
		c.refused(servers[rover], "an order that the operator's key did not sign")
		c.waiting(meetings)
		meetings[arm].Go() // its name sorts first
		c.waiting(meetings[:arm])
		c.refused(servers[ev1], "which the operator did not give")

		noError(c.T, c.giveGo(keyring.Operator))
		agree(c.T, time.Millisecond, meetings...)
		if meetings[rover].Run() != meetings[arm].Run() || meetings[rover].Run() == meetings[rover].Start().UnixMicro() {
			c.Error("an agent whose clock is off has another run")
		}
	})
}

func TestRecordingOfARunDoesNothingInTheNext(t *testing.T) {
	withCrew(t, handoffTeam, nil, func(c *crew) {
		meetings, servers, leave := c.gather(handoffTeam...)
		noError(c.T, c.giveGo(keyring.Operator))
		agree(c.T, time.Millisecond, meetings...)
		first, sender := join(c.T, mission(servers[ev1], 1, nil), ev1), join(c.T, mission(servers[arm], 1, nil), arm)
		announce(c.T, sender, "stow:end")
		hear(c.T, first, arm, "stow:end")
		sender.Close()
		tape := c.recording()
		c.play(tape)
		c.refused(servers[ev1], `a recording of a message from "arm"`)
		first.Close()
		leave()

		meetings, servers, leave = c.gather("ev1")
		defer leave()
		w, err := Watch(c.process(keyring.Operator), "handoff")
		noError(c.T, err)
		defer w.Close()
		c.play(tape)
		if missing, seen := meetings[0].Missing(), w.Sightings(); len(missing) != 2 || len(seen) != 1 {
			c.Errorf("%v are missing, and the console sees %d agents", missing, len(seen))
		}
		c.waiting(meetings)

		others, _, leaveToo := c.gather("rover", "arm")
		defer leaveToo()
		noError(c.T, c.giveGo(keyring.Operator))
		agree(c.T, time.Millisecond, append(others, meetings...)...)
		second := join(c.T, mission(servers[0], 1, nil), ev1)
		c.play(tape)
		c.silent(second)
		c.refused(servers[0], `from "arm" that is of another run`)
	})
}

func TestSocketRefusesAnotherMembersPackets(t *testing.T) {
	withCrew(t, handoffTeam, nil, func(c *crew) {
		sockets := map[string]*Socket{}
		var receiver *Server
		for _, name := range []string{"arm", "rover", "ev1"} {
			receiver, _ = c.inRun(name, 1)
			socket, err := OpenSocket(receiver, "handoff", name, handoffTeam)
			noError(c.T, err)
			defer socket.Close()
			sockets[name] = socket
		}
		sockets["rover"].head = sockets["arm"].head
		noError(c.T, sockets["rover"].Send("ev1", []byte("false")))
		c.refused(receiver, "its key did not sign")
		noError(c.T, sockets["arm"].Send("ev1", []byte("true")))
		promised(c.T, Datagram{"arm", []byte("true")}, <-sockets["ev1"].Received())
		said := []byte("done")
		promised(c.T, true, sockets["ev1"].Verify("arm", "rover", said, sockets["arm"].Sign(said)))
		promised(c.T, false, sockets["ev1"].Verify("arm", "rover", said, sockets["rover"].Sign(said)))
	})
}

func FuzzSeal(f *testing.F) {
	dir := f.TempDir()
	if _, err := keyring.Generate(dir, []string{"ev1", "arm"}, nil); err != nil {
		f.Fatal(err)
	}
	s := &Server{}
	s.voices.ring, _ = keyring.Load(dir)
	v, _ := s.voice("handoff", "ev1")
	f.Add("K3 1 0 "+base64.StdEncoding.EncodeToString(make([]byte, 2*signatureSize+3)), "arm")
	f.Fuzz(func(t *testing.T, header, member string) {
		if _, believed := v.verifier(true).open(&nats.Msg{Header: nats.Header{sealHeader: {header}}}, member); believed {
			t.Error("it was believed")
		}
	})
}
