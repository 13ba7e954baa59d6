package split

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// A check costs one unit of work for each event and constraint. The budgets are
// in work, not time, so that every agent comes to the same split.
const (
	// Each stage of a search may spend searchWork, or searchChecks checks if that is more.
	searchWork   = 2_000_000
	searchChecks = 48
	// negotiationCost is how many checks it counts as to set a negotiation up.
	negotiationCost = 8
)

// search chooses which handovers to make strong. It gives up the fewest under
// which one all-hearing agent could still fly the plan, which is quick to tell,
// and then holds that choice to a real split.
type search struct {
	*team
	best *negotiation
	// central checks the plan with a gate for each order, after its own constraints.
	central *check.Checker
	gates   []gate // by handover; zero for one that cannot be a gate
	// open lists the orders that are free to be strong or not, the most valued first.
	open []int
	// ration is the work for each stage, and spent what the stages before this one have used.
	ration, spent int
}

func newSearch(t *team, weakest *negotiation) *search {
	s := &search{team: t, best: weakest, gates: make([]gate, len(t.handovers))}
	s.ration = max(searchWork, searchChecks*size(t.plan), -4**t.work) // a split that was hard to find is hard to better
	s.spent, *t.work, t.rationed = -*t.work, s.ration, true
	for i, h := range t.handovers {
		if h.members != nil || h.Basis == timelines.ByClock {
			s.gates[i].Bounds = timelines.Bounds{Max: timelines.Inf}
		} else if s.gates[i] = t.gateOf(h); !h.interlock {
			s.open = append(s.open, i)
		}
	}
	slices.SortStableFunc(s.open, func(a, b int) int {
		return cmp.Or(cmp.Compare(s.value(b), s.value(a)), cmp.Compare(s.cost(a), s.cost(b)))
	})
	s.central = check.New(withGates(t.plan, s.gates, func(g gate) timelines.Time { return g.least }))
	return s
}

// value ranks orders so that any number of robots' are given up before one of
// a person's. Among robots', those that follow a person's work go last.
func (s *search) value(i int) int64 {
	human := func(e timelines.EventID) bool { return s.plan.Agent(s.owner(e)).Kind == timelines.Human }
	value := int64(1) << 20
	if human(s.handovers[i].To) {
		value <<= 20
	}
	if human(s.handovers[i].From) {
		value++
	}
	return value
}

// cost is the time that an order's gate adds in the worst case.
func (s *search) cost(i int) timelines.Time { return max(0, s.likely(i)-s.handovers[i].gap.Min) }

// likely is the gap that an order's gate will force in a real split, as far as the central plan can tell.
func (s *search) likely(i int) timelines.Time {
	if s.handovers[i].gap.Max.Finite() {
		return s.gates[i].least
	}
	return s.gates[i].most
}

// least is a gap that it forces for certain.
func (s *search) least(i int) timelines.Time { return s.gates[i].least }

func size(p *timelines.Plan) int { return len(p.Events) + len(p.Constraints) }

// refill begins a stage.
func (s *search) refill() {
	s.spent += s.ration - *s.work
	*s.work = s.ration
}

func (s *search) spend(checks int) { *s.work -= checks * size(s.plan) }

// strengthen returns the split with the most that can be strong.
func (s *search) strengthen() *negotiation {
	var joints []int
	for i, h := range s.handovers {
		if h.members != nil {
			joints = append(joints, i)
		}
	}
	defer s.refill() // which counts the last stage as spent
	if s.adopt(slices.Concat(s.open, joints)) {
		return s.best
	}
	strong := s.fewestLosses()
	kept := slices.DeleteFunc(slices.Clone(s.open), func(i int) bool { return !strong[i] })
	s.refill()
	s.adopt(kept)
	s.refill()
	s.addWhatFits(slices.DeleteFunc(slices.Clone(s.open), func(i int) bool { return s.best.strong[i] }), s.adopt)
	s.refill()
	s.addWhatFits(joints, s.adopt)
	return s.best
}

// adopt makes some more handovers strong if the plan still splits, and reports whether it does.
func (s *search) adopt(more []int) bool {
	strong := s.best.strong.with(more)
	if len(more) == 0 {
		return true
	}
	if s.conflict(strong, s.least) != nil {
		return false
	}
	s.spend(negotiationCost)
	n, _ := s.negotiate(strong)
	if n != nil {
		s.best = n
	}
	return n != nil
}

