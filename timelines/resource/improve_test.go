package resource_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/resource/validate"
)

var days = flag.Uint64("days", 60, "small days of each kind to search exhaustively")

// A small day has 24 slots, and all its times are whole slots.
const slot, slots = 10 * minute, 24

// smallDay draws 6 to 10 requests with windows, claims and dependencies, and if asked a battery.
func smallDay(seed uint64, battery bool) *resource.Problem {
	m := maker{rand.New(rand.NewPCG(seed, 11)), &resource.Problem{
		Horizon: slots * slot, Agents: []resource.Agent{{Battery: resource.None, Power: resource.None}},
		Capacities: []resource.Capacity{{Name: "arm", Limit: 1}, {Name: "mast", Limit: 1}, {Name: "engines", Kind: resource.Shared, Limit: 2}},
	}}
	if battery {
		m.Agents[0].Battery = 0
		m.Levels = []resource.Level{{Kind: resource.Energy, Initial: 100, Max: math.Inf(1), Floor: math.Inf(-1), Ceiling: 120, Drift: []resource.Drift{{Rate: 90.0 / 3600}}}}
	}
	for i := range 6 + m.IntN(5) {
		r := resource.Request{Priority: i, Duration: timelines.Time(1+m.IntN(6)) * slot, Watts: float64(30 * m.IntN(7))}
		for from, n := m.IntN(16), 0; n == 0 || n == 1 && m.chance(20); n++ {
			to := from + m.IntN(10)
			w := timelines.Bounds{Min: timelines.Time(from) * slot, Max: timelines.Time(to) * slot}
			r.Windows, from = append(r.Windows, resource.Window{Bounds: w, Preferred: w.Min + timelines.Time(m.IntN(2)*m.IntN(to-from+1))*slot}), to+2
		}
		r.Claims = []resource.Claim{{Capacity: resource.CapacityID(m.IntN(4) / 3), Amount: 1}}
		if m.chance(30) {
			r.Claims = append(r.Claims, resource.Claim{Capacity: 2, Amount: float64(1 + m.IntN(2))})
		}
		if i > 0 && m.chance(15) {
			r.After = []resource.RequestID{resource.RequestID(m.IntN(i))}
		}
		m.Requests = append(m.Requests, r)
	}
	return m.Problem
}

// exhaustive tries every slot for every request. It shares nothing with the scheduler.
type exhaustive struct {
	*resource.Problem
	use   [3][slots]float64
	watts [slots]float64
	ends  map[resource.RequestID]int
}

// byPriority keeps each request in turn if there is any way to place it with those kept so far.
func byPriority(p *resource.Problem) (kept []resource.RequestID) {
	for id := range resource.RequestID(len(p.Requests)) {
		e := exhaustive{Problem: p, ends: map[resource.RequestID]int{}}
		if with := append(slices.Clip(kept), id); e.place(with) {
			kept = with
		}
	}
	return kept
}

func (e *exhaustive) place(ids []resource.RequestID) bool {
	if len(ids) == 0 {
		return true
	}
	r := &e.Requests[ids[0]]
	length := int(r.Duration / slot)
	for _, w := range r.Windows {
		for start := int(w.Min / slot); start <= min(int(w.Max/slot), slots-length); start++ {
			if slices.ContainsFunc(r.After, func(id resource.RequestID) bool { return e.ends[id] == 0 || e.ends[id] > start }) {
				continue
			}
			e.ends[ids[0]] = start + length
			if e.add(r, start, 1) && e.charged() && e.place(ids[1:]) {
				return true
			}
			e.add(r, start, -1)
		}
	}
	return false
}

// add reports whether the capacities hold.
func (e *exhaustive) add(r *resource.Request, start int, sign float64) bool {
	ok := true
	for t := start; t < start+int(r.Duration/slot); t++ {
		e.watts[t] += sign * r.Watts
		for _, c := range r.Claims {
			e.use[c.Capacity][t] += sign * c.Amount
			ok = ok && e.use[c.Capacity][t] <= e.Capacities[c.Capacity].Limit
		}
	}
	return ok
}

func (e *exhaustive) charged() bool {
	for _, l := range e.Levels {
		for _, watts := range e.watts {
			if l.Initial = min(l.Initial+(90-watts)/6, l.Ceiling); l.Initial < l.Min {
				return false
			}
		}
	}
	return true
}

func has(s resource.Schedule, id resource.RequestID) bool {
	return slices.ContainsFunc(s.Placed, func(p resource.Placement) bool { return p.Request == id })
}

