package field

import (
	"context"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
)

// offer has a hello name the splits that the agent can fly. It confirms
// handovers if all do, and a run that has begun keeps the split that it has.
func (f *Flight) offer(h *comms.Hello) {
	h.Digest = f.config.Agent.Mission.Digest()
	if f.byClock {
		return
	}
	h.Split = h.Digest
	if other := f.config.ByClock; other != nil && !interlocked(other.Agent.Mission.Plan) {
		h.Digest = other.Agent.Mission.Digest()
	}
}

// interlocked reports whether a plan demands a confirmation, which an agent that goes by the clock would not wait for.
func interlocked(p *timelines.Plan) bool {
	return slices.ContainsFunc(p.Activities, func(a timelines.Activity) bool { return a.Interlock }) ||
		slices.ContainsFunc(p.Constraints, func(c timelines.Constraint) bool { return c.Terms.Interlock })
}

// beganByClock reports whether the journal holds a by-clock share, as all of the first format do.
func (f *Flight) beganByClock() bool {
	j := f.config.Agent.Journal
	return f.config.ByClock != nil && j != nil && (j.ByClock || !j.Handovers)
}

// goByClock takes up the by-clock share, with all that was made for it.
func (f *Flight) goByClock() {
	c, other := &f.config, f.config.ByClock
	c.Agent.Mission, c.Agent.StandIn, c.Agent.Nature = other.Agent.Mission, other.Agent.StandIn, other.Agent.Nature
	c.Driver, c.Reports = other.Driver, other.Reports
	f.part = &c.Agent.Mission.Parts[c.Agent.Part]
	f.plan, f.byClock = f.part.Program.Plan(), true
}

// follow takes the split that the meeting has settled on.
func (f *Flight) follow(meeting *comms.Meeting) error {
	if f.byClock || f.config.ByClock == nil || !meeting.ByClock() {
		return nil
	}
	f.goByClock()
	if j := f.config.Agent.Journal; j != nil {
		return j.GoByClock(f.config.Agent.Mission)
	}
	return nil
}

// watchSplit raises an alarm if the team goes by the clock. With a start that was
// fixed nobody has compared splits, so it does that as the peers come within reach.
func (f *Flight) watchSplit(ctx context.Context, agent *assistant.Agent, meeting *comms.Meeting) {
	const longestPause = 10 * time.Second
	if f.byClock && !f.over() {
		agent.Alarm("an agent of this run began on an earlier release of cuff, so handovers go BY THE CLOCK: an overrun can break an order")
	}
	if f.config.StartAt.IsZero() || len(f.config.Agent.Mission.Parts) < 2 {
		return
	}
	var said []string
	for pause := 200 * time.Millisecond; ; pause = min(pause*3/2, longestPause) {
		differences, whole := meeting.Compare()
		for _, why := range differences {
			if !slices.Contains(said, why) {
				said = append(said, why)
				agent.Alarm("the team's orders are NOT SAFE: " + why)
			}
		}
		if whole {
			return
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}
