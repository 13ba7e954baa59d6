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

// RoundTrip returns the round trip of the slowest link that the server has had, as last
// measured, or 0. A narrow link counts as a slow one, since a handshake takes longer there.
func (s *Server) RoundTrip() (slowest time.Duration) {
	s.trips.mu.Lock()
	defer s.trips.mu.Unlock()
	for _, d := range s.trips.of {
		slowest = max(slowest, d)
	}
	return slowest
}

// paced returns the time between repeats of a question: least on a fast link, and
// on a slow one as long as the answer may take.
func (s *Server) paced(least time.Duration) time.Duration { return max(least, s.RoundTrip()*5/4) }
