package flex

import (
	"slices"

	"github.com/cuff/cuff/timelines/resource"
)

// guarded returns a problem in which a request that changes a state claims a
// resource against each that needs or sets another value, so that a ripple keeps them
// in order. The scheduler keeps them apart of itself, except in a run of the first release.
func guarded(p *resource.Problem) *resource.Problem {
	const sliver = 1e-6 // a claim that only a whole one excludes
	g := *p
	g.Capacities, g.Requests = slices.Clone(p.Capacities), slices.Clone(p.Requests)
	seen := map[resource.Effect]bool{}
	for _, setter := range p.Requests {
		for _, e := range setter.Sets {
			if seen[e] {
				continue
			}
			seen[e] = true
			guard := resource.CapacityID(len(g.Capacities))
			g.Capacities = append(g.Capacities, resource.Capacity{Name: p.States[e.State].Name, Kind: resource.Shared, Limit: 1})
			for i := range g.Requests {
				r := &g.Requests[i]
				switch {
				case slices.Contains(r.Sets, e):
					r.Claims = append(slices.Clip(r.Claims), resource.Claim{Capacity: guard, Amount: 1})
				case opposes(r, e, p.Legacy):
					r.Claims = append(slices.Clip(r.Claims), resource.Claim{Capacity: guard, Amount: sliver})
				}
			}
		}
	}
	return &g
}

// opposes reports whether a request sets another value than an effect's, or needs one: throughout, or if atStart, at all.
func opposes(r *resource.Request, e resource.Effect, atStart bool) bool {
	return slices.ContainsFunc(r.Needs, func(n resource.Need) bool { return n.State == e.State && n.Value != e.Value && (atStart || !n.AtStart) }) ||
		slices.ContainsFunc(r.Sets, func(o resource.Effect) bool { return o.State == e.State && o.Value != e.Value })
}
