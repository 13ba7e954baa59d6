package diagnose

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/repair"
)

// rank says how welcome a change is; lower is better.
type rank uint8

const (
	deadline  rank = iota // a max counted from the start
	limit                 // any other stated max
	gap                   // a stated min
	ownLength             // a duration that the agent picks
	overlap               // a stated order, broken
	sooner                // a report's delay
	tighter               // a contingent duration
	order                 // an after or a sequence, which has no number to edit
)

func rankOf(p *timelines.Plan, b check.Bound) rank {
	switch c := &p.Constraints[b.Constraint]; {
	case b.Field == check.DelayMax:
		return sooner
	case c.Contingent:
		return tighter
	case c.Role == timelines.Order:
		return order
	case c.Role == timelines.Duration:
		return ownLength
	case b.Field == check.Max && c.From == timelines.Start:
		return deadline
	case b.Field == check.Max && c.Max < 0: // a min, written the other way round
		return gap
	case b.Field == check.Max && (c.Max > 0 || c.Min == 0), b.Field == check.Min && c.Min < 0:
		return limit
	case b.Field == check.Max || c.Min == 0:
		return overlap
	}
	return gap
}

// choices lists the bounds that bear on a conflict and may move, the most welcome
// first, each with the farthest value that keeps the plan valid.
func choices(p *timelines.Plan, t *trial, conflict *check.Conflict) []check.Change {
	var all []check.Change
	add := func(id timelines.ConstraintID, f check.Field, far timelines.Time) {
		if b := (check.Bound{Constraint: id, Field: f}); t.Value(b) != far {
			all = append(all, check.Change{Bound: b, Value: far})
		}
	}
	for _, b := range conflict.Requirements {
		switch c, rank := &p.Constraints[b.Constraint], rankOf(p, b); {
		case (rank == order || rank == overlap) && interlocks(p, b.Constraint): // the least overlap would undo the interlock
		case b.Field == check.Max:
			add(b.Constraint, b.Field, timelines.Inf)
		case c.Role == timelines.Duration && c.Min >= 0:
			add(b.Constraint, b.Field, 0)
		default:
			add(b.Constraint, b.Field, -timelines.Inf)
		}
	}
	for _, id := range conflict.Late {
		add(id, check.DelayMax, 0)
	}
	for _, id := range conflict.Long {
		add(id, check.Max, t.Value(check.Bound{Constraint: id, Field: check.Min}))
	}
	for _, id := range conflict.Short {
		add(id, check.Min, t.Value(check.Bound{Constraint: id, Field: check.Max}))
	}
	slices.SortStableFunc(all, func(a, b check.Change) int { return cmp.Compare(rankOf(p, a.Bound), rankOf(p, b.Bound)) })
	return all
}

// mender searches on the few constraints that have been seen to clash, and
// checks the whole plan only to confirm a repair or to find a further conflict.
type mender struct {
	plan         *timelines.Plan
	whole, known *trial
	found        [][]check.Change
}

// families are the kinds of repair, each with the most that are offered.
var families = []struct {
	from, to rank
	most     int
}{{deadline, overlap, 3}, {sooner, sooner, 1}, {tighter, tighter, 1}}

const (
	mostRepairs = 5
	mostTries   = 12 // single bounds of one family
)

func findRepairs(p *timelines.Plan, c *core) (repairs [][]check.Change, complete bool) {
	b := newBudget(p)
	b.left *= 2
	m := mender{plan: p, whole: newTrial(part{plan: p}, b)}
	seed := &check.Conflict{Late: c.ids}
	m.known = newTrial(extract(p, gather(p, nil, seed)), b)
	conflict := newTrial(c.part, b).Conflict(0)
	if m.whole.suspects = conflict; !m.try(m.within(deadline, tighter)) && !m.try(m.within(order, order)) {
		m.try(m.within(deadline, order))
	}
	leads := choices(p, m.known, conflict)
	for _, f := range families {
		inFamily, found, tries := m.within(f.from, f.to), 0, 0
		for _, lead := range leads {
			if inFamily(lead.Bound) && found < f.most && tries < mostTries {
				if tries++; m.try(func(b check.Bound) bool { return b == lead.Bound }) {
					found++
				}
			}
		}
		if found == 0 {
			m.try(inFamily)
		}
	}
	return m.best(), !b.out
}

func (m *mender) within(from, to rank) func(check.Bound) bool {
	return func(b check.Bound) bool { r := rankOf(m.plan, b); return from <= r && r <= to }
}

// try looks for a repair among the bounds allowed.
func (m *mender) try(allowed func(check.Bound) bool) bool {
	if slices.ContainsFunc(m.found, func(r []check.Change) bool { return len(r) == 1 && allowed(r[0].Bound) }) {
		return true
	}
	options := func(t *trial) repair.Options {
		return func(c *check.Conflict) []check.Change {
			return slices.DeleteFunc(choices(m.plan, t, c), func(ch check.Change) bool { return !allowed(ch.Bound) })
		}
	}
	for !m.whole.budget.out {
		t := m.known
		if m.whole.team != nil { // a part says nothing of whether the whole splits
			t = m.whole
		}
		changes, ok := repair.Find(t, 0, options(t))
		if !ok {
			return false
		}
		before := len(m.known.ids)
		if t == m.whole || m.confirm(changes, options(m.whole)) {
			m.found = append(m.found, changes)
			return true
		}
		if len(m.known.ids) == before {
			return false
		}
	}
	return false
}

// confirm checks the whole plan with the changes made. If that fails, it learns
// the conflicts that remain, as far as the options can set each aside.
func (m *mender) confirm(changes []check.Change, options repair.Options) bool {
	ids, applied := m.known.ids, slices.Clone(changes)
	m.whole.Apply(applied...)
	conflict := m.whole.Conflict(0)
	holds := conflict == nil
	for ; conflict != nil; conflict = m.whole.Conflict(0) {
		ids = gather(m.plan, ids, conflict)
		next := options(conflict)
		if len(next) == 0 {
			break
		}
		applied = append(applied, next[0])
		m.whole.Apply(next[0])
	}
	if m.whole.restore(applied...); !holds {
		m.known = newTrial(extract(m.plan, ids), m.whole.budget)
	}
	return holds
}

// best orders the repairs, and drops any that changes all that another does.
func (m *mender) best() [][]check.Change {
	slices.SortStableFunc(m.found, func(a, b []check.Change) int { return cmp.Compare(len(a), len(b)) })
	var kept [][]check.Change
	for _, r := range m.found {
		if !slices.ContainsFunc(kept, func(k []check.Change) bool { return covers(r, k) }) {
			kept = append(kept, r)
		}
	}
	worst := func(r []check.Change) (worst rank) {
		for _, c := range r {
			worst = max(worst, rankOf(m.plan, c.Bound))
		}
		return worst
	}
	slices.SortStableFunc(kept, func(a, b []check.Change) int { return cmp.Compare(worst(a), worst(b)) })
	return kept[:min(len(kept), mostRepairs)]
}

func covers(all, some []check.Change) bool {
	for _, c := range some {
		if !slices.ContainsFunc(all, func(o check.Change) bool { return o.Bound == c.Bound }) {
			return false
		}
	}
	return true
}
