package mission

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// Await says that an event is known to be still to come, and not before a time
// if all takes its longest. It counts for the next call of Lanes alone.
func (b *Board) Await(e timelines.EventID, until timelines.Time) {
	b.entries[e].awaited, b.entries[e].until = true, max(b.entries[e].until, until)
}

// pushed returns how late the events before one make it, given how late each of them is made, or -Inf.
func (b *Board) pushed(e timelines.EventID, floor func(timelines.EventID) timelines.Time) timelines.Time {
	at := -timelines.Inf
	follow := func(from timelines.EventID, gap timelines.Time) {
		if t := floor(from); t.Finite() && gap.Finite() {
			at = max(at, t.Add(gap))
		}
	}
	if cause := b.causes[e]; cause != timelines.NoConstraint {
		follow(b.plan.Constraints[cause].From, b.plan.Constraints[cause].Max)
		return at
	}
	for _, lead := range b.leads[e] {
		follow(lead.Event, lead.Gap+b.wordTakes(lead.Event, e)+b.plan.Agent(b.plan.Events[e].Agent).Reaction)
	}
	return at
}

// wordTakes returns how long a working radio may take to tell of one event to the agent of another.
func (b *Board) wordTakes(of, to timelines.EventID) timelines.Time {
	from, agent := b.plan.Events[of].Agent, b.plan.Events[to].Agent
	if from == agent || min(from, agent) < 0 {
		return 0
	}
	for _, delay := range []timelines.Time{b.radio[from][agent].Max, b.radio[from][agent].Min} {
		if delay.Finite() {
			return delay
		}
	}
	return 0
}

// Finish returns when the last event comes if all takes its longest, as of the last call of Lanes.
func (b *Board) Finish() (finish timelines.Time) {
	for _, entry := range b.entries {
		finish = max(finish, entry.span.Max)
	}
	return finish
}

// After says what hangs on an event to come, if all takes its longest: the latest that it can come
// with the last deadline kept, or Inf; how long the plan then goes on; and which other agents wait.
func (b *Board) After(e timelines.EventID) (latest, tail timelines.Time, waiting []string) {
	after := slices.Repeat([]timelines.Time{-timelines.Inf}, len(b.entries))
	after[e] = 0
	for _, next := range b.order {
		if next == e || b.entries[next].happened {
			continue
		}
		after[next] = b.pushed(next, func(from timelines.EventID) timelines.Time { return after[from] })
		tail = max(tail, after[next])
		event := b.plan.Events[next]
		name := b.plan.Agent(event.Agent).Name
		if after[next].Finite() && !event.Hidden && event.Agent != b.plan.Events[e].Agent && !slices.Contains(waiting, name) {
			waiting = append(waiting, name)
		}
	}
	deadline, _ := b.Deadline()
	latest = timelines.Inf
	for _, c := range b.plan.Constraints {
		if isDeadline(c) && c.Max == deadline && after[c.To].Finite() {
			latest = min(latest, c.Max-after[c.To])
		}
	}
	return latest, tail, waiting
}

func isDeadline(c timelines.Constraint) bool {
	return c.From == timelines.Start && !c.Contingent && c.Max.Finite() && c.Role == timelines.Stated
}
