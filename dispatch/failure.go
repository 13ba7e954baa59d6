package dispatch

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// ending returns the agent's own activity that ends with an event.
func (p *Program) ending(e timelines.EventID) timelines.ActivityID {
	role := &p.roles[e]
	if len(role.stops) > 0 {
		return role.stops[0]
	}
	if p.Contingent(e) {
		for _, a := range p.roles[p.cause(e).From].begins {
			if p.plan.Activities[a].End == e {
				return a
			}
		}
	}
	return timelines.NoActivity
}

// fail holds what depends on an activity until it is retried or skipped.
func (d *Dispatcher) fail(e timelines.EventID) {
	r, a := &d.records[e], d.prog.ending(e)
	switch {
	case r.failed:
		d.notify(Repeated, e)
	case a == timelines.NoActivity || d.reported(e) || r.how != "" && !d.prog.Contingent(e) || r.prompted:
		d.notify(FailedAfter, e)
	case d.records[d.prog.plan.Activities[a].Start].how == "" || r.withheld:
		d.notify(Premature, e)
	default:
		r.failed, r.overdue = true, false
		d.notify(Failed, e)
		d.await(e)
	}
}

// retry begins a failed activity again. Its start stays where it was, and its
// duration grows by the time lost.
func (d *Dispatcher) retry(e timelines.EventID) {
	r, id := &d.records[e], d.prog.ending(e)
	if !r.failed {
		d.notify(NotFailed, e)
		return
	}
	r.failed = false
	d.notify(Retried, e)
	d.beginLate(id)
}

// beginLate commands an activity now, though its start was settled earlier.
func (d *Dispatcher) beginLate(id timelines.ActivityID) {
	a := d.prog.plan.Activities[id]
	e, r := a.End, &d.records[a.End]
	r.retried = max(0, d.now-d.records[a.Start].known.Min)
	bounds := d.prog.plan.Constraints[a.Duration].Add(timelines.Exactly(r.retried))
	d.checks.changes = append(d.checks.changes,
		check.Change{Bound: check.Bound{Constraint: a.Duration, Field: check.Min}, Value: bounds.Min},
		check.Change{Bound: check.Bound{Constraint: a.Duration, Field: check.Max}, Value: bounds.Max})
	d.checks.learn(check.Fact{Event: e})
	if d.prog.Contingent(e) {
		d.sched.signals[e].awaited = d.awaits(e)
		d.watch(e)
	}
	d.emit(Effect{Kind: Begin, Event: a.Start, Activity: id, At: d.now})
	d.depart(e, true)
}

// skip takes a failed activity to have ended now.
func (d *Dispatcher) skip(e timelines.EventID) {
	r := &d.records[e]
	if !r.failed {
		d.notify(NotFailed, e)
		return
	}
	r.failed = false
	d.notify(Skipped, e)
	d.depart(e, true)
	if d.gated(e) { // to skip work is not to go ahead of a peer, so only its length gives
		least := check.Bound{Constraint: d.prog.plan.Activities[d.prog.ending(e)].Duration, Field: check.Min}
		d.checks.changes = append(d.checks.changes, check.Change{Bound: least})
		return
	}
	if d.prog.Contingent(e) {
		d.sched.signals[e].report = d.now
	}
	if id := d.sched.node(e); id != noNode {
		d.sched.settle(id, d.now)
	}
	d.happen(e, timelines.Exactly(d.now))
	if r.how == "" {
		d.settle(e, d.now, Assumed)
	}
}
