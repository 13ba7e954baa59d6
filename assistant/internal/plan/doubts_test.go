package plan_test

import (
	"testing"

	"github.com/cuff/cuff/assistant/internal/plan"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/timelines"
)

func TestAFactThatWasSlowerThanThePlanAllowsLeavesItsLimitInDoubt(t *testing.T) {
	for drilled, doubts := range map[timelines.Time]int{28 * second: 0, 21 * second: 1} {
		s := seatIn(`
agents: {arm: {kind: arm}, rover: {kind: rover}}
links: [{between: [arm, rover], delay: [1s, 3s]}]
activities:
  - {name: drill, agent: rover, duration: [10s, 60s], contingent: true}
  - {name: catch, agent: arm, duration: 1s}
constraints: [{from: "drill:end", to: "catch:start", max: 6s}]`)
		s.at(30*second, fromRover("drill:end", drilled))
		s.at(40 * second)
		if got := s.Record(runner.New(runner.Config[plan.Message]{Core: s})).Unconfirmed; len(got) != doubts {
			t.Errorf("drilled at %s, and heard at 30s: %+v", drilled, got)
		}
	}
}
