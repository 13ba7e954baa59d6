package sim

import (
	"slices"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// patience stands in for the width of a window that never closes.
const patience = 10 * timelines.Second

// wanderer is a prompt that its agent will confirm a share of the way through
// its window, as that window stands at the time.
type wanderer struct {
	event timelines.EventID
	share float64
}

// firstWander returns the wanderer who acts first, and when.
func (a *agent) firstWander() (first int, at timelines.Time) {
	at = timelines.Inf
	if len(a.wandering) == 0 {
		return 0, at
	}
	for _, p := range a.dispatcher.Prompts() {
		i := slices.IndexFunc(a.wandering, func(w wanderer) bool { return w.event == p.Event })
		if i < 0 {
			continue
		}
		width := p.Window.Width()
		if !width.Finite() {
			width = patience
		}
		if t := min(p.Window.Max, p.Window.Min+timelines.Time(a.wandering[i].share*float64(width))); t < at {
			first, at = i, t
		}
	}
	return first, at
}

func (a *agent) nextWander() timelines.Time {
	_, at := a.firstWander()
	return at
}

// wander confirms the one prompt that is due first, if it is due.
func (w *World) wander(i int32) {
	a := &w.agents[i]
	if first, at := a.firstWander(); at <= w.now {
		e := a.wandering[first].event
		a.wandering = slices.Delete(a.wandering, first, first+1)
		w.step(i, dispatch.Input{Kind: dispatch.Confirm, At: w.now, Event: e})
	}
}
