package diagnose

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// words speaks of a plan's constraints as its author would.
type words struct {
	*timelines.Plan
	activities map[timelines.ConstraintID]*timelines.Activity
}

func newWords(p *timelines.Plan) words {
	w := words{p, make(map[timelines.ConstraintID]*timelines.Activity, len(p.Activities))}
	for i := range p.Activities {
		w.activities[p.Activities[i].Duration] = &p.Activities[i]
	}
	return w
}

func (w words) place(id timelines.ConstraintID) Place {
	c := &w.Constraints[id]
	if a := w.activities[id]; a != nil {
		return Place{a.StartName(), a.EndName(), c.Pos.Line, c.Pos.Column}
	}
	return Place{w.Events[c.From].Name, w.Events[c.To].Name, c.Pos.Line, c.Pos.Column}
}

func (w words) items(ids []timelines.ConstraintID) []Item {
	items := make([]Item, len(ids))
	for i, id := range ids {
		c := &w.Constraints[id]
		items[i] = Item{w.place(id), c.Bounds, c.Contingent, c.Role == timelines.Order, w.rule(id, c.Bounds), id}
		if c.Delay.Max > 0 {
			items[i].Text += ", and its report " + lateness(c.Delay)
		}
	}
	return items
}

// span names a duration.
func (w words) span(id timelines.ConstraintID) string {
	if a := w.activities[id]; a != nil {
		return a.Name
	}
	c := &w.Constraints[id]
	return "the time from " + w.Phrase(c.From) + " to " + w.Phrase(c.To)
}

// report names the report of a contingent duration's end.
func (w words) report(id timelines.ConstraintID) string {
	if a := w.activities[id]; a != nil {
		return "the report that " + a.Name + " has ended"
	}
	return "the report of " + w.Phrase(w.Constraints[id].To)
}

// rule states a constraint as if it had the given bounds.
func (w words) rule(id timelines.ConstraintID, b timelines.Bounds) string {
	c := &w.Constraints[id]
	from, to, verb := w.Phrase(c.From), w.Phrase(c.To), "must come"
	if b.Max <= 0 && b.Min < 0 {
		from, to, b = to, from, timelines.Bounds{Min: -b.Max, Max: -b.Min}
	}
	switch a := w.activities[id]; {
	case a != nil && c.Contingent:
		return a.Name + " takes " + amount(b)
	case a != nil:
		return a.Name + " must take " + amount(b)
	case c.Contingent:
		verb = "comes"
	}
	switch {
	case b == timelines.Bounds{}:
		return fmt.Sprintf("%s %s together with %s", to, verb, from)
	case b == timelines.Bounds{Max: timelines.Inf}:
		return fmt.Sprintf("%s must not come before %s", to, from)
	case b.Min < 0 && !b.Max.Finite():
		return fmt.Sprintf("%s %s at most %s before %s", to, verb, -b.Min, from)
	case b.Min < 0 && b.Min.Finite():
		return fmt.Sprintf("%s %s from %s before to %s after %s", to, verb, -b.Min, b.Max, from)
	case b.Min == 0 && !c.Contingent:
		return fmt.Sprintf("%s %s within %s after %s", to, verb, b.Max, from)
	}
	return fmt.Sprintf("%s %s %s after %s", to, verb, amount(b), from)
}

// side states one bound of a requirement.
func (w words) side(b check.Bound) string {
	bounds := w.Constraints[b.Constraint].Bounds
	if b.Field == check.Max {
		return w.rule(b.Constraint, timelines.Bounds{Min: -timelines.Inf, Max: bounds.Max})
	}
	return w.rule(b.Constraint, timelines.Bounds{Min: bounds.Min, Max: timelines.Inf})
}

func amount(b timelines.Bounds) string {
	switch {
	case b.Min == b.Max:
		return "exactly " + b.Min.String()
	case !b.Max.Finite():
		return "at least " + b.Min.String()
	case !b.Min.Finite():
		return "at most " + b.Max.String()
	}
	return b.Min.String() + " to " + b.Max.String()
}

