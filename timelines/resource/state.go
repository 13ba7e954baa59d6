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
}

type change struct {
	Bounds
	value string
}

func (h *history) after(t Time) int {
	return sort.Search(len(h.changes), func(i int) bool { return h.changes[i].Min > t })
}

// set changes the state at some time within a range, until the end of which its value is in doubt.
func (h *history) set(within Bounds, value string) {
	if within.Width() > 0 {
		h.changes = slices.Insert(h.changes, h.after(within.Min), change{within, ""})
	}
	h.changes = slices.Insert(h.changes, h.after(within.Max), change{timelines.Exactly(within.Max), value})
}

// since returns the time of the last change that has surely been made by a time.
func (h *history) since(t Time) Time {
	i := h.after(t) - 1
	for h.changes[i].Max > t {
		i--
	}
	return h.changes[i].Min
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

// upsetting appends the starts, as open ranges, from which setting a value a
// duration later, or up to a spread sooner, would undo what another request relies on, or clash with its change.
func (h *history) upsetting(barred []Bounds, value string, duration, spread Time) []Bounds {
	for _, need := range h.needs {
		if need.value != value {
			barred = append(barred, Bounds{Min: h.since(need.Min) - grain - duration, Max: need.Max + spread - duration})
		}
	}
	for _, c := range h.changes[1:] {
		if c.value != value || spread > 0 {
			barred = append(barred, Bounds{Min: c.Min - grain - duration, Max: c.Max + grain + spread - duration})
		}
	}
	return barred
}
