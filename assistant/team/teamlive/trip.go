package teamlive

import (
	"cmp"
	"context"
	"time"

	"github.com/cuff/cuff/assistant/team/internal/core"
	"github.com/cuff/cuff/comms"
)

// farewellTrips is how many round trips a member waits for another's farewell, beyond its linger.
const farewellTrips = 6

// slowTrip returns the round trip to the farthest member, or 0 if that is no more than a busy machine's.
func slowTrip(meeting *comms.Meeting, server *comms.Server) time.Duration {
	const least = 250 * time.Millisecond
	var slowest time.Duration
	for _, m := range meeting.Members() {
		slowest = max(slowest, 2*m.Uncertainty)
	}
	if slowest = cmp.Or(slowest, server.RoundTrip()); slowest < least {
		return 0
	}
	return slowest
}

// followTrip corrects the round trip as the others come within reach, which is after the start if that was fixed.
func (p *process) followTrip(ctx context.Context, meeting *comms.Meeting) {
	const pause = 250 * time.Millisecond
	for told, met := p.roundTrip, 1; met < len(p.Network.Agents); {
		if n := len(meeting.Members()); n > met {
			if trip := slowTrip(meeting, p.Server); trip != told {
				told = trip
				p.loop.Deliver(p.clock.Now(), core.RoundTrip(p.clock.Span(trip)))
			}
			met = n
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}
