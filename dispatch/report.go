package dispatch

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

func (d *Dispatcher) reported(e timelines.EventID) bool { return d.sched.signals[e].report.Finite() }

// awaits reports whether a contingent event is never to be imagined.
func (d *Dispatcher) awaits(e timelines.EventID) bool {
	cause := d.prog.cause(e)
	return cause.Terms.Awaited || !d.opts.Assume && d.prog.firstHand(e) && cause.Delay.Width() == 0
}

// expected returns when the plan lets a contingent event happen, given what
// is known of the events that lead to it, or false if the first has not happened.
func (d *Dispatcher) expected(e timelines.EventID) (timelines.Bounds, bool) {
	var span timelines.Bounds
	for {
		cause := d.prog.cause(e)
		span = span.Add(cause.Bounds).Add(timelines.Exactly(d.records[e].retried))
		switch e = cause.From; {
		case d.records[e].how != "" || d.reported(e):
			return span.Add(d.records[e].known), true
		case !d.prog.Contingent(e):
			return timelines.Bounds{Max: timelines.Inf}, false
		}
	}
}

// report takes word that a contingent event has happened.
func (d *Dispatcher) report(in Input) {
	e, fromPeer := in.Event, in.Kind == Hear
	if !d.prog.Contingent(e) {
		d.notify(Unexpected, e)
		return
	}
	expected, begun := d.expected(e)
	switch {
	case d.reported(e):
		d.notify(Repeated, e)
		return
	case !begun && !fromPeer || d.records[e].withheld: // work that was never commanded cannot have ended
		d.notify(Premature, e)
		return
	}
	r, delay := &d.records[e], d.prog.trueDelay(e)
	var first timelines.Time
	foreign := d.prog.plan.Foreign(e)
	if foreign { // a peer whose clock is ahead begins before the start
		first = -d.prog.plan.Skew()
	}
	heard := timelines.Bounds{Min: max(first, d.now.Add(-delay.Max)), Max: max(first, d.now-delay.Min)}
	known := timelines.Bounds{Min: expected.Clamp(heard.Min), Max: expected.Clamp(heard.Max)}
	date, dated := d.date(in, expected)
	if dated {
		d.sched.signals[e].ahead = d.ahead(e, date)
	}
	buffered := d.sched.report(e, d.now)
	late := heard.Min > expected.Max.Add(d.opts.Tolerance)
	switch {
	case foreign && d.strayed(in, expected, late):
		known = d.takeStray(in, heard)
	case foreign && d.opts.Assume && in.Dated && (late || d.prog.byOwnClock(in.When).Min > expected.Max.Add(d.opts.Tolerance)):
		// It changes no decision, but may show that one was wrong.
		d.notify(Belated, e)
		known, d.peers.events[e].stray = d.prog.byOwnClock(in.When), true
	case dated && begun:
		known = d.takeDate(e, date, expected, buffered)
	case foreign && delay.Min < d.prog.cause(e).Delay.Min && d.prog.cause(e).Delay.Min.Finite() && !late:
		// The proof counted on a date.
		d.notify(Undated, e)
		d.depart(e, false)
	case !begun && d.prog.cause(e).Min+delay.Min <= d.opts.Tolerance:
		// A peer that goes by the clock may answer in the very instant of the question.
		d.depart(e, false)
	case !begun || d.now-delay.Min < expected.Min-d.opts.Tolerance:
		// The work or the radio was faster than the plan allows; either may be so.
		known = timelines.Bounds{Min: heard.Max, Max: min(d.now, expected.Max)}
		d.notify(TooEarly, e)
		d.depart(e, true)
	case late && d.prog.firstHand(e):
		known = heard
		d.notify(Overran, e)
		if !d.opts.Assume {
			d.depart(e, true)
		}
	case late: // the radio may have been out, so the report does not date the event
		d.notify(Belated, e)
		known, r.undated = expected, true
	case r.overdue || r.failed:
		d.depart(e, true)
	case !d.opts.Buffer && (known.Max < expected.Max && (buffered || d.blind(e)) || foreign && d.waives(e, buffered)):
		d.checks.wanted = true
	}
	r.overdue, r.failed = false, false
	d.happen(e, known)
	d.checks.reported = append(d.checks.reported, e)
	if foreign {
		d.open(e)
	}
}

// blind reports whether the network in use makes nothing of an event's report.
func (d *Dispatcher) blind(e timelines.EventID) bool {
	id := d.sched.node(e)
	return id == noNode || d.sched.network.Nodes[id].Kind == check.Blind
}

// settleContingent settles an event whose node has been given the time due.
func (d *Dispatcher) settleContingent(e timelines.EventID, due timelines.Time) {
	report := d.sched.signals[e].report
	switch {
	case report.Finite() && due > report:
		d.settle(e, due, Buffered)
	case report.Finite():
		d.settle(e, report, Observed)
	default:
		expected, _ := d.expected(e)
		d.know(e, check.Unheard, expected)
		if d.prog.firstHand(e) && d.prog.cause(e).Delay.Width() == 0 {
			d.settle(e, due, Assumed)
		} else {
			d.settle(e, due, Imagined)
		}
	}
}

// overdueAt returns the first instant at which silence about an event breaks the model.
func (d *Dispatcher) overdueAt(e timelines.EventID) timelines.Time {
	expected, _ := d.expected(e)
	return expected.Max.Add(d.prog.cause(e).Delay.Max).Add(d.opts.Tolerance + 1)
}

// watch sets the timer for a contingent event that has become possible.
func (d *Dispatcher) watch(e timelines.EventID) {
	if at := d.overdueAt(e); at.Finite() {
		d.timers.Push(at, int64(e), timer{e, overdueTimer})
	}
	if expected, begun := d.expected(e); begun && d.prog.plan.Foreign(e) && d.prog.team.listens[e] {
		d.timers.Push(expected.Max, int64(e), timer{e, expiryTimer})
	}
}

func (d *Dispatcher) declareOverdue(e timelines.EventID) {
	r := &d.records[e]
	switch {
	case r.overdue || r.failed || r.withheld:
	case d.prog.plan.Foreign(e):
		d.missWord(e)
	case !d.prog.firstHand(e) && d.awaits(e): // it is never imagined, so what follows it waits already
		d.notify(Overdue, e)
	case !d.prog.firstHand(e):
		d.notify(Silent, e)
	case d.opts.Assume:
		d.notify(Presumed, e)
		d.tell(e, NewsOverdue)
	default:
		r.overdue = true
		d.notify(Overdue, e)
		d.await(e)
	}
}

// await holds what depends on an event until there is word of it.
func (d *Dispatcher) await(e timelines.EventID) {
	d.holds.add(d, e)
	d.withdrawPrompts()
	if !d.prog.Contingent(e) {
		return
	}
	d.setAwaited(e, true)
	d.checks.learn(check.Fact{Event: e, Kind: check.Overdue})
}

// restart warns of each own event whose report may have waited out an outage.
// A report carries no time, so nothing else would tell.
func (d *Dispatcher) restart() {
	for i := range d.records {
		e := timelines.EventID(i)
		if !d.prog.Contingent(e) || !d.prog.firstHand(e) || d.reported(e) {
			continue
		}
		if expected, begun := d.expected(e); begun && expected.Min < d.now {
			d.notify(Unwatched, e)
		}
	}
}
