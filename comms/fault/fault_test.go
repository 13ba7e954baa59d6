package fault

import (
	"fmt"
	"math"
	"testing"

	"github.com/cuff/cuff/comms/relay"
	"github.com/cuff/cuff/timelines"
)

const sec = timelines.Second

func link(lo, hi timelines.Time, seed uint64) *Link {
	return New(timelines.Link{To: 1, Delay: timelines.Bounds{Min: lo, Max: hi}}, seed)
}

func fact(i int) relay.Fact { return relay.Fact{Event: fmt.Sprint("e", i)} }

func carrying(i int) relay.Message {
	return relay.Message{To: 1, Items: []relay.Item{{Fact: fact(i), Seq: uint32(i)}}}
}

func TestDelaysHaveTheStatedDistribution(t *testing.T) {
	for _, c := range []struct {
		lo, hi       timelines.Time
		mean, spread float64
	}{
		{2 * sec, 2 * sec, 2, 0},
		{5 * sec, 15 * sec, 10, 10 / math.Sqrt(12)},
		{0, timelines.Inf, 0.5, 0.5},
		{10 * sec, timelines.Inf, 15, 5},
	} {
		const draws = 20000
		var sum, squares float64
		for i := range draws {
			d := link(c.lo, c.hi, uint64(i%100)).Delay(fact(i / 100))
			if d < c.lo || d > c.hi || !d.Finite() {
				t.Fatalf("%v is outside [%v, %v]", d, c.lo, c.hi)
			}
			sum += d.Seconds()
			squares += d.Seconds() * d.Seconds()
		}
		mean := sum / draws
		spread := math.Sqrt(squares/draws - mean*mean)
		if math.Abs(mean-c.mean) > c.spread/20 || math.Abs(spread-c.spread) > c.spread/20 {
			t.Errorf("%+v: mean %.3f, deviation %.3f", c, mean, spread)
		}
	}
}

func TestOtherTrafficAndRepeatsLeaveAFactsDelayAlone(t *testing.T) {
	for seed := range uint64(50) {
		quiet, busy := link(5*sec, 15*sec, seed), link(5*sec, 15*sec, seed)
		quiet.Send(0, carrying(1))
		for at := range timelines.Time(5) {
			busy.Send(at*sec, relay.Message{To: 1})
			busy.Send(at*sec, carrying(2))
			busy.Send(at*sec, carrying(1))
		}
		var landings []timelines.Time
		for at := busy.Next(); at.Finite(); at = busy.Next() {
			if _, early := busy.Receive(at - 1); early {
				t.Fatalf("seed %d: a message landed before %v", seed, at)
			}
			if m, _ := busy.Receive(at); len(m.Items) == 1 && m.Items[0].Fact == fact(1) {
				landings = append(landings, at)
			}
		}
		if len(landings) != 1 || landings[0] != quiet.Next() {
			t.Fatalf("seed %d: landed at %v, want %v", seed, landings, quiet.Next())
		}
	}
}

func TestCutLosesWhatIsInFlightAndWhatFollows(t *testing.T) {
	l := link(sec, sec, 1)
	l.Send(0, carrying(1))
	l.Cut()
	l.Send(0, carrying(2))
	l.Restore()
	if m, ok := l.Receive(timelines.Inf); ok {
		t.Fatalf("%+v survived the cut", m)
	}
	l.Send(5*sec, carrying(1))
	if l.Next() != 6*sec {
		t.Errorf("the repeat lands at %v", l.Next())
	}
}

func TestDeadLinkCarriesNothing(t *testing.T) {
	l := link(timelines.Inf, timelines.Inf, 1)
	l.Send(0, carrying(1))
	if _, ok := l.Receive(timelines.Inf); ok || l.Delay(fact(1)).Finite() {
		t.Error("a fact crossed a dead link")
	}
}

func TestFullLinkStillTakesFacts(t *testing.T) {
	l := link(sec, sec, 1)
	for range capacity + 10 {
		l.Send(0, relay.Message{To: 1})
	}
	l.Send(0, carrying(1))
	if len(l.flight) != capacity+1 {
		t.Errorf("%d messages in flight, want %d", len(l.flight), capacity+1)
	}
}
