package sim

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/generate"
)

// FaultCounts says what was done to some runs.
type FaultCounts struct {
	Kills int `json:"kills"`
	// Of the kills, InDoubt fell at a command, Unsent before that command left,
	// and InCheck during a check. After Instant ones the agent was back at once.
	InDoubt  int            `json:"in_doubt"`
	Unsent   int            `json:"unsent"`
	InCheck  int            `json:"in_check"`
	Instant  int            `json:"instant"`
	Downtime timelines.Time `json:"downtime"`
	// Waited counts the inputs, and Missed the copies of facts, that found an agent down.
	Waited int `json:"waited"`
	Missed int `json:"missed"`
	// OneWay is some of Cuts. Noisy counts the links that lost and repeated messages.
	Cuts   int `json:"cuts"`
	OneWay int `json:"one_way"`
	Stalls int `json:"stalls"`
	Noisy  int `json:"noisy"`
}

// FaultRow counts the runs on one side of the model's edge.
type FaultRow struct {
	Runs int `json:"runs"`
	FaultCounts
	// Broken runs broke a constraint, and Silent ones did so with no alarm.
	// In DoubtOnly ones the sole alarm was a restart's doubt about a command or a report's time.
	Alarmed   int `json:"alarmed"`
	Broken    int `json:"broken"`
	DoubtOnly int `json:"doubt_only"`
	Silent    int `json:"silent"`
	// These count the runs that repeated a command, lost a fact, replayed differently, or did not end.
	Repeated   int `json:"repeated"`
	Lost       int `json:"lost"`
	Diverged   int `json:"diverged"`
	Unfinished int `json:"unfinished"`
}

func (r *FaultRow) fields() []*int {
	return []*int{
		&r.Runs, &r.Kills, &r.InDoubt, &r.Unsent, &r.InCheck, &r.Instant, &r.Waited, &r.Missed, &r.Cuts, &r.OneWay, &r.Stalls,
		&r.Noisy, &r.Alarmed, &r.Broken, &r.DoubtOnly, &r.Silent, &r.Repeated, &r.Lost, &r.Diverged, &r.Unfinished,
	}
}

func (r *FaultRow) add(o FaultRow) {
	theirs := o.fields()
	for i, n := range r.fields() {
		*n += *theirs[i]
	}
	r.Downtime = r.Downtime.Add(o.Downtime)
}

// FaultResult is how the runs inside and outside the model went.
type FaultResult struct {
	Inside  FaultRow `json:"inside"`
	Outside FaultRow `json:"outside"`
	Failed  int      `json:"failed"`
	// Failures are the first few.
	Failures []Failure `json:"failures"`
}

// Faults plays the seeds from seed on with crashes and a failing radio, on all
// cores. With no mission, each seed also draws a team of repeater rovers.
func Faults(m *mission.Mission, seed uint64, runs int, progress func(done int)) FaultResult {
	result := FaultResult{Failures: []Failure{}}
	var mu sync.Mutex
	spread(runs, func() func(int) {
		return func(run int) {
			row, outside, cause := flyFaults(m, seed+uint64(run))
			mu.Lock()
			defer mu.Unlock()
			if outside {
				result.Outside.add(row)
			} else {
				result.Inside.add(row)
			}
			if cause != "" {
				result.Failed++
				result.Failures = append(result.Failures, Failure{seed + uint64(run), cause})
				slices.SortFunc(result.Failures, func(a, b Failure) int { return cmp.Compare(a.Seed-seed, b.Seed-seed) })
				result.Failures = result.Failures[:min(len(result.Failures), listedFailures)]
			}
			progress(result.Inside.Runs + result.Outside.Runs)
		}
	})
	return result
}

func flyFaults(m *mission.Mission, seed uint64) (row FaultRow, outside bool, cause string) {
	if m == nil {
		var err error
		radio := timelines.Bounds{Min: timelines.Second, Max: timelines.Inf}
		if m, err = mission.New(generate.Repeaters(generate.Options{Lanes: 2 + int(seed%3), Rounds: 2, Seed: seed, Radio: &radio})); err != nil {
			return FaultRow{Runs: 1, Unfinished: 1}, false, err.Error()
		}
	}
	f := New(m, Config{}).playFaults(seed, nil)
	row, cause = f.verdict()
	return row, f.outside, cause
}

// verdict counts one run, and gives the cause if it failed.
func (f *faults) verdict() (row FaultRow, cause string) {
	row = FaultRow{Runs: 1, FaultCounts: f.count}
	fail := func(count *int, text string) { *count, cause = 1, text }
	v := f.judge()
	if f.alarmed {
		row.Alarmed = 1
	}
	if v.violated {
		row.Broken = 1
		switch {
		case !f.alarmed && !f.doubted:
			fail(&row.Silent, "with no alarm, "+f.complaint())
		case !f.alarmed:
			row.DoubtOnly = 1
		}
		if !f.outside {
			cause = "within the model, " + f.complaint()
		}
	}
	if v.held || slices.ContainsFunc(f.processes, func(p process) bool { return p.core.Ending() == "" }) {
		fail(&row.Unfinished, "the run did not finish")
	} else if slices.ContainsFunc(f.processes, func(p process) bool { return p.leftRunning() }) {
		fail(&row.Unfinished, "a machine was left running")
	}
	if e := f.missing(); e != timelines.NoEvent {
		fail(&row.Lost, fmt.Sprintf("word of %s was lost", f.mission.Plan.Events[e].Name))
	}
	if f.diverged {
		fail(&row.Diverged, "a replay decided otherwise than the run")
	}
	if f.repeated {
		fail(&row.Repeated, "a command was sent twice")
	}
	return row, cause
}
