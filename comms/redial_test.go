package comms

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/cuff/cuff/comms/internal/route"
)

// routeNumber tells one route of s from the next, and is 0 while there is none.
func routeNumber(s *Server) uint64 {
	routes, err := s.nats.Routez(nil)
	if err != nil || len(routes.Routes) != 1 {
		return 0
	}
	return routes.Routes[0].Rid
}

// healing joins two servers that dial each other. It returns one of them, and a function that
// cuts the link for a while and says how long after its return there was a route again.
func healing(t testing.TB, c *Credentials) (*Server, func(outage time.Duration) time.Duration) {
	toA, toB := newProxy(t, ""), newProxy(t, "")
	a := start(t, ServerConfig{Peers: []string{toB.Addr().String()}, Credentials: c})
	b := start(t, ServerConfig{Peers: []string{toA.Addr().String()}, Credentials: c})
	aim := func(atA, atB string) {
		toA.target.Store(&atA)
		toB.target.Store(&atB)
	}
	aim(a.Route(), b.Route())
	return a, func(outage time.Duration) time.Duration {
		routes(t, a, 1)
		old := routeNumber(a)
		aim("", "")
		toA.cut()
		toB.cut()
		time.Sleep(outage)
		aim(a.Route(), b.Route())
		began := time.Now()
		eventually(t, "a new route", func() bool { return !slices.Contains([]uint64{0, old}, routeNumber(a)) })
		return time.Since(began)
	}
}

func TestRouteIsRedialledQuicklyAndClientsStay(t *testing.T) {
	t.Parallel()
	team, _ := credentials(t)
	for _, c := range []*Credentials{nil, team} {
		s, heal := healing(t, c)
		client, err := s.connect()
		if err != nil {
			t.Fatal(err)
		}
		defer client.Close()
		// Load can only slow a redial, so the best of several tells whether NATS waits its own second.
		for tries := 1; heal(0) > 700*time.Millisecond; tries++ {
			if tries == 20 {
				t.Fatal("no route came back well within a second")
			}
		}
		if err := client.Flush(); err != nil || client.Stats().Reconnects > 0 {
			t.Errorf("a client was dropped: %v", err)
		}
	}
}

func BenchmarkHealing(b *testing.B) {
	_, heal := healing(b, nil)
	draw := rand.New(rand.NewPCG(1, 1))
	var took []time.Duration
	for b.Loop() {
		time.Sleep(3 * route.Redial)
		took = append(took, heal(time.Duration(draw.Int64N(int64(time.Second)))))
	}
	slices.Sort(took)
	b.ReportMetric(took[len(took)/2].Seconds()*1000, "median-ms")
	b.ReportMetric(took[len(took)-1].Seconds()*1000, "worst-ms")
}
