package field_test

import (
	"context"
	"flag"
	"fmt"
	"net/netip"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/field"
	"github.com/cuff/cuff/assistant/internal/agenttest"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/robot"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/keyring"
	"github.com/cuff/cuff/timelines"
)

var (
	longRuns = flag.Int("long.runs", 0, "fly this many seeds over each long link in virtual time, in place of a quick sample")

	thesis = weather{least: 5 * time.Second, most: 15 * time.Second, rate: 1200, loss: 0.3, replay: 0.1}
	mars   = weather{least: 20 * time.Minute, most: 20*time.Minute + 10*time.Second, rate: 1200, loss: 0.3, replay: 0.1}
	moon   = weather{least: 1300 * time.Millisecond, most: 2 * time.Second, rate: 1200}

	hosts = map[string]netip.AddrPort{
		"ev1": netip.MustParseAddrPort("192.0.2.10:7000"), "ground": netip.MustParseAddrPort("192.0.2.20:7000"),
		"rover": netip.MustParseAddrPort("192.0.2.30:7000"), "operator": netip.MustParseAddrPort("192.0.2.40:7000"),
	}
)

// relayRace has the ground and a crew member take turns. Its link's bounds leave room for lost datagrams.
func relayRace(w weather) string {
	return fmt.Sprintf(`
name: race
agents: {ev1: {kind: robot}, ground: {kind: robot}}
links: [{between: [ev1, ground], delay: [%v, %v]}]
activities:
  - {name: mark, agent: ev1, duration: [10, 20], contingent: true}
  - {name: assess, agent: ground, duration: [10, 20], contingent: true, after: mark}
  - {name: sample, agent: ev1, duration: [10, 20], contingent: true, after: assess}
  - {name: log, agent: ground, duration: [10, 20], contingent: true, after: sample}
`, w.least.Seconds(), w.most.Seconds())
}

// outpost is a mission whose processes are joined by long links, in virtual time.
type outpost struct {
	*testing.T
	*ether
	plan, keys string
	began      time.Time
	// startAt and waitForGo are for the agents that are launched next.
	startAt   time.Time
	waitForGo bool
	// screen, if set, is shown what the ground's would.
	screen func(assistant.Snapshot)

	running sync.WaitGroup
	mu      sync.Mutex
	// truth has when each event was settled by its own agent, and heard when another learnt of it.
	truth, heard map[string]time.Time
	starts       map[string]time.Time
	notes        []string
}

func inOutpost(t *testing.T, seed uint64, w weather, plan string, test func(*outpost)) {
	dir := filepath.Join(t.TempDir(), "keys")
	must(keyring.Generate(dir, []string{"ev1", "ground", "rover"}, nil))
	// The NATS client pools its timers, and one may not pass between real time and virtual.
	emptyPools := func() { runtime.GC(); runtime.GC() }
	emptyPools()
	defer emptyPools()
	synctest.Test(t, func(t *testing.T) {
		o := &outpost{T: t, ether: newEther(seed, w), plan: plan, keys: dir}
		o.forget()
		t.Cleanup(func() {
			if o.running.Wait(); t.Failed() {
				t.Logf("seed %d:\n%s", seed, strings.Join(o.notes, "\n"))
			}
			time.Sleep(time.Minute) // for goroutines that sleep on after their work is over
		})
		test(o)
	})
}

func (o *outpost) forget() {
	o.began, o.truth, o.heard, o.starts = time.Now(), map[string]time.Time{}, map[string]time.Time{}, map[string]time.Time{}
}

func (o *outpost) note(who, text string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.notes = append(o.notes, fmt.Sprintf("%v %s: %s", time.Since(o.began).Round(time.Millisecond), who, text))
}

func (o *outpost) noted(text string) int {
	o.mu.Lock()
	defer o.mu.Unlock()
	return strings.Count(strings.Join(o.notes, "\n"), text)
}

func (o *outpost) team() (team []string) {
	for _, a := range agenttest.Mission(o.plan).Plan.Agents {
		team = append(team, a.Name)
	}
	return team
}

// site starts a server with long links to some peers. It has the keys of all who may share it.
func (o *outpost) site(name string, peers ...string) *comms.Server {
	server := must(comms.Serve(comms.ServerConfig{Credentials: must(comms.LoadCredentials(o.keys))}))
	links := comms.LongLinks{Conn: o.listen(hosts[name]), Warn: func(err error) { o.note(name, "warning: "+err.Error()) }}
	if name != "operator" {
		links.Mission, links.Agent, links.Team, links.Plan = "m", name, o.team(), agenttest.Mission(o.plan).Plan
	}
	for _, peer := range peers {
		links.Peers = append(links.Peers, peer+"=udp://"+hosts[peer].String())
	}
	must(0, server.OpenLongLinks(links))
	return server
}

