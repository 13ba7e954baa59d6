package yamlplan

import (
	"maps"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

var (
	// unbounded says "at or after".
	unbounded = timelines.Bounds{Max: timelines.Inf}
	// never is the delay of an event that is not reported.
	never = timelines.Exactly(timelines.Inf)
	// roleWords spells the values of the key "role".
	roleWords = map[timelines.Role]string{timelines.Order: "order", timelines.Duration: "duration", timelines.Implied: "implied", timelines.Gate: "gate"}
)

// readTiming reads when an activity happens. It is not sound if some key was
// wrong, which may have been one about timing.
func readTiming(f source.Fields, pos timelines.Pos, sound bool) pending {
	c := timelines.Constraint{Role: timelines.Duration, Pos: pos}
	duration := f.Need("duration")
	bounds, ok := duration.Bounds()
	if ok && bounds.Min < 0 {
		duration.Errorf("an activity's duration cannot be negative")
		ok = false
	}
	if c = readOutcome(c, f, sound); ok {
		c.Bounds, c.Pos = bounds, duration.Pos()
	}
	c.Terms.Awaited, _ = f.Get("awaited").Bool()
	p := pending{duration: c, after: f.Get("after").OneOrMore()}
	if sound && !f.Get("contingent").Present() && !f.Get("end").Present() && !f.Get("contract").Present() {
		p.unsaid = duration
	}
	if start, end := f.Get("start"), f.Get("end"); start.Present() || end.Present() {
		p.shared = &[2]source.Node{start, end}
	}
	return p
}

// addTiming adds an activity's duration, and a constraint for each thing that it comes after.
func (r *reader) addTiming(a *timelines.Activity, p pending) {
	p.duration.From, p.duration.To = a.Start, a.End
	a.Duration = r.plan.AddConstraint(p.duration)
	for _, item := range p.after {
		for _, n := range item.Split(r.isPredecessor) {
			if from := r.predecessor(n); from != timelines.NoEvent {
				r.plan.AddConstraint(timelines.Constraint{From: from, To: a.Start, Bounds: unbounded, Role: timelines.Order, Pos: n.Pos()})
			}
		}
	}
	// A share repeats what its team's plan says, and that has had the warning.
	if who, b := r.plan.Agent(a.Agent), p.duration.Bounds; who.Kind == timelines.Human && b.Min < b.Max && b.Max.Finite() && !r.isShare {
		p.unsaid.Warnf(`%s is not contingent, so the proof may have %s end it at any time from %s to %s; add "contingent: true" if the work takes what it takes, or "contingent: false" if it can stop on cue`,
			source.Quote(a.Name), who.Name, b.Min, b.Max)
	}
}

func (r *reader) isPredecessor(name string) bool {
	_, isActivity := r.index.Lookup(name + ":end")
	_, isEvent := r.index.Lookup(name)
	return isActivity || isEvent
}

// predecessor returns the end of the activity that n names, or else the event.
func (r *reader) predecessor(n source.Node) timelines.EventID {
	name, ok := n.Name()
	if !ok {
		return timelines.NoEvent
	}
	if id, ok := r.index.Lookup(name + ":end"); ok {
		return id
	}
	id, ok := r.index.Lookup(name)
	if !ok && !r.lostEvents {
		r.unknown(n, miss{"activity", name}, func() string {
			var names []string
			for _, a := range r.plan.Activities {
				names = append(names, a.Name)
			}
			for _, e := range r.plan.Events[1:] {
				names = append(names, e.Name)
			}
			return "unknown activity " + source.Quote(name) + timelines.Suggest(name, names)
		})
	}
	return id
}

func (r *reader) readConstraint(n source.Node) {
	before := len(r.doc.Problems)
	f := n.Fields("a constraint", constraintKeys...)
	c := timelines.Constraint{Bounds: unbounded, Pos: n.Pos()}
	c.Min, _ = f.Get("min").Time()
	if most, ok := f.Get("max").Time(); ok {
		c.Max = most
	}
	source.WarnOfUnits(f.Get("min"), f.Get("max"))
	if word, ok := f.Get("role").Choice(slices.Sorted(maps.Values(roleWords))...); ok {
		for role, name := range roleWords {
			if word == name {
				c.Role = role
			}
		}
	}
	c.Terms = readTerms(f)
	sound := len(r.doc.Problems) == before
	if c = readOutcome(c, f, sound); !sound {
		c.Bounds = timelines.Bounds{} // what was read may mislead Validate
	}
	c.From, c.To = r.event(f.Need("from")), r.event(f.Need("to"))
	if c.From != timelines.NoEvent && c.To != timelines.NoEvent {
		r.plan.AddConstraint(c)
	}
}

// readOutcome reads the keys that activities and constraints have in common.
// Unless the mapping is sound, it does not judge how they fit together.
func readOutcome(c timelines.Constraint, f source.Fields, sound bool) timelines.Constraint {
	if contract, _ := f.Get("contract").Bool(); contract {
		c.Role = timelines.Contract
	}
	var ok bool
	if c.Contingent, ok = f.Get("contingent").Bool(); !ok && f.Get("contingent").Present() {
		sound = false
	}
	stated := f.Get("delay")
	delay, _ := stated.Bounds()
	if observable, ok := f.Get("observable").Bool(); ok && !observable {
		stated.Errorf(`a report that never comes has no delay; drop "delay" or "observable"`)
		stated, delay = f.Get("observable"), never
	}
	switch {
	case delay.Min < 0:
		stated.Errorf("a delay cannot be negative")
	case c.Contingent:
		c.Delay = delay
	case sound && delay != timelines.Bounds{}:
		stated.Errorf(`only a contingent duration has a report to be delayed; add "contingent: true" if the agent does not choose when this ends`)
	}
	return c
}
