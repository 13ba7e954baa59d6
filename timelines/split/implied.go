package split

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// farthest bounds a search back from an event. What it looks for is a round trip, which is short.
const farthest = 256

// imply takes one of an agent's own orders out of its check, if the agent only
// fears a peer's event to come before it is ready, and in truth the peer waits for it.
func (n *negotiation) imply(d dispute) bool {
	if len(d.early) == 0 {
		return false
	}
	for _, b := range d.Requirements {
		own, s := &d.Plan.Constraints[b.Constraint], d.sources[b.Constraint]
		if s.contract != nil || b.Field != check.Min || own.Min < 0 || own.Max.Finite() || own.Role == timelines.Duration || own.Role == timelines.Gate || own.Terms.Promise {
			continue
		}
		order := n.plan.Constraints[s.constraint]
		if order.From == timelines.Start || n.crosses(&order) || !n.roundabout(order) {
			continue
		}
		// No other order may now rest on this one.
		leads := n.leadsOf(order.To)
		i := slices.Index(leads, timelines.Lead{Event: order.From, Gap: order.Min})
		n.leads[order.To] = slices.Delete(leads, i, i+1)
		own.Role = timelines.Implied
		n.recheck(d.draft)
		return true
	}
	return false
}

// roundabout reports whether an order also follows from others that pass through a peer's event.
func (n *negotiation) roundabout(order timelines.Constraint) bool {
	var trail []timelines.Lead
	for _, lead := range n.leadsOf(order.To) {
		if lead.Event != timelines.Start && n.owner(lead.Event) != n.owner(order.To) {
			trail = append(trail, lead)
		}
	}
	seen := map[timelines.EventID]bool{order.To: true}
	for i := 0; i < min(len(trail), farthest); i++ {
		step := trail[i]
		if step.Event == order.From && step.Gap >= order.Min {
			return true
		}
		if seen[step.Event] {
			continue
		}
		seen[step.Event] = true
		for _, lead := range n.leadsOf(step.Event) {
			trail = append(trail, timelines.Lead{Event: lead.Event, Gap: step.Gap + lead.Gap})
		}
	}
	return false
}

// leadsOf returns the events that some agent's check keeps an event from preceding.
func (n *negotiation) leadsOf(e timelines.EventID) []timelines.Lead {
	if n.leads == nil {
		enforced := n.plan.Variant()
		enforced.Constraints = slices.DeleteFunc(enforced.Constraints, func(c timelines.Constraint) bool { return c.Role == timelines.Implied })
		n.leads = enforced.Leads()
	}
	return n.leads[e]
}
