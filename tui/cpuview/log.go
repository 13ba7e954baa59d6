package cpuview

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant/pipeline"
	"github.com/cuff/cuff/tui/internal/look"
)

const (
	keptNotes = 100
	// stealsEvery is the least time between two lines about steals.
	stealsEvery = 5 * time.Second
)

// routine logs solves and steals, which come too often for the pipeline to report each one.
type routine struct {
	notes []pipeline.Event
	// predicted and steals are as last logged, the steals at stolenAt.
	predicted []time.Duration
	steals    int
	stolenAt  time.Duration
}

func (r *routine) observe(s pipeline.Stats) {
	for i, c := range s.Chains {
		if i == len(r.predicted) {
			r.predicted = append(r.predicted, c.Predicted)
		}
		if was := r.predicted[i]; (c.Predicted - was).Abs() > was/10 {
			r.add(s.Elapsed, fmt.Sprintf("solved again: %s should take %s, not %s", c.Name, Span(c.Predicted), Span(was)))
			r.predicted[i] = c.Predicted
		}
	}
	if s.Steals > r.steals && (r.steals == 0 || s.Elapsed-r.stolenAt >= stealsEvery) {
		r.add(s.Elapsed, fmt.Sprintf("late subchains stole %s since %s", look.Count(s.Steals-r.steals, "slice"), clock(r.stolenAt)))
		r.steals, r.stolenAt = s.Steals, s.Elapsed
	}
}

func (r *routine) add(at time.Duration, text string) {
	r.notes = append(r.notes[max(len(r.notes)-keptNotes+1, 0):], pipeline.Event{At: at, Text: text})
}

// among returns the notes and the pipeline's own events, oldest first.
func (r *routine) among(events []pipeline.Event) []pipeline.Event {
	all := slices.Concat(r.notes, events)
	slices.SortStableFunc(all, func(a, b pipeline.Event) int { return cmp.Compare(a.At, b.At) })
	return all
}
