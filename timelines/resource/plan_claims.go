package resource

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/turns"
)

// keepCapacities gives the plan its claims, an agent's peak power among them,
// and the few orders of the schedule that keep them within their limits.
func (x *exporter) keepCapacities() {
	numbers := map[CapacityID]timelines.CapacityID{} // the plan lists only what is claimed
	times := make([]Time, len(x.plan.Events))
	for i, a := range x.slots {
		times[a.start], times[a.end] = a.Min, a.Max
		for _, c := range x.claimsOf(a) {
			if _, listed := numbers[c.Capacity]; !listed {
				numbers[c.Capacity] = timelines.CapacityID(len(x.plan.Capacities))
				x.plan.Capacities = append(x.plan.Capacities, timelines.Capacity{Name: x.Capacities[c.Capacity].Name, Limit: x.Capacities[c.Capacity].Limit})
			}
			x.plan.Activities[i].Claims = append(x.plan.Activities[i].Claims, timelines.Claim{Capacity: numbers[c.Capacity], Amount: c.Amount})
		}
	}
	ordered, ok := turns.Keep(x.plan, times)
	if !ok { // the scheduler forgives a little more rounding than a plan does
		for i := range x.plan.Capacities {
			x.plan.Capacities[i].Limit += slack
		}
		ordered, _ = turns.Keep(x.plan, times)
	}
	x.plan = ordered
}

func (x *exporter) claimsOf(a *slot) (claims []Claim) {
	var power Claim
	if r := a.request; r != nil {
		claims, power = slices.Clone(r.Claims), Claim{Capacity: x.Agents[r.Agent].Power, Amount: max(r.Watts, r.PeakWatts)}
	} else {
		power = Claim{Capacity: x.Agents[a.support.Agent].Power, Amount: x.Watts(*a.support)}
	}
	if power.Capacity != None && power.Amount > 0 {
		claims = append(claims, power)
	}
	return claims
}
