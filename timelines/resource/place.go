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
	Reasons []Reason
	Placed  bool
	Start   Time
}

// probes is about how many starts are tried across the valid intervals, beyond their ends.
const probes = 48

// candidate is a start, and how far it is from its window's preferred one.
type candidate struct {
	start, distance Time
	// nearer is the candidate next to it on the side of the preferred start, or itself.
	nearer Time
}

// attempt finds the start nearest the preferred. Within valid intervals that is
// exact. Energy, power, sleep and heat have no intervals: where they refuse the
// nearest start, starts are sampled outwards, and the first that works is drawn
// back toward the last that did not, to the second.
func (s *Scheduler) attempt(id RequestID, starts Bounds) Attempt {
	a := Attempt{Valid: s.valid(id, starts)}
	a.Final = a.Valid[0].Starts
	for _, v := range a.Valid[1:] {
		a.Final = a.Final.Intersect(v.Starts)
	}
	works := func(start Time) bool {
		reason, ok := s.try(id, start)
		if !ok && !slices.ContainsFunc(a.Reasons, func(r Reason) bool { return r.Cause == reason.Cause && r.Subject == reason.Subject }) {
			a.Reasons = append(a.Reasons, reason)
		}
		return ok
	}
	if len(a.Final) == 0 {
		return a
	}
	r := &s.problem.Requests[id]
	if nearest := slices.MinFunc(s.candidates(r, a.Final, false), nearer); works(nearest.start) {
		a.Placed, a.Start = true, nearest.start
		return a
	}
	candidates := s.candidates(r, a.Final, true)
	slices.SortFunc(candidates, nearer)
	for _, c := range candidates {
		if !works(c.start) {
			continue
		}
		for bad := c.nearer; max(bad-c.start, c.start-bad) > grain; {
			if middle := (bad + (c.start-bad)/2).Round(grain); works(middle) {
				c.start = middle
			} else {
				bad = middle
			}
		}
		a.Placed, a.Start = true, c.start
		break
	}
	return a
}

func nearer(a, b candidate) int {
	return cmp.Or(cmp.Compare(a.distance, b.distance), cmp.Compare(a.start, b.start))
}

// candidates lists each valid interval's nearest start to its window's
// preferred one, and if asked, starts from there out to the interval's ends.
func (s *Scheduler) candidates(r *Request, final Intervals, outwards bool) []candidate {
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
	for _, w := range windows {
		add := func(start, nearer Time) {
			list = append(list, candidate{start, max(start-w.Preferred, w.Preferred-start), nearer})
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
	s.placed[p.Request], s.placements = &p, append(s.placements, p)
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
		s.states[e.State].set(p.End, e.Value)
	}
	for _, h := range r.Heaters {
		s.warm[h].add(span)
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
