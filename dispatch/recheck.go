package dispatch

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// checks is the dispatcher's side of checking what is left of the plan. One
// check runs at a time, and the network in use serves until it is taken up.
type checks struct {
	facts    []check.Fact // learnt since the last check began
	changes  []check.Change
	reported []timelines.EventID // since the network in use was made

	wanted, running bool
	// departed says that the run has left the model, so the network in use is
	// no longer known to be safe; aloud, that somebody should hear the verdict.
	departed, aloud   bool
	trouble           *Trouble
	troubles          int
	accepted, relaxed []check.Bound
	adopted           timelines.Time // when the network in use was taken up

	job job
}

func (c *checks) reset() {
	*c = checks{facts: c.facts[:0], changes: c.changes[:0], reported: c.reported[:0], accepted: c.accepted[:0], relaxed: c.relaxed[:0], job: c.job}
	c.job.fresh = true
}

func (c *checks) learn(f check.Fact) { c.facts = append(c.facts, f) }

// depart notes that an event's time is outside what the network allowed for,
// and holds what depends on it until the rest of the plan has been checked.
func (d *Dispatcher) depart(e timelines.EventID, aloud bool) {
	d.checks.demand(aloud)
	d.holds.add(d, e)
}

// demand asks for a check that must end in a new network, with a repair if need be.
func (c *checks) demand(aloud bool) { c.wanted, c.departed, c.aloud = true, true, c.aloud || aloud }

func (d *Dispatcher) beginCheck() {
	c, j := &d.checks, &d.checks.job
	if c.running || !c.wanted && (c.trouble == nil || len(c.facts) == 0) {
		return
	}
	c.wanted = false
	if d.Done() {
		return
	}
	c.running = true
	j.facts, c.facts = c.facts, j.facts[:0]
	j.changes, c.changes = c.changes, j.changes[:0]
	j.prog, j.now, j.mend, j.ran = d.prog, d.now, c.departed, false
	d.emit(Effect{Kind: Recheck, Event: timelines.NoEvent, At: d.now})
}

// RunCheck does the work that a Recheck effect asked for. It alone may run
// while another goroutine calls Step, and it must return before the Switch
// input is given. If it is not called, that Step does the work.
func (d *Dispatcher) RunCheck() { d.checks.job.run() }

func (d *Dispatcher) finishCheck() {
	c, j := &d.checks, &d.checks.job
	if !c.running {
		return
	}
	j.run()
	c.running = false
	for _, id := range j.givenUp {
		d.breakPromise(d.prog.plan.Constraints[id].To)
	}
	switch {
	case len(c.facts) > 0 || len(c.changes) > 0 || c.departed && !j.mend:
		c.wanted = true // the run has moved on since the check began
	case !j.passed || !c.departed && d.outrun(j.network):
	case d.consented(j.repair):
		d.adopt()
	default:
		d.ask(j.repair)
	}
}

// outrun reports whether one of a network's deadlines passed while it was being made.
func (d *Dispatcher) outrun(n *check.Network) bool {
	age := d.now - n.Origin - d.opts.Tolerance
	return age > 0 && slices.ContainsFunc(n.Arcs(0), func(a check.Arc) bool { return a.Kind == check.Within && a.W < age })
}

// adopt switches to the network that the check has made.
func (d *Dispatcher) adopt() {
	c, j := &d.checks, &d.checks.job
	for _, m := range j.repair {
		c.changes = append(c.changes, m.Change)
		// A least repair leaves no slack, so the same bound tends to give again. One alarm will do.
		if !m.Order && slices.Contains(c.relaxed, m.Bound) {
			d.notifyMend(m, RelaxedMin, Slipped)
		} else {
			c.relaxed = append(c.relaxed, m.Bound)
			d.notifyMend(m, RelaxedMin, RelaxedMax)
		}
	}
	if len(j.repair) == 0 && (c.aloud || c.trouble != nil) {
		d.notify(StillSafe, timelines.NoEvent)
	}
	departed := c.departed
	c.departed, c.aloud, c.trouble, c.adopted = false, false, nil, d.now
	d.holds.lift(d)
	d.holdForPrompts(j.now)
	d.sched.layout, j.layout = j.layout, d.sched.layout
	d.sched.start()
	j.network, j.spare = j.spare, j.network
	for _, e := range c.reported { // the new network has no node for these
		if d.records[e].how == "" {
			d.settle(e, d.sched.signals[e].report, Observed)
		}
	}
	c.reported = c.reported[:0]
	if departed {
		d.findBehind()
	}
}

func (d *Dispatcher) notifyMend(m Mend, ofMin, ofMax Notice) {
	notice := ofMax
	if m.Field == check.Min {
		notice = ofMin
	}
	d.emit(Effect{Kind: Notify, Notice: notice, Event: timelines.NoEvent, At: d.now, Constraint: m.Constraint, Value: m.Value})
}

// Trouble is a repair that awaits a person's consent. Until then nothing new begins.
type Trouble struct {
	// ID changes when the repair comes to touch other bounds.
	ID     int
	Repair []Mend
}

// Trouble returns the repair that awaits consent, or nil.
func (d *Dispatcher) Trouble() *Trouble { return d.checks.trouble }

func (d *Dispatcher) consented(repair []Mend) bool {
	return !slices.ContainsFunc(repair, func(m Mend) bool {
		return (m.Order || d.opts.Ask) && !slices.Contains(d.checks.accepted, m.Bound)
	})
}

func (d *Dispatcher) ask(repair []Mend) {
	c := &d.checks
	if c.trouble == nil || !slices.EqualFunc(c.trouble.Repair, repair, func(a, b Mend) bool { return a.Bound == b.Bound }) {
		c.troubles++
		d.notify(Unsafe, timelines.NoEvent)
		for _, m := range repair {
			d.notifyMend(m, NeedsMin, NeedsMax)
		}
	}
	c.trouble = &Trouble{ID: c.troubles, Repair: repair}
}

// accept lets the bounds of the repair give as far as they must. Time has
// passed since it was worked out, so it is worked out again.
func (d *Dispatcher) accept() {
	c := &d.checks
	if c.trouble == nil {
		return
	}
	for _, m := range c.trouble.Repair {
		c.accepted = append(c.accepted, m.Bound)
	}
	c.wanted = true
}
