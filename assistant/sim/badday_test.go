package sim

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

var (
	dayCount = flag.Int("days", 600, "how many bad days to fly")
	firstDay = flag.Uint64("day", 0, "the seed of the first bad day")
)

func TestNoBadDayBreaksAHandoverOrHangs(t *testing.T) {
	SkipIfShort(t)
	got, failures := BadDays(*firstDay, *dayCount, quiet)
	t.Logf("%+v", got)
	for _, f := range failures {
		t.Errorf("day %d: %s", f.Seed, f.Cause)
	}
	if len(failures) > 0 {
		w, _ := randomWorld(failures[0].Seed / daysPerTeam)
		t.Log(diary(w.playBadDay(failures[0].Seed)))
	}
	tried := []int{got.Overruns, got.Failures, got.Aborts, got.Kills, got.Interrupts, got.Holds, got.Overrides, got.Confirmed, got.OnSilence, got.ByClock, got.Unheard}
	if *dayCount >= 600 && slices.Contains(tried, 0) {
		t.Errorf("too little was tried: %+v", got)
	}
}

func TestRareBadDays(t *testing.T) {
	for seed, what := range map[uint64]string{
		17830: "an agent restarts while it catches up with a peer that has since gone",
		31368: "a short overrun hides in its owner's vague report",
		70838: "work whose end waits for a peer is skipped",
	} {
		if _, failures := BadDays(seed, 1, quiet); len(failures) > 0 {
			t.Errorf("%s: %s", what, failures[0].Cause)
		}
	}
}

// diary sets out a run's plan and journals.
func diary(d *badDay) string {
	var text strings.Builder
	_ = planfile.WriteYAML(&text, d.mission.Plan)
	var lines []journal.Entry
	for i := range d.processes {
		p := &d.processes[i]
		for _, e := range p.log {
			if e.Kind != journal.Left && e.Kind != journal.Shown && e.Kind != journal.Heard && e.Word != "tick" && e.Word != "switch" {
				e.Text = fmt.Sprint(p.core.Agent(), " ", e.Kind, " ", p.Describe(e))
				lines = append(lines, e)
			}
		}
	}
	slices.SortStableFunc(lines, func(a, b journal.Entry) int { return int(a.At - b.At) })
	for _, e := range lines {
		fmt.Fprintln(&text, e.At.Round(timelines.Millisecond), e.Text)
	}
	return text.String()
}

// Agents that go by the clock and heed nothing are what the judge is there to catch.
func TestTheJudgeOfBadDaysCatchesAgentsThatAssume(t *testing.T) {
	var total DayCounts
	for team := range uint64(30) {
		w, handovers := randomWorld(team)
		m, _ := mission.ByClock(w.mission.Plan)
		config := Config{}
		config.Dispatch.Assume = true
		got, _ := New(m, config).playBadDay(team).judge(handovers)
		total.OutOfOrder, total.AfterNews = total.OutOfOrder+got.OutOfOrder, total.AfterNews+got.AfterNews
	}
	if total.OutOfOrder == 0 || total.AfterNews == 0 {
		t.Errorf("%+v", total)
	}
}
