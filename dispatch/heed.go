package dispatch

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// heed takes a peer's news.
func (d *Dispatcher) heed(e timelines.EventID, n News) {
	switch {
	case d.prog.team == nil || n.From < 0 || int(n.From) >= len(d.peers.agents) || n.From == d.prog.plan.Self:
	case n.Standing == NewsAlive || n.Standing == NewsAhead:
		d.heedHeartbeat(n)
	case n.Standing == NewsGone || n.Standing == NewsBack:
		d.heedAgent(n)
	case e == timelines.NoEvent:
		d.heedCluster(n)
	case e <= timelines.Start || int(e) >= len(d.records) || d.prog.plan.Events[e].Agent != n.From:
	case n.Cluster == 0 || d.prog.team.clusters[e] == 0 || d.clusterOf(e).dissolved: // a cluster's own agents go by the news of the whole
		d.heedEvent(e, n)
	}
}

func (d *Dispatcher) heedEvent(e timelines.EventID, n News) {
	s := &d.peers.events[e]
	if d.reported(e) || n.Serial <= s.Serial {
		return
	}
	was := s.Standing
	s.News = n
	if n.Standing == NewsOnTime {
		d.reinstate(e)
		return
	}
	d.knowLater(e, n.Said)
	grave := n.Standing == NewsOverdue || n.Standing == NewsFailed
	if s.overridden && !(grave && n.Said > s.since) || !d.lapse(e) {
		return
	}
	if grave && n.Standing != was {
		s.noted = true
		if n.Standing == NewsFailed {
			d.notify(PeerFailed, e)
		} else {
			d.notify(PeerOverdue, e)
		}
	}
}

func (d *Dispatcher) heedAgent(n News) {
	peer, gone := &d.peers.agents[n.From], n.Standing == NewsGone
	if n.Serial > peer.serial {
		notice := PeerBack
		if gone {
			notice = PeerGone
		}
		if peer.gone != gone {
			d.emit(Effect{Kind: Notify, Notice: notice, Event: timelines.NoEvent, At: d.now, News: n})
		}
		peer.serial, peer.gone, d.peers.unsettled = n.Serial, gone, true
	}
	if !peer.gone { // its work is late all the same, in whichever order the two came
		n.Standing = NewsLate
	}
	for i := range d.peers.events {
		e, s := timelines.EventID(i), &d.peers.events[i]
		switch {
		case e == timelines.Start || d.prog.plan.Events[e].Agent != n.From || d.reported(e) || s.Serial > n.Serial || s.overridden:
		case gone: // some may have happened, with their facts still on the way
			s.News = n
			s.noted = d.lapse(e)
		case s.Standing == NewsGone && !peer.gone:
			s.Standing = NewsLate
		}
	}
}

// Listens reports whether a peer's heartbeat could change anything now. Only then need one be given.
func (d *Dispatcher) Listens(peer timelines.AgentID) bool {
	doubted := func(e timelines.EventID) bool { return d.prog.plan.Events[e].Agent == peer && d.doubts(e) }
	return !d.aborted && (slices.Contains(d.peers.catchUp.unheard, peer) || slices.ContainsFunc(d.peers.expired, doubted))
}

// doubts reports whether it is open whether an expired event kept to its window.
func (d *Dispatcher) doubts(e timelines.EventID) bool {
	s := &d.peers.events[e]
	return !d.reported(e) && !s.lapsed && !s.exposed && !s.overridden && s.Standing != NewsAlive
}

// expire notes that a peer's event is unheard at the end of its window.
func (d *Dispatcher) expire(e timelines.EventID) {
	d.peers.expired = slices.DeleteFunc(append(d.peers.expired, e), d.reported)
}

