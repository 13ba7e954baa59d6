package election

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/cuff/cuff/timelines"
)

// four returns a settled team in which 2 leads and 1 survives.
func four(t *testing.T) *network {
	w := newNetwork(t, 1, 4, mesh)
	w.tamper = w.throughJSON
	for a, f := range []float64{0.4, 0.5, 0.6, 0.3} {
		w.setFitness(agent(a), f)
	}
	w.settle(2 * second)
	w.expect(0, 2, 1)
	return w
}

func (w *network) expect(at, leader, survivor agent) Term {
	w.Helper()
	o := w.office(at)
	if o.Leader != leader || o.Survivor != survivor {
		w.Fatalf("agent %d holds %+v, want leader %d and survivor %d", at, o, leader, survivor)
	}
	return o.Term
}

func TestHysteresis(t *testing.T) {
	w := four(t)
	w.setFitness(3, 0.7)
	w.run(35 * second)
	w.expect(0, 2, 1)
	if len(w.leaders) != 1 || w.nodes[0].number < 4 {
		t.Fatalf("%d rounds made terms %v", w.nodes[0].number, w.leaders)
	}
	w.setFitness(3, 0.9)
	w.run(11 * second)
	w.expect(0, 3, 1)
}

func TestUnfitLeadsOnlyIfNobodyElseCan(t *testing.T) {
	w := four(t)
	w.setFitness(2, math.NaN())
	w.run(second)
	term := w.expect(0, 1, 0)
	for _, a := range []agent{0, 3, 1} {
		w.setFitness(a, -0.5)
	}
	w.run(11 * second)
	if got := w.office(0).Term; got != term {
		t.Fatalf("with all unfit, %v gave way to %v", term, got)
	}
}

func TestSurvivorSucceeds(t *testing.T) {
	w := four(t)
	w.setFitness(3, 0.7)
	w.kill(2)
	w.settle(3 * second)
	w.expect(0, 1, 3)
}

func TestMembersComeAndGoWithinATerm(t *testing.T) {
	w := four(t)
	w.kill(1)
	w.settle(3 * second)
	w.expect(0, 2, 0)
	w.start(1)
	w.settle(3 * second)
	w.start(0) // too quickly to be missed
	w.settle(3 * second)
	w.open[2][3] = false // the leader is now heard only through others
	w.run(30 * second)
	if !w.settled() || len(w.leaders) != 1 {
		t.Fatalf("settled: %v; terms: %v", w.settled(), w.leaders)
	}
}

func TestRestartEndsATerm(t *testing.T) {
	w := four(t)
	old := w.office(0).Term
	w.setFitness(2, 1)
	w.start(2)
	w.settle(3 * second)
	if now := w.office(0).Term; now.Compare(old) <= 0 {
		t.Fatalf("%v followed %v", now, old)
	}
}

func TestLargerSideLeadsAfterHealing(t *testing.T) {
	w := four(t)
	w.wire(func(_, b int) bool { return b != 3 })
	w.settle(3 * second)
	alone := w.expect(3, 3, Nobody)
	if _, ok := w.nodes[0].Route(3); ok {
		t.Fatal("a route crosses the partition")
	}
	w.setFitness(3, 0.7)
	w.wire(mesh)
	w.settle(3 * second)
	if merged := w.expect(3, 2, 1); merged.Compare(alone) <= 0 {
		t.Fatalf("%v followed %v", merged, alone)
	}
}

func TestOnlyNeighboursAreAddressed(t *testing.T) {
	n := New(Config{Self: 1, Agents: 4, Neighbours: []agent{2, 1, 9}}, 0)
	if out := n.Outgoing(0); len(out) != 1 || out[0].To != 2 {
		t.Fatalf("sent %+v", out)
	}
	if o, ok := n.Office(); ok {
		t.Fatalf("took %+v without listening first", o)
	}
}

func TestFailover(t *testing.T) {
	for _, c := range []struct {
		size, runs    int
		loss, late    float64
		median, worst instant
	}{
		{4, 100, 0, 0, 2 * second, 2600 * ms},
		{4, 100, 0.1, 0.05, 2600 * ms, 5 * second},
		{4, 20, 0.1, 1, 8 * second, 10 * second},
		{21, 3, 0.1, 0.05, 5 * second, 6 * second},
	} {
		var took []instant
		for seed := range uint64(c.runs) {
			w := newNetwork(t, seed, c.size, mesh)
			w.loss, w.late = c.loss, c.late
			w.settle(20 * second)
			w.run(instant(w.rng.Int64N(int64(period))))
			w.kill(w.office(0).Leader)
			took = append(took, w.settle(c.worst))
		}
		slices.Sort(took)
		t.Logf("%+v: median %v, worst %v", c, took[c.runs/2], took[c.runs-1])
		if took[c.runs/2] > c.median {
			t.Error("the median is too long")
		}
	}
}

