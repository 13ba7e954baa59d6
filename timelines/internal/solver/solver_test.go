package solver

import (
	"math/rand/v2"
	"testing"
)

// project is a small scheduling problem, which can also be solved by trying every start.
type project struct {
	lengths []int64
	amounts [][2]int64
	limits  [2]int64
	// lags each put one start at least a gap after another.
	lags    []lag
	horizon int64
}

type lag struct {
	from, to int
	gap      int64
}

func randomProject(rng *rand.Rand) project {
	p := project{limits: [2]int64{3, 4}, horizon: 6 + rng.Int64N(6)}
	n := 4 + rng.IntN(3)
	for range n {
		p.lengths, p.amounts = append(p.lengths, 1+rng.Int64N(3)), append(p.amounts, [2]int64{rng.Int64N(4), rng.Int64N(4)})
	}
	for range rng.IntN(6) {
		p.lags = append(p.lags, lag{rng.IntN(n), rng.IntN(n), rng.Int64N(8) - 5})
	}
	return p
}

// keeps judges the first few starts.
func (p project) keeps(starts []int64) bool {
	for _, l := range p.lags {
		if l.from < len(starts) && l.to < len(starts) && starts[l.from]+l.gap > starts[l.to] {
			return false
		}
	}
	for i, at := range starts {
		var load [2]int64
		for j, start := range starts {
			if start <= at && at < start+p.lengths[j] {
				load[0], load[1] = load[0]+p.amounts[j][0], load[1]+p.amounts[j][1]
			}
		}
		if at < 0 || at+p.lengths[i] > p.horizon || load[0] > p.limits[0] || load[1] > p.limits[1] {
			return false
		}
	}
	return true
}

func (p project) possible(starts []int64) bool {
	if !p.keeps(starts) || len(starts) == len(p.lengths) {
		return p.keeps(starts)
	}
	for at := range p.horizon {
		if p.possible(append(starts, at)) {
			return true
		}
	}
	return false
}

func (p project) pose(choices bool) (*Solver, []Term) {
	s := New()
	var starts []Term
	for _, length := range p.lengths {
		starts = append(starts, s.NewTerm(0, p.horizon-length))
	}
	for _, l := range p.lags {
		s.Order(starts[l.from].Plus(l.gap), starts[l.to], Literal{})
	}
	for r, limit := range p.limits {
		var tasks []Task
		for i, start := range starts {
			task := Task{start, start.Plus(p.lengths[i]), p.amounts[i][r]}
			for _, other := range tasks {
				if choices && task.Amount+other.Amount > limit {
					first := s.NewChoice()
					s.Order(task.End, other.Start, first)
					s.Order(other.End, task.Start, first.Not())
				}
			}
			tasks = append(tasks, task)
		}
		s.Limit(tasks, limit)
	}
	return s, starts
}

func TestAgreesWithTryingEveryStart(t *testing.T) {
	outcomes := map[Outcome]int{}
	for seed := range uint64(600) {
		p := randomProject(rand.New(rand.NewPCG(seed, 1)))
		s, terms := p.pose(seed%2 == 0)
		got := s.Solve(1 << 30)
		outcomes[got]++
		if got != Solved {
			if got == Stopped || p.possible(nil) {
				t.Fatalf("seed %d: outcome %d for %+v", seed, got, p)
			}
			continue
		}
		var starts []int64
		for _, term := range terms {
			starts = append(starts, s.Value(term))
		}
		if !p.keeps(starts) {
			t.Fatalf("seed %d: %v is no solution of %+v", seed, starts, p)
		}
	}
	if outcomes[Solved] < 100 || outcomes[Impossible] < 100 {
		t.Errorf("the problems are one-sided: %v", outcomes)
	}
}

func TestACycleIsSeenWithoutCreepingToTheHorizon(t *testing.T) {
	s := New()
	a, b, choice := s.NewTerm(0, 1<<50), s.NewTerm(0, 1<<50), s.NewChoice()
	s.Order(a.Plus(1), b, choice)
	s.Order(a.Plus(2), b, choice.Not())
	s.Order(b, a, Literal{})
	if got := s.Solve(10_000); got != Impossible {
		t.Errorf("outcome %d after %d units of work", got, s.Work)
	}
}

func TestStopsAtItsLimitAndCarriesOn(t *testing.T) {
	s := New()
	var tasks []Task
	for range 6 { // one too many for the time
		start := s.NewTerm(0, 8)
		tasks = append(tasks, Task{start, start.Plus(2), 1})
	}
	s.Limit(tasks, 1)
	if got := s.Solve(2000); got != Stopped || s.Work > 3000 {
		t.Fatalf("outcome %d after %d units of work", got, s.Work)
	}
	if got := s.Solve(1 << 30); got != Impossible {
		t.Errorf("outcome %d", got)
	}
}