// heedHeartbeat holds for each event that its owner had not seen by its window's end.
func (d *Dispatcher) heedHeartbeat(n News) {
	d.peers.agents[n.From].heard = d.now
	for _, e := range d.peers.expired {
		expected, _ := d.expected(e)
		due := d.prog.byOwnersClock(e, expected.Max).Add(d.lag(e)).Add(d.opts.Tolerance)
		if n.Standing == NewsAhead { // the fact may be on its way, for as long as the plan allows
			due = max(due, d.prog.byOwnersClock(e, d.overdueAt(e)))
		}
		if d.prog.plan.Events[e].Agent != n.From || !d.doubts(e) || n.Said <= due {
			continue
		}
		s := &d.peers.events[e]
		if n.Standing == NewsAlive {
			d.knowLater(e, n.Said)
		}
		s.Standing = NewsAlive
		d.holdUnanswered(e)
	}
	if n.Standing == NewsAlive {
		d.caughtUpWith(n.From, n.Said)
	}
}

// lag returns how long after a peer's event its owner may send word. A share with no terms does not say.
func (d *Dispatcher) lag(e timelines.EventID) timelines.Time {
	cause := d.prog.cause(e)
	if cause.Terms.Lag > 0 || !cause.Delay.Max.Finite() {
		return cause.Terms.Lag
	}
	radio := d.prog.team.radio()[d.prog.plan.Events[e].Agent][d.prog.plan.Self]
	return max(0, cause.Delay.Max.Add(-radio.Max))
}

// knowLater takes the owner's word that its event had not happened by a time.
func (d *Dispatcher) knowLater(e timelines.EventID, said timelines.Time) {
	s := &d.peers.events[e]
	s.notBefore = max(s.notBefore, said.Add(-d.lag(e)).Add(-d.prog.plan.Skew()))
	d.exposeBreaks(e)
}

// strayed reports whether a peer's event, or its report, is outside what the network allowed for.
func (d *Dispatcher) strayed(in Input, expected timelines.Bounds, late bool) bool {
	s, tolerance := &d.peers.events[in.Event], d.opts.Tolerance
	if s.lapsed || s.overridden || s.Standing != "" && s.Standing != NewsOnTime && !d.opts.Assume {
		return true
	}
	if !in.Dated || d.opts.Assume || !expected.Max.Finite() {
		return false
	}
	when := d.prog.byOwnClock(in.When)
	return late || when.Min > expected.Max+tolerance || when.Max < expected.Min-tolerance
}

// takeStray takes the report of an event that strayed, and returns when the event happened.
func (d *Dispatcher) takeStray(in Input, heard timelines.Bounds) timelines.Bounds {
	e, s := in.Event, &d.peers.events[in.Event]
	if s.noted {
		d.notify(Arrived, e)
	}
	s.stray = true
	d.restore(e)
	d.depart(e, false)
	if when := d.prog.byOwnClock(in.When); in.Dated {
		return timelines.Bounds{Min: min(when.Min, d.now), Max: min(when.Max, d.now)}
	}
	return timelines.Bounds{Min: heard.Clamp(s.notBefore), Max: heard.Max}
}

// exposeBreaks raises an alarm if what is known of a peer's event shows that a constraint on it was broken.
func (d *Dispatcher) exposeBreaks(e timelines.EventID) {
	s := &d.peers.events[e]
	when := timelines.Bounds{Min: s.notBefore, Max: timelines.Inf}
	if d.reported(e) {
		when = d.records[e].known
	}
	for _, id := range d.prog.team.touching()[e] {
		c := &d.prog.plan.Constraints[id]
		from, to := when, d.records[c.To].known
		other := c.To
		if c.To == e {
			from, to, other = d.records[c.From].known, when, c.From
		}
		if s.exposed || !c.Written() || !d.over(other) {
			continue
		}
		early, late := c.Min.Add(-to.Max.Add(-from.Min)), to.Min.Add(-from.Max).Add(-c.Max)
		if c.Min.Finite() && early > d.opts.Tolerance {
			late = -early
		} else if !c.Max.Finite() || late <= d.opts.Tolerance {
			continue
		}
		s.exposed = true
		d.emit(Effect{Kind: Notify, Notice: Broke, Event: e, At: d.now, Constraint: id, Value: late})
	}
}
