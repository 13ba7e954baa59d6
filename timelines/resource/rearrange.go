package resource

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/cuff/cuff/timelines"
)

const (
	// mostMoved is how many placed requests are lifted at once to make room.
	mostMoved = 12
	// orders is how many orders of them are tried, and sites at how many places in a larger schedule.
	orders = 240
	sites  = 3
)

// move is a request to be placed, and where it should go.
type move struct {
	id  RequestID
	aim aim
}

// admit returns a schedule with all that another has and one request more, or nil if it finds none.
func (x *search) admit(s *Scheduler, id RequestID) *Scheduler {
	if x.work <= 0 || x.hopeless(s, id) {
		return nil
	}
	x.random = rand.New(rand.NewPCG(uint64(id), uint64(len(s.placements))))
	tries := 1
	if len(x.movable(s)) > mostMoved {
		tries = sites
	}
	for ; tries > 0 && x.work > 0; tries-- {
		base, moves := x.lift(s, x.neighbours(s, id))
		requests := s.problem.Requests
		if !slices.ContainsFunc(moves, func(m move) bool { return requests[m.id].mayHelp(&requests[id]) }) && !base.fits(id, 0) {
			continue
		}
		moves = slices.Insert(moves, 0, move{id: id})
		if with := x.shuffle(s, base, moves); with != nil {
			return x.settle(base, with)
		}
	}
	return nil
}

// hopeless reports whether no moving of others could let a request in.
func (x *search) hopeless(s *Scheduler, id RequestID) bool {
	r := &s.problem.Requests[id]
	if slices.ContainsFunc(slices.Concat(r.After, r.During), func(other RequestID) bool { return s.placement(other) == nil }) {
		return true
	}
	alone := x.empty.valid(id, x.empty.hull(id), 0)
	return slices.ContainsFunc(alone, func(v Valid) bool {
		return len(v.Starts) == 0 && (v.Constraint == InWindow || v.Constraint == UnitClaim || v.Constraint == SharedClaim)
	})
}

// anyStart draws a start from a request's windows.
func (x *search) anyStart(id RequestID) Time {
	starts := x.empty.starts(id)
	if windows := x.empty.problem.Requests[id].Windows; len(windows) > 0 {
		w := windows[x.random.IntN(len(windows))]
		starts = Bounds{Min: starts.Clamp(w.Min), Max: starts.Clamp(w.Max)}
	}
	return starts.Min + Time(x.random.Int64N(max(int64(starts.Width()/grain), 0)+1))*grain
}

// neighbours chooses the placed requests to lift: those nearest to some start of
// a request, with those that compete with it directly first.
func (x *search) neighbours(s *Scheduler, id RequestID) []Placement {
	placed := x.movable(s)
	if len(placed) <= mostMoved {
		return placed
	}
	r, start := &s.problem.Requests[id], x.anyStart(id)
	distances := make([]Time, len(s.problem.Requests))
	for _, p := range placed {
		distance := max(0, p.Start-start-r.Duration, start-p.End) + grain
		switch other := &s.problem.Requests[p.Request]; {
		case slices.Contains(r.After, p.Request) || slices.Contains(r.During, p.Request):
			distance = 0
		case r.competes(other):
		case other.Agent == r.Agent:
			distance = 2*distance + r.Duration
		default:
			distance = 8*distance + 4*r.Duration
		}
		distances[p.Request] = distance
	}
	return slices.SortedStableFunc(slices.Values(placed), func(a, b Placement) int {
		return cmp.Compare(distances[a.Request], distances[b.Request])
	})[:mostMoved]
}

// competes reports whether two requests claim one capacity, or one sets a state that the other needs.
func (r *Request) competes(other *Request) bool {
	affects := func(a, b *Request) bool {
		return slices.ContainsFunc(a.Sets, func(e Effect) bool {
			return slices.ContainsFunc(b.Needs, func(n Need) bool { return n.State == e.State })
		})
	}
	return affects(r, other) || affects(other, r) || slices.ContainsFunc(r.Claims, func(c Claim) bool {
		return slices.ContainsFunc(other.Claims, func(d Claim) bool { return d.Capacity == c.Capacity })
	})
}

// leans reports whether a request may come to fit once another is placed.
func (r *Request) leans() bool {
	return len(r.After)+len(r.During)+len(r.Needs)+len(r.Sets)+len(r.Rates)+len(r.Limits)+len(r.Heaters) > 0 || r.UHF.Within != ""
}

// mayHelp reports whether placing a request might let another in. It errs toward yes.
func (r *Request) mayHelp(other *Request) bool {
	return len(other.After)+len(other.During) > 0 || other.RidesOn(r) ||
		len(r.Sets) > 0 && len(other.Needs)+len(other.Sets) > 0 ||
		slices.ContainsFunc(r.Heaters, func(h HeaterID) bool { return slices.Contains(other.Heaters, h) }) ||
		len(r.Rates) > 0 || len(other.Limits) > 0
}

// lift returns a schedule without some requests, nor those that lean on them, and all these in order of time.
func (x *search) lift(s *Scheduler, lifted []Placement) (*Scheduler, []move) {
	base := x.empty.clone()
	var moves []move
	for _, p := range x.movable(s) {
		if slices.Contains(lifted, p) || !base.place(p.Request, aim{exactly, p.Start}) {
			moves = append(moves, move{p.Request, aim{near, p.Start}})
		}
	}
	x.work -= 3 * len(s.placements)
	slices.SortStableFunc(moves, func(a, b move) int { return cmp.Compare(a.aim.at, b.aim.at) })
	return base, moves
}

