package diagnose

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/internal/contention"
	"github.com/cuff/cuff/timelines/internal/turns"
	"github.com/cuff/cuff/timelines/split"
)

// Shortage is a resource, and activities that cannot share it.
type Shortage struct {
	Resource   string   `json:"resource"`
	Limit      float64  `json:"limit"`
	Activities []string `json:"activities"`
	// Line is where the file first names the resource.
	Line int32  `json:"line"`
	Text string `json:"text"`
}

// mostClaimRepairs is how many repairs are offered for a plan with claims. Each costs a search to confirm.
const mostClaimRepairs = 3

// explainClaims is Explain for a plan that has capacities.
func explainClaims(p *timelines.Plan) Refusal {
	refusal := refusalOf(p)
	if refusal == nil || refusal.Cause == turns.Timing {
		r := Explain(turns.Bare(p))
		if r.Repairs = confirmed(p, r.Repairs); len(r.Repairs) == 0 && refusal != nil {
			r.Repairs = underOtherOrders(p, nil).Repairs
		}
		return r
	}
	w, clash := newWords(p), refusal.Clash()
	r := Refusal{Conflict: w.items(clash.Constraints), Repairs: []Repair{}}
	for _, s := range clash.Shortages {
		r.Shortages = append(r.Shortages, w.shortage(s))
	}
	r.Story = w.shortageStory(refusal.Cause, clash)
	if refusal.Cause == turns.TooMany {
		return r
	}
	if r.Advice = w.adviseOnExcess(); r.Advice != "" { // no change of a time can help
		return r
	}
	nearest := underOtherOrders(p, clash.Constraints)
	if r.Repairs = nearest.Repairs; refusal.Verdict != check.Uncontrollable {
		r.Conflict, r.Links = nearest.Conflict, nearest.Links
	} else if !clash.Minimal {
		r.CutShort = append(r.CutShort, "The conflict fails by itself, but a smaller one may lie within it.")
	}
	return r
}

// adviseOnExcess says how to mend the claims that are above their resources' limits, or returns "" if there are none.
func (w words) adviseOnExcess() string {
	raised, cut := w.Variant(), w.Variant()
	raised.Capacities, cut.Activities = slices.Clone(w.Capacities), slices.Clone(w.Activities)
	var raises, cuts []string
	for i, a := range w.Activities {
		cut.Activities[i].Claims = slices.Clone(a.Claims)
		for j, c := range a.Claims {
			if of := w.Capacities[c.Capacity]; c.Amount > of.Limit && w.Constraints[a.Duration].Max > 0 {
				raised.Capacities[c.Capacity].Limit = max(raised.Capacities[c.Capacity].Limit, c.Amount)
				cut.Activities[i].Claims[j].Amount = of.Limit
				cuts = append(cuts, fmt.Sprintf("%s's claim on %s to %g (line %d)", a.Name, of.Name, of.Limit, a.Pos.Line))
			}
		}
	}
	if len(cuts) == 0 {
		return ""
	}
	for i, c := range raised.Capacities {
		if c.Limit != w.Capacities[i].Limit {
			raises = append(raises, fmt.Sprintf("%s to %g (line %d)", c.Name, c.Limit, c.Pos.Line))
		}
	}
	same := func(text string) string { return text }
	raise, lower := "raise the capacity of "+listUpTo(mostTurns, raises, same), "cut "+listUpTo(mostTurns, cuts, same)
	switch byRaising, byCutting := split.Decide(raised) == check.Controllable, split.Decide(cut) == check.Controllable; {
	case byRaising && byCutting:
		return "To make the plan controllable, " + raise + ", or " + lower + "."
	case byRaising:
		return "To make the plan controllable, " + raise + "."
	case byCutting:
		return "To make the plan controllable, " + lower + "."
	}
	return "First " + raise + ", or " + lower + ". Then check again: the plan has another conflict too."
}

