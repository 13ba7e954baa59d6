package sim_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sim"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

// tangle makes a small plan with every awkward feature: chains, zero bounds,
// dead radios, hidden events and reaction times.
func tangle(seed uint64) *timelines.Plan {
	r := rand.New(rand.NewPCG(seed, 2))
	draw := func(n int) timelines.Time { return timelines.Time(r.IntN(n)) * timelines.Second }
	p := timelines.New("tangle")
	if r.IntN(3) == 0 {
		p.Agents = []timelines.Agent{{Name: "a", Kind: []timelines.AgentKind{timelines.Human, timelines.Robot}[r.IntN(2)], Reaction: draw(2)}}
	}
	events := 3 + r.IntN(10)
	for i := 1; i <= events; i++ {
		c := timelines.Constraint{From: timelines.EventID(max(0, i-1-r.IntN(4))), Contingent: r.IntN(5) < 2}
		c.To = p.AddEvent(timelines.Event{Name: fmt.Sprint("e", i), Hidden: !c.Contingent && r.IntN(8) == 0})
		c.Min = draw(4)
		c.Max = c.Min + draw(7)
		if c.Contingent && r.IntN(3) > 0 {
			c.Delay.Min = draw(3)
			c.Delay.Max = []timelines.Time{c.Delay.Min + draw(4), c.Delay.Min + draw(2), timelines.Inf}[r.IntN(3)]
		} else if !c.Contingent && r.IntN(2) == 0 {
			c.Max = timelines.Inf
		}
		p.AddConstraint(c)
	}
	for range r.IntN(events) {
		c := timelines.Constraint{From: timelines.EventID(r.IntN(events + 1)), To: timelines.EventID(r.IntN(events + 1))}
		c.Min = []timelines.Time{-timelines.Inf, 0, draw(9) - 6*timelines.Second}[r.IntN(3)]
		c.Max = []timelines.Time{timelines.Inf, max(c.Min, 0) + draw(25)}[r.IntN(2)]
		p.AddConstraint(c)
	}
	return p
}

func describe(p *timelines.Plan, r mission.Record) string {
	var b strings.Builder
	if err := planfile.WriteYAML(&b, p); err != nil {
		return err.Error()
	}
	for _, row := range r.Schedule {
		fmt.Fprintln(&b, row.Event, row.Time, row.How, row.Actual)
	}
	fmt.Fprintln(&b, r.Violations, r.Unfinished, r.Notes)
	return b.String()
}

func eachTangle(t *testing.T, plans uint64, do func(seed uint64, m *mission.Mission)) {
	t.Helper()
	flown := uint64(0)
	for seed := range plans {
		if m, err := mission.New(tangle(seed)); err == nil {
			flown++
			do(seed, m)
		}
	}
	if flown < plans/5 {
		t.Fatalf("only %d of %d plans are controllable", flown, plans)
	}
}

func TestNoRunWithinTheModelBreaksAConstraint(t *testing.T) {
	sim.SkipIfShort(t)
	eachTangle(t, 3000, func(seed uint64, m *mission.Mission) {
		for mode := range 16 {
			config := sim.Config{Extremes: mode&1 != 0, Wander: mode&2 != 0, Dispatch: dispatch.Options{Buffer: mode&4 != 0}}
			if mode&8 != 0 {
				config.Dispatch.Lead = 2 * timelines.Second
			}
			world := sim.New(m, config)
			world.Play(seed + uint64(mode))
			if r := world.Record(); !r.OK() || len(r.OffModel) > 0 || len(r.Notes) > 0 {
				t.Fatalf("seed %d, %+v:\n%s", seed, config, describe(m.Plan, r))
			}
		}
	})
}

func TestRunsOutsideTheModelEndOrSayWhyNot(t *testing.T) {
	sim.SkipIfShort(t)
	ended, held := 0, 0
	eachTangle(t, 3000, func(seed uint64, m *mission.Mission) {
		for mode := range 4 {
			config := sim.Config{Overrun: 0.4, Wander: mode&1 != 0, Dispatch: dispatch.Options{Assume: mode&2 != 0}}
			world := sim.New(m, config)
			world.Play(seed)
			r := world.Record()
			if len(r.Unfinished) == 0 {
				ended++
				continue
			}
			held++
			if !strings.Contains(fmt.Sprint(r.Notes), "holding until a repair is accepted") {
				t.Fatalf("seed %d, %+v stopped in silence:\n%s", seed, config, describe(m.Plan, r))
			}
		}
	})
	if ended < 10*held {
		t.Errorf("%d runs ended and %d were held", ended, held)
	}
}