// improve checks all that Improve and Improvable promise of a problem, and returns both schedules.
func improve(t *testing.T, seed uint64, p *resource.Problem) (plain, better resource.Schedule) {
	t.Helper()
	plain, better = resource.Solve(p, resource.Situation{}), resource.Solve(p, resource.Improve(p, resource.Situation{}))
	if found := validate.Check(p, better); len(found) > 0 || len(better.Placed) < len(plain.Placed) {
		t.Fatalf("seed %d: %d placed, where the single pass has %d: %v", seed, len(better.Placed), len(plain.Placed), found)
	}
	for _, lost := range better.Failed {
		if has(plain, lost) && !slices.ContainsFunc(plain.Failed, func(id resource.RequestID) bool {
			return has(better, id) && p.Requests[id].Priority <= p.Requests[lost].Priority
		}) {
			t.Errorf("seed %d: r%d was given up for requests of lower priority", seed, lost)
		}
	}
	if more, sure := resource.NewScheduler(p, resource.Situation{}).Improvable(); sure && more != (len(better.Placed) > len(plain.Placed)) || !sure && len(p.Heaters) == 0 {
		t.Errorf("seed %d: Improvable is wrong about %d placed against %d", seed, len(better.Placed), len(plain.Placed))
	}
	return plain, better
}

func TestImproveComesCloseToAnExhaustiveSearch(t *testing.T) {
	for _, battery := range []bool{false, true} {
		var best, first, found, same float64
		for seed := range *days {
			p := smallDay(seed, battery)
			plain, better := improve(t, seed, p)
			for _, id := range byPriority(p) {
				best++
				if has(better, id) {
					same++
				}
			}
			first, found = first+float64(len(plain.Placed)), found+float64(len(better.Placed))
		}
		t.Logf("battery %v: of the exhaustive search's %v requests, the single pass places %.1f%% as many, and Improve %.1f%%; it has %.1f%% of the very same",
			battery, best, 100*first/best, 100*found/best, 100*same/best)
		if first > 0.9*best || found < 0.98*best || same < 0.97*best {
			t.Fail()
		}
	}
}

func TestImproveKeepsEveryKindOfConstraint(t *testing.T) {
	gained := 0
	for seed := range *days / 6 {
		plain, better := improve(t, seed, randomProblem(seed, 6+int(seed%12), 1+int(seed%2)))
		gained += len(better.Placed) - len(plain.Placed)
	}
	if gained == 0 {
		t.Error("nothing was gained")
	}
}

func TestImproveMovesARequestNoFurtherThanItMust(t *testing.T) {
	arm := []resource.Claim{{Amount: 1}}
	window := func(from, preferred, to timelines.Time) []resource.Window {
		return []resource.Window{{Bounds: timelines.Bounds{Min: from * minute, Max: to * minute}, Preferred: preferred * minute}}
	}
	p := &resource.Problem{
		Horizon: 480 * minute, Agents: []resource.Agent{{Battery: resource.None, Power: resource.None}}, Capacities: []resource.Capacity{{Limit: 1}},
		Requests: []resource.Request{
			{Duration: 60 * minute, Claims: arm, Windows: window(0, 100, 400)},
			{Duration: 10 * minute, Claims: arm, Windows: window(0, 300, 400)},
			{Duration: 30 * minute, Claims: arm, Windows: window(80, 80, 90)},
		},
	}
	for _, placed := range resource.Solve(p, resource.Improve(p, resource.Situation{})).Placed {
		if want := []timelines.Time{110, 300, 80}[placed.Request] * minute; placed.Start != want {
			t.Errorf("r%d starts at %s, want %s", placed.Request, placed.Start, want)
		}
	}
}

func TestImproveDodgesNoLimitByChangingTheOrder(t *testing.T) {
	at := func(start timelines.Time) []resource.Window {
		return []resource.Window{{Bounds: timelines.Exactly(start), Preferred: start}}
	}
	p := &resource.Problem{
		Horizon: 480 * minute, Agents: []resource.Agent{{Battery: 0, Power: resource.None}},
		Levels: []resource.Level{{Kind: resource.Energy, Initial: 100, Max: math.Inf(1), Floor: math.Inf(-1), Ceiling: 100}},
		Requests: []resource.Request{
			{Duration: 60 * minute, Watts: 50, Windows: at(0)},
			{Duration: minute, Windows: at(60 * minute), Limits: []resource.Limit{{Min: 80, Max: math.Inf(1)}}},
		},
	}
	if s := resource.Solve(p, resource.Improve(p, resource.Situation{})); len(s.Placed) != 1 {
		t.Errorf("got %+v", s)
	}
}