// refusalOf returns why a plan's claims could not be put in order, or nil if that is not the trouble.
func refusalOf(p *timelines.Plan) *turns.Refusal {
	var err error
	if p.IsTeam() {
		_, err = split.Split(p)
	} else {
		_, err = turns.Order(p, nil)
	}
	refusal, _ := errors.AsType[*turns.Refusal](err)
	return refusal
}

func (w words) shortage(s turns.Shortage) Shortage {
	c := w.Capacities[s.Capacity]
	result := Shortage{Resource: c.Name, Limit: c.Limit, Line: c.Pos.Line}
	for _, id := range s.Activities {
		result.Activities = append(result.Activities, w.Activities[id].Name)
	}
	whole := !slices.ContainsFunc(s.Activities, func(id timelines.ActivityID) bool { return claimed(&w.Activities[id], s.Capacity) != c.Limit })
	if whole {
		result.Text = fmt.Sprintf("%s serves one at a time, and is claimed by %s", c.Name, w.claimants(s, false))
	} else {
		result.Text = fmt.Sprintf("%s has a limit of %g, and is claimed by %s", c.Name, c.Limit, w.claimants(s, true))
	}
	return result
}

func (w words) claimants(s turns.Shortage, amounts bool) string {
	return listUpTo(mostTurns, s.Activities, func(id timelines.ActivityID) string {
		a := &w.Activities[id]
		if amounts {
			return fmt.Sprintf("%s (%g)", a.Name, claimed(a, s.Capacity))
		}
		return a.Name
	})
}

func (w words) shortageStory(cause turns.Cause, clash turns.Clash) []string {
	if cause == turns.TooMany {
		return []string{fmt.Sprintf("More than %d activities compete for resources, which is past the limit.", contention.MaxUsers)}
	}
	var users []timelines.ActivityID
	for _, s := range clash.Shortages {
		users = append(users, s.Activities...)
	}
	slices.Sort(users)
	sharing := w.claimants(turns.Shortage{Activities: slices.Compact(users)}, false) + " to share " +
		list(clash.Shortages, func(s turns.Shortage) string { return w.Capacities[s.Capacity].Name })
	switch cause {
	case turns.NoOrder:
		return []string{"No safe order was found for " + sharing + ".", "An order chosen in flight might work, but cuff fixes the order beforehand."}
	case turns.Stopped:
		return []string{"The search ran out of work before it found an order for " + sharing + ".", "There may be one: 'after' on some of them narrows the search."}
	}
	if len(clash.Shortages) == 1 && len(clash.Shortages[0].Activities) == 1 {
		s := clash.Shortages[0]
		return []string{fmt.Sprintf("There is less of %s than %s claims.", w.Capacities[s.Capacity].Name, w.claimants(s, false))}
	}
	story := "There is no way for " + sharing
	switch uncertain := slices.ContainsFunc(clash.Constraints, func(id timelines.ConstraintID) bool {
		return w.Constraints[id].Contingent && w.Constraints[id].Width() > 0
	}); {
	case uncertain && cause == turns.Longest:
		story += ", if each uncertain duration takes its longest"
	case uncertain:
		story += ", if each uncertain duration takes its shortest"
	}
	return []string{story + "."}
}

