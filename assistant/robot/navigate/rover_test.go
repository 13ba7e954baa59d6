package navigate

import (
	"fmt"
	"testing"
	"time"
)

// drive runs the steps in virtual time: the local chain at its period, and the rest at fixed rates.
func drive(r *Rover, length, local time.Duration, global bool) {
	for now := time.Duration(0); now < length; now += 50 * time.Millisecond {
		if now%local == 0 {
			r.sweep(now)
			r.mapLocally()
			r.planLocally(now)
		}
		r.localise()
		if global && now%(3*time.Second) == 0 {
			r.mapGlobally()
		}
		if now%time.Second == 0 {
			r.planGlobally()
		}
		r.command()
	}
}

func TestReachesGoalsWithoutCollision(t *testing.T) {
	for seed := range uint64(2) {
		r := New(seed)
		drive(r, 45*time.Second, 50*time.Millisecond, true)
		b, p := &r.body, r.Progress()
		if p.Goals < 2 || p.Collisions > 0 {
			t.Errorf("seed %d: %+v", seed, p)
		}
		if left, drift := b.at.to(b.odometer.plus(r.fix.Load().correction)), b.at.to(b.odometer); left > drift/4 {
			t.Errorf("seed %d: the localiser leaves %.2f m of a drift of %.2f m", seed, left, drift)
		}
		t.Logf("%+v", p)
	}
}

// With no map the path runs straight through rocks, so the local chain alone keeps the rover off them.
func TestOnlyAQuickLocalChainAvoidsRocks(t *testing.T) {
	var quick, slow int
	for seed := range uint64(4) {
		a, b := New(seed), New(seed)
		drive(a, 30*time.Second, 50*time.Millisecond, false)
		drive(b, time.Minute, 2*time.Second, false)
		if a.Progress().Distance < 5 {
			t.Errorf("seed %d: it hardly moved: %+v", seed, a.Progress())
		}
		quick, slow = quick+a.Progress().Collisions, slow+b.Progress().Collisions
	}
	if quick > 0 || slow == 0 {
		t.Errorf("%d collisions with a quick local chain, and %d with a slow one", quick, slow)
	}
}

func BenchmarkMapAndPlan(b *testing.B) {
	for _, length := range []time.Duration{5 * time.Second, time.Minute, 5 * time.Minute} {
		r := New(1)
		drive(r, length, 50*time.Millisecond, true)
		b.Run(fmt.Sprint("after ", length), func(b *testing.B) {
			for b.Loop() {
				r.mapGlobally()
				r.planGlobally()
			}
			b.ReportMetric(r.Progress().Mapped, "m²")
		})
	}
}
