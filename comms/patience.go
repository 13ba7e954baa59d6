package comms

import (
	"sync"
	"time"
)

// roundTrips holds the last known round trip of each link, in real time.
type roundTrips struct {
	mu sync.Mutex
	of map[string]time.Duration
}

func (t *roundTrips) set(link string, d time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.of == nil {
		t.of = map[string]time.Duration{}
	}
	t.of[link] = d
}

func (t *roundTrips) slowest() (slowest time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, d := range t.of {
		slowest = max(slowest, d)
	}
	return slowest
}

// RoundTrip returns the round trip of the slowest link that the server has had, as last
// measured, or 0. A narrow link counts as a slow one, since a handshake takes longer there.
func (s *Server) RoundTrip() time.Duration { return max(s.trips.slowest(), s.farTrips.slowest()) }

// Recovery returns how long the slowest link needs, once an outage is over, to carry a message and its answer.
func (s *Server) Recovery() time.Duration {
	const connecting = 5 // round trips
	return max((connecting+1)*s.trips.slowest(), 2*s.farTrips.slowest())
}

// paced returns the time between repeats of a question: least on a fast link, and
// on a slow one as long as the answer may take.
func (s *Server) paced(least time.Duration) time.Duration { return max(least, s.RoundTrip()*5/4) }
