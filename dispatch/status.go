package dispatch

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// Decision is a real-time execution decision: the next instant at which events
// fall due unless a fact comes first. Events that these enable follow in
// decisions of their own, at the same instant or later.
type Decision struct {
	At     timelines.Time
	Events []Pick
}

// Pick is one event of a decision.
type Pick struct {
	Event timelines.EventID
	// NoOp marks bookkeeping that no driver or screen sees: a hidden event, the
	// release of a buffered report, or the imagining of a missing one.
	NoOp bool
}

// Next returns the next decision, whose At is Inf if there is none. Its Events
// are in no set order, and valid until the next call.
func (d *Dispatcher) Next() Decision {
	d.picks = d.picks[:0]
	if !d.sched.next().Finite() {
		return Decision{At: timelines.Inf}
	}
	d.sched.visit++
	d.pick(0)
	return Decision{At: d.sched.slots[d.sched.agenda[0].Value].due, Events: d.picks}
}

// pick gathers the items of the agenda's heap, from i down, that tie with the first.
func (d *Dispatcher) pick(i int) {
	s := &d.sched
	if i >= len(s.agenda) || s.agenda[i].At != s.agenda[0].At {
		return
	}
	id := s.agenda[i].Value
	if slot := &s.slots[id]; slot.handover == s.agenda[i].At && slot.visited != s.visit {
		node := &s.network.Nodes[id]
		slot.visited = s.visit
		d.picks = append(d.picks, Pick{node.Event, node.Kind != check.Executable || d.prog.plan.Events[node.Event].Hidden})
	}
	d.pick(2*i + 1)
	d.pick(2*i + 2)
}

// Status is what the agent knows of one event.
type Status struct {
	// How is empty until the event is settled, and At is then its time in the schedule.
	How How
	At  timelines.Time
	// Known holds the event's true time. For an event to come it is when the
	// plan expects it, if that is certain, and otherwise [0, Inf].
	Known timelines.Bounds
	// Reported, Overdue and Failed describe the end of an activity.
	Reported, Overdue, Failed bool
	// Unconfirmed says that it went without a peer's word that it waits for.
	Unconfirmed bool
	// Assumed says that it is settled, but that Known rests on the plan's bounds and on no report.
	Assumed bool
	// Strayed says that a peer's event, or its report, left the plan's bounds, so that the proof does not cover it.
	Strayed bool
}

// Status returns what the agent knows of an event.
func (d *Dispatcher) Status(e timelines.EventID) Status {
	r := &d.records[e]
	s := Status{How: r.how, At: r.at, Known: r.known, Reported: d.reported(e), Overdue: r.overdue, Failed: r.failed, Unconfirmed: r.unconfirmed}
	s.Assumed = r.undated || r.how != "" && !s.Reported && d.prog.Contingent(e)
	s.Strayed = d.prog.plan.Foreign(e) && d.peers.events[e].stray
	switch {
	case s.Reported:
	case r.how != "":
		if d.prog.plan.Foreign(e) { // its owner may have said that it was still to come
			s.Known = d.peers.events[e].narrow(s.Known)
		}
	case d.prog.Contingent(e):
		s.Known, _ = d.expected(e)
	default:
		s.Known = timelines.Bounds{Max: timelines.Inf}
	}
	return s
}

// Aborted reports whether the run was ended before its time.
func (d *Dispatcher) Aborted() bool { return d.aborted }

// Blockers returns the ends of the activities that are overdue or have failed.
func (d *Dispatcher) Blockers() []timelines.EventID {
	var blockers []timelines.EventID
	for _, e := range d.holds.causes {
		if d.records[e].unresolved() {
			blockers = append(blockers, e)
		}
	}
	return blockers
}

// Outlook is the latest time at which an event will fall due.
type Outlook struct {
	Event timelines.EventID
	By    timelines.Time
}

// Forecast lists the events that are yet to be settled, causes first, for the
// case that all takes its longest and no more reports come early. It costs
// time in proportion to what is left of the plan.
func (d *Dispatcher) Forecast(now timelines.Time) []Outlook {
	n := d.sched.network
	times := make([]timelines.Time, len(n.Nodes))
	for id, slot := range d.sched.slots {
		if times[id] = slot.at; !slot.at.Finite() && slot.handover.Finite() && d.reported(n.Nodes[id].Event) {
			times[id] = slot.due
		}
	}
	var outlooks []Outlook
	for _, id := range n.Forecast(times, max(now, d.now), check.Longest) {
		if node := &n.Nodes[id]; d.records[node.Event].how == "" && id == d.sched.node(node.Event) {
			outlooks = append(outlooks, Outlook{node.Event, times[id]})
		}
	}
	return outlooks
}

// Latest returns the last safe moment for an executable event, as far as what
// has happened decides it. Events still to come may bring it forward.
func (d *Dispatcher) Latest(e timelines.EventID) timelines.Time {
	id := d.sched.node(e)
	if id == noNode {
		return timelines.Inf
	}
	return d.sched.latest(id).Add(d.reaction(e))
}

// Awaits reports whether the run stops for a contingent event until it is reported.
func (d *Dispatcher) Awaits(e timelines.EventID) bool { return d.sched.signals[e].awaited }