func lateness(delay timelines.Bounds) string {
	switch {
	case !delay.Min.Finite():
		return "never comes"
	case !delay.Max.Finite():
		return "may never come"
	case delay.Width() == 0:
		return "comes " + delay.Max.String() + " late"
	}
	return "comes " + amount(delay) + " late"
}

func (w words) repair(changes []check.Change) Repair {
	var r Repair
	add := func(c check.Change) {
		was := *c.In(w.Constraints)
		r.Changes = append(r.Changes, Change{w.place(c.Constraint), c.Field, c.Value, was, w.change(c, was), false, c.Constraint})
	}
	for _, c := range w.oneDeadline(changes) {
		if add(c); c.Field == check.DelayMax && c.Value < w.Constraints[c.Constraint].Delay.Min {
			c.Field = check.DelayMin
			add(c)
		}
	}
	return r
}

// oneDeadline gives the same value to the changes of a deadline that is written once and bounds several events.
func (w words) oneDeadline(changes []check.Change) []check.Change {
	latest := map[timelines.Pos]timelines.Time{}
	for _, c := range changes {
		if pos := w.Constraints[c.Constraint].Pos; rankOf(w.Plan, c.Bound) == deadline && pos != (timelines.Pos{}) {
			latest[pos] = max(latest[pos], c.Value)
		}
	}
	changes = slices.Clone(changes)
	for i, c := range changes {
		if value, ok := latest[w.Constraints[c.Constraint].Pos]; ok && c.Value >= 0 && rankOf(w.Plan, c.Bound) == deadline {
			changes[i].Value = value
		}
	}
	return changes
}

func (w words) change(c check.Change, was timelines.Time) string {
	k := &w.Constraints[c.Constraint]
	subject := w.span(c.Constraint)
	switch {
	case c.Field == check.DelayMin:
		return fmt.Sprintf("lower that delay's min from %s to %s to match", was, c.Value)
	case c.Field == check.DelayMax:
		return fmt.Sprintf("cut the max delay of %s from %s to %s", w.report(c.Constraint), was, c.Value)
	case k.Role == timelines.Order && c.Field == check.Min && c.Value < 0:
		return fmt.Sprintf("break the order: let %s come up to %s before %s", w.Phrase(k.To), -c.Value, w.Phrase(k.From))
	case k.Contingent && c.Field == check.Max:
		return fmt.Sprintf("make sure of at most %s for %s (max is %s)", c.Value, subject, was)
	case k.Contingent:
		return fmt.Sprintf("make sure of at least %s for %s (min is %s)", c.Value, subject, was)
	case c.Field == check.Max && c.Value < 0:
		return fmt.Sprintf("let %s come as little as %s after %s (max %s in place of %s)", w.Phrase(k.From), -c.Value, w.Phrase(k.To), c.Value, was)
	case c.Field == check.Max:
		return fmt.Sprintf("allow up to %s for %s (max is %s)", c.Value, subject, was)
	case c.Value < 0:
		return fmt.Sprintf("let %s come up to %s before %s (min %s in place of %s)", w.Phrase(k.To), -c.Value, w.Phrase(k.From), c.Value, was)
	}
	return fmt.Sprintf("allow as little as %s for %s (min is %s)", c.Value, subject, was)
}

// named is how many things a sentence lists before it counts the rest.
const named = 3

// list joins the names of the first few items, and counts the rest.
func list[T any](items []T, name func(T) string) string { return listUpTo(named, items, name) }

func listUpTo[T any](most int, items []T, name func(T) string) string {
	var names []string
	for _, item := range items[:min(len(items), most)] {
		names = append(names, name(item))
	}
	if len(items) > most {
		names = append(names, fmt.Sprintf("%d more", len(items)-most))
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}

// sentence capitalises text that begins with a word of ours.
func sentence(text string) string { return strings.ToUpper(text[:1]) + text[1:] + "." }
