package dispatch

import "github.com/cuff/cuff/timelines"

// byOwnClock returns when a peer's event came, given its date by the peer's clock.
func (p *Program) byOwnClock(date timelines.Bounds) timelines.Bounds {
	return date.Add(timelines.Bounds{Min: -p.plan.Skew(), Max: p.plan.Skew()})
}

// byOwnersClock returns the most that a peer's clock can show at a time that follows from the
// window of its event. A window from the start is wider than the peer's promise by the clocks' error.
func (p *Program) byOwnersClock(e timelines.EventID, t timelines.Time) timelines.Time {
	if p.cause(e).From == timelines.Start {
		return t.Add(-p.plan.Skew())
	}
	return t.Add(p.plan.Skew())
}

// trueDelay returns how late an event's report may truly be. The plan counts a dated fact as later.
func (p *Program) trueDelay(e timelines.EventID) timelines.Bounds {
	delay := p.cause(e).Delay
	switch {
	case !delay.Min.Finite():
		delay.Min = 0
	case p.plan.ClockError != nil && p.plan.Foreign(e):
		radio := p.team.radio()[p.plan.Events[e].Agent][p.plan.Self]
		if radio.Max.Finite() {
			delay.Min = max(0, delay.Min-(p.plan.DatedDelay(radio).Min-radio.Min))
		}
	}
	return delay
}

// date returns when a report says that its event came, and false if that tells no more than its arrival does.
func (d *Dispatcher) date(in Input, expected timelines.Bounds) (timelines.Bounds, bool) {
	when, tolerance := in.When, d.opts.Tolerance
	switch {
	case !in.Dated:
		return when, false
	case in.Kind == Hear:
		when = d.prog.byOwnClock(when)
		vagueness := d.prog.cause(in.Event).Delay.Width()
		if d.prog.plan.ClockError == nil || !d.prog.plan.Foreign(in.Event) || when.Width() > vagueness.Add(tolerance) {
			return when, false
		}
	}
	began := expected.Min - d.prog.cause(in.Event).Min
	if when.Min > d.now+tolerance || in.Kind == Report && when.Max < began-tolerance {
		d.notify(Misdated, in.Event)
		return when, false
	}
	when = timelines.Bounds{Min: min(when.Min, d.now), Max: min(when.Max, d.now)}
	if when.Max >= expected.Min-tolerance && when.Min <= expected.Max.Add(tolerance) {
		when = timelines.Bounds{Min: expected.Clamp(when.Min), Max: expected.Clamp(when.Max)}
	}
	return when, true
}

// ahead returns how long a dated report must wait until its event surely lies the plan's least delay behind.
func (d *Dispatcher) ahead(e timelines.EventID, date timelines.Bounds) timelines.Time {
	if least := d.prog.cause(e).Delay.Min; least.Finite() {
		return max(0, date.Max+least-d.now)
	}
	return 0
}

// takeDate takes a report that says when its event came, and returns that time.
func (d *Dispatcher) takeDate(e timelines.EventID, date, expected timelines.Bounds, buffered bool) timelines.Bounds {
	r, soonest := &d.records[e], d.now.Add(-d.prog.cause(e).Delay.Max)
	switch {
	case date.Max < expected.Min:
		d.notify(TooEarly, e)
		d.depart(e, true)
	case date.Min > expected.Max:
		d.notify(Overran, e)
		if !d.opts.Assume {
			d.depart(e, true)
		}
	case r.overdue || r.failed || soonest > date.Max+d.opts.Tolerance:
		// The network would take the event to be as late as its report.
		d.depart(e, r.overdue || r.failed)
	default:
		date.Min = date.Clamp(soonest)
		if !d.opts.Buffer && (buffered || d.blind(e) || d.prog.plan.Foreign(e) && d.waives(e, buffered)) {
			d.checks.wanted = true
		}
	}
	return date
}
