package split

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/repair"
)

// Remedy says what would confirm a handover, with the others as they are. Each
// of its changes would do by itself. It is zero if none was found.
type Remedy struct {
	// Later is how much more time every deadline needs, or 0 if none would do.
	Later timelines.Time
	// Faster says that a max of Delay would do, on each link that is on the way and slower.
	Faster bool
	Delay  timelines.Time
	// Unsought says that the budget of work ran out first.
	Unsought bool
}

// Remedies returns a remedy for each of a split's handovers that is not confirmed.
func Remedies(p *timelines.Plan, shares []Share) map[Handover]Remedy {
	r := remedies{plan: p, strong: map[pair]bool{}}
	var weak []Handover
	for _, s := range shares {
		for _, h := range s.Handovers {
			if r.strong[pair{h.From, h.To}] = h.Basis != timelines.ByClock; h.Basis != timelines.Confirmed {
				weak = append(weak, h)
			}
		}
	}
	slices.SortFunc(weak, func(a, b Handover) int { return int(a.Constraint - b.Constraint) })
	found := make(map[Handover]Remedy, len(weak))
	r.work = 2 * searchWork
	for _, h := range weak {
		if r.work > 0 {
			found[h] = r.find(h)
		}
		if r.work <= 0 { // what was found may be for want of work
			found[h] = Remedy{Unsought: true}
		}
	}
	return found
}

type remedies struct {
	plan   *timelines.Plan
	strong map[pair]bool
	work   int
}

func (r *remedies) find(h Handover) (remedy Remedy) {
	// No deadline need move by more than the whole plan could take, with every gate in series.
	var reach timelines.Time
	for _, c := range r.plan.Constraints {
		if reach = reach.Add(max(c.Min, 0)); c.Contingent {
			reach = reach.Add(c.Width())
		}
	}
	path := r.plan.Radio()[r.plan.Events[h.From].Agent][r.plan.Events[h.To].Agent]
	if path.Max.Finite() {
		reach = min(reach.Add(path.Max), timelines.MaxTime)
		later := func(by timelines.Time) bool { return r.confirms(r.later(by), h) }
		if later(reach) {
			remedy.Later = least(reach, later)
		}
	}
	faster := func(most timelines.Time) bool { return r.confirms(r.faster(h, most), h) }
	if path.Min.Finite() && path.Max > 0 && faster(0) {
		remedy.Faster, remedy.Delay = true, repair.Most(min(path.Max, max(reach, timelines.Hour), timelines.MaxTime), faster)
	}
	return remedy
}

// least returns the least amount that holds, given that the limit does and nothing does not.
func least(limit timelines.Time, holds func(timelines.Time) bool) timelines.Time {
	enough := timelines.Second
	for enough < limit && !holds(enough) {
		enough *= 2
	}
	enough = min(enough, limit)
	return enough - repair.Most(enough-1, func(less timelines.Time) bool { return holds(enough - less) })
}

// later returns the plan with every deadline moved.
func (r *remedies) later(by timelines.Time) *timelines.Plan {
	v := r.plan.Variant()
	for i := range v.Constraints {
		if c := &v.Constraints[i]; c.From == timelines.Start && !c.Contingent && c.Role != timelines.Duration {
			c.Max = c.Max.Add(by)
		}
	}
	return v
}

// faster returns the plan with a max on the links that carry a handover's word.
func (r *remedies) faster(h Handover, most timelines.Time) *timelines.Plan {
	v := *r.plan
	v.Links = slices.Clone(v.Links)
	for _, i := range r.plan.Route(v.Events[h.From].Agent, v.Events[h.To].Agent) {
		delay := &v.Links[i].Delay
		*delay = timelines.Bounds{Min: min(delay.Min, most), Max: min(delay.Max, most)}
	}
	return &v
}

// confirms reports whether a variant of the plan splits with one more handover confirmed.
func (r *remedies) confirms(p *timelines.Plan, wanted Handover) bool {
	if r.work -= negotiationCost * size(p); r.work < 0 {
		return false
	}
	spans, err := check.Spans(p)
	if err != nil {
		return false
	}
	t := newTeam(p, spans, &r.work)
	t.rationed = true
	strong := make(choice, len(t.handovers))
	for i, h := range t.handovers {
		if h.members != nil {
			continue
		}
		if strong[i] = r.strong[pair{h.From, h.To}]; h.From == wanted.From && h.To == wanted.To {
			if strong[i] = true; h.Basis != timelines.Confirmed {
				return false
			}
		}
	}
	n, _ := t.negotiate(strong)
	return n != nil
}