func TestLossSeldomDeposes(t *testing.T) {
	// Two agents are the worst case, since there is no way round their link.
	for _, late := range []float64{0.05, 1} {
		w := newNetwork(t, 1, 2, mesh)
		w.loss, w.late = 0.1, late
		w.run(timelines.Hour)
		if len(w.leaders) > 1 {
			t.Errorf("with %v of messages late, there were %d terms", late, len(w.leaders))
		}
	}
}

func TestSettlesAfterAnyFaults(t *testing.T) {
	for seed := range uint64(40) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			size := []int{1, 2, 3, 4, 4, 5, 6, 8, 12, 21}[seed%10]
			w := newNetwork(t, seed, size, mesh)
			w.loss, w.late = 0.1, 0.05
			order := w.rng.Perm(size)
			shape := []func(a, b int) bool{
				line, mesh,
				func(a, b int) bool { return line(order[a], order[b]) || line(order[b], order[a]) },
				func(_, _ int) bool { return w.rng.IntN(size) < 3 },
			}[seed/10%4]
			w.wire(shape)
			for range 2 {
				for range 6 {
					w.upset(shape)
					w.run(instant(1 + w.rng.Int64N(int64(2*second))))
				}
				w.run(3 * second)
				w.settle(20 * second)
			}
		})
	}
}

func (w *network) upset(shape func(a, b int) bool) {
	size := len(w.nodes)
	switch a := agent(w.rng.IntN(size)); w.rng.IntN(7) {
	case 0:
		w.kill(w.terms[a].Leader)
	case 1:
		w.start(w.terms[a].Leader)
	case 2:
		w.start(a)
	case 3:
		side := w.rng.Uint64()
		w.wire(func(a, b int) bool { return shape(a, b) && side>>a&1 == side>>b&1 })
	case 4:
		w.wire(shape)
	case 5:
		w.open[a][w.rng.IntN(size)] = false
	case 6:
		w.setFitness(a, w.rng.Float64()*1.3-0.3)
	}
}

// With nothing overtaking it, one round must be enough, whatever the graph and the order of messages.
func TestOneRoundFindsTheMinimumTree(t *testing.T) {
	for seed := range uint64(30) {
		w := newNetwork(t, seed, 3+int(seed%19), mesh)
		w.wire(func(_, _ int) bool { return w.rng.IntN(len(w.nodes)) < 3 })
		w.settle(10 * second)
		w.run(3 * second)
		w.loss, w.late = 0.05, 0.1
		for a, n := range w.nodes {
			n.result, n.stale, w.next[a] = nil, true, w.now
		}
		w.settle(20 * second)
	}
}

func TestNonsenseIsSurvived(t *testing.T) {
	for seed := range uint64(40) {
		w := newNetwork(t, seed, 5, mesh)
		pick := func() int64 {
			return []int64{math.MinInt64, -1, 0, 1, 2, 3, 4, 5, int64(noWayOut), math.MaxInt64}[w.rng.IntN(10)]
		}
		kinds := []kind{connect, initiate, test, accept, reject, report, changeRoot, appoint, "other"}
		w.tamper = func(m *Message) {
			switch w.rng.IntN(12) {
			case 0:
				m.First, m.Ack, m.Held = int(pick()), int(pick()), instant(pick())
			case 1:
				m.Born, m.Sent, m.Echo = instant(pick()), instant(pick()), instant(pick())
			case 2, 3, 4:
				m.Steps = append(slices.Clip(m.Steps), step{
					Kind: kinds[w.rng.IntN(len(kinds))], Level: int(pick()), Weight: weight(pick()),
					Candidates: []candidate{{Agent: agent(pick()), Parent: agent(pick()), Fitness: math.NaN()}},
					Result:     &result{Members: []agent{agent(pick())}},
				})
			}
		}
		w.run(5 * second)
		w.tamper = nil
		w.settle(stalled + 2*period)
	}
}

// BenchmarkMission is 40 minutes of a team on lossy links, the test's network included.
func BenchmarkMission(b *testing.B) {
	for _, size := range []int{4, 21} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			var seed uint64
			sent, terms := 0, 0
			for ; b.Loop(); seed++ {
				w := newNetwork(b, seed, size, mesh)
				w.loss, w.late = 0.1, 0.05
				w.run(40 * timelines.Minute)
				sent, terms = sent+w.sent, terms+len(w.leaders)
			}
			b.ReportMetric(float64(sent)/float64(seed), "messages/op")
			b.ReportMetric(float64(terms)/float64(seed), "terms/op")
		})
	}
}

func TestFollowersRestartWithinATerm(t *testing.T) {
	for seed := range uint64(20) {
		w := newNetwork(t, seed, 4, mesh)
		w.loss, w.late = 0.1, 0.05
		w.settle(5 * second)
		term := w.office(0).Term
		for range 10 {
			a := (term.Leader + 1 + agent(w.rng.IntN(3))) % 4
			w.kill(a)
			w.run(instant(w.rng.Int64N(int64(3 * second))))
			w.start(a)
			w.settle(5 * second)
		}
		if now := w.office(0).Term; now != term {
			t.Fatalf("seed %d: %v gave way to %v", seed, term, now)
		}
	}
}
