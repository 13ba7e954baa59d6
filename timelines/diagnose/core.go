package diagnose

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// core is a part of a plan that fails by itself.
type core struct {
	part
	// firm is set if the part is uncontrollable, and not merely unproven.
	firm    bool
	minimal bool
}

// findCore returns nil if an agent who hears every report could fly the plan.
func findCore(p *timelines.Plan) *core {
	c := &core{firm: true}
	chains := check.Chains(p)
	conflict := check.New(hasten(p, chains)).Conflict(0)
	if conflict == nil && len(chains) > 0 {
		c.firm, conflict = false, check.New(p).Conflict(0)
	}
	if conflict == nil {
		return nil
	}
	c.part = extract(p, gather(p, nil, conflict))
	b := &budget{left: trimWork}
	// Requirements go first, so that each is needed even with the plan's other durations in place.
	c.trim(b, func(k timelines.Constraint) bool { return !k.Contingent })
	for n := 0; n != len(c.ids) && !b.out; {
		n = len(c.ids)
		c.trim(b, c.spare)
		if n != len(c.ids) { // without a chain's later link, the check is sharper
			c.trim(b, func(k timelines.Constraint) bool { return !k.Contingent })
		}
	}
	if c.minimal = !b.out; !c.firm {
		c.part = extract(p, withSequels(p, c.ids, chains))
	}
	return c
}

// withSequels adds the later durations of the chains among ids. Their reports
// are what might save the plan, so without them the part would fail for certain.
func withSequels(p *timelines.Plan, ids, chains []timelines.ConstraintID) []timelines.ConstraintID {
	open := map[timelines.EventID]bool{}
	for _, id := range chains {
		_, open[p.Constraints[id].To] = slices.BinarySearch(ids, id)
	}
	for i, k := range p.Constraints {
		if k.Contingent && open[k.From] {
			ids = append(ids, timelines.ConstraintID(i))
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// spare reports whether a contingent duration may be dropped. Its end would be
// executable then, and must not bring in a reaction time that the plan never has.
func (c *core) spare(k timelines.Constraint) bool {
	if !k.Contingent || c.plan.Agent(c.plan.Events[k.To].Agent).Reaction == 0 {
		return k.Contingent
	}
	return !slices.ContainsFunc(c.plan.Constraints, func(o timelines.Constraint) bool {
		return o.From == k.To || o.To == k.To && !o.Contingent
	})
}

// trim drops each eligible constraint that the part fails without.
func (c *core) trim(b *budget, eligible func(timelines.Constraint) bool) {
	if len(c.ids)*len(c.ids) > 2*trimWork { // it could not get far
		b.out = true
	}
	for i := len(c.ids) - 1; i >= 0 && !b.out; i-- {
		if !eligible(c.plan.Constraints[i]) || !b.spend(size(c.plan)) {
			continue
		}
		rest := *c.plan
		rest.Constraints = slices.Concat(c.plan.Constraints[:i], c.plan.Constraints[i+1:])
		if verdict := check.Decide(&rest); verdict == check.Uncontrollable || verdict == check.Unproven && !c.firm {
			c.plan, c.ids = &rest, slices.Delete(c.ids, i, i+1)
		}
	}
}

// hasten returns the plan with some reports instant.
func hasten(p *timelines.Plan, reports []timelines.ConstraintID) *timelines.Plan {
	if len(reports) == 0 {
		return p
	}
	v := p.Variant()
	for _, id := range reports {
		v.Constraints[id].Delay = timelines.Bounds{}
	}
	return v
}

// blockingChains returns reports of an unproven plan that, made instant, let
// the check pass it: those of the conflict if they do, and otherwise all chains.
func blockingChains(p *timelines.Plan, conflict []timelines.ConstraintID) []timelines.ConstraintID {
	all := check.Chains(p)
	few := slices.DeleteFunc(slices.Clone(all), func(id timelines.ConstraintID) bool {
		_, named := slices.BinarySearch(conflict, id)
		return !named
	})
	if check.New(hasten(p, few)).Holds(0) {
		return few
	}
	return all
}
