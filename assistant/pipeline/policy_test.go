package pipeline

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/timelines"
)

const ms = time.Millisecond

// twoTenants has 20 ms periods: 4 ms for an important subchain, then 15 ms for half a lesser one.
func twoTenants() *cpu.Schedule {
	const unit = timelines.Millisecond
	return &cpu.Schedule{
		Subchains: []cpu.Placement{{Shared: true, Period: 20 * unit}, {Shared: true, Period: 40 * unit}},
		Shared: []cpu.SharedCore{{Period: 20 * unit, Slices: []cpu.Slice{
			{Subchain: 0, Fraction: 1, Every: 1, Length: 4 * unit, Priority: 2},
			{Subchain: 1, Fraction: 0.5, Every: 2, Start: 4 * unit, Length: 15 * unit, Priority: 1},
		}}},
	}
}

type history struct {
	runs         [2]int
	held, worst  [2]time.Duration // worst is the longest from trigger to done
	free         time.Duration
	steals, hogs int
}

// play runs the policy in virtual time on one core, where only a holder gets any work done.
func play(t *testing.T, s *cpu.Schedule, steal bool, length time.Duration, cost func(subchain, run int) time.Duration) (h history) {
	t.Helper()
	p := policy{tracks: make([]track, len(s.Subchains)), steal: steal}
	p.adopt(0, s, make([]time.Duration, 2))
	var left [2]time.Duration
	for now, adopted := time.Duration(0), time.Duration(0); now < length; {
		if now > adopted+130*ms { // a schedule that is the same must change nothing
			adopted = now
			p.adopt(now, s, make([]time.Duration, 2))
		}
		wake, holder := min(p.step(now), length), -1
		for i, tr := range p.tracks {
			if tr.fire && left[i] > 0 || tr.level == holding && holder >= 0 || wake <= now {
				t.Fatalf("at %v, waking at %v: %+v", now, wake, p.tracks)
			}
			if tr.fire {
				left[i] = cost(i, h.runs[i])
			}
			if tr.level == holding {
				holder = i
			}
			if tr.hog {
				h.hogs++
			}
		}
		if holder < 0 {
			h.free, now = h.free+wake-now, wake
			continue
		}
		d := min(wake-now, left[holder])
		now, left[holder], h.held[holder] = now+d, left[holder]-d, h.held[holder]+d
		if tr := &p.tracks[holder]; left[holder] == 0 {
			tr.busy, h.worst[holder] = false, max(h.worst[holder], now-tr.since)
			h.runs[holder]++
		}
	}
	h.steals = p.steals
	return h
}

func costs(a, b time.Duration) func(int, int) time.Duration {
	return func(i, _ int) time.Duration { return [2]time.Duration{a, b}[i] }
}

func TestSlicesGiveThePlannedRates(t *testing.T) {
	h := play(t, twoTenants(), true, time.Second, costs(4*ms, 30*ms))
	if h.runs != [2]int{50, 25} || h.worst[0] != 4*ms || h.free != 50*ms || h.steals != 0 {
		t.Errorf("%+v", h)
	}
}

func TestBatchRunsSeveralTimesInASlice(t *testing.T) {
	s := twoTenants()
	s.Shared[0].Slices[1].Fraction, s.Shared[0].Slices[1].Every = 2.5, 1
	if h := play(t, s, true, time.Second, costs(4*ms, 4*ms)); h.runs != [2]int{50, 125} {
		t.Errorf("%+v", h)
	}
}

func TestStealingShortensASpike(t *testing.T) {
	spike := func(i, run int) time.Duration {
		if i == 0 && run == 10 {
			return 12 * ms
		}
		return costs(4*ms, 30*ms)(i, run)
	}
	with, without := play(t, twoTenants(), true, time.Second, spike), play(t, twoTenants(), false, time.Second, spike)
	if with.worst[0] != 12*ms || with.steals != 1 || without.worst[0] != 44*ms || without.steals != 0 {
		t.Errorf("with %+v, without %+v", with, without)
	}
}

func TestLesserSubchainNeverSteals(t *testing.T) {
	if h := play(t, twoTenants(), true, time.Second, costs(4*ms, 200*ms)); h.runs[0] != 50 || h.worst[0] != 4*ms {
		t.Errorf("%+v", h)
	}
}

func TestHogKeepsOnlyItsOwnSlices(t *testing.T) {
	h := play(t, twoTenants(), true, 10*time.Second, costs(time.Hour, 30*ms))
	if h.hogs == 0 || h.runs[1] < 235 || h.held[0] > 2500*ms {
		t.Errorf("%+v", h)
	}
}

func TestNoLoadStarvesANodeOrTheMachine(t *testing.T) {
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 0))
		most := 1 + r.Int64N(int64(300*ms))
		h := play(t, twoTenants(), true, 10*time.Second, func(int, int) time.Duration { return 1 + time.Duration(r.Int64N(most)) })
		if h.free < 500*ms || min(h.runs[0], h.runs[1]) < 2 {
			t.Fatalf("seed %d: %+v", seed, h)
		}
	}
}

func TestLoneSubchain(t *testing.T) {
	s := &cpu.Schedule{Subchains: []cpu.Placement{{Cores: []int{0}, Parallelism: 1, Period: 100 * timelines.Millisecond}}}
	if h := play(t, s, true, time.Second, costs(30*ms, 0)); h.runs[0] != 10 {
		t.Errorf("on time: %+v", h)
	}
	if h := play(t, s, true, time.Second, costs(150*ms, 0)); h.free != 50*ms {
		t.Errorf("overloaded: %+v", h)
	}
	if h := play(t, s, true, 5*time.Second, costs(time.Hour, 0)); h.held[0] > leastHog {
		t.Errorf("hogging: %+v", h)
	}
}

func TestLateWakeSkipsNoSlice(t *testing.T) {
	p := policy{tracks: make([]track, 2)}
	p.adopt(0, twoTenants(), make([]time.Duration, 2))
	p.step(0)
	if wake := p.step(time.Second); !p.tracks[1].fire || wake != time.Second+15*ms {
		t.Errorf("waking at %v: %+v", wake, p.tracks)
	}
}

func TestLeewayNeverEatsTheSlack(t *testing.T) {
	p := policy{tracks: make([]track, 2), leeway: leeway}
	s := twoTenants()
	s.Shared[0].Slices[1].Every = 1
	p.adopt(0, s, make([]time.Duration, 2))
	if first, last := p.step(0), p.step(5*ms); first != 4*ms+leeway || last != 19*ms {
		t.Errorf("woke at %v and %v", first, last)
	}
	if p.margin = 0.25; p.step(6*ms) != 19*ms*3/4 {
		t.Error("the margin was not added to the slack")
	}
}
