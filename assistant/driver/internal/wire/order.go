package wire

import (
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/timelines"
)

// Order says which commands must take effect before another that may come at the
// same instant. A driver whose work overlaps makes that one wait, and no other.
type Order struct {
	names *timelines.Index
	// before lists, for each event, those that it may come with but not before.
	before [][]timelines.EventID
}

// NewOrder reads the order from a plan, which may be nil.
func NewOrder(p *timelines.Plan) *Order {
	if p == nil {
		return &Order{}
	}
	o := &Order{names: p.Index(), before: make([][]timelines.EventID, len(p.Events))}
	for _, c := range p.Constraints {
		if c.Min == 0 {
			o.before[c.To] = append(o.before[c.To], c.From)
		}
		if c.Max == 0 {
			o.before[c.From] = append(o.before[c.From], c.To)
		}
	}
	return o
}

// Follows reports whether c depends on a command that came before it. Where no
// plan says, a start follows every stop and bare event of its instant.
func (o *Order) Follows(c, earlier driver.Command) bool {
	if c.Action != driver.Mark && c.Activity.Name == earlier.Activity.Name {
		return true
	}
	if o.names != nil {
		to, known := o.names.Lookup(c.Event)
		from, knownToo := o.names.Lookup(earlier.Event)
		if known && knownToo {
			return o.reaches(to, from)
		}
	}
	return c.Action == driver.Begin && earlier.Action != driver.Begin && c.Due == earlier.Due
}

func (o *Order) reaches(e, target timelines.EventID) bool {
	seen := map[timelines.EventID]bool{e: true}
	for next := []timelines.EventID{e}; len(next) > 0 && !seen[target]; next = next[1:] {
		for _, earlier := range o.before[next[0]] {
			if !seen[earlier] {
				seen[earlier] = true
				next = append(next, earlier)
			}
		}
	}
	return seen[target]
}
