package mission

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// Board is one viewer's picture of when each event of a plan happened or is
// expected. It is for showing, and no decision rests on it.
type Board struct {
	plan    *timelines.Plan
	viewer  timelines.AgentID
	radio   [][]timelines.Bounds
	causes  []timelines.ConstraintID
	leads   [][]timelines.Lead
	planned []timelines.Bounds
	order   []timelines.EventID
	entries []entry
}

type entry struct {
	span     timelines.Bounds
	by       timelines.Time // from the viewer's own dispatcher, or Inf
	happened bool
	overrun  bool
	skipped  bool
	// awaited and until are as Await has it, and late says that it ever was.
	awaited, late bool
	until         timelines.Time
	// floor is how late known delays make the event if all else takes its longest, or -Inf.
	floor timelines.Time
}

// NewBoard returns the picture before the start. viewer may be NoAgent. If the
// plan is not controllable, the picture follows its orders alone.
func NewBoard(p *timelines.Plan, viewer timelines.AgentID) *Board {
	b := &Board{plan: p, viewer: viewer, radio: p.Radio(), causes: p.Causes(), leads: p.Leads(), order: p.Order()}
	b.entries = slices.Repeat([]entry{{by: timelines.Inf}}, len(p.Events))
	b.entries[timelines.Start].happened = true
	b.planned, _ = check.Spans(p)
	b.project(0)
	return b
}

// Happened fixes an event within bounds.
func (b *Board) Happened(e timelines.EventID, when timelines.Bounds) {
	b.entries[e] = entry{span: when, happened: true, skipped: b.entries[e].skipped}
}

// Heard takes a peer's event to have happened as lately as the radio allows.
// It reports whether that is news.
func (b *Board) Heard(e timelines.EventID, at timelines.Time) bool {
	if b.entries[e].happened {
		return false
	}
	if b.viewer != timelines.NoAgent {
		at = max(0, at.Add(-b.radio[b.plan.Events[e].Agent][b.viewer].Min))
	}
	// A fact that comes after the event was due was more likely held up on the way, unless it was known to be late.
	if !b.entries[e].late {
		at = min(at, b.entries[e].span.Max)
	}
	b.Happened(e, timelines.Exactly(at))
	return true
}

// Expect says that one of the viewer's own events will be due by a time.
func (b *Board) Expect(e timelines.EventID, by timelines.Time) { b.entries[e].by = by }

// Overrun marks the end of an activity as overdue or failed.
func (b *Board) Overrun(e timelines.EventID) { b.entries[e].overrun = true }

// Skip marks the end of an activity as that of work which was given up.
func (b *Board) Skip(e timelines.EventID) { b.entries[e].skipped = true }

// Span returns when an event happened or is expected, as of the last call of Lanes.
func (b *Board) Span(e timelines.EventID) timelines.Bounds { return b.entries[e].span }

// project works out the span of each event still to come from those before it.
func (b *Board) project(now timelines.Time) {
	for _, e := range b.order {
		entry, event := &b.entries[e], &b.plan.Events[e]
		entry.floor = -timelines.Inf
		if entry.happened {
			continue
		}
		entry.span = b.follow(e)
		entry.floor = b.pushed(e, func(from timelines.EventID) timelines.Time {
			if b.entries[from].happened {
				return -timelines.Inf
			}
			return b.entries[from].floor
		})
		if entry.awaited || event.Agent == b.viewer && !b.plan.Foreign(e) && !b.presumed(e, now) {
			entry.span.Min = max(entry.span.Min, now)
			if at := max(now, entry.until); at > entry.span.Max {
				entry.floor = max(entry.floor, at)
			}
		}
		entry.span.Max = max(entry.span.Max, entry.span.Min, entry.floor)
		entry.late, entry.awaited, entry.until = entry.late || entry.awaited, false, 0
	}
}

// presumed reports whether an event may have happened without the viewer's knowing yet.
func (b *Board) presumed(e timelines.EventID, now timelines.Time) bool {
	cause := b.causes[e]
	return cause != timelines.NoConstraint && !b.entries[e].overrun && b.plan.Constraints[cause].Delay.Max > 0 && now > 0
}

func (b *Board) follow(e timelines.EventID) timelines.Bounds {
	if cause := b.causes[e]; cause != timelines.NoConstraint {
		return b.entries[b.plan.Constraints[cause].From].span.Add(b.plan.Constraints[cause].Bounds)
	}
	var span timelines.Bounds
	radio := false
	for _, lead := range b.leads[e] {
		before := b.entries[lead.Event].span
		if b.planned != nil && !b.entries[lead.Event].happened && before.Max > b.planned[lead.Event].Max {
			before.Max += b.wordTakes(lead.Event, e) // what follows late work waits for word of it
		}
		span = timelines.Bounds{Min: max(span.Min, before.Min+lead.Gap), Max: max(span.Max, before.Max+lead.Gap)}
		radio = radio || lead.Event != timelines.Start && b.plan.Events[lead.Event].Agent != b.plan.Events[e].Agent
	}
	reaction := b.plan.Agent(b.plan.Events[e].Agent).Reaction
	span.Max += reaction
	switch by := b.entries[e].by; {
	case by.Finite():
		span.Max = max(span.Max, by+reaction) // a dispatcher knows nothing of how late a peer will be
	case b.planned != nil && (radio || b.planned[e].Min > span.Max):
		span.Max = max(span.Max, b.planned[e].Max) // its agent may hear nothing, and wait out the worst case
	}
	if b.planned != nil {
		span.Min = max(span.Min, min(b.planned[e].Min, span.Max))
	}
	return span
}

// Lanes draws the picture as of a time.
func (b *Board) Lanes(now timelines.Time) []timelines.Lane {
	b.project(max(now, 0))
	lanes := make([]timelines.Lane, max(len(b.plan.Agents), 1))
	for i := range lanes {
		lanes[i] = timelines.Lane{Agent: b.plan.Agent(timelines.AgentID(i)).Name, Own: timelines.AgentID(i) == b.viewer}
	}
	for _, a := range b.plan.Activities {
		start, end := b.entries[a.Start], b.entries[a.End]
		bar := timelines.Bar{Label: a.Label(), Start: start.span, End: end.span, Skipped: end.skipped}
		switch {
		case end.happened:
			bar.Progress = timelines.Finished
		case end.overrun:
			bar.Progress = timelines.Overrun
		case end.span.Max < now:
			bar.Progress = timelines.Presumed
		case start.happened && now > 0:
			bar.Progress = timelines.Underway
		}
		lanes[a.Agent].Bars = append(lanes[a.Agent].Bars, bar)
	}
	if b.plan.Self != timelines.NoAgent { // a share knows nothing of its peers' activities
		return lanes[b.plan.Self : b.plan.Self+1]
	}
	return lanes
}

// Deadline returns the plan's last deadline, or Inf, and the time to spare
// against it, as of the last call of Lanes, if all takes its longest.
func (b *Board) Deadline() (deadline, margin timelines.Time) {
	deadline, margin = timelines.Inf, timelines.Inf
	for _, c := range b.plan.Constraints {
		if !isDeadline(c) {
			continue
		}
		spare := c.Max - b.entries[c.To].span.Max
		if !deadline.Finite() || cmp.Or(cmp.Compare(c.Max, deadline), cmp.Compare(margin, spare)) > 0 {
			deadline, margin = c.Max, spare
		}
	}
	return deadline, margin
}
