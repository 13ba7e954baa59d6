package generate

import (
	"slices"
	"strconv"

	"github.com/cuff/cuff/timelines"
)

// Lanes returns a plan shaped like the worker-lanes benchmark: bare events in
// lanes, each bounded both ways from the one before, one event in ten
// contingent, no delays, and about one upper bound across lanes for each event.
//
// Every bound is drawn around one strategy, which therefore meets them all. In
// it the event after a contingent one reacts to it, and all others keep to the clock.
func Lanes(o Options) *timelines.Plan {
	o.Radio = nil
	b := newBuilder("lanes", o, 1)
	spans := make([]timelines.Bounds, 1, b.tasks+1) // each event's times under that strategy
	var needed timelines.Time
	for task := range b.tasks {
		lane := task % b.Lanes
		from := b.last[lane]
		step, span := b.step((task/b.Lanes+3*lane)%10, spans[from])
		name := "n"
		if step.Contingent {
			name = "c"
		}
		step.From, step.To = from, b.AddEvent(timelines.Event{Name: name + strconv.Itoa(task+1)})
		b.AddConstraint(step)
		b.last[lane], spans, needed = step.To, append(spans, span), max(needed, span.Max)
		if b.worst[lane] += step.Min; step.Contingent {
			b.worst[lane] += step.Width()
		}
	}
	b.cross(spans)
	return b.finish(needed, slices.Max(b.worst))
}

// step draws the constraint into an event, given its place in a run of ten and
// the times of the event before it, and returns the event's own times.
func (b *builder) step(place int, before timelines.Bounds) (timelines.Constraint, timelines.Bounds) {
	const contingent, reacting = 5, 6
	if place == contingent {
		duration := window(b.seconds(1, 17), b.seconds(1, 10))
		return timelines.Constraint{Bounds: duration, Contingent: true}, before.Add(duration)
	}
	gap := b.seconds(20, 120)
	if place == reacting {
		return timelines.Constraint{Bounds: window(gap, b.seconds(0, 20))}, before.Add(timelines.Exactly(gap))
	}
	at := before.Max + gap
	bounds := timelines.Bounds{Min: max(gap-b.seconds(0, 60), second), Max: at - before.Min + b.seconds(0, 60)}
	return timelines.Constraint{Bounds: bounds}, timelines.Exactly(at)
}

// cross bounds each event from one that is a few steps away in another lane.
func (b *builder) cross(spans []timelines.Bounds) {
	if b.Lanes < 2 {
		return
	}
	for task := range b.tasks {
		other := task + (b.rng.IntN(5)-2)*b.Lanes + 1 + b.rng.IntN(b.Lanes-1)
		if other < 0 || other >= b.tasks {
			continue
		}
		from, to := timelines.EventID(task+1), timelines.EventID(other+1)
		if b.rng.IntN(2) == 0 {
			from, to = to, from
		}
		b.require(from, to, timelines.Bounds{Min: -timelines.Inf, Max: spans[to].Max - spans[from].Min + b.seconds(0, 300)})
	}
}
