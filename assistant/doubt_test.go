package assistant_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/internal/agenttest"
)

func TestAnOwnerWhoIsLateVouchesOnlyForAConfirmedHandover(t *testing.T) {
	const plan = `
agents: {rover: {kind: robot}, arm: {kind: robot}}
links: [{between: [arm, rover], delay: %s}]
activities:
  - {name: drill, agent: rover, duration: [20, 60], contingent: true}
  - {name: reach, agent: arm, duration: 5, after: drill}`
	for _, c := range []struct {
		delay  string
		takes  time.Duration
		doubts int
	}{{"[1, inf]", 50 * time.Second, 0}, {"[1, inf]", 5 * time.Minute, 1}, {"[1, 2]", 5 * time.Minute, 0}} {
		inVirtualTime(t, func(t *testing.T) {
			f := agenttest.Fly(t, fmt.Sprintf(plan, c.delay), assistant.Config{Clock: clock.New(time.Now(), 1)})
			time.Sleep(c.takes)
			if err := f.Observe(t.Context(), []string{"drill:end"}); err != nil {
				t.Fatal(err)
			}
			if got := f.Record().Unconfirmed; len(got) != c.doubts {
				t.Errorf("a radio of %s, and a drill of %s: %+v", c.delay, c.takes, got)
			}
		})
	}
}
