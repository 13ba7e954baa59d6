package resource

import (
	"slices"
	"sort"

	"github.com/cuff/cuff/timelines"
)

// grain keeps apart two things that may not share an instant.
const grain = timelines.Second

// history is the course of one state, and what relies on it.
type history struct {
	changes []change // the first is the initial value
	needs   []change // each lasts until its end, at which the state may change again
	// pending has the whole span of each request that sets the state. Work may
	// end early, and its change with it, so no other may count on the old value meanwhile.
	pending []change
}

type change struct {
	Bounds
	value string
}

func (h *history) after(t Time) int {
	return sort.Search(len(h.changes), func(i int) bool { return h.changes[i].Min > t })
}

func (h *history) set(at Time, value string) {
	h.changes = slices.Insert(h.changes, h.after(at), change{timelines.Exactly(at), value})
}

// needSpan is how long a need lasts from the start.
func needSpan(n Need, duration Time) Time {
	if n.AtStart {
		return min(grain, duration)
	}
	return duration
}

// holding returns the starts from which the state has a value for a time.
func (h *history) holding(value string, span Time) Intervals {
	var starts []Bounds
	for i := 0; i < len(h.changes); i++ {
		if from := h.changes[i].Min; h.changes[i].value == value {
			for i++; i < len(h.changes) && h.changes[i].value == value; {
				i++
			}
			until := timelines.Inf
			if i < len(h.changes) {
				until = h.changes[i].Min - span
			}
			starts = append(starts, Bounds{Min: from, Max: until})
		}
	}
	return union(starts)
}

// inDoubt appends the starts, as open ranges, from which a need would overlap a change to another value.
func (h *history) inDoubt(barred []Bounds, value string, span Time) []Bounds {
	for _, c := range h.pending {
		if c.value != value {
			barred = append(barred, Bounds{Min: c.Min - span, Max: c.Max})
		}
	}
	return barred
}

// upsetting appends the starts, as open ranges, from which setting a value, between a soonest
// time later and a duration, would undo what another request relies on, or clash with its change.
func (h *history) upsetting(barred []Bounds, value string, soonest, duration Time) []Bounds {
	for _, need := range h.needs {
		if need.value != value {
			barred = append(barred, Bounds{Min: h.changes[h.after(need.Min)-1].Min - grain - duration, Max: need.Max - soonest})
		}
	}
	for _, c := range h.changes[1:] {
		if c.value != value {
			barred = append(barred, Bounds{Min: c.Min - grain - duration, Max: c.Min + grain - duration})
		}
	}
	for _, c := range h.pending {
		barred = append(barred, Bounds{Min: c.Min - duration, Max: c.Max})
	}
	return barred
}

// soonestChange is how long after its start a request may change a state. The first release counted on its full length.
func (p *Problem) soonestChange(r *Request) Time {
	if p.Legacy {
		return r.Duration
	}
	return 0
}
