package cpu

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cuff/cuff/timelines"
)

// The searches here work from the paper's formulas and the App alone, and share no code with the solver.

func randomApp(seed uint64, subchains, mostMs int, bounds bool) *App {
	r := rand.New(rand.NewPCG(seed, 1))
	app := &App{}
	for i := range subchains {
		s := Subchain{Name: fmt.Sprint("s", i)}
		for range 1 + r.IntN(2) {
			n := Node{Name: fmt.Sprint("n", len(app.Nodes)), Compute: 6 * timelines.Time(50+r.IntN(mostMs*1000/12)), Parallel: r.IntN(4)}
			if r.IntN(3) == 0 {
				n.Weight = r.Float64()
			}
			if bounds && r.IntN(8) == 0 {
				n.MaxRate = 15 + 100*r.Float64()
			} else if bounds && r.IntN(8) == 0 {
				n.MinRate = 10 + 60*r.Float64()
			}
			s.Nodes, app.Nodes = append(s.Nodes, NodeID(len(app.Nodes))), append(app.Nodes, n)
		}
		app.Subchains = append(app.Subchains, s)
	}
	for i := range subchains {
		c := Chain{Name: fmt.Sprint("c", i), Weight: math.Pow(10, -3*r.Float64()), Subchains: []SubchainID{SubchainID(i)}}
		for _, j := range r.Perm(subchains)[:r.IntN(min(3, subchains))] {
			if j != i {
				c.Subchains = append(c.Subchains, SubchainID(j))
			}
		}
		if bounds && r.IntN(6) == 0 {
			c.MaxResponse = timelines.Time(40+r.IntN(200)) * timelines.Millisecond
		}
		app.Chains = append(app.Chains, c)
	}
	return app
}

// judge returns the sum of the overshoots, and the cost.
func judge(app *App, period, wait, latency []float64) (v [2]float64) {
	for i, s := range app.Subchains {
		over := 0.0
		for _, n := range s.Nodes {
			v[1] += app.Nodes[n].Weight * period[i]
			over = max(over, period[i]*app.Nodes[n].MinRate-1)
		}
		v[0] += over
	}
	for _, c := range app.Chains {
		r, slowest := latency[c.Subchains[0]], wait[c.Subchains[0]]
		for _, i := range c.Subchains[1:] {
			r, slowest = r+wait[i]+latency[i], max(slowest, wait[i])
		}
		if v[1] += c.Weight * (r + slowest); c.MaxResponse > 0 {
			v[0] += max(0, (r+slowest)/c.MaxResponse.Seconds()-1)
		}
	}
	return v
}

func lesser(a, b [2]float64) [2]float64 {
	if b[0] < a[0]-1e-8 || b[0] < a[0]+1e-8 && b[1] < a[1] {
		return b
	}
	return a
}

func near(a, b [2]float64, part float64) bool {
	return math.Abs(a[0]-b[0]) <= part*(1+b[0]) && math.Abs(a[1]-b[1]) <= part*b[1]
}

var unbeaten = [2]float64{math.Inf(1), math.Inf(1)}

func totals(app *App, i int) (compute, shortest float64) {
	for _, id := range app.Subchains[i].Nodes {
		if compute += app.Nodes[id].Compute.Seconds(); app.Nodes[id].MaxRate > 0 {
			shortest = max(shortest, 1/app.Nodes[id].MaxRate)
		}
	}
	return compute, shortest
}

func equationOne(app *App, i, k int) (period, latency float64) {
	best := unbeaten
	_, shortest := totals(app, i)
	for q := 1; q <= k; q++ {
		sum, p, rate := 0.0, shortest, 0.0
		for _, id := range app.Subchains[i].Nodes {
			n := app.Nodes[id]
			c := n.Compute.Seconds() / float64(max(1, min(q, n.Parallel)))
			sum, p, rate = sum+c, max(p, c), max(rate, n.MinRate)
		}
		p = max(p, sum/math.Floor(float64(k)/float64(q)))
		if v := [2]float64{max(0, p*rate-1), (sum + p) * (1 + 1e-8*float64(q))}; lesser(best, v) != best {
			best, period, latency = v, p, sum
		}
	}
	return period, latency
}

// equalShares judges an allocation as Stage I does, or reports that the paper forbids it.
func equalShares(app *App, a Allocation, cores int) ([2]float64, bool) {
	load := make([]int, cores)
	for _, c := range slices.Concat(a...) {
		load[c]++
	}
	period, latency := make([]float64, len(a)), make([]float64, len(a))
	for i, own := range a {
		switch shares := slices.ContainsFunc(own, func(c int) bool { return load[c] > 1 }); {
		case len(own) == 0 || shares && len(own) > 1 || slices.Contains(load, 0):
			return unbeaten, false
		case shares:
			compute, shortest := totals(app, i)
			period[i] = max(shortest, max(compute, 0.001)*float64(load[own[0]])/0.95)
			latency[i] = period[i]
		default:
			period[i], latency[i] = equationOne(app, i, len(own))
		}
	}
	return judge(app, period, period, latency), true
}

func TestStageOneMatchesEveryMatrixOfCores(t *testing.T) {
	for seed := range uint64(120) {
		size := [][2]int{{1, 6}, {2, 5}, {3, 3}, {4, 3}, {5, 2}, {6, 2}}[seed%6]
		n, cores := size[0], size[1]
		app, want := randomApp(seed, n, 20, seed%5 < 3), unbeaten
		for matrix := range 1 << (n * cores) {
			a := make(Allocation, n)
			for bit := range n * cores {
				if matrix>>bit&1 == 1 {
					a[bit/cores] = append(a[bit/cores], bit%cores)
				}
			}
			if v, ok := equalShares(app, a, cores); ok {
				want = lesser(want, v)
			}
		}
		p, _ := newProblem(app)
		found, complete := p.allocate(cores)
		if got, ok := equalShares(app, found[0], cores); !ok || !complete || !near(got, want, 1e-6) {
			t.Errorf("seed %d: %v scores %v, and the best %v", seed, found[0], got, want)
		}
	}
}

