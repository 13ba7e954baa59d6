package flex

import (
	"slices"
	"sync"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// Run is one invocation of the scheduler. Its exported fields never change.
type Run struct {
	// Number is 0 for the run that made the first schedule.
	Number int
	// At is when it began, and Due when its result is expected.
	At, Due   timelines.Time
	Situation resource.Situation

	problem *resource.Problem
	once    sync.Once
	result  resource.Schedule
}

// Solve works out the result, once, on any goroutine. A TakeUp calls it if nobody has, as in a replay.
func (r *Run) Solve() resource.Schedule {
	r.once.Do(func() { r.result = resource.Solve(r.problem, r.Situation) })
	return r.result
}

// Runs returns every run so far, by Number. The caller must not change it.
func (x *Executive) Runs() []*Run { return x.runs }

// Scheduling returns the run that waits for its TakeUp, or nil.
func (x *Executive) Scheduling() *Run { return x.running }

// event notes a surprise that is worth a run.
func (x *Executive) event() {
	x.news = true
	x.wanted = x.wanted || x.opts.Events && (x.running == nil || x.opts.Busy != Ignore)
}

// nextRun returns when the scheduler should next begin.
func (x *Executive) nextRun() timelines.Time {
	last, next := x.runs[len(x.runs)-1], timelines.Inf
	if x.opts.Cadence > 0 && x.running == nil {
		next = last.At + x.opts.Cadence
	}
	if x.wanted && last.Number == 0 { // the first was made before the flight
		next = x.now
	} else if x.wanted && (x.running == nil || x.opts.Busy == Restart) {
		next = min(next, last.At+x.opts.MinGap)
	}
	if max(next, x.now)+x.opts.Commit >= x.problem.Horizon {
		return timelines.Inf
	}
	return next
}

func (x *Executive) invoke() {
	if x.nextRun() > x.now || x.Done() {
		return
	}
	from := x.earliest(x.now + x.opts.Commit)
	fixed := slices.DeleteFunc(x.placements(Done, Running, Scheduled), func(p resource.Placement) bool {
		return x.status[p.Request].State == Scheduled && p.Start >= from
	})
	x.running = &Run{Number: len(x.runs), At: x.now, Due: x.now + x.opts.Runtime, Situation: x.situation(from, from-1, fixed), problem: x.problem}
	x.runs, x.wanted, x.news = append(x.runs, x.running), false, false
	x.effects = append(x.effects, Effect{Kind: Schedule, At: x.now, Request: resource.None, Run: x.running})
}

// takeUp adopts a result. That rests on what was known when its run began, so it is rippled first.
func (x *Executive) takeUp(number int, at timelines.Time) {
	run := x.running
	if run == nil || run.Number != number {
		return
	}
	x.reach(at)
	x.running = nil
	var wanted []resource.Placement
	unchanged := true
	for i, p := range run.Solve().Placed {
		s := x.status[p.Request]
		if s.State == Scheduled && i < len(run.Situation.Fixed) {
			p.Start, p.End = s.Start, s.End
		}
		if s.waiting() {
			wanted, unchanged = append(wanted, p), unchanged && s.State == Scheduled && s.Start == p.Start
		}
	}
	if !unchanged || len(wanted) != len(x.candidates()) {
		x.ripple(wanted)
	}
}
