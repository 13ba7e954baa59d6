package flexsim

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/resource/validate"
)

// Record is how a flight of requests went.
type Record struct {
	Schedule   []mission.Row        `json:"schedule"`
	Violations []validate.Violation `json:"violations"`
	// Dropped never found a place. LetIn were dropped at some time, and then ran.
	Dropped []string `json:"dropped"`
	LetIn   []string `json:"let_in"`
	// Failed ran and failed, and Cancelled depended on one that did.
	Failed    []string `json:"failed,omitempty"`
	Cancelled []string `json:"cancelled,omitempty"`
	// Unfinished were running or still to come when the flight was cut short.
	Unfinished    []string       `json:"unfinished,omitempty"`
	SchedulerRuns int            `json:"scheduler_runs"`
	Notes         []mission.Note `json:"notes,omitempty"`
}

// NewRecord judges a flight that is over by the times at which things ran.
func NewRecord(p *resource.Problem, x *flex.Executive, notes []mission.Note) Record {
	r := Record{Schedule: []mission.Row{}, Dropped: []string{}, LetIn: []string{}, SchedulerRuns: len(x.Runs()) - 1, Notes: notes}
	judged, ran := *p, resource.Schedule{Support: x.Schedule().Support}
	judged.Requests = slices.Clone(p.Requests)
	lists := map[flex.State]*[]string{flex.Dropped: &r.Dropped, flex.Failed: &r.Failed, flex.Cancelled: &r.Cancelled, flex.Scheduled: &r.Unfinished, flex.Running: &r.Unfinished}
	var ends, starts []mission.Row
	for i, request := range p.Requests {
		s, agent := x.Status(resource.RequestID(i)), p.Agents[request.Agent].Name
		if list := lists[s.State]; list != nil {
			*list = append(*list, request.Name)
		}
		if s.State != flex.Running && s.State != flex.Done && s.State != flex.Failed {
			continue
		}
		if s.LetIn {
			r.LetIn = append(r.LetIn, request.Name)
		}
		starts = append(starts, mission.Row{Event: request.Name + ":start", Agent: agent, Time: s.Start, How: dispatch.Executed, Actual: &s.Start})
		end := mission.Row{Event: request.Name + ":end", Agent: agent, Time: s.End, How: dispatch.Observed, Actual: &s.End}
		switch {
		case s.State != flex.Done: // it used its resources, and changed no state
			judged.Requests[i].Sets = nil
		case s.End == s.Start:
			starts = append(starts, end)
		default:
			ends = append(ends, end)
		}
		ran.Placed = append(ran.Placed, resource.Placement{Request: resource.RequestID(i), Start: s.Start, End: s.End})
	}
	r.Schedule = append(append(r.Schedule, ends...), starts...) // at one instant, an end makes way for a start
	slices.SortStableFunc(r.Schedule, func(a, b mission.Row) int { return cmp.Compare(a.Time, b.Time) })
	r.Violations = append([]validate.Violation{}, validate.Check(&judged, ran)...)
	return r
}

// OK reports whether the flight came to its end with nothing broken or failed. A dropped request is no fault.
func (r Record) OK() bool { return len(r.Violations)+len(r.Unfinished)+len(r.Failed) == 0 }

// Finish returns the time of the last row.
func (r Record) Finish() timelines.Time { return mission.Record{Schedule: r.Schedule}.Finish() }

// Summary sums up many flights.
type Summary struct {
	Runs int `json:"runs"`
	// Violated runs broke a constraint. Failed ones did that, or had a request fail or not finish.
	Violated int `json:"violated"`
	Failed   int `json:"failed"`
	// Planned is how many requests the first schedule holds. The rest are means over the runs.
	Planned       int     `json:"planned"`
	Completed     float64 `json:"completed"`
	LetIn         float64 `json:"let_in"`
	SchedulerRuns float64 `json:"scheduler_runs"`
	// Dropped counts, for each request that was ever left out, the runs in which it was.
	Dropped map[string]int `json:"dropped"`
	// Failures are the first few.
	Failures []Failure `json:"failures"`
}

// Failure is a run that went wrong.
type Failure struct {
	Seed  uint64 `json:"seed"`
	Cause string `json:"cause"`
}

const failuresKept = 20

// Many plays a run for each seed from the first on, and tells progress how many are done.
func Many(p *resource.Problem, c Config, first uint64, runs int, progress func(done int)) Summary {
	x := flex.New(p, c.Options)
	s := Summary{Runs: runs, Planned: len(x.Schedule().Placed), Dropped: map[string]int{}, Failures: []Failure{}}
	for i := range runs {
		r := play(p, x.Again(), c, first+uint64(i))
		s.Completed += float64(len(p.Requests) - len(r.Dropped) - len(r.Failed) - len(r.Cancelled) - len(r.Unfinished))
		s.LetIn += float64(len(r.LetIn))
		s.SchedulerRuns += float64(r.SchedulerRuns)
		s.Violated += min(len(r.Violations), 1)
		for _, name := range r.Dropped {
			s.Dropped[name]++
		}
		if !r.OK() {
			if s.Failed++; len(s.Failures) < failuresKept {
				s.Failures = append(s.Failures, Failure{first + uint64(i), r.cause()})
			}
		}
		progress(i + 1)
	}
	s.Completed, s.LetIn, s.SchedulerRuns = s.Completed/float64(runs), s.LetIn/float64(runs), s.SchedulerRuns/float64(runs)
	return s
}

func (r Record) cause() string {
	switch {
	case len(r.Violations) > 0:
		return r.Violations[0].String()
	case len(r.Failed) > 0:
		return r.Failed[0] + " failed"
	}
	return r.Unfinished[0] + " did not finish"
}