// withFractions judges fractions on an allocation of one core each.
func withFractions(app *App, a Allocation, f []float64) [2]float64 {
	var filled, least [4]float64
	var load [4]int
	for i, own := range a {
		compute, shortest := totals(app, i)
		filled[own[0]] += max(0.001, f[i]*compute) / 0.95
		least[own[0]] = max(least[own[0]], f[i]*shortest)
		load[own[0]]++
	}
	var period, wait, latency [8]float64
	for i, own := range a {
		round := max(filled[own[0]], least[own[0]])
		period[i], wait[i] = round/f[i], max(round, round/f[i])
		if latency[i] = wait[i]; load[own[0]] == 1 {
			period[i], latency[i] = equationOne(app, i, 1)
			wait[i] = period[i]
		}
	}
	return judge(app, period[:], wait[:], latency[:])
}

// everyFraction tries each 1/k that leaves a slice its millisecond or is needed to
// reach a greatest rate, and a fine grid for a subchain that batches.
func everyFraction(app *App, a Allocation, f []float64) [2]float64 {
	i := len(f)
	if i == len(a) {
		return withFractions(app, a, f)
	}
	best, sharing := unbeaten, 0.0
	for _, other := range a {
		if other[0] == a[i][0] {
			sharing++
		}
	}
	compute, shortest := totals(app, i)
	most := max(1, math.Floor(compute*1000+1e-9), math.Ceil(shortest*950/sharing))
	for k := most; k >= 1 || app.Nodes[app.Subchains[i].Nodes[0]].Batch && k > 0.02; {
		best = lesser(best, everyFraction(app, a, append(f, 1/k)))
		if app.Nodes[app.Subchains[i].Nodes[0]].Batch {
			k /= 1.02
		} else {
			k--
		}
	}
	return best
}

func fractions(t *testing.T, app *App, a Allocation) []float64 {
	s, err := Retime(app, a)
	if err != nil {
		t.Fatal(err)
	}
	f := slices.Repeat([]float64{1}, len(a))
	for _, core := range s.Shared {
		for _, slice := range core.Slices {
			f[slice.Subchain] = slice.Fraction
		}
	}
	if want := withFractions(app, a, f)[1]; math.Abs(s.Cost-want) > 1e-6*want {
		t.Errorf("the schedule claims a cost of %v, and has %v", s.Cost, want)
	}
	return f
}

var layouts = []Allocation{{{0}, {0}}, {{0}, {0}, {0}}, {{0}, {1}, {1}}, {{0}, {1}, {0}, {1}}}

func TestStageTwoMatchesEveryFraction(t *testing.T) {
	for seed := range uint64(200) {
		a := layouts[seed%4]
		app := randomApp(seed, len(a), 7, seed%3 > 0)
		if got, want := withFractions(app, a, fractions(t, app, a)), everyFraction(app, a, nil); !near(got, want, 1e-6) {
			t.Errorf("seed %d: %v, and the best %v", seed, got, want)
		}
	}
}

// The descent promises no optimum, so it is held to a small gap.
func TestTheDescentComesNearTheBest(t *testing.T) {
	const cases = 200
	var off int
	var widest float64
	for seed := range uint64(cases) {
		a := layouts[seed%3]
		app := randomApp(seed, len(a), 24, seed%5 < 3)
		app.Nodes[0].Batch = seed%2 == 0
		p, _ := newProblem(app)
		times := make([]timing, len(a))
		times[0], _ = p.alone(0, 1)
		s, _ := p.newSharer(slices.DeleteFunc(a.users(), func(g []int) bool { return len(g) < 2 }), times)
		f := s.descend().spread
		for i := range f {
			f[i] = 1 / f[i]
		}
		got, want := withFractions(app, a, f), everyFraction(app, a, nil)
		gap := got[1]/want[1] - 1
		if got[0] > 1e-8 || want[0] > 1e-8 {
			gap = got[0] - want[0]
		}
		if widest = max(widest, gap); gap > 0.005 {
			off++
		}
		if gap > 0.02 || got[0] > 1e-8 && want[0] < 1e-8 {
			t.Errorf("seed %d: %v, and the best %v", seed, got, want)
		}
	}
	if t.Logf("%d of %d are over 0.5%% from the best; the widest gap is %.2f%%", off, cases, 100*widest); off > cases/20 {
		t.Fail()
	}
}

func TestLargeGraphsGetALawfulAllocation(t *testing.T) {
	for _, cores := range []int{5, 60} {
		app := randomApp(1, 40, 20, false)
		p, _ := newProblem(app)
		a := newAllocator(p, cores)
		a.work = searchWork / 20
		a.guess()
		got, ok := equalShares(app, a.number(a.best[0].seats), cores)
		dealt := make(Allocation, 40)
		for i := range max(40, cores) {
			dealt[i%40] = append(dealt[i%40], i%cores)
		}
		if plain, _ := equalShares(app, dealt, cores); !ok || got[1] >= plain[1] {
			t.Errorf("on %d cores the heuristic scores %v, and dealing in turn %v", cores, got, plain)
		}
	}
}
