package timelines

import "slices"

// CapacityID indexes Plan.Capacities.
type CapacityID int

// Capacity is a resource that is free again when its user ends. One that is
// used whole, such as an arm, has a Limit of 1.
type Capacity struct {
	Name string
	// Limit is the most that may be claimed at once.
	Limit float64
	Pos   Pos
}

// Claim holds some of a capacity from an activity's start up to its end, at
// which instant the next user may start.
type Claim struct {
	Capacity CapacityID
	Amount   float64
}

// HasClaims reports whether any activity claims a resource.
func (p *Plan) HasClaims() bool {
	return len(p.Capacities) > 0 && slices.ContainsFunc(p.Activities, func(a Activity) bool { return len(a.Claims) > 0 })
}

func (v *validator) claims() {
	names := map[string]bool{}
	for _, c := range v.Capacities {
		switch {
		case c.Name == "":
			v.addf(c.Pos, "a capacity needs a name")
		case names[c.Name]:
			v.addf(c.Pos, "capacity %q is declared twice", c.Name)
		case !isAmount(c.Limit):
			v.addf(c.Pos, "the limit of %q must be from 0 to %g", c.Name, MaxAmount)
		}
		names[c.Name] = true
	}
	claimedBy := make([]int, len(v.Capacities)) // one more than the last activity to claim each
	for i, a := range v.Activities {
		for _, c := range a.Claims {
			switch {
			case c.Capacity < 0 || int(c.Capacity) >= len(v.Capacities):
				v.addf(a.Pos, "activity %q claims a capacity that the plan does not have", a.Name)
			case claimedBy[c.Capacity] == i+1:
				v.addf(a.Pos, "activity %q claims %q twice", a.Name, v.Capacities[c.Capacity].Name)
			case !isAmount(c.Amount):
				v.addf(a.Pos, "the amount that %q claims must be from 0 to %g", a.Name, MaxAmount)
			default:
				claimedBy[c.Capacity] = i + 1
			}
		}
	}
}

func isAmount(f float64) bool { return f >= 0 && f <= MaxAmount }
