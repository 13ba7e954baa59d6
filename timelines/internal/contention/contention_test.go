package contention

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/cuff/cuff/timelines"
)

func planOf(limit float64, amounts ...float64) *timelines.Plan {
	p := timelines.New("")
	p.Capacities = []timelines.Capacity{{Name: "power", Limit: limit}}
	for i, amount := range amounts {
		a := timelines.Activity{Name: fmt.Sprint("a", i), Claims: []timelines.Claim{{Amount: amount}}}
		p.AddActivity(a, timelines.Constraint{Bounds: timelines.Exactly(timelines.Second)})
	}
	return p
}

func follow(p *timelines.Plan, first, second int) {
	p.AddConstraint(timelines.Constraint{From: p.Activities[first].End, To: p.Activities[second].Start, Bounds: timelines.Bounds{Max: timelines.Inf}})
}

func TestSettledAgreesWithTryingEverySubset(t *testing.T) {
	const n = 8
	verdicts := map[bool]int{}
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(seed, 2))
		amounts := make([]float64, n)
		for i := range amounts {
			amounts[i] = float64(1 + rng.IntN(5))
		}
		p, place := planOf(float64(7+rng.IntN(8)), amounts...), rng.Perm(n)
		var before [n]uint // by activity, a bit for each that precedes it
		for j := range n {
			for i := range j {
				if rng.IntN(3) == 0 {
					follow(p, place[i], place[j])
					before[place[j]] |= 1<<place[i] | before[place[i]]
				}
			}
		}
		want := true
		for subset := range uint(1 << n) {
			load, together := 0.0, true
			for i := range n {
				if subset&(1<<i) != 0 {
					load, together = load+amounts[i], together && before[i]&subset == 0
				}
			}
			want = want && (!together || load <= p.Capacities[0].Limit)
		}
		if verdicts[want]++; Settled(p) != want {
			t.Fatalf("seed %d: settled should be %t", seed, want)
		}
	}
	if verdicts[true] < 300 || verdicts[false] < 300 {
		t.Errorf("the plans are one-sided: %v", verdicts)
	}
}

func TestDecimalAmountsAddUpExactly(t *testing.T) {
	if !Settled(planOf(0.3, 0.1, 0.2)) || Settled(planOf(0.3, 0.1, 0.2000001)) || Settled(planOf(0, 1e-300)) {
		t.Error("0.1 and 0.2 must just fit in 0.3, and nothing in 0")
	}
}

func TestWindowsThatDoNotMeetAreNoOrder(t *testing.T) {
	p := planOf(1, 1, 1)
	p.AddConstraint(timelines.Constraint{To: p.Activities[0].End, Bounds: timelines.Bounds{Max: timelines.Minute}})
	p.AddConstraint(timelines.Constraint{To: p.Activities[1].Start, Bounds: timelines.Bounds{Min: timelines.Hour, Max: timelines.Inf}})
	p.AddConstraint(timelines.Constraint{From: p.Activities[0].Start, To: p.Activities[1].Start, Bounds: timelines.Bounds{Min: timelines.Minute, Max: timelines.Inf}})
	if Settled(p) {
		t.Error("an overrun of the first would meet the second")
	}
	if follow(p, 0, 1); !Settled(p) {
		t.Error("an order must settle it")
	}
}
