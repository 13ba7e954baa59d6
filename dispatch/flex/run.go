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
	// standing is what the run may rearrange. A pass by priority may do no worse than that.
	standing []resource.Placement
	// idle says that there is nothing for it to change.
	idle bool

	once   sync.Once
	result resource.Schedule
	kept   bool // the result keeps what was standing, in place of the pass by priority
}

// Solve works out the result, once, on any goroutine. A TakeUp calls it if nobody has, as in a replay.
func (r *Run) Solve() resource.Schedule {
	r.once.Do(func() {
		r.result = resource.Solve(r.problem, r.Situation)
		if r.Situation.Planned == nil && !improves(r.problem, r.result.Placed[len(r.Situation.Fixed):], r.standing) {
			r.kept = true
			r.result = resource.Solve(r.problem, r.basis())
		}
	})
	return r.result
}

// Basis returns the situation from which the scheduler gives the run's result.
func (r *Run) Basis() resource.Situation {
	r.Solve()
	return r.basis()
}

func (r *Run) basis() resource.Situation {
	s := r.Situation
	if r.kept {
		s.Planned = r.standing
	}
	return s
}

// improves reports whether new placements lose none of the old, or do so only for requests of higher priority.
func improves(p *resource.Problem, placed, old []resource.Placement) bool {
	return includes(placed, old) || p.Outranks(placed, old)
}

// includes reports whether one list of placements has every request of another.
func includes(all, some []resource.Placement) bool {
	has := make(map[resource.RequestID]bool, len(all))
	for _, p := range all {
		has[p.Request] = true
	}
	return !slices.ContainsFunc(some, func(p resource.Placement) bool { return !has[p.Request] })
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
	x.prepare(x.running)
	x.runs, x.wanted, x.news, x.unsettled = append(x.runs, x.running), false, false, false
	x.effects = append(x.effects, Effect{Kind: Schedule, At: x.now, Request: resource.None, Run: x.running})
}

// prepare says what a run is to try. With nothing new to go on, it may only add to the schedule.
func (x *Executive) prepare(run *Run) {
	s, quiet := &run.Situation, !x.surprised || !x.news && !x.unsettled
	if !x.problem.Legacy {
		run.standing = slices.DeleteFunc(x.candidates(), func(p resource.Placement) bool { return p.Start < s.NotBefore })
		if quiet {
			s.Planned = run.standing
		}
	}
	if x.outlook != nil {
		run.idle = quiet
		x.confine(s, run.standing, !quiet)
		return
	}
	for i, status := range x.status {
		if status.State == Failed || status.State == Cancelled {
			s.Dropped = append(s.Dropped, resource.RequestID(i))
		}
	}
}

// takeUp adopts a result. That rests on what was known when its run began, so it is rippled first.
func (x *Executive) takeUp(number int, at timelines.Time) {
	run := x.running
	if run == nil || run.Number != number {
		return
	}
	x.reach(at)
	x.running = nil
	if run.idle {
		return
	}
	standing, wanted := x.candidates(), x.proposed(run)
	if len(wanted) == len(standing) && !slices.ContainsFunc(wanted, func(p resource.Placement) bool {
		return x.status[p.Request].State != Scheduled || x.status[p.Request].Start != p.Start
	}) {
		return
	}
	result := x.fit(wanted)
	placed := slices.DeleteFunc(slices.Clone(result.Placed), func(p resource.Placement) bool { return !x.status[p.Request].waiting() })
	switch {
	case x.problem.Legacy, includes(placed, standing), x.surprised && x.problem.Outranks(placed, standing):
		x.adopt(wanted, result)
	case x.surprised: // the fitting may have extended an overrun
		x.ripple(standing)
	}
}

// proposed returns where a run would have the requests that have not begun. Those that it left alone stay as they now are.
func (x *Executive) proposed(run *Run) (wanted []resource.Placement) {
	result := run.Solve()
	for i, p := range result.Placed {
		s := x.status[p.Request]
		if s.State == Scheduled && i < len(run.Situation.Fixed) {
			if !slices.Contains(x.order, p.Request) { // it is out of view
				continue
			}
			p.Start, p.End = s.Start, s.End
		}
		if s.waiting() {
			wanted = append(wanted, p)
		}
	}
	if x.outlook == nil {
		return wanted
	}
	for _, p := range x.candidates() { // some may have come into view meanwhile
		if !slices.Contains(result.Failed, p.Request) && !slices.ContainsFunc(wanted, func(w resource.Placement) bool { return w.Request == p.Request }) {
			wanted = append(wanted, p)
		}
	}
	return wanted
}
