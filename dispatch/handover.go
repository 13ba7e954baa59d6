package dispatch

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// Hold is an own event that waits for word from a peer, however long that takes.
type Hold struct {
	// Waiting is the own event, and For the peer's. For is NoEvent if the hold is
	// for the peer to be ready for its part in a cluster.
	Waiting, For timelines.EventID
	Peer         timelines.AgentID
	// Standing is the peer's last news of it. It is empty if there has been none, and the word is merely overdue.
	Standing Standing
	Since    timelines.Time
}

// Holds lists the holds on events that have nothing else of this agent's to wait for.
func (d *Dispatcher) Holds() []Hold {
	if d.aborted {
		return nil
	}
	var holds []Hold
	for _, e := range d.peers.lapsed {
		if waiting, s := d.blocked(e), &d.peers.events[e]; waiting != timelines.NoEvent {
			holds = append(holds, Hold{waiting, e, d.prog.plan.Events[e].Agent, s.Standing, s.since})
		}
	}
	return d.appendClusterHolds(holds)
}

// Unheard returns a peer's event that an own one should follow and of which no word has come, or NoEvent.
func (d *Dispatcher) Unheard(e timelines.EventID) timelines.EventID {
	if d.prog.team != nil {
		for _, g := range d.prog.team.gates[e] {
			if g.to == e && g.basis != "" && !d.reported(g.from) {
				return g.from
			}
		}
	}
	return timelines.NoEvent
}

// Gone reports whether a peer has said that it stopped with work left.
func (d *Dispatcher) Gone(peer timelines.AgentID) bool {
	return peer >= 0 && int(peer) < len(d.peers.agents) && d.peers.agents[peer].gone
}

// heeds reports whether a gate still holds its event on bad news.
func (d *Dispatcher) heeds(g gate) bool {
	return d.records[g.to].how == "" && (g.interlock || !d.opts.Assume)
}

// gated reports whether an own event that the agent carries out still waits for word of a peer's.
func (d *Dispatcher) gated(e timelines.EventID) bool {
	return d.prog.team != nil && slices.ContainsFunc(d.prog.team.gates[e], func(g gate) bool {
		return g.to == e && !g.inferred && d.heeds(g) && !d.reported(g.from)
	})
}

// needed reports whether anything still waits for a peer's event.
func (d *Dispatcher) needed(e timelines.EventID) bool {
	return slices.ContainsFunc(d.prog.team.gates[e], d.heeds) || d.clusterBlocks(e) || d.beginsOwn(e)
}

// beginsOwn reports whether a peer's event is the start of an own activity that is yet to be commanded.
func (d *Dispatcher) beginsOwn(e timelines.EventID) bool {
	return len(d.prog.roles[e].begins) > 0 && d.records[e].how == "" && !d.opts.Assume
}

// idle reports whether an own event is still to come, and waits for no work of this agent's.
func (d *Dispatcher) idle(e timelines.EventID) bool {
	return d.records[e].how == "" && !slices.ContainsFunc(d.prog.team.leads()[e], func(l timelines.Lead) bool {
		return !d.prog.plan.Foreign(l.Event) && d.underWay(l.Event)
	})
}

// underWay reports whether an own event is still to come, as far as the agent knows.
func (d *Dispatcher) underWay(e timelines.EventID) bool {
	return d.records[e].how == "" || d.records[e].unresolved()
}

// blocked returns an idle event that waits for a lapsed one, or NoEvent.
func (d *Dispatcher) blocked(e timelines.EventID) timelines.EventID {
	if d.clusterBlocks(e) { // which has a hold of its own
		return timelines.NoEvent
	}
	for _, g := range d.prog.team.gates[e] {
		if d.heeds(g) && d.idle(g.to) {
			return g.to
		}
	}
	if d.beginsOwn(e) {
		return e
	}
	return timelines.NoEvent
}

// barred reports whether an own event that has fallen due must wait for a peer, and sees to that.
func (d *Dispatcher) barred(id check.NodeID, e timelines.EventID) bool {
	if d.prog.team.clusters[e] > 0 {
		d.review() // an overrun of this very instant may hold it
	}
	if d.clusterBlocks(e) || d.holds.keeps(d, e) {
		d.holds.add(d, e)
		return true
	}
	due, until := d.sched.slots[id].due, timelines.Time(0)
	if d.prog.team.clusters[e] > 0 && d.clusterOf(e).heardBy > due && !slices.ContainsFunc(d.clusterOf(e).Events, d.over) {
		until = d.clusterOf(e).heardBy
	}
	for _, g := range d.prog.team.gates[e] {
		s := &d.peers.events[g.from]
		switch {
		case d.reported(g.from) || s.overridden || !d.heeds(g):
		case due > d.now && !g.inferred: // it is not handed over early, since word may yet come
			until = max(until, due)
		case g.basis == "" && d.leaderless(e):
			return d.lapse(g.from)
		case g.basis == timelines.Confirmed && d.now < d.overdueAt(g.from) && d.overdueAt(g.from).Finite():
			until = max(until, d.overdueAt(g.from))
		case g.basis == timelines.Confirmed:
			return d.lapse(g.from)
		case g.basis == timelines.OnSilence:
			// A slow radio is no dead one. But no requirement is broken on that ground alone.
			if heard := d.peers.agents[d.prog.plan.Events[g.from].Agent].heard; heard > 0 {
				until = max(until, min(heard.Add(d.prog.timeout(g.from)), d.sched.latest(id)))
			}
		}
	}
	if until > d.now {
		d.sched.postpone(id, until)
	}
	return until > d.now
}

