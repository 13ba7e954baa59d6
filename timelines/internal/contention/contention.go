// Package contention finds the activities of a plan that could overuse a
// resource: those that together claim too much, and that nothing puts in order.
//
// Only a chain of orders counts as keeping two activities apart. Windows that do
// not meet would do so only while nobody overruns.
package contention

import (
	"math"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// MaxUsers is how many activities may compete for resources. The table of who
// precedes whom grows with its square.
const MaxUsers = 20_000

// User numbers an activity among those that compete.
type User int

// Resource is a capacity of which more is claimed in all than there is. Its
// numbers are whole, in units so small that decimal amounts add up exactly.
type Resource struct {
	Capacity timelines.CapacityID
	Limit    int64
	Uses     []Use
}

// Use is one claim on a Resource.
type Use struct {
	User   User
	Amount int64
}

// Rivals are a plan's resources that may run short, and their users.
type Rivals struct {
	Resources []Resource
	// Activities is by User.
	Activities []timelines.ActivityID
}

// Find lists the rivals of a valid plan.
func Find(p *timelines.Plan) Rivals {
	all := make([]Resource, len(p.Capacities))
	scales, totals := make([]float64, len(all)), make([]int64, len(all))
	for id, c := range p.Capacities {
		scales[id] = scale(c.Limit)
		all[id] = Resource{Capacity: timelines.CapacityID(id), Limit: int64(math.Round(c.Limit * scales[id]))}
	}
	amount := func(a *timelines.Activity, c timelines.Claim) int64 {
		if d := &p.Constraints[a.Duration]; c.Amount == 0 || d.Max == 0 && !d.Contingent {
			return 0
		}
		return max(1, int64(min(math.Round(c.Amount*scales[c.Capacity]), float64(all[c.Capacity].Limit+1))))
	}
	for i := range p.Activities {
		for _, c := range p.Activities[i].Claims {
			totals[c.Capacity] = min(totals[c.Capacity]+amount(&p.Activities[i], c), all[c.Capacity].Limit+1)
		}
	}
	var r Rivals
	for i := range p.Activities {
		user := User(len(r.Activities))
		for _, c := range p.Activities[i].Claims {
			if n := amount(&p.Activities[i], c); n > 0 && totals[c.Capacity] > all[c.Capacity].Limit {
				all[c.Capacity].Uses = append(all[c.Capacity].Uses, Use{user, n})
				r.Activities = append(r.Activities[:user], timelines.ActivityID(i))
			}
		}
	}
	r.Resources = slices.DeleteFunc(all, func(r Resource) bool { return len(r.Uses) == 0 })
	return r
}

// scale returns the power of ten that gives a limit thirteen digits.
func scale(limit float64) float64 {
	s := 1.0
	for limit*s < 1e12 && s < 1e200 {
		s *= 10
	}
	return s
}

// Settled reports whether a valid plan's own orders keep every resource within
// its limit, however long its activities take.
func Settled(p *timelines.Plan) bool {
	if !p.HasClaims() {
		return true
	}
	r := Find(p)
	if len(r.Activities) > MaxUsers {
		return false
	}
	order := r.Precedence(p)
	return !slices.ContainsFunc(r.Resources, func(res Resource) bool { return order.Supply(res, nil) != nil })
}