// shuffle looks for an order and aims with which every move finds a place. Each
// time that one does not, it goes earlier in the order, and some others aim elsewhere.
func (x *search) shuffle(was, base *Scheduler, moves []move) *Scheduler {
	for n := range min(orders, 8*len(moves)*len(moves)) {
		s, stuck := x.replay(base, moves)
		switch {
		case stuck < 0 && s.keepsLimits(was):
			return s
		case x.work <= 0:
			return nil
		case stuck <= 0 || n%16 == 15:
			x.random.Shuffle(len(moves), func(i, j int) { moves[i], moves[j] = moves[j], moves[i] })
		default:
			m := moves[stuck]
			moves = slices.Insert(slices.Delete(moves, stuck, stuck+1), x.random.IntN(stuck), m)
		}
		x.aimAnew(moves, n)
	}
	return nil
}

// aimAnew takes turns between packing all early, which is enough for windows,
// claims and dependencies; packing all late; and spreading them, as levels and states may need.
func (x *search) aimAnew(moves []move, n int) {
	for i := range moves {
		switch m, phase := &moves[i], n/8%4; {
		case n < 2:
		case phase%2 == 0:
			m.aim = aim{near, 0}
		case phase == 1 && n/32%2 == 0:
			m.aim = aim{near, x.empty.problem.Horizon}
		case x.random.IntN(2) == 0:
			m.aim = aim{near, [...]Time{0, x.empty.problem.Horizon, x.anyStart(m.id)}[x.random.IntN(3)]}
		}
	}
}

// replay makes moves on a copy of a schedule. It returns the index of one that
// finds no place, or -1. One that may lean on a later move is tried again after it.
func (x *search) replay(base *Scheduler, moves []move) (*Scheduler, int) {
	s := base.clone()
	defer func() { x.work -= s.tried + 2*len(moves) + len(base.placements)/4 }()
	for progress := true; progress; {
		progress = false
		for i, m := range moves {
			switch {
			case s.placement(m.id) != nil:
			case s.place(m.id, m.aim):
				progress = true
			case !s.problem.Requests[m.id].leans():
				return s, i
			}
		}
	}
	return s, slices.IndexFunc(moves, func(m move) bool { return s.placement(m.id) == nil })
}

// keepsLimits reports whether every request starts within its own Limits, but
// for those that did not in another schedule. A change of order must not dodge them.
func (s *Scheduler) keepsLimits(was *Scheduler) bool {
	return !slices.ContainsFunc(s.placements, func(p Placement) bool {
		r := &s.problem.Requests[p.Request]
		if s.outsideLimits(r, p.Start) == nil {
			return false
		}
		old := was.placement(p.Request)
		return old == nil || was.outsideLimits(r, old.Start) == nil
	})
}

// settle brings each request that is placed since base back toward its preferred start, the highest priority first.
func (x *search) settle(base, s *Scheduler) *Scheduler {
	const rounds = 3
	for range rounds {
		before := s
		moved := slices.Clone(s.placements[len(base.placements):])
		slices.SortFunc(moved, func(a, b Placement) int { return cmp.Compare(s.rank[a.Request], s.rank[b.Request]) })
		for _, p := range moved {
			r := &s.problem.Requests[p.Request]
			if r.distance(p.Start) == 0 {
				continue
			}
			var moves []move
			for _, other := range s.placements[len(base.placements):] {
				if other.Request != p.Request {
					moves = append(moves, move{other.Request, aim{exactly, other.Start}})
				}
			}
			nearer, stuck := x.replay(base, append(moves, move{id: p.Request}))
			if stuck < 0 && r.distance(nearer.placement(p.Request).Start) < r.distance(p.Start) && nearer.keepsLimits(s) {
				s = nearer
			}
		}
		if s == before {
			break
		}
	}
	return s
}

// distance returns how far a start is from the preferred one of a window that holds it.
func (r *Request) distance(start Time) Time {
	if len(r.Windows) == 0 {
		return start
	}
	least := timelines.Inf
	for _, w := range r.Windows {
		if w.Clamp(start) == start {
			least = min(least, max(start-w.Preferred, w.Preferred-start))
		}
	}
	return least
}

// clone returns a scheduler that goes on apart from this one. The two share
// their working space, and so must stay on one goroutine.
func (s *Scheduler) clone() *Scheduler {
	c := *s
	c.tried = 0
	c.placed, c.placements, c.passes = slices.Clone(s.placed), slices.Clone(s.placements), slices.Clip(s.passes)
	c.failed, c.heats = slices.Clip(s.failed), slices.Clip(s.heats)
	c.uses, c.gauges, c.states = slices.Clone(s.uses), slices.Clone(s.gauges), slices.Clone(s.states)
	for i := range c.uses {
		c.uses[i] = s.uses[i].clone()
	}
	for i := range c.gauges {
		c.gauges[i].rates = s.gauges[i].rates.clone()
	}
	for i, h := range c.states {
		c.states[i] = history{slices.Clone(h.changes), slices.Clip(h.needs), slices.Clip(h.pending)}
	}
	for _, sets := range []*[]Intervals{&c.awake, &c.heating, &c.warm} {
		*sets = slices.Clone(*sets)
		for i, set := range *sets {
			(*sets)[i] = slices.Clone(set)
		}
	}
	return &c
}
