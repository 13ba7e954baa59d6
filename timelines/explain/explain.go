// Package explain says why the scheduler left a request out: from which step it
// no longer fits, who is in its way, which constraints clash or what runs short.
// It also finds the least changes that let the request in, by scheduling again.
package explain

import (
	"slices"

	"github.com/cuff/cuff/timelines/resource"
)

// Failure is why one request is not placed.
type Failure struct {
	Request resource.RequestID `json:"-"`
	Name    string             `json:"name"`
	// Turn is the step, counted from 1, at which it was tried. Step is the one
	// after which it never fits again, and 0 if it does not fit even at the outset.
	Turn int `json:"turn"`
	Step int `json:"step"`
	// StepRequest names the request that was tried at Step.
	StepRequest string `json:"step_request,omitempty"`
	// BlockedBy names the requests in its way, in the order in which they were tried.
	BlockedBy []string `json:"blocked_by"`
	// Conflicts are the minimal sets of kinds of constraint that allow no common
	// start at its turn. Clashes has the particulars of each, in the same order.
	Conflicts [][]resource.Constraint `json:"conflicts"`
	Clashes   []Clash                 `json:"clashes"`
	// Reasons are why the starts that those constraints allow would not do.
	Reasons []Reason `json:"reasons"`
	// Suggestions is nil unless they were sought.
	Suggestions []Suggestion `json:"suggestions,omitzero"`
}

// All explains each request that is not placed, in the order in which they were tried.
func All(p *resource.Problem, situation resource.Situation) []Failure {
	return New(p, situation).Failed
}

func explainFailures(p *resource.Problem, situation resource.Situation, order []resource.RequestID, result resource.Schedule) []Failure {
	rank := make([]int, len(p.Requests)) // 0 for one that is fixed or dropped
	for i, id := range order {
		rank[id] = i + 1
	}
	failures := make([]Failure, len(result.Failed))
	for i, id := range result.Failed {
		failures[i] = Failure{Request: id, Name: p.Requests[id].Name, Turn: rank[id]}
	}
	findSteps(p, situation, failures, len(order))

	blockers := make([][]resource.RequestID, len(failures))
	replay(p, situation, failures, func(step int, s *resource.Scheduler) {
		for i := range failures {
			if f := &failures[i]; step == f.Step || step == f.Turn-1 {
				blockers[i] = append(blockers[i], newScene(p, s, f.Request).examine(f, step == 0, step == f.Turn-1)...)
			}
		}
	})
	for i := range failures {
		f, ids := &failures[i], blockers[i]
		if f.Step > 0 {
			f.StepRequest, ids = p.Requests[order[f.Step-1]].Name, append(ids, order[f.Step-1])
		}
		slices.Sort(ids)
		slices.SortStableFunc(ids, func(a, b resource.RequestID) int { return rank[a] - rank[b] })
		f.BlockedBy = names(p, slices.Compact(ids))
	}
	return failures
}

// replay schedules again, and calls visit with each number of steps taken before the last failure's turn.
func replay(p *resource.Problem, situation resource.Situation, failures []Failure, visit func(step int, s *resource.Scheduler)) {
	if len(failures) == 0 {
		return
	}
	s := resource.NewScheduler(p, situation)
	for step := range failures[len(failures)-1].Turn {
		visit(step, s)
		s.Step()
	}
}

// everyStep is the most requests for which each failure is tried at every step.
const everyStep = 200

// findSteps sets each failure's Step. A request may fit again after it did not,
// as when a downlink frees storage, so halving would not find the last time that
// it fits. A large problem is sampled, and then searched between two samples.
func findSteps(p *resource.Problem, situation resource.Situation, failures []Failure, steps int) {
	pass := func(wanted func(i, step int) bool) {
		replay(p, situation, failures, func(step int, s *resource.Scheduler) {
			for i := range failures {
				if f := &failures[i]; step < f.Turn-1 && wanted(i, step) && s.Probe(f.Request).Placed {
					f.Step = step + 1
				}
			}
		})
	}
	if steps <= everyStep {
		pass(func(int, int) bool { return true })
		return
	}
	const fan = 8
	stride := 1
	for stride*fan*2 < steps {
		stride *= fan
	}
	pass(func(_, step int) bool { return step%stride == 0 })
	for from := make([]int, len(failures)); stride > 1; stride /= fan {
		for i, f := range failures {
			from[i] = f.Step
		}
		pass(func(i, step int) bool { return step >= from[i] && step < from[i]+stride-1 && step%(stride/fan) == 0 })
	}
}

// scene is the schedule at some step, as one request finds it.
type scene struct {
	problem   *resource.Problem
	scheduler *resource.Scheduler
	request   *resource.Request
	resource.Attempt
	schedule resource.Schedule
}

func newScene(p *resource.Problem, s *resource.Scheduler, id resource.RequestID) scene {
	return scene{p, s, &p.Requests[id], s.Probe(id), s.Schedule()}
}

// examine adds to a failure what the scene shows, and returns who is in the way.
// What ran short at an earlier step stands unless the request's turn shows reasons of its own.
func (s scene) examine(f *Failure, outset, turn bool) (blockers []resource.RequestID) {
	if len(s.Reasons) > 0 || f.Reasons == nil {
		f.Reasons = []Reason{}
	}
	for _, r := range s.Reasons {
		reason, ids := s.reason(r)
		// One that fails at the outset would do so without those placed since.
		if f.Reasons = append(f.Reasons, reason); f.Step > 0 || outset {
			blockers = append(blockers, ids...)
		}
	}
	if turn {
		f.Conflicts, f.Clashes = [][]resource.Constraint{}, []Clash{}
		for _, kinds := range minimalSets(s.Valid) {
			clash, ids := s.clash(kinds)
			f.Conflicts, f.Clashes, blockers = append(f.Conflicts, kinds), append(f.Clashes, clash), append(blockers, ids...)
		}
	}
	return blockers
}

func names(p *resource.Problem, ids []resource.RequestID) []string {
	list := make([]string, len(ids))
	for i, id := range ids {
		list[i] = p.Requests[id].Name
	}
	return list
}
