package split

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// awaiting returns the plan with the ends of some activities awaited, where their
// reports have a varying delay. Each would otherwise be taken to have ended at its
// longest, before silence could show an overrun. With none such, it returns p.
func awaiting(p *timelines.Plan, activities []timelines.ActivityID) *timelines.Plan {
	wary := p
	for _, id := range activities {
		duration := p.Activities[id].Duration
		if c := p.Constraints[duration]; c.Contingent && c.Delay.Max.Finite() && c.Delay.Width() > 0 && !c.Terms.Awaited && !p.Foreign(c.To) {
			if wary == p {
				wary = p.Variant()
			}
			wary.Constraints[duration].Terms.Awaited = true
		}
	}
	return wary
}

// followed lists the activities whose own agents have something to do after them.
func followed(p *timelines.Plan) (activities []timelines.ActivityID) {
	leads := make([]bool, len(p.Events))
	for _, c := range p.Constraints {
		if !c.Contingent && p.Events[c.From].Agent == p.Events[c.To].Agent {
			leads[c.From] = leads[c.From] || c.Min >= 0
			leads[c.To] = leads[c.To] || c.Max <= 0
		}
	}
	for id, a := range p.Activities {
		if leads[a.End] {
			activities = append(activities, timelines.ActivityID(id))
		}
	}
	return activities
}

// awaitOwn returns shares in which each agent waits for the reports of its own work,
// if that weakens no handover, and otherwise the shares that it is given.
func awaitOwn(p *timelines.Plan, shares []Share) []Share {
	wary := awaiting(p, followed(p))
	if wary == p {
		return shares
	}
	waiting, _, err := strongest(wary)
	if err != nil || !slices.EqualFunc(waiting, shares, func(a, b Share) bool { return slices.Equal(a.Handovers, b.Handovers) }) {
		return shares
	}
	return waiting
}
