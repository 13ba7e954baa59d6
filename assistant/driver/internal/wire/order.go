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
	// earlier has those too that it must come some time after.
	earlier [][]timelines.EventID
}

// NewOrder reads the order from a plan, which may be nil.
func NewOrder(p *timelines.Plan) *Order {
	if p == nil {
		return &Order{}
	}
	o := &Order{names: p.Index(), before: make([][]timelines.EventID, len(p.Events)), earlier: make([][]timelines.EventID, len(p.Events))}
	for _, c := range p.Constraints {
		o.add(c.From, c.To, c.Min)
		o.add(c.To, c.From, -c.Max)
	}
	return o
}

// add notes that second comes at least gap after first.
func (o *Order) add(first, second timelines.EventID, gap timelines.Time) {
	if gap == 0 {
		o.before[second] = append(o.before[second], first)
	}
	if gap >= 0 {
		o.earlier[second] = append(o.earlier[second], first)
	}
}

// Follows reports whether c depends on a command that came before it. Where no
// plan says, a start follows every stop and bare event of its instant.
func (o *Order) Follows(c, earlier driver.Command) bool { return o.follows(o.before, c, earlier) }

// dependsOn is Follows, however long the plan puts between the two.
func (o *Order) dependsOn(c, earlier driver.Command) bool { return o.follows(o.earlier, c, earlier) }

func (o *Order) follows(edges [][]timelines.EventID, c, earlier driver.Command) bool {
	if c.Action != driver.Mark && c.Activity.Name == earlier.Activity.Name {
		return true
	}
	if o.names != nil {
		to, known := o.names.Lookup(c.Event)
		from, knownToo := o.names.Lookup(earlier.Event)
		if known && knownToo {
			return reaches(edges, to, from)
		}
	}
	return c.Action == driver.Begin && earlier.Action != driver.Begin && c.Due == earlier.Due
}

func reaches(edges [][]timelines.EventID, e, target timelines.EventID) bool {
	seen := map[timelines.EventID]bool{e: true}
	for next := []timelines.EventID{e}; len(next) > 0 && !seen[target]; next = next[1:] {
		for _, earlier := range edges[next[0]] {
			if !seen[earlier] {
				seen[earlier] = true
				next = append(next, earlier)
			}
		}
	}
	return seen[target]
}
