package dispatch

import (
	"slices"

	"github.com/cuff/cuff/internal/silence"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// stragglers is how long the other peers have once one is caught up with. Some may have finished, and left.
const stragglers = 1500 * timelines.Millisecond

// catchUp is the wait, after the agent was away, for the orders and news that it has missed.
type catchUp struct {
	// unheard are the peers that it is behind with. With none, the wait is over.
	unheard      []timelines.AgentID
	since, until timelines.Time
	// held says that some event's window has closed meanwhile.
	held bool
}

// beginCatchUp starts the wait. Silence counts only from now, since the agent was not listening.
func (d *Dispatcher) beginCatchUp() {
	if d.prog.team == nil || d.opts.Assume {
		return
	}
	c, self := &d.peers.catchUp, d.prog.plan.Self
	c.unheard, c.since, c.until = c.unheard[:0], d.now, d.now
	for peer, paths := range d.prog.team.radio() {
		if id, path := timelines.AgentID(peer), paths[self]; id != self && path.Min.Finite() && !d.Gone(id) {
			c.unheard = append(c.unheard, id)
			c.until = max(c.until, d.now.Add(silence.Timeout(path)).Add(silence.Notice(path)))
			d.peers.agents[id].heard = d.now
		}
	}
	if len(c.unheard) == 0 { // an earlier wait may still hold something
		d.endCatchUp()
		return
	}
	d.timers.Push(c.until, 0, timer{timelines.Start, catchUpTimer})
}

// caughtUpWith notes that the agent has all that a peer had said by a time.
func (d *Dispatcher) caughtUpWith(peer timelines.AgentID, said timelines.Time) {
	c := &d.peers.catchUp
	i := slices.Index(c.unheard, peer)
	switch {
	case i < 0 || said < c.since: // it may have lain in a buffer
	case len(c.unheard) == 1:
		d.endCatchUp()
	default:
		c.unheard, c.until = slices.Delete(c.unheard, i, i+1), min(c.until, d.now+stragglers)
		d.timers.Push(c.until, 0, timer{timelines.Start, catchUpTimer})
	}
}

func (d *Dispatcher) endCatchUp() {
	c := &d.peers.catchUp
	if c.held {
		d.checks.demand(true)
	}
	c.unheard, c.held = c.unheard[:0], false
	for e := range d.records {
		d.sched.recall(timelines.EventID(e))
	}
}

// awaitsCatchUp reports whether a start, or an event that follows a peer's, must wait, and sees to
// that. It waits no longer than its window allows, unless that had closed while the agent was away.
func (d *Dispatcher) awaitsCatchUp(id check.NodeID, e timelines.EventID) bool {
	c, r, stops := &d.peers.catchUp, &d.records[e], len(d.prog.roles[e].stops) > 0
	if len(c.unheard) == 0 || c.until <= d.now || (stops || !d.prog.starts(e)) && d.Unheard(e) == timelines.NoEvent {
		return false
	}
	latest := d.sched.latest(id)
	if latest.Add(d.opts.Tolerance) < d.now && !r.stalled {
		r.stalled = true
		d.notify(Stalled, e)
	}
	if r.stalled {
		c.held = true
		d.holds.add(d, e)
		return true
	}
	until := min(c.until, latest)
	if until <= max(d.now, d.sched.slots[id].due) {
		return false
	}
	d.sched.postpone(id, until)
	return true
}
