package flex

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// outlook is the part of a long flight that is still too far off to reschedule.
// It stays as the first schedule has it until it comes into view, and is then fitted
// to the facts like all else. So nothing is commanded that has not been checked.
type outlook struct {
	// size is how many scheduled requests are in view. Each comes into it at least lead before its start.
	size int
	lead timelines.Time

	first   *resource.Scheduler
	turn    []int                // by request, in the first scheduling
	later   []resource.Placement // in order of time, as support is
	support []resource.Support
	// users has, for each state, the requests among later that need or set it.
	users [][]resource.Placement
	// unopened are the requests left out of the first schedule, by their first
	// windows. Once those are in view they join hopeful, which is in order of turn.
	unopened, hopeful []resource.RequestID
	// rippled says that the support in view is no longer the first schedule's.
	rippled bool
}

func newOutlook(p *resource.Problem, first *resource.Scheduler, opts Options) *outlook {
	schedule := first.Schedule()
	o := &outlook{
		size: opts.lookahead(p), lead: memory(p) + opts.Commit + opts.Tolerance, first: first, turn: make([]int, len(p.Requests)),
		later: schedule.Placed, support: joinHeating(schedule.Support), users: make([][]resource.Placement, len(p.States)), unopened: schedule.Failed,
	}
	for i, id := range resource.NewScheduler(p, resource.Situation{}).Order() {
		o.turn[id] = i
	}
	slices.SortStableFunc(o.later, byStart)
	slices.SortStableFunc(o.unopened, func(a, b resource.RequestID) int { return cmp.Compare(opens(&p.Requests[a]), opens(&p.Requests[b])) })
	for _, placed := range o.later {
		for _, n := range p.Requests[placed.Request].Needs {
			o.users[n.State] = append(o.users[n.State], placed)
		}
		for _, e := range p.Requests[placed.Request].Sets {
			o.users[e.State] = append(o.users[e.State], placed)
		}
	}
	return o
}

func byStart(a, b resource.Placement) int { return cmp.Compare(a.Start, b.Start) }

func (o *outlook) byTurn(a, b resource.RequestID) int { return cmp.Compare(o.turn[a], o.turn[b]) }

func opens(r *resource.Request) timelines.Time {
	if len(r.Windows) == 0 {
		return 0
	}
	return r.Windows[0].Min
}

// memory returns for how long waking, sleeping and heating can bear on a request.
func memory(p *resource.Problem) timelines.Time {
	var longest timelines.Time
	for _, a := range p.Agents {
		if s := a.Sleep; s != nil {
			longest = max(longest, s.Wakeup+s.MinAwake+s.Shutdown+s.MinSleep)
		}
	}
	for _, h := range p.Heaters {
		for _, preheat := range h.Preheats {
			longest = max(longest, preheat.Length)
		}
	}
	return longest + timelines.Second
}

// edge returns the first start that is out of view, or Inf.
func (o *outlook) edge() timelines.Time {
	if o == nil || len(o.later) == 0 {
		return timelines.Inf
	}
	return o.later[0].Start
}

// due returns when the next request must come into view, or Inf.
func (o *outlook) due() timelines.Time {
	if edge := o.edge(); edge.Finite() {
		return edge - o.lead
	}
	return timelines.Inf
}

// reserves returns what the levels must keep in hand for all that is out of view.
func (o *outlook) reserves() []resource.Reserve {
	if edge := o.edge(); edge.Finite() {
		return o.first.Reserves(edge)
	}
	return nil
}

// hope notes a request that is in view and has no place.
func (o *outlook) hope(id resource.RequestID) {
	if i, found := slices.BinarySearchFunc(o.hopeful, id, o.byTurn); !found {
		o.hopeful = slices.Insert(o.hopeful, i, id)
	}
}

// lookFurther brings requests into view until it is full, and reports whether there were any.
func (x *Executive) lookFurther() bool {
	o, before := x.outlook, len(x.order)
	if o == nil {
		return false
	}
	for room := o.size - x.count(Scheduled); len(o.later) > 0 && (room > 0 || o.due() <= x.now); o.later = o.later[1:] {
		if id := o.later[0].Request; x.status[id].State == Scheduled { // or else it was cancelled
			x.order = append(x.order, id)
			room--
		}
	}
	for ; len(o.support) > 0 && o.support[0].Min <= o.edge(); o.support = o.support[1:] {
		if !o.rippled {
			x.support = append(x.support, o.support[0])
		}
	}
	if len(x.order) == before {
		return false
	}
	slices.SortFunc(x.order, o.byTurn)
	return true
}

// advance keeps the view ahead of the clock when no ripple does, and reports whether it moved it.
func (x *Executive) advance() bool {
	o := x.outlook
	if !o.edge().Finite() || o.due() > x.now && 2*x.count(Scheduled) >= o.size {
		return false
	}
	if x.lookFurther() && o.rippled {
		x.news = true
		x.ripple(x.candidates())
	}
	return true
}

// mostOverlapped is how many requests beyond the view a run keeps clear of.
const mostOverlapped = 200

// confine limits a run to what is in view: the standing requests, and if asked
// as many of the hopeful. It must leave room, levels and states as those beyond need them.
func (x *Executive) confine(s *resource.Situation, standing []resource.Placement, hopeful bool) {
	o, edge := x.outlook, x.outlook.edge()
	s.Only, s.Reserves = requestsOf(standing), o.reserves()
	if edge.Finite() {
		s.NotAfter = edge
		for _, p := range standing {
			s.NotAfter = max(s.NotAfter, p.Start)
		}
	}
	if hopeful {
		s.Only = append(s.Only, x.hopeful(timelines.Bounds{Min: s.NotBefore, Max: edge})...)
	}
	var longest timelines.Time
	for _, id := range s.Only {
		longest = max(longest, x.problem.Requests[id].Duration)
	}
	for _, p := range o.later[:min(len(o.later), mostOverlapped)] {
		if p.Start < s.NotAfter+longest && x.status[p.Request].State == Scheduled {
			s.Fixed = append(s.Fixed, p)
		}
	}
	for state, users := range o.users {
		for len(users) > 0 && (users[0].Start < edge || x.status[users[0].Request].State != Scheduled || slices.Contains(x.order, users[0].Request)) {
			users = users[1:]
		}
		o.users[state] = users
		if len(users) > 0 && !slices.Contains(s.Fixed, users[0]) {
			s.Fixed = append(s.Fixed, users[0])
		}
	}
	s.Fixed = x.past.recall(x, s.Fixed, s.Only)
}

// hopeful returns the best few requests that have no place, and could start within a span.
func (x *Executive) hopeful(span timelines.Bounds) (ids []resource.RequestID) {
	o := x.outlook
	for ; len(o.unopened) > 0 && opens(&x.problem.Requests[o.unopened[0]]) <= span.Max; o.unopened = o.unopened[1:] {
		o.hope(o.unopened[0])
	}
	reaches := func(id resource.RequestID, until timelines.Time) bool {
		windows := x.problem.Requests[id].Windows
		return len(windows) == 0 || slices.ContainsFunc(windows, func(w resource.Window) bool { return w.Max >= span.Min && w.Min <= until })
	}
	o.hopeful = slices.DeleteFunc(o.hopeful, func(id resource.RequestID) bool {
		return x.status[id].State != Dropped || !reaches(id, timelines.Inf)
	})
	for _, id := range o.hopeful {
		if len(ids) < o.size && reaches(id, span.Max) {
			ids = append(ids, id)
		}
	}
	return ids
}