// fly runs an agent to its end, which must be a good one.
func (o *outpost) fly(server *comms.Server, name string) {
	m, team := agenttest.Mission(o.plan), o.team()
	flight := field.New(field.Config{
		Agent: assistant.Config{
			Screen: o.screen != nil && name == "ground", Mission: m, Part: slices.Index(team, name), Options: dispatch.Options{Tolerance: 100 * timelines.Millisecond},
			OnNote: func(n mission.Note) { o.note(name, n.Text) }, OnRow: func(r mission.Row) { o.row(name, r) },
		},
		Speed: 1, StartAt: o.startAt, Driver: func(c *clock.Clock) (driver.Driver, error) {
			return robot.NewDriver(robot.New(timelines.Robot, o.seed), c, nil), nil
		},
		Reports: func(timelines.EventID) bool { return true },
		Network: &field.Network{Server: server, Mission: "m", Team: team, Size: len(team), Name: name, Linger: 10 * time.Second, LingerForLinks: true, WaitForGo: o.waitForGo},
	})
	if o.screen != nil && name == "ground" {
		o.running.Go(func() {
			for s := range flight.Snapshots() {
				o.screen(s)
			}
		})
	}
	ctx, cancel := context.WithTimeout(o.Context(), 10*time.Minute+40*o.most)
	defer cancel()
	if record, err := flight.Run(ctx); err != nil || !record.OK() || ctx.Err() != nil {
		o.Errorf("%s ended with %v, %v and %+v", name, err, ctx.Err(), record)
	}
	o.note(name, "left")
}

// launch flies an agent at a site of its own.
func (o *outpost) launch(name string, peers ...string) {
	server := o.site(name, peers...)
	o.running.Go(func() {
		defer server.Close()
		o.fly(server, name)
	})
}

func (o *outpost) row(name string, r mission.Row) {
	o.note(name, r.Event+" "+string(r.How))
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case r.Event == "start":
		o.starts[name] = time.Now()
	case r.Agent == name:
		o.truth[r.Event] = time.Now()
	case r.How == dispatch.Observed || r.How == dispatch.Buffered:
		o.heard[r.Event] = time.Now()
	}
}

// judge holds the true times against some activities that must follow each other, and every radio against its rate.
func (o *outpost) judge(order ...string) {
	o.Helper()
	o.running.Wait()
	for i, next := range order[1:] {
		if end, start := o.truth[order[i]+":end"], o.truth[next+":start"]; end.IsZero() || start.Before(end) {
			o.Errorf("%s ended at %v, and %s started at %v", order[i], end.Sub(o.began), next, start.Sub(o.began))
		}
	}
	for name, start := range o.starts {
		if start.Sub(o.starts["ev1"]).Abs() > time.Millisecond {
			o.Errorf("%s started %v after ev1", name, start.Sub(o.starts["ev1"]))
		}
	}
	for _, from := range hosts {
		for _, to := range hosts {
			if bits := 8 * busiest(o.sent(from, to), 10*time.Second); bits > 10*o.rate {
				o.Errorf("%s sent %d bits in 10 s", from, bits)
			}
		}
	}
}

// busiest returns the most bytes that were sent within a span.
func busiest(sent []datagram, span time.Duration) (most int) {
	sum, first := 0, 0
	for _, d := range sent {
		for sum += d.size(); d.at.Sub(sent[first].at) > span; first++ {
			sum -= sent[first].size()
		}
		most = max(most, sum)
	}
	return most
}

// watch opens a console on a server.
func (o *outpost) watch(server *comms.Server) *operator {
	op := open(o.T, console.Config{Server: server})
	op.patience = 10*time.Minute + 20*o.most
	return op
}

func finished(s console.Snapshot) bool { return s.Phase == console.Finished && s.CaughtUp }

