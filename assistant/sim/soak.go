package sim

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/generate"
)

// tier is one size of plan in a soak.
type tier struct {
	events, perMille, runsPerPlan int
	// One run in optimisticEvery is optimistic. Such a run checks the rest of
	// the plan after each early report, which is dear on the largest.
	optimisticEvery int
}

// tiers has the dearest first, so that the cores finish together.
var tiers = []tier{{10_000, 10, 50, 50}, {1000, 20, 40, 2}, {100, 270, 100, 2}, {30, 300, 100, 2}, {12, 400, 100, 2}}

const largestLanes = 1000

// SoakRow counts the runs on plans of at most Size events.
type SoakRow struct {
	Size  int `json:"size"`
	Plans int `json:"plans"`
	Runs  int `json:"runs"`
	// Optimistic, DeadRadio and Reaction count the runs that had each.
	Optimistic int   `json:"optimistic"`
	DeadRadio  int   `json:"dead_radio"`
	Reaction   int   `json:"reaction"`
	Events     int64 `json:"events"`
	Failed     int   `json:"failed"`
}

func (r *SoakRow) add(o SoakRow) {
	*r = SoakRow{
		max(r.Size, o.Size), r.Plans + o.Plans, r.Runs + o.Runs, r.Optimistic + o.Optimistic,
		r.DeadRadio + o.DeadRadio, r.Reaction + o.Reaction, r.Events + o.Events, r.Failed + o.Failed,
	}
}

// SoakFailure is the first run of a plan that broke a constraint, did not finish or raised a note.
type SoakFailure struct {
	Plan  string `json:"plan"`
	Run   string `json:"run"`
	Cause string `json:"cause"`
}

// SoakResult is the total of a soak, and its rows from the smallest plans up.
type SoakResult struct {
	SoakRow
	Sizes    []SoakRow     `json:"sizes"`
	Failures []SoakFailure `json:"failures"`
}

// batch is some runs of one generated plan.
type batch struct {
	tier, runs int
	seed       uint64
}

// Soak flies generated plans of many sizes with wandering agents, on all
// cores. progress hears how many runs are done.
func Soak(runs int, seed uint64, progress func(done int)) SoakResult {
	batches := deal(runs, seed)
	result := SoakResult{Sizes: make([]SoakRow, len(tiers)), Failures: []SoakFailure{}}
	var mu sync.Mutex
	spread(len(batches), func() func(int) {
		return func(job int) {
			row, failures := batches[job].fly()
			mu.Lock()
			defer mu.Unlock()
			result.add(row)
			result.Sizes[len(tiers)-1-batches[job].tier].add(row)
			result.Failures = append(result.Failures, failures...)
			slices.SortFunc(result.Failures, func(a, b SoakFailure) int { return cmp.Compare(a.Plan, b.Plan) })
			result.Failures = result.Failures[:min(len(result.Failures), listedFailures)]
			progress(result.Runs)
		}
	})
	result.Sizes = slices.DeleteFunc(result.Sizes, func(r SoakRow) bool { return r.Runs == 0 })
	return result
}

func deal(runs int, seed uint64) (batches []batch) {
	left := runs
	for i, t := range tiers {
		share := int(int64(runs) * int64(t.perMille) / 1000)
		if i == len(tiers)-1 {
			share = left
		}
		left -= share
		for r := rand.NewPCG(seed, uint64(i)); share > 0; share -= t.runsPerPlan {
			batches = append(batches, batch{i, min(share, t.runsPerPlan), r.Uint64()})
		}
	}
	return batches
}

// recipe makes one plan.
type recipe struct {
	scenario generate.Scenario
	options  generate.Options
	reaction timelines.Time
}

func (b batch) recipe() recipe {
	r, events := rand.New(rand.NewPCG(b.seed, 0)), tiers[b.tier].events
	scenarios := slices.DeleteFunc(slices.Clone(generate.Scenarios()), func(s generate.Scenario) bool {
		return s.Name == "lanes" && events > largestLanes
	})
	c := recipe{scenario: scenarios[r.IntN(len(scenarios))]}
	c.options = generate.Options{Events: events, Lanes: 1 + r.IntN(min(5, events/6)), Seed: b.seed}
	team := c.options
	team.Radio = &timelines.Bounds{Min: timelines.Second, Max: []timelines.Time{3 * timelines.Second, timelines.Inf}[r.IntN(2)]}
	if r.IntN(2) == 0 && team.Lanes > 1 && c.scenario.Validate(team) == nil {
		c.options = team
	}
	if r.IntN(3) == 0 {
		c.reaction = timelines.Time(1+r.IntN(5)) * 100 * timelines.Millisecond
	}
	return c
}

func (c recipe) String() string {
	text := fmt.Sprintf("%s, %d events, %d lanes, seed %d, reaction %s", c.scenario.Name, c.options.Events, c.options.Lanes, c.options.Seed, c.reaction)
	if c.options.Radio != nil {
		text += ", radio " + c.options.Radio.String()
	}
	return text
}

// prepare drops a reaction time for which the plan has no room: the generator promises none.
func (c *recipe) prepare() (*mission.Mission, error) {
	p := c.scenario.Make(c.options)
	if c.reaction == 0 {
		return mission.New(p)
	}
	if len(p.Agents) == 0 {
		p.Agents = []timelines.Agent{{Name: "agent", Kind: timelines.Robot}}
	}
	for i := range p.Agents {
		p.Agents[i].Reaction = c.reaction
	}
	for i := range p.Constraints { // a generated deadline leaves no time to react
		if d := &p.Constraints[i]; d.From == timelines.Start && !d.Contingent {
			d.Max = d.Max.Add(c.reaction * timelines.Time(len(p.Events)))
		}
	}
	if m, err := mission.New(p); err == nil {
		return m, nil
	}
	c.reaction = 0
	return c.prepare()
}

func (b batch) fly() (row SoakRow, failures []SoakFailure) {
	t, c := tiers[b.tier], b.recipe()
	row = SoakRow{Size: t.events, Plans: 1, Runs: b.runs}
	m, err := c.prepare()
	if err != nil {
		row.Failed = b.runs
		return row, []SoakFailure{{c.String(), "none", err.Error()}}
	}
	if c.options.Radio != nil && !c.options.Radio.Max.Finite() {
		row.DeadRadio = b.runs
	}
	if c.reaction > 0 {
		row.Reaction = b.runs
	}
	worlds, r := map[[2]bool]*World{}, rand.New(rand.NewPCG(b.seed, 1))
	for i := range b.runs {
		extremes, buffer, seed := r.IntN(2) == 0, (i+1)%t.optimisticEvery != 0, r.Uint64()
		mode := [2]bool{extremes, buffer}
		if worlds[mode] == nil {
			worlds[mode] = New(m, Config{Wander: true, Extremes: extremes, Dispatch: dispatch.Options{Buffer: buffer}})
		}
		w := worlds[mode]
		w.Play(seed)
		if row.Events += int64(len(w.settled)); !buffer {
			row.Optimistic++
		}
		if v := w.judge(); v.violated || v.held || v.offModel || len(w.notices) > 0 {
			if row.Failed++; failures == nil {
				failures = []SoakFailure{{c.String(), fmt.Sprintf("seed %d, extremes %t, buffered %t", seed, extremes, buffer), w.complaint()}}
			}
		}
	}
	return row, failures
}