// underOtherOrders lifts some of a plan's limits, as few as it can, until orders
// are found. It explains why the plan as written fails under those.
func underOtherOrders(p *timelines.Plan, suspects []timelines.ConstraintID) Refusal {
	rank := func(id timelines.ConstraintID) rank { return rankOf(p, check.Bound{Constraint: id, Field: check.Max}) }
	suspects = slices.SortedStableFunc(slices.Values(suspects), func(a, b timelines.ConstraintID) int { return cmp.Compare(rank(a), rank(b)) })
	r, tries := Refusal{Conflict: []Item{}, Repairs: []Repair{}}, 0
	try := func(lifted func(timelines.ConstraintID) bool) {
		loose := loosened(p, lifted)
		if slices.Equal(loose.Constraints, p.Constraints) {
			return
		}
		tries++
		found, ok := underOrdersOf(p, loose)
		if ok && len(r.Repairs) == 0 {
			r.Conflict, r.Links = found.Conflict, found.Links
		}
		for _, repair := range found.Repairs {
			if !slices.ContainsFunc(r.Repairs, func(known Repair) bool { return sameBounds(known, repair) }) {
				r.Repairs = append(r.Repairs, repair)
			}
		}
	}
	for _, suspect := range suspects {
		if tries < mostClaimRepairs && len(r.Repairs) < mostClaimRepairs {
			try(func(id timelines.ConstraintID) bool { return id == suspect })
		}
	}
	for _, lifted := range []func(timelines.ConstraintID) bool{
		func(id timelines.ConstraintID) bool { return rank(id) == deadline },
		func(timelines.ConstraintID) bool { return true },
	} {
		if len(r.Repairs) == 0 {
			try(lifted)
		}
	}
	slices.SortStableFunc(r.Repairs, func(a, b Repair) int { return cmp.Compare(len(a.Changes), len(b.Changes)) })
	r.Repairs = r.Repairs[:min(len(r.Repairs), mostClaimRepairs)]
	return r
}

func sameBounds(a, b Repair) bool {
	return slices.EqualFunc(a.Changes, b.Changes, func(x, y Change) bool { return x.Place == y.Place && x.Field == y.Field })
}

// underOrdersOf explains why a plan fails under the orders of a looser one. It cites only the plan's own constraints.
func underOrdersOf(p, loose *timelines.Plan) (Refusal, bool) {
	ordered, verdict := split.Order(loose)
	fixed := turns.Bare(p).Variant()
	fixed.Constraints = append(fixed.Constraints, ordered.Constraints[len(p.Constraints):]...)
	if verdict != check.Controllable || split.Decide(fixed) == check.Controllable { // in the second case the search missed these orders
		return Refusal{}, false
	}
	r := Explain(fixed)
	r.Conflict = slices.DeleteFunc(r.Conflict, func(i Item) bool { return int(i.ID) >= len(p.Constraints) })
	r.Repairs = confirmed(p, r.Repairs)
	return r, true
}

// loosened returns a plan in which some requirements no longer cap the time from one event to a later.
func loosened(p *timelines.Plan, lifted func(timelines.ConstraintID) bool) *timelines.Plan {
	loose := p.Variant()
	for i := range loose.Constraints {
		c := &loose.Constraints[i]
		if c.Contingent || c.Role == timelines.Duration || !lifted(timelines.ConstraintID(i)) {
			continue
		}
		if c.Max > 0 || c.Min == 0 {
			c.Max = timelines.Inf
		}
		if c.Min < 0 {
			c.Min = -timelines.Inf
		}
	}
	return loose
}

// confirmed returns the first few repairs that change only what the plan states, and after which it passes, claims and all.
func confirmed(p *timelines.Plan, repairs []Repair) []Repair {
	kept := []Repair{}
	for _, r := range repairs {
		if mended := applied(p, r); len(kept) < mostClaimRepairs && mended != nil && split.Decide(mended) == check.Controllable {
			kept = append(kept, r)
		}
	}
	return kept
}

// applied returns a plan with a repair made, or nil if that changes a constraint which the plan lacks.
func applied(p *timelines.Plan, r Repair) *timelines.Plan {
	mended := p.Variant()
	mended.Links = slices.Clone(p.Links)
	w := words{Plan: p}
	for _, c := range r.Changes {
		if int(c.ID) >= len(p.Constraints) {
			return nil
		}
		if !c.Link {
			*check.Bound{Constraint: c.ID, Field: c.Field}.In(mended.Constraints) = c.Value
			continue
		}
		for i := range p.Links {
			if w.linkPlace(i) != c.Place {
				continue
			}
			for j := range p.Links {
				if delay := &mended.Links[j].Delay; w.sameLine(i, j) && c.Field == check.DelayMax {
					*delay = timelines.Bounds{Min: min(delay.Min, c.Value), Max: c.Value}
				}
			}
		}
	}
	return mended
}