func flyWithAFarConsole(t *testing.T, seed uint64, w weather) {
	inOutpost(t, seed, w, relayRace(w), func(o *outpost) {
		o.launch("ev1", "ground")
		o.launch("ground")
		server := o.site("operator", "ev1")
		defer server.Close()
		op := o.watch(server)
		defer op.leave()
		op.see("ev1", func(s console.Snapshot) bool {
			return slices.ContainsFunc(s.Agents, func(a console.Agent) bool { return a.Name == "ev1" && a.Phase != console.Absent })
		})
		seen := time.Now()
		op.ask(console.Intent{Kind: console.Say, Agent: "ev1", Text: "Good morning"}, "")
		answered := time.Since(seen)
		s := op.see("the end", finished)
		o.judge("mark", "assess", "sample", "log")
		if o.noted("Good morning") != 1 || len(s.Broken) > 0 {
			o.Errorf("the text came %d times, and the console has %q broken", o.noted("Good morning"), s.Broken)
		}
		var transits []time.Duration
		for event, at := range o.heard {
			transits = append(transits, at.Sub(o.truth[event]).Round(100*time.Millisecond))
		}
		slices.Sort(transits)
		o.Logf("seed %d: started after %v; facts took %v; the console saw ev1 after %v, and its text was answered in %v",
			seed, o.starts["ev1"].Sub(o.began).Round(time.Second), transits, seen.Sub(o.began).Round(time.Second), answered.Round(time.Second))
	})
}

func TestAMissionFliesOverASlowLossyLink(t *testing.T) {
	for seed := range uint64(max(1, *longRuns)) {
		flyWithAFarConsole(t, seed+1, thesis)
	}
}

func TestAMissionFliesAtMars(t *testing.T) {
	if *longRuns == 0 {
		t.Skip("it needs -long.runs")
	}
	for seed := range uint64(*longRuns) {
		flyWithAFarConsole(t, seed+1, mars)
	}
}

const threeSites = `
agents: {ev1: {kind: robot}, ground: {kind: robot}, rover: {kind: robot}}
links:
  - {between: [ev1, rover], delay: [0, 1]}
  - {between: [ev1, ground], delay: [1, 10]}
  - {between: [rover, ground], delay: [1, 10]}
activities:
  - {name: mark, agent: ev1, duration: [1, 2], contingent: true}
  - {name: assess, agent: ground, duration: [20, 25], contingent: true, after: mark}
  - {name: drive, agent: rover, duration: [1, 2], contingent: true, after: assess}
  - {name: log, agent: ground, duration: [1, 2], contingent: true, after: drive}
`

// The rover shares the bus of ev1, as it would over a route, and the console that of the ground.
func TestTwoSitesReachEachOtherThroughTheirGateways(t *testing.T) {
	inOutpost(t, 1, moon, threeSites, func(o *outpost) {
		o.waitForGo = true
		crew, earth := o.site("ev1"), o.site("ground", "ev1")
		defer crew.Close()
		defer earth.Close()
		for name, server := range map[string]*comms.Server{"ev1": crew, "rover": crew, "ground": earth} {
			o.running.Go(func() { o.fly(server, name) })
		}
		op := o.watch(earth)
		defer op.leave()
		op.see("a hold", func(s console.Snapshot) bool {
			return s.AwaitsGo && len(s.Missing) == 0 && !slices.ContainsFunc(s.Agents, func(a console.Agent) bool { return a.Phase != console.Meeting })
		})
		op.ask(console.Intent{Kind: console.Go}, "")
		op.see("the rover and the ground hear each other", func(s console.Snapshot) bool {
			up := slices.DeleteFunc(slices.Clone(s.Links), func(l console.Link) bool { return !l.Up || l.Stale || l.From == "ev1" || l.To == "ev1" })
			return s.Phase == console.Running && len(up) == 2
		})
		op.ask(console.Intent{Kind: console.Hold, Agent: "rover"}, "")
		time.Sleep(40 * time.Second)
		resumed := time.Now()
		op.ask(console.Intent{Kind: console.Resume, Agent: "rover"}, "")
		op.see("the end", finished)
		if o.judge("mark", "assess", "drive", "log"); o.truth["drive:start"].Before(resumed) {
			o.Error("the rover did not hold")
		}
		if refused := slices.Concat(crew.Refused(), earth.Refused()); len(refused) > 0 {
			o.Error(refused)
		}
	})
}

func TestAHubJoinsAgentsThatHaveNoLinkOfTheirOwn(t *testing.T) {
	inOutpost(t, 1, moon, strings.Replace(threeSites, "[0, 1]", "[1, 10]", 1), func(o *outpost) {
		o.launch("ground")
		o.launch("ev1", "ground")
		o.launch("rover", "ground")
		if o.judge("mark", "assess", "drive", "log"); o.noted("undelivered")+o.noted("warning") > 0 {
			o.Error("something went wrong")
		}
	})
}

