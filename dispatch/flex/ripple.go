package flex

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

func (x *Executive) candidates() []resource.Placement { return x.placements(Scheduled) }

// ripple fits the wanted placements to the facts. It chooses no new requests and
// no other windows: that is for a run. It borrows the scheduler's timelines, so
// that a move honours energy, heating and sleep too.
func (x *Executive) ripple(wanted []resource.Placement) {
	x.extendOverruns(x.now - 1)
	situation := x.situation(x.earliest(x.now), x.acted, x.placements(Done, Running))
	for _, pull := range x.pulls() {
		moved := resource.Solve(x.inOrder(wanted, pull), only(situation, wanted, len(x.status)))
		if len(moved.Failed) == 0 && (pull == 0 || !delays(moved, wanted)) {
			x.adopt(wanted, moved)
			return
		}
	}
	// Something must give, so the scheduler's order decides what.
	p := x.narrowed(wanted, 0)
	held := resource.Solve(p, only(situation, wanted, len(x.status)))
	if len(held.Failed) > 0 { // one may lean on another that was placed after it
		situation.Fixed, situation.Support = held.Placed, held.Support
		held = resource.Solve(p, only(situation, wanted, len(x.status)))
	}
	x.adopt(wanted, held)
}

// pulls lists, boldest first, the times up to which starts may be brought forward. Zero only pushes.
func (x *Executive) pulls() []timelines.Time {
	switch x.opts.Flexible {
	case All:
		return []timelines.Time{timelines.Inf, x.now + x.opts.Commit, 0}
	case Committed:
		return []timelines.Time{x.now + x.opts.Commit, 0}
	}
	return nil
}

// extendOverruns expects each activity that was due by a time to take a little
// longer. The steps grow with the delay, so that a long one costs few ripples.
func (x *Executive) extendOverruns(by timelines.Time) {
	for i := range x.status {
		s := &x.status[i]
		if s.State != Running || s.End > by {
			continue
		}
		due := s.Start + x.problem.Requests[i].Duration
		if !s.Overran {
			x.notify(NoticeOverrun, resource.RequestID(i))
		}
		if x.now-due >= x.opts.Threshold {
			x.event()
		}
		s.End, s.Overran, x.news = x.now+max((x.now-due)/8, timelines.Second).Round(timelines.Second), true, true
	}
}

// only leaves every request but the wanted ones out of a situation.
func only(s resource.Situation, wanted []resource.Placement, requests int) resource.Situation {
	keep := make([]bool, requests)
	for _, p := range wanted {
		keep[p.Request] = true
	}
	s.Dropped = nil
	for id, kept := range keep {
		if !kept {
			s.Dropped = append(s.Dropped, resource.RequestID(id))
		}
	}
	return s
}

// narrowed returns a problem that tries the wanted requests in the order given,
// each in the window that it is in. Those due before pull may go as early as
// their preferred start, and the rest no earlier than they are.
func (x *Executive) narrowed(wanted []resource.Placement, pull timelines.Time) *resource.Problem {
	p := *x.problem
	p.Requests = slices.Clone(p.Requests)
	for rank, placed := range wanted {
		r := &p.Requests[placed.Request]
		w := resource.Window{Bounds: timelines.Bounds{Max: p.Horizon}}
		if i := slices.IndexFunc(r.Windows, func(w resource.Window) bool { return w.Clamp(placed.Start) == placed.Start }); i >= 0 {
			w = r.Windows[i]
		}
		from := placed.Start
		if from < pull {
			from = min(from, w.Clamp(w.Preferred))
		}
		w.Min, w.Preferred = from, from
		r.Priority, r.Windows = rank, []resource.Window{w}
	}
	return &p
}

// inOrder is narrowed, with each request after its predecessors on its unit resources and states.
func (x *Executive) inOrder(wanted []resource.Placement, pull timelines.Time) *resource.Problem {
	byTime := slices.SortedStableFunc(slices.Values(wanted), func(a, b resource.Placement) int { return cmp.Compare(a.Start, b.Start) })
	p := x.narrowed(byTime, pull)
	users := make([][]resource.Placement, len(p.Capacities))
	for _, placed := range byTime {
		r := &p.Requests[placed.Request]
		r.After = slices.Clip(r.After)
		for _, c := range r.Claims {
			if p.Capacities[c.Capacity].Kind != resource.Unit && int(c.Capacity) < x.guards {
				continue
			}
			whole := c.Amount >= p.Capacities[c.Capacity].Limit
			for _, before := range users[c.Capacity] {
				if before.End <= placed.Start && (whole || holdsAll(p, before.Request, c.Capacity)) {
					r.After = append(r.After, before.Request)
				}
			}
			if whole {
				users[c.Capacity] = nil
			}
			users[c.Capacity] = append(users[c.Capacity], placed)
		}
	}
	return p
}

func holdsAll(p *resource.Problem, id resource.RequestID, c resource.CapacityID) bool {
	return slices.Contains(p.Requests[id].Claims, resource.Claim{Capacity: c, Amount: p.Capacities[c].Limit})
}

// delays reports whether bringing some requests forward has put another back.
func delays(moved resource.Schedule, wanted []resource.Placement) bool {
	starts := make(map[resource.RequestID]timelines.Time, len(wanted))
	for _, p := range wanted {
		starts[p.Request] = p.Start
	}
	return slices.ContainsFunc(moved.Placed, func(p resource.Placement) bool {
		start, ok := starts[p.Request]
		return ok && p.Start > start
	})
}

// adopt makes a result the schedule, and tells of what came in or fell out.
func (x *Executive) adopt(wanted []resource.Placement, result resource.Schedule) {
	placed := make([]bool, len(x.status))
	for _, p := range result.Placed {
		if s := &x.status[p.Request]; s.waiting() {
			if s.State == Dropped {
				s.LetIn = true
				x.notify(NoticeLetIn, p.Request)
			}
			s.State, s.Start, s.End, placed[p.Request] = Scheduled, p.Start, p.End, true
		}
	}
	x.order = slices.DeleteFunc(x.order, func(id resource.RequestID) bool {
		s := &x.status[id]
		if s.State == Scheduled && !placed[id] {
			*s = Status{State: Dropped}
			x.notify(NoticeDropped, id)
		}
		return s.waiting()
	})
	for _, p := range wanted {
		if placed[p.Request] {
			x.order = append(x.order, p.Request)
		}
	}
	if len(result.Failed) > 0 && x.news { // with no news, another run would only say the same
		x.event()
	}
	x.setSupport(result.Support)
}
