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
func (s *Scheduler) Fits(id RequestID) bool {
	_, ok := s.find(id, aim{}, s.rank[id])
	return ok
}

// Schedule returns the result so far.
func (s *Scheduler) Schedule() Schedule {
	schedule := s.Within(always)
	schedule.Failed = slices.Clone(s.failed)
	return schedule
}

// Requests is Schedule without the support, which takes time to put in order.
func (s *Scheduler) Requests() Schedule {
	return Schedule{Placed: slices.Clone(s.placements), Failed: slices.Clone(s.failed)}
}

// Within returns the requests and support so far that meet a span of time, and no failures.
func (s *Scheduler) Within(span Bounds) Schedule {
	var part Schedule
	for _, p := range s.placements {
		if p.End >= span.Min && p.Start <= span.Max {
			part.Placed = append(part.Placed, p)
		}
	}
	for _, h := range s.heats {
		if h.Max >= span.Min && h.Min <= span.Max {
			part.Support = append(part.Support, h)
		}
	}
	for i, periods := range s.awake {
		for _, period := range periods.from(span.Min) {
			if period.Min > span.Max {
				break
			}
			part.Support = s.problem.appendAwake(part.Support, AgentID(i), period)
		}
	}
	part.Support = byStart(part.Support)
	return part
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
func (s *Scheduler) Course(id LevelID) []Sample { return s.gauges[id].course(always) }

// CourseAround is the part of Course that covers a span, from the last time
// before it that the level is at its ceiling to the first time after.
func (s *Scheduler) CourseAround(id LevelID, span Bounds) []Sample { return s.gauges[id].course(span) }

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