func TestFactsCrossAOneWayLink(t *testing.T) {
	const plan = `
agents: {ev1: {kind: robot}, ground: {kind: robot}}
links: [{from: ev1, to: ground, delay: [5, 30]}]
activities:
  - {name: mark, agent: ev1, duration: [10, 20], contingent: true}
  - {name: assess, agent: ground, duration: [10, 20], contingent: true, after: mark}
`
	inOutpost(t, 1, thesis, plan, func(o *outpost) {
		o.startAt = time.Now().Add(5 * time.Second)
		o.cut(hosts["ground"], hosts["ev1"], true)
		o.launch("ev1", "ground")
		o.launch("ground")
		if o.judge("mark", "assess"); o.heard["mark:end"].IsZero() {
			o.Error("the fact never came")
		}
	})
}

func TestARecordingOfAnEarlierRunDoesNoHarm(t *testing.T) {
	plan := strings.ReplaceAll(relayRace(weather{least: time.Second, most: 10 * time.Second}), "[10, 20]", "[1, 4]")
	inOutpost(t, 1, moon, plan, func(o *outpost) {
		var recording []datagram
		for run := range 2 {
			time.Sleep(10 * time.Second) // or two processes' datagrams would count against one rate
			o.forget()
			o.waitForGo = true
			replay := func() {
				for _, d := range recording {
					o.deliver(d)
				}
				time.Sleep(10 * time.Second)
			}
			o.launch("ground", "ev1")
			replay()
			o.launch("ev1", "ground")
			replay()
			server := o.site("operator", "ev1", "ground")
			op := o.watch(server)
			replay()
			op.see("a hold", func(s console.Snapshot) bool { return s.AwaitsGo && len(s.Missing) == 0 && s.CaughtUp })
			if replay(); len(o.starts) > 0 || o.noted("Good morning") != run {
				o.Errorf("run %d has begun with no go, or has had a text", run)
			}
			op.ask(console.Intent{Kind: console.Say, Agent: "ev1", Text: "Good morning"}, "")
			op.ask(console.Intent{Kind: console.Go}, "")
			replay()
			replay()
			op.see("the end", finished)
			op.leave()
			server.Close()
			o.judge("mark", "assess", "sample", "log")
			for _, from := range hosts {
				for _, to := range hosts {
					recording = append(recording, o.sent(from, to)...)
				}
			}
		}
	})
}

func TestALinkWithSparseHeartbeatsIsDownOnlyWhenItIs(t *testing.T) {
	// With no bound on the delay, a handover goes ahead after 13 s of silence.
	for bound, beat := range map[string]time.Duration{"15": 20 * time.Second, "inf": 13 * time.Second / 3} {
		plan := `
agents: {ev1: {kind: robot}, ground: {kind: robot}}
links: [{between: [ev1, ground], delay: [5, ` + bound + `]}]
activities:
  - {name: mark, agent: ev1, duration: [300, 301], contingent: true}
  - {name: assess, agent: ground, duration: [1, 2], contingent: true, after: mark}
`
		inOutpost(t, 1, weather{least: 5 * time.Second, most: 10 * time.Second, rate: 1200}, plan, func(o *outpost) {
			var down atomic.Bool
			o.screen = func(s assistant.Snapshot) { down.Store(len(s.Links) == 1 && !s.Links[0].Up) }
			o.startAt = time.Now().Add(30 * time.Second)
			o.launch("ev1", "ground")
			o.launch("ground", "ev1")
			time.Sleep(40 * time.Second)
			for range 120 {
				if time.Sleep(time.Second); down.Load() {
					o.Fatalf("with a bound of %s the link seems down", bound)
				}
			}
			sent := o.sent(hosts["ev1"], hosts["ground"])
			if gap := sent[len(sent)-1].at.Sub(sent[len(sent)-4].at) / 3; gap > beat || gap < beat*3/4 {
				o.Errorf("with a bound of %s heartbeats are %v apart", bound, gap)
			}
			for _, cut := range []bool{true, false} {
				o.cut(hosts["ev1"], hosts["ground"], cut)
				wait := o.most + beat + time.Second
				if cut {
					wait += 4 * beat
				}
				if time.Sleep(wait); down.Load() != cut {
					o.Errorf("with a bound of %s, after %v it is down: %v", bound, wait, !cut)
				}
			}
			o.judge("mark", "assess")
		})
	}
}
