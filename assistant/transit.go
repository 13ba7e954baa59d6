package assistant

import (
	"fmt"
	"maps"
	"slices"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
)

// noteTransits logs each link that is newly measured, has left the plan's bounds or
// is back within them. outside holds how each stood at the last call.
func (a *Agent) noteTransits(outside map[timelines.AgentID]bool) {
	transits := a.config.Radio.Transits()
	for _, peer := range slices.Sorted(maps.Keys(transits)) {
		t := transits[peer]
		was, known := outside[peer]
		outside[peer] = t.Outside
		takes := fmt.Sprintf("the link from %s takes %s", a.config.Radio.Name(peer), shownDelay(t.Delay))
		switch {
		case t.Outside && !was:
			a.Alarm(fmt.Sprintf("%s, OUTSIDE the plan's %s, or else the clocks differ: the plan is not proved for that", takes, shownBounds(t.Bounds)))
		case was && !t.Outside:
			a.loop.Enqueue(func() { a.loop.Note(false, takes+", and is within the plan's bounds again") })
		case !known && a.config.NoteDelays:
			a.loop.Enqueue(func() { a.loop.Note(false, fmt.Sprintf("%s; the plan allows %s", takes, shownBounds(t.Bounds))) })
		}
	}
}

// strayLinks returns a doubt for each link that has been outside the plan's bounds.
func strayLinks(radio *comms.Radio) (doubts []mission.Doubt) {
	transits := radio.Transits()
	for _, peer := range slices.Sorted(maps.Keys(transits)) {
		if t := transits[peer]; t.Strayed {
			doubts = append(doubts, mission.Doubt{Text: fmt.Sprintf(
				"what rests on the link from %s, which took %s, outside the plan's %s", radio.Name(peer), shownDelay(t.Worst), shownBounds(t.Bounds))})
		}
	}
	return doubts
}

func shownDelay(t timelines.Time) string { return t.Round(10 * timelines.Millisecond).String() }

func shownBounds(b timelines.Bounds) string {
	switch {
	case !b.Max.Finite():
		return b.Min.String() + " or more"
	case b.Width() == 0:
		return b.Min.String()
	}
	return b.Min.String() + " to " + b.Max.String()
}
