package flex

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// Executive flies one problem. It is for one goroutine, Run.Solve aside.
//
// It lays out the rest of the schedule afresh after every surprise, so whatever
// falls due is known to be safe from the state that things are really in.
type Executive struct {
	opening *opening
	// problem has the guards, which are its capacities from the index guards on. draft is a copy for ripples to edit.
	problem, draft *resource.Problem
	guards         int
	opts           Options
	// now is the time of the last fact, and acted the last at which commands were given.
	now, acted timelines.Time

	status []Status
	// order and support leave out what is in the past or the outlook.
	order   []resource.RequestID // as the scheduler placed them
	support []resource.Support
	past    past
	outlook *outlook           // nil if all is in view
	active  []resource.Support // commanded and not over
	effects []Effect
	aborted bool

	runs    []*Run
	running *Run
	wanted  bool // an event waits for a run
	news    bool // something has happened that no run has seen
	// unsettled says that the schedule has given way since the last run began,
	// and surprised that the flight has at some time not gone to plan.
	unsettled, surprised bool
}

// opening is how a flight begins.
type opening struct {
	problem   *resource.Problem
	situation resource.Situation
	// scheduler has made the first schedule.
	scheduler *resource.Scheduler
}

func newOpening(p *resource.Problem, improve bool) *opening {
	o := &opening{problem: guarded(p)}
	if improve {
		o.situation = resource.Improve(p, resource.Situation{})
	}
	o.scheduler = resource.NewScheduler(o.problem, o.situation)
	for o.scheduler.Step() {
	}
	return o
}

// New returns an executive that has its first schedule, and waits for a Tick at time zero.
func New(p *resource.Problem, opts Options) *Executive {
	opts.Commit = max(opts.Commit, opts.Runtime)
	return begin(newOpening(p, opts.Improve), len(p.Capacities), opts)
}

// Again returns a new executive for the same flight, without making the first
// schedule again. The two must stay on one goroutine.
func (x *Executive) Again() *Executive { return begin(x.opening, x.guards, x.opts) }

func begin(o *opening, guards int, opts Options) *Executive {
	x := &Executive{
		opening: o, problem: o.problem, guards: guards, opts: opts, acted: -1, status: make([]Status, len(o.problem.Requests)),
		past: past{setters: map[resource.StateID]resource.RequestID{}, slept: map[resource.AgentID]timelines.Time{}},
	}
	first, run := o.scheduler.Schedule(), &Run{Situation: o.situation, problem: o.problem}
	run.once.Do(func() { run.result = first })
	x.runs = []*Run{run}
	for i := range x.status {
		x.status[i].State = Dropped
	}
	for _, placed := range first.Placed {
		x.status[placed.Request] = Status{State: Scheduled, Start: placed.Start, End: placed.End}
	}
	if opts.lookahead(o.problem) > 0 {
		x.outlook = newOutlook(o.problem, o.scheduler, opts)
		x.lookFurther()
	} else {
		x.order, x.support = requestsOf(first.Placed), joinHeating(first.Support)
	}
	return x
}

// Step takes an input and returns its effects, which are valid until the next
// Step. What falls due at the very instant of a fact waits for the next Tick,
// so that all facts of one instant are known first.
func (x *Executive) Step(in Input) []Effect {
	x.effects = x.effects[:0]
	if x.aborted {
		return nil
	}
	at := max(in.At, x.now)
	switch in.Kind {
	case Tick:
		x.tick(at)
	case Report, Fail:
		x.end(in, at)
	case TakeUp:
		x.takeUp(in.Run, at)
	case Abort:
		x.now, x.aborted = at, true
		x.notify(NoticeAborted, resource.None)
	}
	return x.effects
}

// reach moves the clock on for a fact. Within the tolerance it stops at what is
// still to be commanded, which would otherwise be missed for a timer's jitter.
func (x *Executive) reach(at timelines.Time) {
	if due := min(x.nextCommand(), x.nextEnd()); due < at && at-due <= x.opts.Tolerance {
		at = due
	}
	x.now = max(x.now, at)
}

func (x *Executive) tick(at timelines.Time) {
	for {
		due, end := x.nextCommand(), x.nextEnd()
		switch {
		case end <= min(due, at) && at < end+x.opts.Tolerance:
			return // its report may be on the way
		case end <= min(due, at), at-due > x.opts.Tolerance:
			x.now, x.unsettled = at, true
			x.surprised = true
			x.extendOverruns(at)
			x.refit()
			if x.nextCommand() <= at {
				x.act()
			}
		case due <= at:
			x.now = max(x.now, due)
			x.act()
		default:
			x.now = at
			if !x.advance() {
				x.fold()
				x.invoke()
				return
			}
		}
	}
}

func (x *Executive) end(in Input, at timelines.Time) {
	if in.Request < 0 || int(in.Request) >= len(x.status) || x.status[in.Request].State != Running {
		return
	}
	x.reach(at)
	s := &x.status[in.Request]
	expected := s.End
	s.State, s.End = Done, x.now
	off := (s.End - s.Start) - x.problem.Requests[in.Request].Duration
	s.Overran = s.Overran || off > 0
	if in.Kind == Fail {
		s.State = Failed
		x.notify(NoticeFailed, in.Request)
		x.cancelAfter(in.Request)
		x.event()
	} else if off != 0 && max(off, -off) >= x.opts.Threshold {
		x.event()
	}
	if max(off, -off) > x.opts.Tolerance || in.Kind == Fail {
		x.surprised = true
	}
	if s.End != expected || in.Kind == Fail || x.nextCommand() < x.now {
		x.news = true
		x.refit()
	}
}

