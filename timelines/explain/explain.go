// Package explain says why the scheduler left a request out: from which step it
// no longer fits, who is in its way, which constraints clash or what runs short.
// It also finds the least changes that let the request in, by scheduling again.
package explain

import (
	"cmp"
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
	// Windows says what stops it in each of its windows, if it has several.
	Windows []Window `json:"windows,omitempty"`
	// Suggestions is nil unless they were sought.
	Suggestions []Suggestion `json:"suggestions,omitzero"`
}

// Window is why a request cannot start within one of its windows. Its other fields are as in a Failure.
type Window struct {
	From      resource.Time           `json:"from"`
	To        resource.Time           `json:"to"`
	BlockedBy []string                `json:"blocked_by"`
	Conflicts [][]resource.Constraint `json:"conflicts"`
	Clashes   []Clash                 `json:"clashes"`
	Reasons   []Reason                `json:"reasons"`
}

// All explains each request that is not placed, in the order in which they were tried.
func All(p *resource.Problem, situation resource.Situation) []Failure {
	return New(p, situation).Failed
}

// inquiry goes through a scheduling again, to find why its failures came about.
type inquiry struct {
	problem   *resource.Problem
	situation resource.Situation
	solved    *resource.Scheduler
	order     []resource.RequestID
	turn      []int // by request; 0 for one that is fixed or dropped
	failures  []Failure
	rates     map[resource.LevelID][]float64 // of each request
	// outset has placed nothing. Its problem is draft, whose requests may be edited.
	outset *resource.Scheduler
	draft  *resource.Problem
}

func explainFailures(r *Report) []Failure {
	p, order, result := r.Problem, r.order, r.Schedule
	q := &inquiry{
		problem: p, situation: r.Situation, solved: r.solved, order: order, turn: make([]int, len(p.Requests)),
		failures: make([]Failure, len(result.Failed)), rates: map[resource.LevelID][]float64{},
	}
	for i, id := range order {
		q.turn[id] = i + 1
	}
	for i, id := range result.Failed {
		q.failures[i] = Failure{Request: id, Name: p.Requests[id].Name, Turn: q.turn[id]}
	}
	q.findSteps()

	blockers := make([][]resource.RequestID, len(q.failures))
	q.replay(func(f *Failure) []int { return slices.Compact([]int{f.Step, f.Turn - 1}) }, func(i, step int, s *resource.Scheduler) {
		blockers[i] = append(blockers[i], q.examine(&q.failures[i], step, s)...)
	})
	for i := range q.failures {
		f, ids := &q.failures[i], blockers[i]
		if f.Step > 0 {
			f.StepRequest, ids = p.Requests[order[f.Step-1]].Name, append(ids, order[f.Step-1])
		}
		f.BlockedBy = q.inTurn(ids)
	}
	return q.failures
}

// inTurn names some requests, once each, in the order in which they were tried.
func (q *inquiry) inTurn(ids []resource.RequestID) []string {
	slices.SortFunc(ids, func(a, b resource.RequestID) int { return cmp.Or(q.turn[a]-q.turn[b], int(a-b)) })
	return names(q.problem, slices.Compact(ids))
}

// replay schedules again, and visits each failure after each number of steps that it asks for.
func (q *inquiry) replay(steps func(*Failure) []int, visit func(failure, step int, s *resource.Scheduler)) {
	var visitors [][]int // by step
	for i := range q.failures {
		for _, step := range steps(&q.failures[i]) {
			for len(visitors) <= step {
				visitors = append(visitors, nil)
			}
			visitors[step] = append(visitors[step], i)
		}
	}
	if len(visitors) == 0 {
		return
	}
	s := q.solved.Again()
	for step, failures := range visitors {
		for _, i := range failures {
			visit(i, step, s)
		}
		s.Step()
	}
}

// everyStep is the most requests for which each failure is tried at every step.
const everyStep = 200

