package dispatch

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// Pending is an event that a person has been asked for and has yet to confirm.
type Pending struct {
	Event timelines.EventID
	// Window runs from the prompt to the last safe moment, which later events may bring forward.
	Window timelines.Bounds
	// Missed says that the window has closed.
	Missed bool
}

// Prompts returns the events that await confirmation, oldest first. The slice
// is valid until the next Step.
func (d *Dispatcher) Prompts() []Pending { return d.prompts }

// missed reports whether the window has closed on the open prompt for an event.
func (d *Dispatcher) missed(e timelines.EventID) bool {
	return d.records[e].prompted && slices.ContainsFunc(d.prompts, func(p Pending) bool { return p.Event == e && p.Missed })
}

// reaction returns the time that the network sets aside between a prompt and its confirmation.
func (d *Dispatcher) reaction(e timelines.EventID) timelines.Time {
	if agent := d.prog.agent(e); agent.Kind == timelines.Human {
		return agent.Reaction
	}
	return 0
}

// prompt asks a person for the event of a node. With a reaction time the node
// is the prompt itself; without one it stays open until they act.
func (d *Dispatcher) prompt(id check.NodeID, due timelines.Time) {
	e := d.sched.network.Nodes[id].Event
	if d.records[e].prompted { // under an earlier network
		return
	}
	d.records[e].prompted = true
	window := timelines.Bounds{Min: due, Max: timelines.Inf}
	if reaction := d.reaction(e); reaction > 0 {
		window.Max = d.sched.latest(id).Add(reaction)
		d.sched.settle(id, due)
		window.Max = max(window.Max, due+reaction)
		d.checks.learn(check.Fact{Event: e, Kind: check.Prompted, When: timelines.Exactly(due)})
	}
	d.prompts = append(d.prompts, Pending{Event: e, Window: window})
	d.emit(Effect{Kind: Prompt, Event: e, At: due})
}

// withdrawPrompts takes back what a person was asked for and is now on hold.
// The network that lifts the hold asks again.
func (d *Dispatcher) withdrawPrompts() {
	d.withdraw(func(e timelines.EventID) bool { return d.holds.held[e] && !slices.Contains(d.holds.causes, e) })
}

// withdraw takes back the prompts for the events that pass a test.
func (d *Dispatcher) withdraw(passes func(timelines.EventID) bool) {
	d.prompts = slices.DeleteFunc(d.prompts, func(p Pending) bool {
		if !passes(p.Event) {
			return false
		}
		d.records[p.Event].prompted = false
		d.checks.learn(check.Fact{Event: p.Event})
		d.notify(Withdrawn, p.Event)
		return true
	})
}

// holdForPrompts holds what follows each prompt whose reaction time had run out
// by a check, since the check's network takes that one as carried out.
func (d *Dispatcher) holdForPrompts(checked timelines.Time) {
	for _, p := range d.prompts {
		if reaction := d.reaction(p.Event); reaction > 0 && checked >= p.Window.Min+reaction {
			d.holds.add(d, p.Event)
		}
	}
}

// watchPrompts brings each window up to date, and raises an alarm for one that has closed.
func (d *Dispatcher) watchPrompts() {
	for i := range d.prompts {
		p := &d.prompts[i]
		latest := d.sched.latest(d.sched.node(p.Event))
		if d.reaction(p.Event) > 0 {
			latest = min(latest, p.Window.Max)
		}
		p.Window.Max = latest
		if !p.Missed && d.now > latest.Add(d.opts.Tolerance) {
			p.Missed = true
			d.notify(Missed, p.Event)
		}
	}
}

// confirm records that a person has acted, at the time of the confirmation.
func (d *Dispatcher) confirm(e timelines.EventID) {
	i := slices.IndexFunc(d.prompts, func(p Pending) bool { return p.Event == e })
	if i < 0 {
		if d.records[e].how != "" {
			d.notify(Repeated, e)
		} else {
			d.notify(Unprompted, e)
		}
		return
	}
	d.watchPrompts()
	p, id, at := d.prompts[i], d.sched.node(e), d.now
	d.prompts = slices.Delete(d.prompts, i, i+1)
	late := at > p.Window.Max.Add(d.opts.Tolerance)
	if !late {
		at = max(p.Window.Min, min(at, p.Window.Max))
	}
	// After a repair the network may no longer have the event due.
	unplanned := d.reaction(e) == 0 && !d.sched.slots[id].taken && (d.sched.slots[id].needs > 0 || d.sched.slots[id].due > at)
	if late || unplanned || slices.Contains(d.holds.causes, e) || d.reaction(e) > 0 && at > p.Window.Min+d.reaction(e) {
		d.depart(e, late)
	}
	if d.prog.agent(e).Kind != timelines.Human {
		d.execute(id, at)
		return
	}
	d.sched.settle(id, at)
	d.happen(e, timelines.Exactly(at))
	d.settle(e, at, Executed)
}
