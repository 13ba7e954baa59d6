package assistant

import (
	"context"
	"fmt"

	"github.com/cuff/cuff/assistant/internal/plan"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/timelines"
)

// transport carries the plan core's messages over an agent's radio.
type transport struct{ *Agent }

func (t transport) Send(m plan.Message) error {
	if err := t.config.Radio.Publish(m.Sent(t.loop.Runner)); err != nil {
		return fmt.Errorf("could not tell peers of %s: %w", m.Event, err)
	}
	return nil
}

func (t transport) Listen(ctx context.Context) {
	outside := map[timelines.AgentID]bool{}
	for {
		select {
		case <-ctx.Done():
			return
		case <-t.config.Radio.Changed():
			t.noteTransits(outside)
			t.loop.Recount() // which also has the screen show the links
		case h, open := <-t.config.Radio.Heard():
			if !open {
				return
			}
			t.loop.Deliver(h.At, runner.Received[plan.Message]{Message: plan.Message{Fact: h.Fact, From: t.config.Radio.Name(h.Origin), Pulse: h.Pulse}})
		}
	}
}

func (t transport) Links() (links []status.LinkState) {
	transits := t.config.Radio.Transits()
	for _, l := range t.config.Radio.Links() {
		gone := t.core.Gone(t.config.Radio.Name(l.Peer))
		links = append(links, status.LinkState{
			Peer: t.Plan().Agent(l.Peer).Name, Up: !l.Lost && !l.Cut && !l.Left && !gone, Cut: l.Cut, Gone: gone, Left: l.Left && !gone,
			Delay: l.Delay, Injected: l.Injected || t.config.Injected, Measured: transits[l.Peer].Delay, Outside: transits[l.Peer].Outside,
		})
	}
	return links
}