// findSteps sets each failure's Step. A request may fit again after it did not,
// as when a downlink frees storage, so halving would not find the last time that
// it fits. A large problem is sampled, and then searched between two samples.
func (q *inquiry) findSteps() {
	// pass tries each failure at every so many steps, for some way on from the last at which it is known to fit.
	pass := func(stride, reach int) {
		var steps []int
		q.replay(func(f *Failure) []int {
			steps = steps[:0]
			for step := (f.Step + stride - 1) / stride * stride; step < min(f.Step+reach, f.Turn-1); step += stride {
				steps = append(steps, step)
			}
			return steps
		}, func(i, step int, s *resource.Scheduler) {
			if f := &q.failures[i]; s.Fits(f.Request) {
				f.Step = step + 1
			}
		})
	}
	const fan = 8
	stride := 1
	for len(q.order) > everyStep && stride*fan*2 < len(q.order) {
		stride *= fan
	}
	for pass(stride, len(q.order)); stride > 1; stride /= fan {
		pass(stride/fan, stride-1)
	}
}

// scene is the schedule at some step, as one request finds it.
type scene struct {
	*inquiry
	scheduler *resource.Scheduler
	request   *resource.Request
	resource.Attempt
	// schedule has no support.
	schedule resource.Schedule
}

// examine adds to a failure what a step shows, and returns who is in the way.
// What ran short at an earlier step stands unless the request's turn shows reasons of its own.
func (q *inquiry) examine(f *Failure, step int, scheduler *resource.Scheduler) (blockers []resource.RequestID) {
	s := scene{q, scheduler, &q.problem.Requests[f.Request], scheduler.ProbeWindows(f.Request), scheduler.Requests()}
	if len(s.Reasons) > 0 || f.Reasons == nil {
		f.Reasons, blockers = s.reasons(s.Reasons)
	}
	if f.Step == 0 && step > 0 { // it would run short without those placed since
		blockers = nil
	}
	if step < f.Turn-1 {
		return blockers
	}
	f.Conflicts, f.Clashes = [][]resource.Constraint{}, []Clash{}
	several := len(s.request.Windows) > 1
	if len(s.Final) > 0 && !several {
		return blockers
	}
	s.Attempt = scheduler.Probe(f.Request)
	var ids []resource.RequestID
	f.Conflicts, f.Clashes, ids = s.conflicts()
	if !several {
		return append(blockers, ids...)
	}
	blockers = nil
	for i := range s.request.Windows {
		w, ids := q.window(s, f.Request, i)
		f.Windows, blockers = append(f.Windows, w), append(blockers, ids...)
	}
	return blockers
}

// window explains one window of a request at its turn.
func (q *inquiry) window(s scene, id resource.RequestID, index int) (Window, []resource.RequestID) {
	bounds := s.request.Windows[index].Bounds
	s.Valid = slices.Clone(s.Valid)
	s.Valid[0].Starts = s.Valid[0].Starts.Intersect(resource.Intervals{bounds})
	w := Window{From: bounds.Min, To: bounds.Max, Reasons: []Reason{}}
	var blockers []resource.RequestID
	w.Conflicts, w.Clashes, blockers = s.conflicts()
	if index < len(s.ByWindow) && len(w.Conflicts) == 0 {
		w.Reasons, blockers = s.reasons(s.ByWindow[index])
		if q.turn[id] > 1 && !q.fitsAlone(id, index) {
			blockers = nil
		}
	}
	w.BlockedBy = q.inTurn(blockers)
	return w, blockers
}

// fitsAlone reports whether a request fits in one of its windows before any other is tried.
func (q *inquiry) fitsAlone(id resource.RequestID, window int) bool {
	if q.outset == nil {
		q.draft = clone(q.problem)
		q.outset = resource.NewScheduler(q.draft, q.situation)
	}
	q.draft.Requests[id].Windows = q.problem.Requests[id].Windows[window : window+1]
	return q.outset.Fits(id)
}

func names(p *resource.Problem, ids []resource.RequestID) []string {
	list := make([]string, len(ids))
	for i, id := range ids {
		list[i] = p.Requests[id].Name
	}
	return list
}
