package sim

import (
	"cmp"
	"slices"
	"sync"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
)

const (
	comparedRuns  = 1000 // are flown a second time, buffered
	listedMargins = 10
	eventsPerJob  = 8192 // enough work that the lock is seldom taken
)

// Summary is how many runs of one mission went.
type Summary struct {
	Runs int `json:"runs"`
	// Violated runs broke a requirement, Held ones did not come to their end,
	// and Failed ones did either. In OffModel ones a duration left its bounds.
	Violated int `json:"violated"`
	Held     int `json:"held"`
	Failed   int `json:"failed"`
	OffModel int `json:"off_model"`
	// OutOfOrder counts the violated runs in which an event came too soon after one that it must follow.
	OutOfOrder int `json:"out_of_order"`
	// Finish is nil if every run was held.
	Finish *Finish `json:"finish"`
	// Saved is nil if the runs were themselves buffered, or none could be compared.
	Saved   *Saving  `json:"saved,omitempty"`
	Margins []Margin `json:"margins"`
	// Failures are the first few.
	Failures []Failure `json:"failures"`
}

// Saving is how much sooner a sample of the runs finished than with early reports buffered.
type Saving struct {
	Runs int            `json:"runs"`
	Min  timelines.Time `json:"min"`
	Mean timelines.Time `json:"mean"`
	Max  timelines.Time `json:"max"`
}

// Margin is the least room that any run left in a requirement: below its max,
// and negative if either bound broke. Seed is the first such run.
type Margin struct {
	From   string         `json:"from"`
	To     string         `json:"to"`
	Line   int32          `json:"line"`
	Margin timelines.Time `json:"margin"`
	Seed   uint64         `json:"seed"`
}

// Failure is a run that broke a requirement or was held.
type Failure struct {
	Seed  uint64 `json:"seed"`
	Cause string `json:"cause"`
}

// Many plays a mission on all cores, with the seeds from seed on. The result
// does not depend on the number of cores. progress hears how many runs are done.
func Many(m *mission.Mission, config Config, seed uint64, runs int, progress func(done int)) Summary {
	size := max(1, eventsPerJob/len(m.Plan.Events))
	var mu sync.Mutex
	var total tally
	var players []*player
	spread((runs+size-1)/size, func() func(int) {
		p := newPlayer(m, config, seed)
		mu.Lock()
		defer mu.Unlock()
		players = append(players, p)
		return func(job int) {
			p.outcomes = p.outcomes[:0]
			for run := job * size; run < min(runs, (job+1)*size); run++ {
				p.play(run)
			}
			mu.Lock()
			defer mu.Unlock()
			for _, o := range p.outcomes {
				total.add(o)
			}
			progress(total.Runs)
		}
	})
	s := total.Summary
	s.Finish, s.Saved = total.finishes.finish(), saving(total.savings)
	s.Margins, s.Failures = tightest(m.Plan, players, seed), firstFailures(players, seed)
	return s
}

// played is the verdict on one of many runs, and the time that it saved, or Inf if that is not known.
type played struct {
	verdict
	saved timelines.Time
}

// player is one core's share of many runs, which it plays in rising order.
type player struct {
	world, buffered *World
	seed            uint64
	outcomes        []played
	least           []room // by constraint
	failures        []Failure
}

type room struct {
	margin timelines.Time
	run    int
}

func (a room) compare(b room) int {
	return cmp.Or(cmp.Compare(a.margin, b.margin), cmp.Compare(a.run, b.run))
}

func newPlayer(m *mission.Mission, config Config, seed uint64) *player {
	p := &player{world: New(m, config), seed: seed, least: slices.Repeat([]room{{margin: timelines.Inf}}, len(m.Plan.Constraints))}
	if !config.Dispatch.Buffer {
		config.Dispatch.Buffer = true
		p.buffered = New(m, config)
	}
	return p
}

func (p *player) play(run int) {
	seed := p.seed + uint64(run)
	p.world.Play(seed)
	o := played{p.world.judge(), timelines.Inf}
	if (o.violated || o.held) && len(p.failures) < listedFailures {
		p.failures = append(p.failures, Failure{seed, p.world.complaint()})
	}
	p.measure(run)
	if p.buffered != nil && run < comparedRuns && !o.held {
		p.buffered.Play(seed)
		if v := p.buffered.judge(); !v.held {
			o.saved = v.finish - o.finish
		}
	}
	p.outcomes = append(p.outcomes, o)
}

// measure keeps the least room in each requirement. It does without
// audit.Margins, whose list would be nearly all of a run's garbage.
func (p *player) measure(run int) {
	constraints, actual := p.world.mission.Plan.Constraints, p.world.nature.actual
	for i := range constraints {
		c := &constraints[i]
		if c.Contingent || !actual[c.From].Finite() || !actual[c.To].Finite() {
			continue
		}
		gap := actual[c.To] - actual[c.From]
		margin := c.Max.Add(-gap)
		// Agents act at the earliest, so sitting on a min or on an exact length is no near miss.
		if gap < c.Min {
			margin = gap - c.Min
		} else if margin == 0 && c.Min == c.Max {
			continue
		}
		if margin < p.least[i].margin {
			p.least[i] = room{margin, run}
		}
	}
}

type tally struct {
	Summary
	finishes census
	savings  []timelines.Time
}

func (t *tally) add(o played) {
	t.Runs++
	if o.violated {
		t.Violated++
	}
	if o.violated || o.held {
		t.Failed++
	}
	if o.outOfOrder {
		t.OutOfOrder++
	}
	if o.offModel {
		t.OffModel++
	}
	if o.held {
		t.Held++
	} else {
		t.finishes.add(o.finish)
	}
	if o.saved.Finite() {
		t.savings = append(t.savings, o.saved)
	}
}

func saving(times []timelines.Time) *Saving {
	if len(times) == 0 {
		return nil
	}
	var sum timelines.Time
	for _, t := range times {
		sum += t
	}
	return &Saving{len(times), slices.Min(times), sum / timelines.Time(len(times)), slices.Max(times)}
}

func tightest(plan *timelines.Plan, players []*player, seed uint64) []Margin {
	margins := []Margin{}
	for i, c := range plan.Constraints {
		least := room{margin: timelines.Inf}
		for _, p := range players {
			if p.least[i].compare(least) < 0 {
				least = p.least[i]
			}
		}
		if least.margin.Finite() {
			margins = append(margins, Margin{plan.Events[c.From].Name, plan.Events[c.To].Name, c.Pos.Line, least.margin, seed + uint64(least.run)})
		}
	}
	slices.SortStableFunc(margins, func(a, b Margin) int { return cmp.Compare(a.Margin, b.Margin) })
	return margins[:min(len(margins), listedMargins)]
}

func firstFailures(players []*player, seed uint64) []Failure {
	failures := []Failure{}
	for _, p := range players {
		failures = append(failures, p.failures...)
	}
	// Seeds may wrap around, and their distance from the first does not.
	slices.SortFunc(failures, func(a, b Failure) int { return cmp.Compare(a.Seed-seed, b.Seed-seed) })
	return failures[:min(len(failures), listedFailures)]
}