// leaderless reports whether the word of a joint start's leader no longer vouches for all that an event follows.
func (d *Dispatcher) leaderless(e timelines.EventID) bool {
	return d.records[e].unconfirmed || d.prog.team.clusters[e] > 0 && d.clusterOf(e).dissolved
}

// lapse stops counting on the window of a peer's event, and holds what waits for
// it until word comes. It reports false, and does nothing, if nothing does wait.
func (d *Dispatcher) lapse(e timelines.EventID) bool {
	s := &d.peers.events[e]
	if !d.needed(e) {
		return false
	}
	if !s.lapsed {
		s.lapsed, s.stray, s.overridden, s.since = true, true, false, d.now
		d.peers.lapsed = append(d.peers.lapsed, e)
		d.holds.add(d, e)
		d.withdrawPrompts()
		d.setAwaited(e, true)
		d.checks.learn(check.Fact{Event: e, Kind: check.Lapsed})
	}
	return true
}

func (d *Dispatcher) setAwaited(e timelines.EventID, awaited bool) {
	d.sched.signals[e].awaited = awaited
	if id := d.sched.node(e); id != noNode {
		d.sched.plan(id)
	}
}

// holdUnanswered is lapse for an event of which word is overdue.
func (d *Dispatcher) holdUnanswered(e timelines.EventID) {
	if s := &d.peers.events[e]; d.lapse(e) && !s.noted {
		s.noted = true
		d.notify(Unanswered, e)
	}
}

// missWord acts on a peer's report that is overdue.
func (d *Dispatcher) missWord(e timelines.EventID) {
	s := &d.peers.events[e]
	confirms := func(g gate) bool { return g.basis == timelines.Confirmed && d.heeds(g) }
	switch {
	case s.overridden || d.clusterBlocks(e) || s.Standing != "" && s.Standing != NewsOnTime && !d.opts.Assume: // its owner has said why
	case s.lapsed || slices.ContainsFunc(d.prog.team.gates[e], confirms):
		d.holdUnanswered(e)
	default:
		d.notify(Silent, e)
	}
}

// restore takes an event off the list of lapsed ones. Its holds last until the next network.
func (d *Dispatcher) restore(e timelines.EventID) {
	s := &d.peers.events[e]
	s.lapsed, s.noted = false, false
	d.peers.lapsed = slices.DeleteFunc(d.peers.lapsed, func(other timelines.EventID) bool { return other == e })
}

// reinstate counts on a lapsed event's window again, and reports false if it is too late for that.
func (d *Dispatcher) reinstate(e timelines.EventID) bool {
	if !d.peers.events[e].lapsed || d.records[e].how != "" || d.clusterBlocks(e) {
		return false
	}
	if expected, _ := d.expected(e); d.now > expected.Max {
		return false
	}
	d.restore(e)
	d.checks.learn(check.Fact{Event: e})
	d.depart(e, false)
	d.watch(e)
	d.sched.signals[e].awaited = d.awaits(e)
	return true
}

// override lets an event go without the word that it waits for, on a person's decision.
func (d *Dispatcher) override(e timelines.EventID) {
	holds := slices.DeleteFunc(d.Holds(), func(h Hold) bool { return h.Waiting != e })
	if len(holds) == 0 {
		d.notify(NotHeld, e)
		return
	}
	d.notify(Overridden, e)
	d.records[e].unconfirmed = true
	if d.clusterBlocks(e) {
		d.dissolve(d.clusterOf(e), true)
	}
	for _, h := range holds {
		if h.For != timelines.NoEvent && d.peers.events[h.For].lapsed {
			d.assumeOver(h.For, Assumed)
			d.peers.events[h.For].overridden, d.peers.events[h.For].since = true, d.now
		}
	}
}

// assumeOver stops waiting for a lapsed event, of which no word has come.
func (d *Dispatcher) assumeOver(e timelines.EventID, how How) {
	d.restore(e)
	d.records[e].known = timelines.Bounds{Max: d.now}
	d.checks.learn(check.Fact{Event: e, Kind: check.Happened, When: timelines.Exactly(d.now)})
	d.depart(e, false)
	if d.records[e].how == "" {
		d.settle(e, d.now, how)
	}
}

// reviewLapsed lets go of what nothing waits for any more, and says what has come to hold something up.
func (d *Dispatcher) reviewLapsed() {
	for i := len(d.peers.lapsed) - 1; i >= 0; i-- {
		e := d.peers.lapsed[i]
		switch s := &d.peers.events[e]; {
		case !d.needed(e):
			if !d.reinstate(e) {
				d.assumeOver(e, Imagined)
			}
		case !s.noted && s.Standing != "" && d.blocked(e) != timelines.NoEvent:
			s.noted = true
			d.notify(Waiting, e)
		}
	}
}

// open lets what was put off for word of a peer's event go, now that it has come.
func (d *Dispatcher) open(e timelines.EventID) {
	for _, g := range d.prog.team.gates[e] {
		d.sched.recall(g.to)
	}
	if d.peers.events[e].disturbed() {
		d.exposeBreaks(e)
	}
}

// waives reports whether word of a peer's event frees time that the network set aside for it.
func (d *Dispatcher) waives(e timelines.EventID, buffered bool) bool {
	cause := d.prog.cause(e)
	return slices.ContainsFunc(d.prog.team.gates[e], func(g gate) bool {
		return d.heeds(g) && (g.grace > cause.Delay.Min || buffered && cause.Terms.Awaited)
	})
}
