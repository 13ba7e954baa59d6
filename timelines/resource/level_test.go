package resource

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cuff/cuff/timelines"
)

// follow is the plain way to a level's course: its value at each minute.
func follow(l *Level, rates []float64) []float64 {
	values := []float64{l.Initial}
	for i, rate := range rates {
		values = append(values, min(max(values[i]+rate*60, l.Floor), l.Ceiling))
	}
	return values
}

func TestAGaugeAgreesWithAddingUpEveryMinute(t *testing.T) {
	const minutes, minute = 1500, timelines.Minute
	inf := math.Inf(1)
	for seed, l := range []Level{
		{Initial: 900, Min: 300, Max: inf, Floor: -inf, Ceiling: 1000, Drift: []Drift{{Rate: 0.05}}},
		{Initial: 0, Min: -inf, Max: 800, Floor: 0, Ceiling: inf, Drift: []Drift{{Rate: -0.02}}},
		{Initial: 0, Min: -500, Max: 500, Floor: -inf, Ceiling: inf, Drift: []Drift{{}}},
		{Initial: 50, Min: 0, Max: inf, Floor: -10, Ceiling: 200, Drift: []Drift{{Rate: 0.1}}},
	} {
		random, g := rand.New(rand.NewPCG(uint64(seed), 5)), newGauge(&l, Sample{Value: l.Initial}, minutes*minute, false)
		rates, refused := slices.Repeat([]float64{l.Drift[0].Rate}, minutes), 0
		for range 1000 {
			from, rate := random.IntN(minutes-20), float64(random.IntN(41)-20)/50-l.Drift[0].Rate
			until, with := from+1+random.IntN(20), slices.Clone(rates)
			for i := from; i < until; i++ {
				with[i] += rate
			}
			values := follow(&l, with)
			want := slices.Min(values) >= l.Min-slack && slices.Max(values) <= l.Max+slack
			more := load{Bounds{Min: Time(from) * minute, Max: Time(until) * minute}, rate}
			if g.bears([]load{more}) != want {
				t.Fatalf("level %d: bearing %v should be %v", seed, more, want)
			}
			if !want {
				refused++
				continue
			}
			g.add(more)
			rates = with
			if at := random.IntN(minutes); math.Abs(g.valueAt(Time(at)*minute)-values[at]) > 1e-6 {
				t.Fatalf("level %d: at minute %d it is %v, want %v", seed, at, g.valueAt(Time(at)*minute), values[at])
			}
		}
		if refused < 50 || len(g.rates.blocks) < 8 {
			t.Errorf("level %d is too easy: %d refused, %d blocks", seed, refused, len(g.rates.blocks))
		}
	}
}
