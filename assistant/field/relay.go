package field

import (
	"context"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// relays reports whether two other agents are linked through this one and no more directly.
func (f *Flight) relays() bool {
	self, radio := f.part.Agent, f.plan.Radio()
	direct := map[[2]timelines.AgentID]timelines.Bounds{}
	for _, l := range f.plan.Links {
		direct[[2]timelines.AgentID{l.From, l.To}] = l.Delay
	}
	for _, in := range f.plan.Links {
		if in.To != self {
			continue
		}
		for _, out := range f.plan.Links {
			if out.From != self || out.To == in.From {
				continue
			}
			if delay, ok := direct[[2]timelines.AgentID{in.From, out.To}]; !ok || delay.Max > radio[in.From][out.To].Max {
				return true
			}
		}
	}
	return false
}

// keepRelaying returns once all neighbours but one have left, or the plan must be over.
func (f *Flight) keepRelaying(ctx context.Context, radio *comms.Radio, c *clock.Clock) {
	var end timelines.Time
	spans, _ := check.Spans(f.config.Agent.Mission.Plan) // it passed its check to get here
	for _, s := range spans {
		end = max(end, s.Max)
	}
	if f.plan == f.config.Agent.Mission.Plan { // a share does not say when its peers are done
		end = timelines.Inf
	}
	f.Remark("done, and staying to relay for the others")
	tick := time.NewTicker(100 * time.Millisecond) // the radio's own signal is the agent's to read
	defer tick.Stop()
	for lastBusy := time.Now(); c.Now() < end && time.Since(lastBusy) < f.config.Network.Linger; {
		links := slices.DeleteFunc(radio.Links(), func(l comms.Link) bool { return l.Left })
		if len(links) < 2 {
			return
		}
		if len(slices.DeleteFunc(links, func(l comms.Link) bool { return l.Lost })) >= 2 {
			lastBusy = time.Now()
		}
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		}
	}
}

// aborted reports whether the run was ended early, by someone who wants it over.
func (f *Flight) aborted(ctx context.Context) bool {
	state, err := f.agent.State(ctx)
	return err != nil || state.Phase == assistant.Aborted
}
