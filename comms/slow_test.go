package comms

import (
	"encoding/json"
	"io"
	"math/rand/v2"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cuff/cuff/timelines"
)

// slowHall holds rooms that are joined by links with a delay each way and a bit rate.
type slowHall struct {
	rooms []*barrier
	skews []micros
	delay func(from, to int) micros
	bits  micros // a second
	busy  map[[2]int]micros
	air   []flight
	// settled is the true time at which each barrier's wait was over.
	settled []micros
}

const hallOpens = micros(1e12)

func newSlowHall(configs []MeetConfig, bits micros, delay func(from, to int) micros) *slowHall {
	h := &slowHall{delay: delay, bits: bits, busy: map[[2]int]micros{}, settled: make([]micros, len(configs))}
	for _, c := range configs {
		c.Team, c.Size, c.Allowance = c.Team[:len(configs)], len(configs), time.Second
		r, _ := newBarrier(c, hallOpens+toMicros(c.skew))
		h.rooms, h.skews = append(h.rooms, r), append(h.skews, toMicros(c.skew))
	}
	return h
}

// run goes on until every wait is over, or for so long.
func (h *slowHall) run(limit micros) {
	const framing = 250 // bytes of NATS, TLS, TCP and IP
	for now := hallOpens; now < hallOpens+limit && slices.Contains(h.settled, 0); now += 10_000 {
		h.air = slices.DeleteFunc(h.air, func(f flight) bool {
			if f.due <= now && (f.note.to == "" || f.note.to == h.rooms[f.to].self.ID) {
				h.rooms[f.to].receive(f.due+h.skews[f.to], f.note)
			}
			return f.due <= now
		})
		for i, r := range h.rooms {
			notes, _ := r.outgoing(now+h.skews[i], false)
			for _, n := range notes {
				data, _ := json.Marshal(n)
				for to := range h.rooms {
					if link := [2]int{i, to}; to != i {
						h.busy[link] = max(h.busy[link], now) + micros(len(data)+framing)*8e6/h.bits
						h.air = append(h.air, flight{n, to, h.busy[link] + h.delay(i, to)})
					}
				}
			}
			if over, _ := r.outcome(now + h.skews[i]); over && h.settled[i] == 0 {
				h.settled[i] = now
			}
		}
	}
}

func TestNobodyStartsLateOnSlowLinks(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 1))
		configs := []MeetConfig{invitation(nil, "a"), invitation(nil, "b"), invitation(nil, "c")}[:2+rng.IntN(2)]
		var delays [3][3]micros
		for i := range configs {
			configs[i].Countdown = 0
			configs[i].Hello.Sends = slices.Repeat([]string{"an event's name"}, rng.IntN(2)*rng.IntN(600))
			for to := range configs {
				delays[i][to] = micros(rng.IntN(3e6))
			}
		}
		bits := []micros{19_200, 1e8}[rng.IntN(2)]
		h := newSlowHall(configs, bits, func(from, to int) micros { return delays[from][to] })
		for i, r := range h.rooms {
			for to := range h.rooms {
				if to != i { // as a route's handshake tells it
					r.roundTrip = max(r.roundTrip, delays[i][to]+delays[to][i])
				}
			}
		}
		h.run(90e6)
		for i, r := range h.rooms {
			if !r.self.Settled || *r.self.Start != *h.rooms[0].self.Start {
				t.Fatalf("seed %d: %s has not agreed: %+v", seed, r.self.Agent, r.self.card)
			}
			for to := range h.rooms {
				// A peer sends it facts only once word of its radio has come.
				if ready := h.settled[i] + delays[i][to]; to != i && ready > *r.self.Start {
					t.Errorf("seed %d: %s is heard of %v after the start", seed, r.self.Agent, (ready - *r.self.Start).duration())
				}
			}
		}
	}
}

func TestMeetingKeepsTheQuickBeatForAPeerThatStatesNone(t *testing.T) {
	r, _ := newBarrier(MeetConfig{Hello: Hello{Agent: "a"}, Size: 2}, 0)
	r.roundTrip = 600_000
	if r.pace(0); r.beat() != 600_000 {
		t.Errorf("the beat is %v", r.beat().duration())
	}
	r.receive(0, note{From: "B", Card: &card{ID: "B", Serial: 1, Agent: "b"}})
	if r.pace(0); r.beat() != 100_000 {
		t.Errorf("the beat is %v", r.beat().duration())
	}
}

