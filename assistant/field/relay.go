package field

import (
	"context"
	"slices"
	"time"

	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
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

// keepRelaying returns on an abort, once the others are done, however late that is, or once
// fewer than two neighbours are left, or have been heard for as long as an agent lingers.
func (f *Flight) keepRelaying(ctx context.Context, radio *comms.Radio) {
	f.Remark("done, and staying to relay for the others")
	tick := time.NewTicker(250 * time.Millisecond) // the radio's own signal is the agent's to read
	defer tick.Stop()
	seen := int64(-1)
	for lastBusy := time.Now(); ; {
		links := slices.DeleteFunc(radio.Links(), func(l comms.Link) bool { return l.Left })
		if len(links) < 2 {
			return
		}
		if len(slices.DeleteFunc(links, func(l comms.Link) bool { return l.Lost })) >= 2 {
			lastBusy = time.Now()
		} else if time.Since(lastBusy) >= f.lingerLimit(radio) {
			return
		}
		if revision := f.agent.Revision(); revision != seen {
			if f.aborted(ctx) || f.othersDone(ctx) {
				return
			}
			seen = revision
		}
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		}
	}
}

// othersDone reports whether each agent that can be heard has told of all its
// events, or has stopped. Without that, relays in a ring would wait for each other.
func (f *Flight) othersDone(ctx context.Context) bool {
	whole := f.config.Agent.Mission.Plan
	if f.plan == whole { // a share does not say when its peers are done
		return false
	}
	glance, err := f.agent.Glance(ctx)
	if err != nil {
		return true
	}
	heard, radio := map[string]bool{}, whole.Radio()
	for _, fact := range glance.Heard {
		heard[fact.Event] = true
	}
	for _, c := range whole.Constraints {
		if c.Contingent && c.Delay.Width() > 0 { // its owner may finish with no report to pass on
			heard[whole.Events[c.To].Name] = true
		}
	}
	return !slices.ContainsFunc(whole.Events[1:], func(e timelines.Event) bool {
		audible := e.Agent != f.part.Agent && radio[e.Agent][f.part.Agent].Min.Finite()
		return audible && !e.Hidden && !heard[e.Name] && !slices.Contains(glance.Gone, whole.Agent(e.Agent).Name)
	})
}
