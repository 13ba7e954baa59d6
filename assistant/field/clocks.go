package field

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/comms"
)

var errClocks = errors.New("the team cannot start")

// allowance is the network's, but a plan's own clock error takes the default's place.
func (f *Flight) allowance() time.Duration {
	given := f.config.Network.Allowance
	if given != 0 && given != comms.DefaultAllowance {
		return given
	}
	skew := f.config.Agent.Mission.Plan.Skew().Seconds() / f.config.Speed
	return max(comms.DefaultAllowance, time.Duration(min(skew, 1e9)*float64(time.Second)))
}

// watchClocks holds the team's clocks to the plan's clock error, as each is read. After a meeting
// all have been. With a fixed start they come within reach one by one: if one is too far out,
// the agent refuses while it still can, and afterwards raises an alarm.
func (f *Flight) watchClocks(ctx context.Context, agent *assistant.Agent, meeting *comms.Meeting, refuse func(error)) {
	const longestPause = 10 * time.Second
	said := map[string]bool{}
	for pause := 100 * time.Millisecond; ; pause = min(pause*3/2, longestPause) {
		check := meeting.Clocks()
		now, _ := agent.Now()
		for _, c := range check.Findings {
			switch {
			case said[c.Agent]:
			case !c.Apart:
				agent.Remark("warning: " + c.Text)
			case now < 0:
				refuse(fmt.Errorf("%w: %s", errClocks, c.Text))
				return
			default:
				agent.Alarm("facts are NOT dated as the plan needs: " + c.Text)
				f.findings.fault(c.Text)
			}
			said[c.Agent] = true
		}
		if check.Whole {
			return
		}
		if meeting.Compare(); now < 0 {
			pause = min(pause, time.Second/2)
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}