func TestClocksAreHeldToTheClockError(t *testing.T) {
	const ms = timelines.Millisecond
	tight, open := timelines.Bounds{Min: 1200 * ms, Max: 1400 * ms}, timelines.Bounds{Max: timelines.Inf}
	for name, c := range map[string]struct {
		there, back micros
		bounds      timelines.Bounds
		skew        time.Duration
		refusal     string
		unsure      bool
	}{
		"near and close":             {1000, 1000, open, 400 * time.Millisecond, "", false},
		"near and apart":             {1000, 1000, open, 600 * time.Millisecond, "clock_error allows 500ms", false},
		"far, with no bounds":        {1.3e6, 1.3e6, open, 900 * time.Millisecond, "", true},
		"lopsided, with good clocks": {2.5e6, 0.1e6, open, 0, "", true},
		"far and close":              {1.3e6, 1.3e6, tight, 300 * time.Millisecond, "", false},
		"far and apart":              {1.3e6, 1.3e6, tight, -900 * time.Millisecond, "or else their link", false},
		"faster than planned":        {1000, 1000, tight, 0, "", false},
	} {
		a, b := invitation(nil, "a"), invitation(nil, "b")
		a.ClockError, a.Delays = new(500*ms), map[string]Delays{"a": {c.bounds, c.bounds}, "b": {c.bounds, c.bounds}}
		b.ClockError, b.Delays, b.skew = a.ClockError, a.Delays, c.skew
		h := newSlowHall([]MeetConfig{a, b}, 1e8, func(from, _ int) micros { return []micros{c.there, c.back}[from] })
		h.run(60e6)
		for _, r := range h.rooms {
			if got := r.self.Refusal; (got == "") != (c.refusal == "") || !strings.Contains(got, c.refusal) {
				t.Errorf("%s: %s refuses with %q", name, r.self.Agent, got)
			} else if got != "" {
				continue
			}
			if check := (&Meeting{barrier: r}).Clocks(); !check.Whole || (len(check.Findings) > 0) != c.unsure {
				t.Errorf("%s: %s finds %+v", name, r.self.Agent, check)
			}
			if r.self.Start == nil || *r.self.Start != *h.rooms[0].self.Start {
				t.Errorf("%s: %s has corrected the start, or has none", name, r.self.Agent)
			}
		}
	}
}

func TestGaugeTellsASlowLinkFromABusyMoment(t *testing.T) {
	g := gauge{Transit: Transit{Bounds: timelines.Bounds{Min: sec, Max: 2 * sec}}}
	var sent timelines.Time
	expect := func(outside bool, delays ...timelines.Time) {
		t.Helper()
		for _, d := range delays {
			sent += sec
			g.take(sent, sent+d, sec/10, sec)
		}
		if g.Outside != outside {
			t.Fatalf("after %v: %+v", delays, g.Transit)
		}
	}
	expect(false, sec, 2*sec, 2*sec+sec/20)
	expect(false, 5*sec, 4*sec, 3*sec, 2*sec) // these come together
	expect(true, 3*sec, 3*sec, 3*sec)
	expect(false, sec, sec, sec)
	if !g.Strayed || g.Worst != 3*sec || g.Delay != sec {
		t.Errorf("%+v", g.Transit)
	}
	expect(true, sec/2, sec/2, sec/2)

	var counted gauge
	for serial := range timelines.Time(9) {
		counted.take(serial, serial*sec, 0, sec)
	}
	if counted.measured {
		t.Error("a plain count was taken for a time")
	}
}

// delayed returns an address that leads to target, with every byte held back each way.
func delayed(t *testing.T, target string, delay time.Duration) string {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	noError(t, err)
	t.Cleanup(func() { _ = l.Close() })
	pipe := func(to io.WriteCloser, from io.Reader) {
		landings := make(chan func(), 1024)
		go func() {
			for land := range landings {
				land()
			}
		}()
		defer close(landings)
		for open := true; open; {
			data := make([]byte, 4096)
			n, err := from.Read(data)
			due := time.Now().Add(delay)
			open = err == nil
			landings <- func() {
				time.Sleep(time.Until(due))
				if _, _ = to.Write(data[:n]); err != nil {
					_ = to.Close()
				}
			}
		}
	}
	go func() {
		for near, err := l.Accept(); err == nil; near, err = l.Accept() {
			if far, err := net.Dial("tcp", target); err == nil {
				go pipe(near, far)
				go pipe(far, near)
			}
		}
	}()
	return l.Addr().String()
}

// The round trip is twice the Silence, and the two servers' calls cross.
func TestSlowRouteFormsOnceAndHeals(t *testing.T) {
	t.Parallel()
	const delay = 150 * time.Millisecond
	team, _ := credentials(t)
	toA, toB := newProxy(t, ""), newProxy(t, "")
	a := start(t, ServerConfig{Peers: []string{toB.Addr().String()}, Credentials: team, Silence: delay})
	b := start(t, ServerConfig{Peers: []string{toA.Addr().String()}, Credentials: team, Silence: delay})
	eventually(t, "word that the peer does not answer", func() bool { return len(a.Unreached()) == 1 })
	toA.target.Store(new(delayed(t, a.Route(), delay)))
	toB.target.Store(new(delayed(t, b.Route(), delay)))
	crew, robot := join(t, mission(a, 5, nil), ev1), join(t, mission(b, 5, nil), rover)
	announce(t, crew, "first")
	hear(t, robot, ev1, "first")
	first := routeNumber(a)
	time.Sleep(8 * delay)
	if first == 0 || routeNumber(a) != first || a.RoundTrip() < 2*delay {
		t.Fatalf("route %d has become %d, and its round trip is %v", first, routeNumber(a), a.RoundTrip())
	}
	toA.cut()
	toB.cut()
	announce(t, crew, "second")
	hear(t, robot, ev1, "second")
}

func TestDistantServerGetsAllItsConnectionsAtOnce(t *testing.T) {
	t.Parallel()
	s := serve(t, "0")
	far, err := Dial(delayed(t, strings.TrimPrefix(s.URL(), "nats://"), slowClient), nil)
	noError(t, err)
	defer far.Close()
	eventually(t, "the spare connections", func() bool { return s.nats.NumClients() == 1+spareClients })
	crew, robot := join(t, mission(far, 5, nil), ev1), join(t, mission(s, 5, nil), rover)
	announce(t, crew, "go")
	hear(t, robot, ev1, "go")
	if n := s.nats.NumClients(); n != 2+spareClients {
		t.Errorf("%d connections", n)
	}
}
