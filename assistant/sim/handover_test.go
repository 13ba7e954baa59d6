package sim

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/randomteam"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

var teamCount = flag.Uint64("handovers", 150, "how many random teams the tests of handovers fly")

// eachTeam plays some seeds of each random team, and shows the first runs that a judge complains of.
func eachTeam(t *testing.T, o randomteam.Options, configs []Config, judge func(*World, []split.Share) string) {
	t.Helper()
	failed := 0
	for team := range *teamCount {
		p := randomteam.Plan(team, o)
		m, err := mission.New(p)
		if err != nil {
			t.Fatalf("team %d: %v", team, err)
		}
		shares, _ := split.Split(p)
	runs:
		for c, config := range configs {
			w := New(m, config)
			for seed := range uint64(8) {
				w.Play(seed)
				if complaint := judge(w, shares); complaint != "" {
					if t.Errorf("team %d, config %d, seed %d: %s", team, c, seed, complaint); failed < 2 {
						t.Log(story(w))
					}
					failed++
					break runs
				}
			}
		}
	}
}

func story(w *World) string {
	var text strings.Builder
	_ = planfile.WriteYAML(&text, w.mission.Plan)
	if os.Getenv("SHARES") != "" {
		for _, part := range w.mission.Parts {
			_ = planfile.WriteYAML(&text, part.Program.Plan())
		}
	}
	r := w.Record()
	for _, row := range r.Schedule[1:] {
		fmt.Fprintln(&text, row.Time, row.Agent, row.Event, row.How, row.Actual)
	}
	for _, n := range r.Notes {
		fmt.Fprintln(&text, n.Time, n.Agent+":", n.Text)
	}
	return text.String()
}

func TestRandomTeamsFlyCleanlyWithinTheirBounds(t *testing.T) {
	SkipIfShort(t)
	configs := []Config{{}, {Extremes: true}, {Extremes: true, Wander: true}, {Extremes: true, Dispatch: dispatch.Options{Buffer: true}}, {Extremes: true, Dispatch: dispatch.Options{Assume: true}}}
	eachTeam(t, randomteam.Options{}, configs, func(w *World, _ []split.Share) string {
		if v := w.judge(); v.violated || v.held || len(w.notices) > 0 {
			return w.complaint()
		}
		return ""
	})
}

var overrunning = []Config{{Overrun: 1.0 / 3}, {Overrun: 1.0 / 3, Extremes: true}, {Overrun: 0.1, Dispatch: dispatch.Options{Buffer: true}}}

// outOfOrder judges the handovers of some bases by their true times.
func outOfOrder(w *World, shares []split.Share, basis timelines.Basis) string {
	p, actual := w.mission.Plan, w.nature.actual
	for _, s := range shares {
		for _, h := range s.Handovers {
			c := p.Constraints[h.Constraint]
			least := max(c.Min, -c.Max)
			if cause := p.Causes()[h.From]; cause != timelines.NoConstraint { // an overrun can hide in the delay of its own report
				least = max(0, least-p.Constraints[cause].Delay.Max)
			}
			if h.Basis == basis && actual[h.To].Finite() && actual[h.To] < actual[h.From].Add(least) {
				return fmt.Sprintf("%s came too soon after %s", p.Events[h.To].Name, p.Events[h.From].Name)
			}
		}
	}
	return ""
}

func TestNoOverrunBreaksAConfirmedHandover(t *testing.T) {
	SkipIfShort(t)
	eachTeam(t, randomteam.Options{}, overrunning, func(w *World, shares []split.Share) string {
		return outOfOrder(w, shares, timelines.Confirmed)
	})
}

func TestNoOverrunHangsATeamWhoseRadioWorks(t *testing.T) {
	SkipIfShort(t)
	eachTeam(t, randomteam.Options{Bounded: true}, overrunning, func(w *World, _ []split.Share) string {
		if w.judge().held {
			return "stopped before " + w.Record().Unfinished[0]
		}
		return ""
	})
}

func repairOf(w *World) string {
	for _, n := range w.notices {
		if notice := n.effect.Notice; notice == dispatch.RelaxedMax || notice == dispatch.RelaxedMin || notice == dispatch.Unsafe {
			return w.agents[n.agent].Program.Describe(n.effect)
		}
	}
	return ""
}

func TestAnOverrunThatBreaksNoRequirementNeedsNoRepair(t *testing.T) {
	SkipIfShort(t)
	eachTeam(t, randomteam.Options{Bounded: true, Roomy: true, Orders: true}, overrunning, func(w *World, _ []split.Share) string { return repairOf(w) })
}

func TestATeamStaysTogetherAfterAnOverrun(t *testing.T) {
	SkipIfShort(t)
	var configs []Config
	for _, end := range []timelines.EventID{2, 6} { // of the first two agents' preludes
		for _, at := range []timelines.Time{35 * timelines.Second, 200 * timelines.Second} {
			configs = append(configs, Config{Extremes: end == 2, Observe: map[timelines.EventID]timelines.Time{end: at}})
		}
	}
	eachTeam(t, randomteam.Options{Bounded: true, Roomy: true, Prelude: true}, configs, func(w *World, _ []split.Share) string {
		if v := w.judge(); v.violated || v.held {
			return w.complaint()
		}
		return repairOf(w)
	})
}
