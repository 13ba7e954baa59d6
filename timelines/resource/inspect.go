package resource

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
)

var always = Bounds{Min: -timelines.Inf, Max: timelines.Inf}

// Probe tries a request that is not placed as if its turn were now, and changes
// nothing. It leaves out each dependency, state or pass that a request due
// before it might yet provide.
func (s *Scheduler) Probe(id RequestID) Attempt { return s.probe(id, s.starts(id)) }

// ProbeWindows is Probe, but gives the valid intervals only from the request's
// first window to its last. On a long timeline it costs far less.
func (s *Scheduler) ProbeWindows(id RequestID) Attempt { return s.probe(id, s.hull(id)) }

func (s *Scheduler) probe(id RequestID, starts Bounds) Attempt {
	a := Attempt{Valid: s.valid(id, starts, s.rank[id])}
	a.Final = meet(a.Valid)
	a.Start, a.Placed = s.nearest(id, a.Final, aim{}, a.note)
	return a
}

// Fits reports whether Probe would place a request, and is quicker still.
func (s *Scheduler) Fits(id RequestID) bool { return s.fits(id, s.rank[id]) }

func (s *Scheduler) fits(id RequestID, turn int32) bool {
	starts, r := s.hull(id), &s.problem.Requests[id]
	if starts.Min > starts.Max {
		return false
	}
	final := meet(s.valid(id, starts, turn))
	works := func(c candidate) bool {
		_, ok := s.try(id, c.start)
		return ok
	}
	if len(final) == 0 {
		return false
	}
	if slices.ContainsFunc(s.candidates(r, final, aim{}, false), works) {
		return true
	}
	defer s.survey(r, final).clear()
	return !s.outlay.starves(r) && slices.ContainsFunc(s.candidates(r, final, aim{}, true), works)
}

// Again returns a scheduler at the first step, which takes this one's steps again without searching.
func (s *Scheduler) Again() *Scheduler {
	again := NewScheduler(s.problem, s.situation)
	again.guide = s
	return again
}

// Schedule returns the result so far.
func (s *Scheduler) Schedule() Schedule {
	support := slices.Clone(s.heats)
	for i, periods := range s.awake {
		support = slices.Grow(support, 3*len(periods))
		for _, period := range periods {
			support = s.problem.appendAwake(support, AgentID(i), period)
		}
	}
	return Schedule{slices.Clone(s.placements), slices.Clone(s.failed), byStart(support)}
}

// Requests is Schedule without its support, and costs nothing. The caller must not change it.
func (s *Scheduler) Requests() Schedule {
	return Schedule{Placed: slices.Clip(s.placements), Failed: slices.Clip(s.failed)}
}

// Overhead sums up the support so far within a span of time. It has one entry for
// each agent's being awake, and each heater's preheating and maintenance, which
// begins with the span and lasts as long as they all do.
func (s *Scheduler) Overhead(span Bounds) []Support {
	overlap := func(b Bounds) Time { return max(0, min(b.Max, span.Max)-max(b.Min, span.Min)) }
	none := timelines.Exactly(span.Min)
	var sums []Support
	for i, h := range s.problem.Heaters {
		sums = append(sums, Support{Preheating, h.Agent, HeaterID(i), None, none}, Support{Maintenance, h.Agent, HeaterID(i), None, none})
	}
	for i := range s.heats {
		h := &s.heats[i]
		if length := overlap(h.Bounds); length > 0 && h.Kind == Preheating {
			sums[2*h.Heater].Max += length
		} else {
			sums[2*h.Heater+1].Max += length
		}
	}
	for i, periods := range s.awake {
		sum := Support{Awake, AgentID(i), None, None, none}
		for _, period := range periods.from(span.Min) {
			if period.Min > span.Max {
				break
			}
			sum.Max += overlap(period)
		}
		sums = append(sums, sum)
	}
	return slices.DeleteFunc(sums, func(sum Support) bool { return sum.Width() == 0 })
}

// byStart returns support in order of time, and otherwise in the order given.
// It sorts indexes, which is several times quicker than a stable sort.
func byStart(support []Support) []Support {
	order := make([]int32, len(support))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int {
		if support[a].Min != support[b].Min {
			return cmp.Compare(support[a].Min, support[b].Min)
		}
		return int(a - b)
	})
	sorted := slices.Clone(support)
	for i, from := range order {
		sorted[i] = support[from]
	}
	return sorted
}

// appendAwake appends an awake period, with its wake-up and shutdown.
func (p *Problem) appendAwake(support []Support, agent AgentID, period Bounds) []Support {
	usable := p.Agents[agent].Sleep.Usable(period)
	support = append(support, Support{Awake, agent, None, None, period})
	if usable.Min > period.Min {
		support = append(support, Support{Wakeup, agent, None, None, Bounds{Min: period.Min, Max: usable.Min}})
	}
	if usable.Max < period.Max {
		support = append(support, Support{Shutdown, agent, None, None, Bounds{Min: max(usable.Max, period.Min), Max: period.Max}})
	}
	return support
}

// Course returns a level's values so far, to be joined by straight lines.
func (s *Scheduler) Course(id LevelID) []Sample { return s.gauges[id].course() }

// Drain returns how a battery fares around a span of time.
func (s *Scheduler) Drain(id LevelID, span Bounds) Drain { return s.gauges[id].drain(span) }

// Use returns a capacity's use so far. Each value holds until the next.
func (s *Scheduler) Use(id CapacityID) []Sample { return s.uses[id].samples(always) }

// UseWithin is the part of Use that covers a span.
func (s *Scheduler) UseWithin(id CapacityID, span Bounds) []Sample { return s.uses[id].samples(span) }

// Levels returns each level's value at a time.
func (s *Scheduler) Levels(at Time) []float64 {
	values := make([]float64, len(s.gauges))
	for i := range s.gauges {
		values[i] = s.gauges[i].valueAt(at)
	}
	return values
}

// Reserves returns, for each level, the range that it must be in at a time for the sake of what comes after.
func (s *Scheduler) Reserves(at Time) []Reserve {
	reserves := make([]Reserve, len(s.gauges))
	for i := range s.gauges {
		r := s.gauges[i].at(at)
		reserves[i] = Reserve{at, min(r.least, r.value), max(r.most, r.value)}
	}
	return reserves
}
