package relay_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/timelines"
)

func randomNetwork(t *testing.T, seed uint64) (*network, *rand.Rand) {
	rng := rand.New(rand.NewPCG(seed, 0))
	agents := 2 + rng.IntN(5)
	var links []timelines.Link
	for from := range id(agents) {
		for to := range id(agents) {
			if from != to && (rng.IntN(5) < 2 || links == nil) {
				lo := timelines.Time(rng.IntN(3)) * sec
				links = append(links, oneWay(from, to, lo, lo+timelines.Time(rng.IntN(4))*sec)...)
			}
		}
	}
	return newNetwork(t, seed, agents, links), rng
}

// shortest returns the least total cost from one agent to each, by Bellman-Ford.
func (n *network) shortest(from id, cost func(timelines.Link) timelines.Time) []timelines.Time {
	dist := slices.Repeat([]timelines.Time{timelines.Inf}, len(n.nodes))
	dist[from] = 0
	for range n.nodes {
		for _, l := range n.config.Links {
			dist[l.To] = min(dist[l.To], dist[l.From].Add(cost(l)))
		}
	}
	return dist
}

func (n *network) reaches(from, to id) bool {
	return n.shortest(from, func(timelines.Link) timelines.Time { return 0 })[to].Finite()
}

// chatter announces facts at random, calling between after each, and returns their times.
func (n *network) chatter(rng *rand.Rand, between func()) map[relay.Fact]timelines.Time {
	times := map[relay.Fact]timelines.Time{}
	for _, e := range events(30) {
		n.runUntil(n.now + timelines.Time(rng.Int64N(int64(2*sec))))
		who := id(rng.IntN(len(n.nodes)))
		n.announce(who, e)
		times[relay.Fact{Origin: who, Event: e}] = n.now
		between()
	}
	return times
}

func TestEachFactTakesExactlyItsFastestPath(t *testing.T) {
	for seed := range uint64(60) {
		n, rng := randomNetwork(t, seed)
		times := n.chatter(rng, func() {})
		n.runUntil(n.now + 30*sec)
		for f, sent := range times {
			for to, dist := range n.shortest(f.Origin, func(l timelines.Link) timelines.Time { return n.link(l.From, l.To).Delay(f) }) {
				at, heard := n.heard[to][f]
				if id(to) != f.Origin && (heard != dist.Finite() || heard && at != sent+dist) {
					t.Fatalf("seed %d: agent %d heard %v at %v (%v), want %v", seed, to, f, at, heard, sent.Add(dist))
				}
			}
		}
	}
}

// storm loses, repeats and reorders messages and cuts links one way, then heals all.
func storm(t *testing.T, seed uint64) (*network, map[relay.Fact]timelines.Time) {
	n, rng := randomNetwork(t, seed)
	n.noise = rng
	times := n.chatter(rng, func() {
		n.links[rng.IntN(len(n.links))].Restore()
		n.links[rng.IntN(len(n.links))].Cut()
		n.checkDeliveredIsTrue()
	})
	n.noise = nil
	for _, l := range n.links {
		l.Restore()
	}
	n.runUntil(n.now + 70*sec)
	return n, times
}

func (n *network) checkDeliveredIsTrue() {
	for _, l := range n.config.Links {
		for f := range n.heard[l.From] {
			if _, has := n.heard[l.To][f]; !has && f.Origin != l.To && len(n.nodes[l.From].Owed()) == 0 {
				n.Fatalf("agent %d claims delivery, but agent %d lacks %v", l.From, l.To, f)
			}
		}
	}
}

func TestEverythingArrivesOnceFaultsHeal(t *testing.T) {
	for seed := range uint64(150) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			n, times := storm(t, seed)
			for who := range id(len(n.nodes)) {
				for f := range times {
					if _, heard := n.heard[who][f]; who != f.Origin && heard != n.reaches(f.Origin, who) {
						t.Fatalf("agent %d heard %v: %v", who, f, heard)
					}
				}
				blind := func(l timelines.Link) bool { return l.From == who && !n.reaches(l.To, who) }
				if !slices.ContainsFunc(n.config.Links, blind) {
					n.expectDelivered(who, true)
				}
			}
		})
	}
}

func TestSeedRepeatsARun(t *testing.T) {
	for seed := range uint64(10) {
		first, _ := storm(t, seed)
		second, _ := storm(t, seed)
		if !slices.Equal(first.story, second.story) || first.messages != second.messages {
			t.Errorf("seed %d gave two different runs", seed)
		}
	}
}

func TestHundredAgentsSendEachFactOnceToEach(t *testing.T) {
	n := newNetwork(t, 1, 100)
	n.runUntil(sec / 2)
	for who := range id(100) {
		n.announce(who, "ready")
	}
	n.runUntil(2 * sec)
	if len(n.story) != 100*99 || n.items != 100*99 {
		t.Errorf("%d copies sent and %d heard, want 9900", n.items, len(n.story))
	}
	n.expectDelivered(a, true)
}

// BenchmarkMission is two minutes of a team of three, with 30 facts.
func BenchmarkMission(bench *testing.B) {
	for bench.Loop() {
		n := newNetwork(bench, 1, 3, twoWay(a, b, 5*sec, 15*sec), twoWay(b, c, 0, sec))
		for i, e := range events(30) {
			n.announce(id(i%3), e)
			n.runUntil(n.now + 4*sec)
		}
	}
}