func (x *Executive) cancelAfter(failed resource.RequestID) {
	for i := range x.problem.Requests {
		r, s := &x.problem.Requests[i], &x.status[i]
		if s.waiting() && (slices.Contains(r.After, failed) || slices.Contains(r.During, failed)) {
			*s = Status{State: Cancelled}
			x.notify(NoticeCancelled, resource.RequestID(i))
			x.cancelAfter(resource.RequestID(i))
		}
	}
}

func (s Status) waiting() bool { return s.State == Scheduled || s.State == Dropped }

// act gives the commands that are due now.
func (x *Executive) act() {
	x.acted = x.now
	x.active = slices.DeleteFunc(x.active, func(s resource.Support) bool {
		if s.Max <= x.now {
			x.effects = append(x.effects, Effect{Kind: EndSupport, At: x.now, Request: resource.None, Support: s})
		}
		return s.Max <= x.now
	})
	for _, s := range x.support {
		if s.Min <= x.now && x.uncommanded(s) {
			x.active = append(x.active, s)
			x.effects = append(x.effects, Effect{Kind: BeginSupport, At: x.now, Request: resource.None, Support: s})
		}
	}
	for _, id := range x.order {
		if s := &x.status[id]; s.State == Scheduled && s.Start <= x.now {
			s.State = Running
			x.effects = append(x.effects, Effect{Kind: Begin, At: x.now, Request: id})
		}
	}
}

// nextCommand returns when the schedule next calls for a command.
func (x *Executive) nextCommand() timelines.Time {
	due := timelines.Inf
	for _, id := range x.order {
		if s := &x.status[id]; s.State == Scheduled {
			due = min(due, s.Start)
		}
	}
	for _, s := range x.active {
		due = min(due, s.Max)
	}
	for _, s := range x.support {
		if s.Kind == resource.Awake && s.Max > x.acted { // its wake-up or shutdown may take no time, and so have no command
			due = min(due, s.Max)
			if s.Min > x.acted {
				due = min(due, s.Min)
			}
		} else if s.Min < due && x.uncommanded(s) {
			due = max(s.Min, 0) // a forced sleep may have an agent shutting down from the start
		}
	}
	return due
}

// nextEnd returns when the next report is expected.
func (x *Executive) nextEnd() timelines.Time {
	end := timelines.Inf
	for _, id := range x.order {
		if s := &x.status[id]; s.State == Running {
			end = min(end, s.End)
		}
	}
	return end
}

func (x *Executive) notify(n Notice, id resource.RequestID) {
	x.effects = append(x.effects, Effect{Kind: Notify, At: x.now, Notice: n, Request: id})
}

// Wake returns when the next Tick is needed, or Inf. Ask after every Step.
func (x *Executive) Wake() timelines.Time {
	if x.Done() {
		return timelines.Inf
	}
	wake, end := min(x.nextCommand(), x.nextRun(), x.outlook.due()), x.nextEnd()
	if end <= max(wake, x.now) {
		wake = end.Add(x.opts.Tolerance)
	}
	return max(wake, x.now)
}

// Done reports whether the flight is over: it was aborted, or nothing is left
// to do and no run of the scheduler could yet let a request in.
func (x *Executive) Done() bool {
	if x.aborted {
		return true
	}
	if x.outlook.edge().Finite() || x.nextEnd().Finite() || x.nextCommand().Finite() {
		return false
	}
	hope := x.running != nil || (x.news || x.wanted) && x.nextRun().Finite()
	return !hope || !slices.ContainsFunc(x.status, Status.waiting)
}

// Aborted reports whether an Abort has ended the flight.
func (x *Executive) Aborted() bool { return x.aborted }

// Now returns the time that the executive has reached.
func (x *Executive) Now() timelines.Time { return x.now }

// Status returns how far a request has come.
func (x *Executive) Status(id resource.RequestID) Status { return x.status[id] }

// Schedule returns what has run, with its true times, and what is to come.
// Failed has every request that is dropped, cancelled or has failed.
func (x *Executive) Schedule() resource.Schedule {
	schedule := resource.Schedule{Placed: x.placements(Done, Running, Scheduled), Support: slices.Clone(x.support)}
	if o := x.outlook; o != nil {
		schedule.Placed = slices.Concat(x.among(x.past.requests, Done), schedule.Placed, x.among(requestsOf(o.later), Scheduled))
		schedule.Support = slices.Concat(x.past.support, x.support, o.support)
		slices.SortStableFunc(schedule.Support, func(a, b resource.Support) int { return cmp.Compare(a.Min, b.Min) })
	}
	for i, s := range x.status {
		if s.State == Dropped || s.State == Failed || s.State == Cancelled {
			schedule.Failed = append(schedule.Failed, resource.RequestID(i))
		}
	}
	return schedule
}

// placements lists the requests in view that are in any of some states, in the order of placing.
func (x *Executive) placements(states ...State) []resource.Placement {
	return x.among(x.order, states...)
}

func (x *Executive) among(ids []resource.RequestID, states ...State) []resource.Placement {
	list := make([]resource.Placement, 0, len(ids))
	for _, id := range ids {
		if slices.Contains(states, x.status[id].State) {
			list = append(list, x.placement(id))
		}
	}
	return list
}

func (x *Executive) placement(id resource.RequestID) resource.Placement {
	return resource.Placement{Request: id, Start: x.status[id].Start, End: x.status[id].End}
}

// count returns how many requests in view are in a state.
func (x *Executive) count(state State) (n int) {
	for _, id := range x.order {
		if x.status[id].State == state {
			n++
		}
	}
	return n
}

// requestsOf never returns nil, which as a Situation's Only would mean all.
func requestsOf(placements []resource.Placement) []resource.RequestID {
	ids := make([]resource.RequestID, len(placements))
	for i, p := range placements {
		ids[i] = p.Request
	}
	return ids
}
