package field

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms"
)

// longestFarewell is how long, in real time, an agent that was told to quit waits for its peers to know, beyond the round trip.
const longestFarewell = 3 * time.Second

// linger stays for the word that the agent went without, and for the peers that
// lack a fact. An agent that others can reach only by way of this one still
// needs it, so a relay stays until they are done.
func (f *Flight) linger(ctx context.Context, c assistant.Config, meeting *comms.Meeting) {
	radio := c.Radio
	if f.relays() && !f.aborted(ctx) {
		f.keepRelaying(ctx, radio)
	}
	limited, cancel := context.WithTimeout(ctx, f.lingerLimit(radio))
	defer cancel()
	f.agent.AwaitWord(limited)
	if err := radio.Flush(limited); err != nil && ctx.Err() == nil {
		remedy := "with no journal they cannot be delivered later"
		if c.Journal != nil {
			remedy = "the same command, with --journal " + filepath.Dir(c.Journal.Path) + ", delivers them later"
		}
		f.Remark("leaving with facts undelivered: " + err.Error() + "; " + remedy)
	}
	if f.over() {
		f.reportDelivery(radio)
	}
	if d := radio.Dropped(); d.Malformed+d.Oversized+d.Overflow+meeting.Dropped() > 0 {
		f.Remark(fmt.Sprintf("dropped messages: %d malformed, %d oversized, %d in floods, and %d at the meeting",
			d.Malformed, d.Oversized, d.Overflow, meeting.Dropped()))
	}
}

// farewell gives the news that the agent has stopped time to be repeated, should it be lost.
func (f *Flight) farewell(ctx context.Context, radio *comms.Radio) {
	n := f.config.Network
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), min(n.Linger, longestFarewell+n.Server.RoundTrip()))
	defer cancel()
	radio.Drain(ctx)
}

// aborted reports whether the run was ended early, by someone who wants it over.
func (f *Flight) aborted(ctx context.Context) bool {
	state, err := f.agent.State(ctx)
	return err != nil || state.Phase == assistant.Aborted
}

// lingerOnLongLinks comes last, when the agent and its log are over.
func (f *Flight) lingerOnLongLinks(ctx context.Context) {
	n, limit := f.config.Network, time.Duration(0)
	if !n.LingerForLinks {
		limit = max(n.Linger, time.Nanosecond)
	}
	n.Server.Linger(ctx, limit, func(text string) {
		note := mission.Note{Agent: f.name(), Text: text}
		if f.agent != nil {
			note.Time, _ = f.agent.Now()
		}
		if onNote := f.config.Agent.OnNote; onNote != nil {
			onNote(note)
		}
	})
}
