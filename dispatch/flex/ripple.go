package flex

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

func (x *Executive) candidates() []resource.Placement { return x.placements(Scheduled) }

// refit ripples all that is scheduled, with as much more as the view has room for.
func (x *Executive) refit() {
	x.lookFurther()
	x.ripple(x.candidates())
}

func (x *Executive) ripple(wanted []resource.Placement) { x.adopt(wanted, x.fit(wanted)) }

// fit fits the wanted placements to the facts. It chooses no new requests and
// no other windows: that is for a run. It borrows the scheduler's timelines, so
// that a move honours energy, heating and sleep too.
func (x *Executive) fit(wanted []resource.Placement) resource.Schedule {
	x.extendOverruns(x.now - 1)
	situation := x.situation(x.earliest(x.now), x.acted, x.placements(Done, Running))
	situation.Only = requestsOf(wanted)
	situation.Fixed = x.past.recall(x, situation.Fixed, situation.Only)
	byTime := slices.Clone(wanted)
	slices.SortStableFunc(byTime, byStart)
	for _, pull := range x.pulls() {
		pulled := situation
		if pull > 0 { // what is a mere gain in time must cost those out of view nothing
			pulled.Reserves = x.outlook.reserves()
		}
		moved := resource.Solve(x.inOrder(byTime, pull), pulled)
		if len(moved.Failed) == 0 && (pull == 0 || !delays(moved, wanted)) {
			return moved
		}
	}
	// Something must give, so the scheduler's order decides what.
	p := x.narrowed(wanted, 0)
	held := resource.Solve(p, situation)
	if len(held.Failed) > 0 { // one may lean on another that was placed after it
		situation.Fixed, situation.Support = held.Placed, held.Support
		held = resource.Solve(p, situation)
	}
	return held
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
	var late []resource.RequestID
	for _, id := range x.order {
		if s := &x.status[id]; s.State == Running && s.End <= by {
			late = append(late, id)
		}
	}
	slices.Sort(late)
	for _, id := range late {
		x.surprised = true
		s := &x.status[id]
		due := s.Start + x.problem.Requests[id].Duration
		if !s.Overran {
			x.notify(NoticeOverrun, id)
		}
		if x.now-due >= x.opts.Threshold {
			x.event()
		}
		s.End, s.Overran, x.news = x.now+max((x.now-due)/8, timelines.Second).Round(timelines.Second), true, true
	}
}

// narrowed returns a problem that tries the wanted requests in the order given,
// each in the window that it is in. Those due before pull may go as early as
// their preferred start, and the rest no earlier than they are. It holds until the next call.
func (x *Executive) narrowed(wanted []resource.Placement, pull timelines.Time) *resource.Problem {
	if x.draft == nil {
		draft := *x.problem
		draft.Requests = slices.Clone(draft.Requests)
		x.draft = &draft
	}
	p, windows := x.draft, make([]resource.Window, len(wanted))
	for rank, placed := range wanted {
		r, given := &p.Requests[placed.Request], &x.problem.Requests[placed.Request]
		w := resource.Window{Bounds: timelines.Bounds{Max: p.Horizon}}
		if i := slices.IndexFunc(given.Windows, func(w resource.Window) bool { return w.Clamp(placed.Start) == placed.Start }); i >= 0 {
			w = given.Windows[i]
		}
		from := placed.Start
		if from < pull {
			from = min(from, w.Clamp(w.Preferred))
		}
		w.Min, w.Preferred = from, from
		windows[rank] = w
		r.Priority, r.Windows, r.After = rank, windows[rank:rank+1], slices.Clip(given.After)
	}
	return p
}

// inOrder is narrowed, with each request after its predecessors on its unit resources and states.
func (x *Executive) inOrder(byTime []resource.Placement, pull timelines.Time) *resource.Problem {
	p := x.narrowed(byTime, pull)
	users := make([][]resource.Placement, len(p.Capacities))
	for _, placed := range byTime {
		r := &p.Requests[placed.Request]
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
				users[c.Capacity] = users[c.Capacity][:0]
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
	placed := make(map[resource.RequestID]bool, len(wanted))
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
			x.unsettled = true
			x.notify(NoticeDropped, id)
			if x.outlook != nil {
				x.outlook.hope(id)
			}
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
	if x.outlook != nil {
		x.outlook.rippled = true
	}
	x.setSupport(result.Support)
}
