package agree

import (
	"fmt"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

var anyTime = timelines.Bounds{Min: -timelines.Inf, Max: timelines.Inf}

func within(inner, outer timelines.Bounds) bool {
	return outer.Min <= inner.Min && inner.Max <= outer.Max
}

func intersect(a, b timelines.Bounds) timelines.Bounds {
	return timelines.Bounds{Min: max(a.Min, b.Min), Max: min(a.Max, b.Max)}
}

// compareBounds checks that e comes when its plan expects it.
func (t *team) compareBounds(e, owner event) {
	if !owner.in.holds {
		return // it guarantees nothing, and has its finding
	}
	assumed := e.cause()
	from := event{e.in, assumed.From}
	claim := fmt.Sprintf("expects %s %s after %s", e.phrase(), assumed.Bounds, from.phrase())
	anchor, ok := t.twin(from, owner.in)
	if !ok {
		t.find(Bounds, e, fmt.Sprintf("%s, which cannot be shown: the owner's plan (%s) does not have that anchor", claim, owner.place()), e.place(), owner.place())
		return
	}
	given, basis, place := guarantee(anchor.id, owner, assumed)
	grounds := "by its constraints"
	if basis == Dispatch {
		grounds = "as a robot that acts as early as is safe"
	}
	if !within(given, assumed.Bounds) {
		t.find(Bounds, e, fmt.Sprintf("%s, but %s is shown to keep only %s, %s", claim, place, given, grounds), e.place(), place)
		return
	}
	t.Matches = append(t.Matches, Match{e.name(), from.name(), assumed.Bounds, given, basis, []Place{e.place(), place},
		fmt.Sprintf("%s, and %s keeps %s %s", claim, place, given, grounds)})
}

// guarantee bounds the time from an anchor to the owner's event, working no
// harder than it takes to cover what is assumed.
func guarantee(anchor timelines.EventID, owner event, assumed *timelines.Constraint) (timelines.Bounds, Basis, Place) {
	m, stated, promised, place := owner.in, anyTime, anyTime, owner.place()
	for _, id := range m.into[owner.id] {
		c := &m.Constraints[id]
		if c.From != anchor || c.Role == timelines.Implied {
			continue
		}
		if stated = intersect(stated, c.Bounds); promised == anyTime {
			place = m.at(c.Pos)
		}
		if c.Role == timelines.Contract {
			promised = intersect(promised, c.Bounds)
		}
	}
	// Where both sides have written a contract down, the promise is all that may be relied on.
	if assumed.Role == timelines.Contract && promised != anyTime {
		return promised, Constraints, place
	}
	if within(stated, assumed.Bounds) {
		return stated, Constraints, place
	}
	implied := m.graph.between(anchor, owner.id)
	if within(implied, assumed.Bounds) || m.agent().Kind == timelines.Human {
		return implied, Constraints, place
	}
	if flown := intersect(implied, m.dispatched(anchor, owner.id)); flown != implied {
		return flown, Dispatch, place
	}
	return implied, Constraints, place
}

// dispatched bounds the time between two events when all goes as early as is safe.
func (m *member) dispatched(from, to timelines.EventID) timelines.Bounds {
	if m.network == nil {
		var err error
		if m.spans, err = check.Spans(m.Plan); err != nil {
			return anyTime
		}
		m.network = check.New(m.Plan).Compile(0)
	}
	latest := m.spans[to].Max
	if from != timelines.Start {
		latest = min(latest, m.latestAfter(from, to))
	}
	return timelines.Bounds{Min: m.spans[to].Min - m.spans[from].Max, Max: latest - m.spans[from].Min}
}

// latestAfter is the latest that to happens if from is at its soonest and all
// else is slow. A later from holds to up by no more than it is late itself, so
// this is where the two lie farthest apart.
func (m *member) latestAfter(from, to timelines.EventID) timelines.Time {
	times, last := make([]timelines.Time, len(m.network.Nodes)), -1
	for i, n := range m.network.Nodes {
		times[i] = timelines.Inf
		switch {
		case n.Event == from && n.Kind == check.Executable:
			times[i] = m.spans[from].Min
		case n.Event == from && n.Kind == check.Reported:
			times[i] = m.spans[from].Min + n.Hold + m.Constraints[m.causes[from]].Delay.Max
		case n.Event == to:
			last = i
		}
	}
	if last < 0 {
		return timelines.Inf
	}
	m.network.Forecast(times, 0, check.Longest)
	switch n := m.network.Nodes[last]; n.Kind {
	case check.Reported:
		return times[last].Add(-n.Hold - m.Constraints[m.causes[to]].Delay.Min)
	case check.Executable:
		return times[last].Add(m.agent().Reaction)
	default:
		return times[last]
	}
}
