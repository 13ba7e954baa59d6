package resource

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// Attempt is how a request fares against what is placed so far.
type Attempt struct {
	// Valid has each constraint's valid intervals, and Final the starts that all allow.
	Valid []Valid
	Final Intervals
	// Reasons has one entry for each way in which starts within Final failed.
	// ByWindow has the same for each of the request's windows, as far as the last that has any.
	Reasons  []Reason
	ByWindow [][]Reason
	Placed   bool
	Start    Time
}

// note keeps a reason, unless it has its like.
func (a *Attempt) note(window int, r Reason) {
	like := func(other Reason) bool { return other.Cause == r.Cause && other.Subject == r.Subject }
	if window < len(a.ByWindow) && slices.ContainsFunc(a.ByWindow[window], like) {
		return
	}
	for len(a.ByWindow) <= window {
		a.ByWindow = append(a.ByWindow, nil)
	}
	a.ByWindow[window] = append(a.ByWindow[window], r)
	if !slices.ContainsFunc(a.Reasons, like) {
		a.Reasons = append(a.Reasons, r)
	}
}

// aim says which start a request should have. The zero value is the nearest to a preferred one.
type aim struct {
	how closeness
	at  Time
}

type closeness uint8

const (
	asPreferred closeness = iota
	near
	exactly
)

// probes is about how many starts are tried across the valid intervals, beyond their ends.
const probes = 48

// candidate is a start, and how far it is from its window's preferred one.
type candidate struct {
	start, distance Time
	// nearer is the candidate next to it on the side of the preferred start, or itself.
	nearer Time
	window int
}

// place puts a request on the timeline, if it fits.
func (s *Scheduler) place(id RequestID, aim aim) bool {
	start, ok := s.find(id, aim, 0)
	if ok {
		s.commit(Placement{id, start, start + s.problem.Requests[id].Duration})
	}
	return ok
}

// find returns a request's best start, and leaves the trial as for that start.
func (s *Scheduler) find(id RequestID, aim aim, turn int32) (Time, bool) {
	starts := s.hull(id)
	if aim.how == exactly {
		starts = Bounds{Min: max(starts.Min, aim.at), Max: min(starts.Max, aim.at)}
	}
	if starts.Min > starts.Max {
		return 0, false
	}
	return s.nearest(id, meet(s.valid(id, starts, turn)), aim, nil)
}

// nearest finds the start nearest the aim. Within valid intervals that is
// exact. Energy, power, sleep and heat have no intervals: where they refuse the
// nearest start, starts are sampled outwards, and the first that works is drawn
// back toward the last that did not, to the second. note, if not nil, is told why each start fails.
func (s *Scheduler) nearest(id RequestID, final Intervals, aim aim, note func(window int, r Reason)) (Time, bool) {
	if len(final) == 0 {
		return 0, false
	}
	works := func(c candidate, start Time) bool {
		reason, ok := s.try(id, start)
		if !ok && note != nil {
			note(c.window, reason)
		}
		return ok
	}
	r := &s.problem.Requests[id]
	if c := slices.MinFunc(s.candidates(r, final, aim, false), nearer); works(c, c.start) {
		return c.start, true
	}
	defer s.survey(r, final).clear()
	if note == nil && s.outlay.starves(r) {
		return 0, false
	}
	candidates := s.candidates(r, final, aim, true)
	slices.SortFunc(candidates, nearer)
	for _, c := range candidates {
		if !works(c, c.start) {
			continue
		}
		for bad := c.nearer; max(bad-c.start, c.start-bad) > grain; {
			if middle := (bad + (c.start-bad)/2).Round(grain); works(c, middle) {
				c.start = middle
			} else {
				bad = middle
			}
		}
		return c.start, works(c, c.start)
	}
	return 0, false
}

func nearer(a, b candidate) int {
	if a.distance != b.distance {
		return cmp.Compare(a.distance, b.distance)
	}
	return cmp.Compare(a.start, b.start)
}

// candidates lists each valid interval's nearest start to its window's
// preferred one, and if asked, starts from there out to the interval's ends.
func (s *Scheduler) candidates(r *Request, final Intervals, aim aim, outwards bool) []candidate {
	windows := r.Windows
	if len(windows) == 0 {
		windows = []Window{{Bounds: Bounds{Max: s.problem.Horizon}}}
	}
	var total Time
	for _, b := range final {
		total += b.Width()
	}
	stride := max(total/probes, 10*grain).Round(grain)
	list := s.list[:0]
	for i, w := range windows {
		if aim.how != asPreferred {
			w.Preferred = aim.at
		}
		add := func(start, nearer Time) {
			list = append(list, candidate{start, max(start-w.Preferred, w.Preferred-start), nearer, i})
		}
		for _, b := range final.from(w.Min) {
			if b.Min > w.Max {
				break
			}
			b = Bounds{Min: max(b.Min, w.Min), Max: min(b.Max, w.Max)}
			best := b.Clamp(w.Preferred)
			add(best, best)
			for t := best; outwards && t < b.Max; t += stride {
				add(min(t+stride, b.Max), t)
			}
			for t := best; outwards && t > b.Min; t -= stride {
				add(max(t-stride, b.Min), t)
			}
		}
	}
	s.list = list
	return list
}

// commit adds a placement, with the awake time and heating of the last trial.
func (s *Scheduler) commit(p Placement) {
	r, t := &s.problem.Requests[p.Request], &s.trial
	span := Bounds{Min: p.Start, Max: p.End}
	s.placements = append(s.placements, p)
	s.placed[p.Request] = int32(len(s.placements))
	if r.Pass != "" {
		s.passes = append(s.passes, p)
	}
	for _, c := range r.Claims {
		s.uses[c.Capacity].add(load{span, c.Amount})
	}
	for _, rate := range r.Rates {
		s.gauges[rate.Level].add(load{span, rate.Rate})
	}
	for _, n := range r.Needs {
		h := &s.states[n.State]
		h.needs = append(h.needs, change{Bounds{Min: p.Start, Max: p.Start + needSpan(n, span.Width())}, n.Value})
	}
	for _, e := range r.Sets {
		h := &s.states[e.State]
		h.set(p.End, e.Value)
		if !s.problem.Legacy {
			h.pending = append(h.pending, change{span, e.Value})
		}
	}
	for _, h := range r.Heaters {
		s.warm[h].add(Bounds{Min: p.Start, Max: s.sureEnd(p)})
	}
	if t.awake != (timelines.Bounds{}) {
		s.awake[r.Agent].add(t.awake)
	}
	for _, heat := range t.heats {
		s.heating[heat.Heater].add(heat.Bounds)
	}
	s.heats = append(s.heats, t.heats...)
	for _, d := range t.draws {
		s.draw(d)
	}
}

func (s *Scheduler) draw(d draw) {
	agent := &s.problem.Agents[d.agent]
	if agent.Power != None && d.peak > 0 {
		s.uses[agent.Power].add(load{d.Bounds, d.peak})
	}
	if agent.Battery != None && d.watts != 0 {
		s.gauges[agent.Battery].add(load{d.Bounds, -d.watts / 3600})
	}
}
