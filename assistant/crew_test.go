package assistant_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
)

// The radio may be dead, so the arm would go by the clock at 22 s.
const boltPlan = `
agents: {ev1: {kind: human, reaction: 2s}, arm: {kind: arm}}
links: [{between: [ev1, arm], delay: [1s, inf]}]
activities:
  - {name: bolt1, title: Drive 10m of bolts, agent: ev1, duration: [2s, 20s], contingent: true, steps: [Seat, Turn]}
  - {name: reach, agent: arm, duration: [10s, 30s], contingent: true, after: bolt1}
constraints:
  - {from: start, to: "reach:end", max: 3m}
`

const more = 2 * timelines.Minute

// bolting has a user begin the bolt, play, and wait for the end.
func bolting(t *testing.T, plan string, blackout timelines.Bounds, play func(u *user, end timelines.EventID)) (record mission.Record, summary assistant.Summary) {
	t.Helper()
	inVirtualTime(t, func(t *testing.T) {
		r := must(assistant.NewRehearsal(assistant.RehearsalConfig{Mission: prepare([]byte(plan)), Speed: 1, Blackout: blackout}))
		done := make(chan struct{})
		go func() {
			defer close(done)
			record = must(r.Run(t.Context()))
		}()
		u := &user{Session: r.Session()}
		u.until(func() bool { return u.Prompt != nil && u.Prompt.Due })
		u.Do(assistant.Intent{Kind: assistant.Confirm, Event: u.Prompt.Event})
		u.until(func() bool { return len(u.InHand) == 1 })
		play(u, u.InHand[0].End)
		u.until(func() bool { return u.Summary != nil })
		summary = *u.Summary
		<-done
	})
	return record, summary
}

func (u *user) untilTime(at timelines.Time) { u.until(func() bool { return u.Now >= at }) }

func timeOf(record mission.Record, event string) timelines.Time {
	return record.Schedule[slices.IndexFunc(record.Schedule, func(r mission.Row) bool { return r.Event == event })].Time
}

func noted(record mission.Record, agent, text string) bool {
	return slices.ContainsFunc(record.Notes, func(n mission.Note) bool { return n.Agent == agent && strings.Contains(n.Text, text) })
}

func TestTheMarginFallsWithEachSecondOfAnOverrun(t *testing.T) {
	bolting(t, boltPlan, never, func(u *user, end timelines.EventID) {
		for _, at := range []timelines.Time{60 * second, 61 * second, 200 * second} {
			u.untilTime(at)
			if want := 149*second - u.Now; u.Margin != want || u.Behind <= 0 { // word takes 1 s, and the arm may need 30 s, of the 3 min
				t.Errorf("at %s the margin is %s, want %s; behind by %s", u.Now, u.Margin, want, u.Behind)
			}
		}
		if !u.logged(assistant.Alarmed, "the end of “Drive 10m of bolts” is overdue") {
			t.Errorf("no alarm by the title: %v", u.Log)
		}
		u.Do(assistant.Intent{Kind: assistant.Abort})
	})
}

func TestMoreTimeHoldsATeammateEvenIfTheRadioThenDies(t *testing.T) {
	record, _ := bolting(t, boltPlan, timelines.Bounds{Min: 10 * second, Max: 90 * second}, func(u *user, end timelines.EventID) {
		w := u.InHand[0]
		u.Do(assistant.Intent{Kind: assistant.MoreTime, Event: end, Time: more})
		u.until(func() bool { return len(u.Extensions) == 1 })
		if promised := w.Latest - w.By - more; u.Margin != promised || !slices.Equal(w.Waiting, []string{"arm"}) {
			t.Errorf("the margin is %s, and %+v promised %s", u.Margin, w, promised)
		}
		u.untilTime(100 * second)
		u.Do(assistant.Intent{Kind: assistant.Report, Event: end})
	})
	if timeOf(record, "reach:start") < 100*second || !noted(record, "arm", "ev1 needs until 02:20") {
		t.Errorf("%+v", record)
	}
}

func TestAReportThatIsUndoneReachesNobody(t *testing.T) {
	record, _ := bolting(t, boltPlan, never, func(u *user, end timelines.EventID) {
		report := assistant.Intent{Kind: assistant.Report, Event: end, Time: 4 * second}
		u.untilTime(3 * second)
		u.Do(report)
		u.until(func() bool { return u.InHand[0].Sending > 0 })
		time.Sleep(3 * time.Second)
		u.Do(assistant.Intent{Kind: assistant.Undo, Event: end})
		u.untilTime(18 * second)
		u.Do(report) // the wait is cut short at the longest duration
	})
	if timeOf(record, "reach:start") < 20*second || len(record.OffModel) > 0 || !record.OK() {
		t.Errorf("%+v", record)
	}
}

func TestAReportDoesNotWaitWhereThatCouldHideABrokenConstraint(t *testing.T) {
	plan := `
agents: {ev1: {kind: human, reaction: 2s}}
activities:
  - {name: glue, agent: ev1, duration: [2s, 20s], contingent: true}
  - {name: press, agent: ev1, duration: [1s, 5s], contingent: true}
constraints:
  - {from: "glue:end", to: "press:start", min: 0, max: 3s}`
	bolting(t, plan, never, func(u *user, end timelines.EventID) {
		u.untilTime(3 * second)
		u.Do(assistant.Intent{Kind: assistant.Report, Event: end, Time: 4 * second})
		if u.until(func() bool { return len(u.Running) == 0 }); u.Now > 4*second {
			t.Errorf("the report counted at %s", u.Now)
		}
		u.Do(assistant.Intent{Kind: assistant.Abort})
	})
}

func TestSkippedWorkIsNeverTakenForDone(t *testing.T) {
	record, summary := bolting(t, boltPlan, never, func(u *user, end timelines.EventID) {
		u.Do(assistant.Intent{Kind: assistant.Tick, Text: "bolt1", Step: 1})
		u.until(func() bool { return len(u.Checklists) == 1 && slices.Equal(u.Checklists[0].Ticked, []int{1}) })
		u.Do(assistant.Intent{Kind: assistant.Failed, Event: end})
		u.until(func() bool { return u.Question != nil })
		u.Do(assistant.Intent{Kind: assistant.Answer, Question: u.Question.ID}) // retry, from the first step
		u.until(func() bool { return u.Question == nil && len(u.Checklists) == 0 })
		u.untilTime(5 * second)
		u.Do(assistant.Intent{Kind: assistant.Skip, Event: end})
	})
	if !noted(record, "arm", "has skipped Drive 10m of bolts") || len(summary.Skipped) != 1 {
		t.Errorf("%+v\n%+v", record, summary)
	}
}