func (c choice) with(more []int) choice {
	c = slices.Clone(c)
	for _, i := range more {
		c[i] = true
	}
	return c
}

// addWhatFits offers handovers in order, many at a time, while there is work left.
func (s *search) addWhatFits(some []int, add func([]int) bool) {
	if *s.work > 0 && !add(some) && len(some) > 1 {
		s.addWhatFits(some[:len(some)/2], add)
		s.addWhatFits(some[len(some)/2:], add)
	}
}

// clash is a conflict of the central plan: the open orders in it, the first to give up first, and the time that it lacks.
type clash struct {
	orders  []int
	deficit timelines.Time
}

// conflict returns why one all-hearing agent could not wait for the strong orders, or nil.
func (s *search) conflict(strong choice, gap func(int) timelines.Time) *clash {
	s.spend(1)
	for i := range s.gates {
		change := check.Change{Bound: check.Bound{Constraint: timelines.ConstraintID(len(s.plan.Constraints) + i), Field: check.Min}, Value: -timelines.Inf}
		if strong[i] {
			change.Value = gap(i)
		}
		s.central.Apply(change)
	}
	conflict := s.central.Conflict(0)
	if conflict == nil {
		return nil
	}
	c := &clash{deficit: conflict.Deficit}
	for _, b := range conflict.Requirements {
		if i := int(b.Constraint) - len(s.plan.Constraints); i >= 0 && !s.handovers[i].interlock {
			c.orders = append(c.orders, i)
		}
	}
	slices.SortFunc(c.orders, func(a, b int) int {
		return cmp.Or(cmp.Compare(s.value(a), s.value(b)), cmp.Compare(s.cost(b), s.cost(a)), cmp.Compare(a, b))
	})
	c.orders = slices.Compact(c.orders)
	return c
}

// fewestLosses returns the most valued orders that one all-hearing agent could wait for.
func (s *search) fewestLosses() choice {
	strong := s.greedy()
	s.refill()
	var weak []int
	for _, i := range s.open {
		if !strong[i] {
			weak = append(weak, i)
		}
	}
	s.addWhatFits(weak, func(more []int) bool {
		fits := s.conflict(strong.with(more), s.likely) == nil
		if fits {
			strong = strong.with(more)
		}
		return fits
	})
	b := bound{search: s, best: strong, kept: make([]bool, len(strong))}
	for _, i := range weak {
		if !strong[i] {
			b.loss += s.value(i)
		}
	}
	b.branch(s.best.strong.with(s.open), 0)
	return b.best
}

// greedy gives up enough of each conflict to cover its deficit. Past the budget it gives up more at a time.
func (s *search) greedy() choice {
	strong := s.best.strong.with(s.open)
	for c := s.conflict(strong, s.likely); c != nil; c = s.conflict(strong, s.likely) {
		if len(c.orders) == 0 || *s.work < -searchChecks*size(s.plan) {
			return s.best.strong
		}
		for _, i := range c.orders {
			if strong[i], c.deficit = false, c.deficit-s.cost(i); c.deficit <= 0 && *s.work > 0 {
				break
			}
		}
	}
	return strong
}

// bound is a branch-and-bound search for a choice that loses less than the best so far.
type bound struct {
	*search
	best choice
	loss int64
	// kept marks the orders whose loss an earlier branch has tried.
	kept []bool
}

func (b *bound) branch(strong choice, loss int64) {
	if *b.work <= 0 {
		return
	}
	c := b.conflict(strong, b.likely)
	if c == nil {
		b.best, b.loss = slices.Clone(strong), loss
		return
	}
	orders := slices.DeleteFunc(c.orders, func(i int) bool { return b.kept[i] })
	for n, i := range orders {
		if loss+b.value(i)+b.leastLoss(orders[n+1:], c.deficit-b.cost(i)) < b.loss {
			strong[i] = false
			b.branch(strong, loss+b.value(i))
			strong[i] = true
		}
		b.kept[i] = true
	}
	for _, i := range orders {
		b.kept[i] = false
	}
}

// leastLoss is the least that must be lost of some orders, the least valued first, to make up a deficit.
func (b *bound) leastLoss(orders []int, deficit timelines.Time) (loss int64) {
	var dearest timelines.Time
	for _, i := range orders {
		dearest = max(dearest, b.cost(i))
	}
	for _, i := range orders {
		if deficit <= 0 {
			break
		}
		loss, deficit = loss+b.value(i), deficit-dearest
	}
	return loss
}
