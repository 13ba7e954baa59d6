package plan_test

import (
	"slices"
	"testing"

	"github.com/cuff/cuff/assistant/internal/agenttest"
	"github.com/cuff/cuff/assistant/internal/plan"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

const second = timelines.Second

// seat is ev1's core, with a screen, and the journal that it has written.
type seat struct {
	*plan.Core
	entries []journal.Entry
}

func newSeat() *seat {
	return seatIn(`
agents: {ev1: {kind: human, reaction: 2s}, rover: {kind: rover}}
links: [{between: [ev1, rover], delay: [0, 1s]}]
activities:
  - {name: bag, agent: ev1, duration: [10s, 60s], contingent: true}
  - {name: drill, agent: rover, duration: [10s, 20s], contingent: true}
  - {name: drive, agent: rover, duration: [10s, 30s], contingent: true, after: drill}
constraints: [{from: start, to: "bag:end", max: 100s}, {from: start, to: "drive:end", max: 100s}]`)
}

func seatIn(text string) *seat {
	return &seat{Core: plan.New(plan.Config{Mission: agenttest.Mission(text), Screen: true, Options: dispatch.Options{Ask: true}})}
}

// at takes the inputs at a time, and all that is due by then, and returns the screen.
func (s *seat) at(now timelines.Time, inputs ...runner.Input) status.Status {
	for s.Wake() <= now {
		s.entries = append(s.entries, s.Step(s.Wake(), runner.Tick{}).Entries...)
	}
	for _, in := range inputs {
		s.entries = append(s.entries, s.Step(now, in).Entries...)
	}
	return s.Status(now, status.Screen)
}

func fromRover(name string, when timelines.Time) runner.Input {
	return runner.Received[plan.Message]{Message: plan.Message{From: "rover", Fact: relay.Fact{Event: name, When: timelines.Exactly(when), Dated: true}}}
}

func TestAPeersOverrunIsShownAtItsTrueTimeAlsoInAReplay(t *testing.T) {
	live, replay := newSeat(), newSeat()
	live.at(second, fromRover("drill:start", 0))
	shown := live.at(56*second, fromRover("drill:end", 55*second))
	for _, e := range live.entries {
		replay.Step(e.At, runner.Recorded(e))
	}
	for _, s := range []status.Status{shown, replay.Status(56*second, status.Screen)} {
		if drill, drive := s.Lanes[1].Bars[0], s.Lanes[1].Bars[1]; drill.End != timelines.Exactly(55*second) || drive.End.Max != 85*second {
			t.Errorf("the drill ended at %v, and the drive may end at %v", drill.End, drive.End)
		}
	}
}

func TestARetryCostsItsWholeTimeAndALostMarginIsAnAlarm(t *testing.T) {
	s := newSeat()
	bag := s.Share().Activities[0]
	s.at(0, runner.Intent{Kind: status.Confirm, Event: bag.Start})
	failed := s.at(50*second, runner.Intent{Kind: status.Failed, Event: bag.End})
	shown := s.at(50*second, runner.Intent{Kind: status.Answer, Question: failed.Question.ID})
	if shown.Margin != -10*second || !slices.Contains(shown.Alarms, "the deadline of 01:40 may be missed") {
		t.Errorf("the margin is %s, and the alarms are %q", shown.Margin, shown.Alarms)
	}
}

func TestAPeerThatIsOnHoldIsNotPresumedToHaveGoneOn(t *testing.T) {
	s := newSeat()
	s.at(15*second, fromRover("drill:start", 0), fromRover("drill:end", 14*second))
	hold := news.News{Order: &news.Order{Kind: news.Hold, To: "rover", By: "console", Issued: 12 * second}, Obeyed: true}
	s.at(15*second, fromRover(hold.Name(), 0))
	if drive := s.at(90 * second).Lanes[1].Bars[1]; drive.Progress != timelines.Planned || drive.End.Max != 120*second {
		t.Errorf("the drive is shown as %+v", drive)
	}
}

func TestAPeersDelayPushesTheOwnWorkThatWaitsFarDownTheLine(t *testing.T) {
	m := agenttest.Mission(`
agents: {ev1: {kind: human, reaction: 2s}, rover: {kind: rover}}
links: [{between: [ev1, rover], delay: [0, 1s]}]
activities:
  - {name: bag, agent: ev1, duration: [5s, 10s], contingent: true, after: drive}
  - {name: drill, agent: rover, duration: [10s, 20s], contingent: true}
  - {name: drive, agent: rover, duration: [10s, 30s], contingent: true, after: drill}
constraints: [{from: start, to: "bag:end", max: 100s}]`)
	s := &seat{Core: plan.New(plan.Config{Mission: m, Screen: true})}
	before := s.at(second, fromRover("drill:start", 0)).Margin
	after := s.at(36*second, fromRover("drill:end", 35*second), fromRover("drive:start", 35*second)).Margin
	if before != 37*second || after != 22*second {
		t.Errorf("an overrun of 15 s takes the margin from %s to %s", before, after)
	}
}

func TestTheWorstDayThatThePlanAllowsRaisesNoAlarm(t *testing.T) {
	m := agenttest.Mission(`
agents: {ev1: {kind: human, reaction: 2s}, rover: {kind: rover}}
links: [{between: [ev1, rover], delay: [0, 1s]}]
activities:
  - {name: bag, agent: ev1, duration: [5s, 10s], contingent: true, after: drive}
  - {name: drill, agent: rover, duration: [10s, 20s], contingent: true}
  - {name: drive, agent: rover, duration: [10s, 30s], contingent: true, after: drill}
  - {name: haul, agent: rover, duration: [10s, 20s], contingent: true, after: bag}
constraints: [{from: start, to: "haul:end", max: 84s}]`)
	s := &seat{Core: plan.New(plan.Config{Mission: m, Screen: true, Options: dispatch.Options{Tolerance: second / 10}})}
	bag := s.Share().Activities[0]
	day := map[timelines.Time][]runner.Input{
		1:  {fromRover("drill:start", 0)},
		21: {fromRover("drill:end", 20*second), fromRover("drive:start", 20*second)},
		51: {fromRover("drive:end", 50*second)},
		53: {runner.Intent{Kind: status.Confirm, Event: bag.Start}},
		63: {runner.Intent{Kind: status.Report, Event: bag.End}},
	}
	for now := range timelines.Time(64) {
		if shown := s.at(now*second, day[now]...); shown.Margin < 0 || len(shown.Alarms) > 0 {
			t.Errorf("at %d s the margin is %s, and the alarms are %q", now, shown.Margin, shown.Alarms)
		}
	}
}

func TestAPeersSkippedWorkIsNeverShownAsDone(t *testing.T) {
	for _, skipped := range []string{"seal", "wipe"} {
		s := seatIn(`
agents: {ev1: {kind: human, reaction: 2s}, rover: {kind: rover}}
links: [{between: [ev1, rover], delay: [0, 1s]}]
activities:
  - {name: seal, agent: rover, duration: [10s, 20s], contingent: true}
  - {name: wipe, agent: rover, duration: [10s, 20s], contingent: true}
  - {name: vent, agent: ev1, duration: [10s, 60s], contingent: true, after: seal}`)
		s.at(second, fromRover("seal:start", 0), fromRover("wipe:start", 0))
		s.at(12*second, fromRover(news.News{Memo: journal.Skipped, Event: skipped + ":end"}.Name(), 12*second))
		s.at(13*second, fromRover("seal:end", 12*second), fromRover("wipe:end", 12*second))
		shown := s.at(14 * second)
		for _, bar := range shown.Lanes[1].Bars {
			if bar.Skipped != (bar.Label == skipped) || !slices.Equal(shown.Skipped, []string{skipped + ":end"}) {
				t.Errorf("%s skipped: %+v, %q", skipped, bar, shown.Skipped)
			}
		}
		if p := shown.Prompt; !p.Due || (p.AfterSkipped == "seal") != (skipped == "seal") || p.AfterSkipped == "wipe" {
			t.Errorf("%s skipped: %+v", skipped, p)
		}
	}
}
