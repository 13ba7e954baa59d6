package comms

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

func invitation(s *Server, agent string) MeetConfig {
	return MeetConfig{Server: s, Mission: "m", Hello: Hello{Agent: agent, Speed: 1}, Team: []string{"a", "b", "c"}, Countdown: time.Second}
}

func open(t testing.TB, c MeetConfig) *Meeting {
	t.Helper()
	m, err := OpenMeeting(c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Close)
	return m
}

func wait(m *Meeting, limit time.Duration) error {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	return m.Wait(ctx)
}

// agree demands that all come to the same true instant, within slack.
func agree(t testing.TB, slack time.Duration, all ...*Meeting) {
	t.Helper()
	instant := func(m *Meeting) time.Time { return m.Start().Add(-m.config.skew) }
	for _, m := range all {
		if err := wait(m, patience); err != nil {
			t.Fatal(err)
		}
		if gap := instant(m).Sub(instant(all[0])).Abs(); gap > slack {
			t.Errorf("%q starts %v apart", m.config.Hello.Agent, gap)
		}
	}
}

func TestMeetingThroughAThird(t *testing.T) {
	t.Parallel()
	middle := start(t, ServerConfig{Route: "0"})
	ends := ServerConfig{Peers: []string{middle.Route()}}
	left, right := start(t, ends), start(t, ends)
	a, c := invitation(left, "a"), invitation(right, "c")
	for i := range 100_000 {
		a.Hello.Sends = append(a.Hello.Sends, fmt.Sprint("drill ", i, ":end"))
	}
	last := open(t, c)
	agree(t, time.Second, open(t, a), open(t, invitation(middle, "b")), last)
	if got := last.Members(); len(got) != 3 || !slices.Equal(got[0].Sends, a.Hello.Sends) {
		t.Errorf("%d members, or the wrong events", len(got))
	}
	if left.nats.NumRemotes() > 1 {
		t.Error("a route appeared that nobody listed")
	}
}

func TestMeetingCorrectsClocksAndTellsLatecomers(t *testing.T) {
	virtual(t, func(t *testing.T, s *Server) {
		b, c := invitation(s, "b"), invitation(s, "c")
		b.skew, b.WaitForGo = 700*time.Millisecond, true
		var missing []string
		b.OnChange = func(now []string) { missing = now }
		first, second := open(t, invitation(s, "a")), open(t, b)
		if err := wait(second, time.Minute); err == nil || !slices.Equal(missing, []string{"c"}) {
			t.Fatal(missing, err)
		}
		third, console := open(t, c), open(t, MeetConfig{Server: s, Mission: "m", Observer: true})
		if err := wait(first, time.Minute); err == nil || !console.Held() {
			t.Fatal("the team did not wait for the go")
		}
		console.Go()
		agree(t, time.Millisecond, first, second, third, console)
		third.Close()
		time.Sleep(time.Hour)
		agree(t, time.Millisecond, first, open(t, c))
		if err := wait(open(t, invitation(s, "a")), patience); err == nil || !strings.Contains(err.Error(), "both named") {
			t.Errorf("a late twin: %v", err)
		}
	})
}

func TestMeetingRefusesOnEverySide(t *testing.T) {
	for want, spoil := range map[string]func(*MeetConfig){
		"1h0m0s apart":    func(c *MeetConfig) { c.skew = -time.Hour },
		"at speed 2":      func(c *MeetConfig) { c.Hello.Speed = 2 },
		"different plans": func(c *MeetConfig) { c.Hello.Digest = "other" },
		`both named "a"`:  func(c *MeetConfig) { c.Hello.Agent = "a" },
	} {
		virtual(t, func(t *testing.T, s *Server) {
			a, c := invitation(s, "a"), invitation(s, "c")
			a.Hello.Digest = "plan"
			spoil(&c)
			for _, m := range []*Meeting{open(t, a), open(t, invitation(s, "b")), open(t, c)} {
				if err := wait(m, patience); err == nil || !strings.Contains(err.Error(), want) {
					t.Errorf("got %v, want %s", err, want)
				}
			}
		})
	}
}

func TestFixedStartIsToldToATeamOfAnyNames(t *testing.T) {
	virtual(t, func(t *testing.T, s *Server) {
		a, b := invitation(s, "x"), invitation(s, "y")
		a.Team, b.Team, b.Size, a.Start = nil, nil, 2, time.Now().Add(-time.Minute)
		fixed := open(t, a)
		if err := wait(fixed, 0); err != nil || !fixed.Start().Equal(a.Start) {
			t.Fatal(fixed.Start(), err)
		}
		agree(t, time.Millisecond, fixed, open(t, b))
	})
}

type flight struct {
	note
	to  int
	due micros
}

// hall holds rooms whose cards cross links that lose, delay and reorder them.
type hall struct {
	rng   *rand.Rand
	rooms [3]*barrier
	air   []flight
}

func (h *hall) step(now micros, crashes bool) {
	for i, name := range []string{"a", "b", "c"} {
		if h.rooms[i] == nil || (crashes && h.rng.IntN(120) == 0) {
			c := invitation(nil, name)
			c.Size, c.Allowance = 3, time.Second
			h.rooms[i], _ = newBarrier(c, now)
		}
		notes, _ := h.rooms[i].outgoing(now, false)
		for _, n := range notes {
			for to := range h.rooms {
				if to != i && h.rng.IntN(5) > 0 {
					h.air = append(h.air, flight{n, to, now + micros(h.rng.IntN(400_000))})
				}
			}
		}
	}
	h.air = slices.DeleteFunc(h.air, func(f flight) bool {
		if f.due <= now {
			h.rooms[f.to].receive(now, f.note)
		}
		return f.due <= now
	})
}

func TestCrashesNeverLeaveTwoStarts(t *testing.T) {
	for seed := range uint64(150) {
		h := hall{rng: rand.New(rand.NewPCG(seed, 0))}
		for now := micros(1e9); now < 1e9+20e6; now += 20_000 {
			h.step(now, now < 1e9+8e6)
			for i, r := range h.rooms {
				if x, y := r.self.Start, h.rooms[(i+1)%3].self.Start; x != nil && y != nil && *x != *y {
					t.Fatalf("seed %d: two starts, %d and %d", seed, *x, *y)
				}
			}
		}
		for _, r := range h.rooms {
			if !r.self.Settled {
				t.Fatalf("seed %d: %s never settled: %+v", seed, r.self.Agent, r.self.card)
			}
		}
	}
}
