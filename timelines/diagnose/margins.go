package diagnose

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/repair"
)

// Margin is how far one bound of a requirement could be tightened.
type Margin struct {
	Place
	Field  check.Field    `json:"field"`
	Margin timelines.Time `json:"margin"`
	Text   string         `json:"text"`
}

// Bearable is how much one report's or link's max delay could grow, with the others as they are.
type Bearable struct {
	Place
	// Link is set for a radio link, whose From and To are agents.
	Link  bool           `json:"link"`
	Extra timelines.Time `json:"extra"`
	Text  string         `json:"text"`
}

// reach is the most that may be added to every number of a plan without overflow.
func reach(p *timelines.Plan) timelines.Time {
	return min(timelines.MaxTime, timelines.Inf/64/timelines.Time(size(p)+len(p.Links)))
}

// tightest finds the bound that can be tightened least. One that can go all the
// way to its other bound is held by nothing in the plan, and does not count.
func (w words) tightest() (m *Margin, complete bool) {
	t := newTrial(part{plan: w.Plan}, newBudget(w.Plan))
	t.budget.left *= 2
	var groups [overlap + 1][2][]check.Bound // a constraint's two sides must not be tightened together
	for i, c := range w.Constraints {
		for side, f := range []check.Field{check.Max, check.Min} {
			b := check.Bound{Constraint: timelines.ConstraintID(i), Field: f}
			if v, r := t.Value(b), rankOf(w.Plan, b); r < overlap && c.Width() > 0 && v.Finite() && v != 0 {
				groups[r][side] = append(groups[r][side], b)
			}
		}
	}
	best := reach(w.Plan)
	room := func(b check.Bound) timelines.Time { return min(best, w.Constraints[b.Constraint].Width()) }
	holds := func(by timelines.Time, bounds ...check.Bound) bool {
		changes := make([]check.Change, len(bounds))
		for i, b := range bounds {
			step := min(by, room(b))
			if b.Field == check.Max {
				step = -step
			}
			changes[i] = check.Change{Bound: b, Value: t.Value(b) + step}
		}
		return t.holdsWith(changes...)
	}
	scan := func(bounds []check.Bound, floor timelines.Time) {
		sift(bounds, t.budget, func(some []check.Bound) bool { return best == floor || holds(best, some...) }, func(b check.Bound) {
			most := floor + repair.Most(room(b)-floor, func(by timelines.Time) bool { return holds(floor+by, b) })
			if !t.budget.out {
				best, m = most, &Margin{w.place(b.Constraint), b.Field, most, w.side(b)}
			}
		})
	}
	// Deadlines seldom interact, so one search over them all tends to find the tightest.
	if deadlines := groups[deadline][0]; len(deadlines) > 1 {
		floor := repair.Most(best, func(by timelines.Time) bool { return holds(by, deadlines...) })
		best = floor + 1
		if scan(deadlines, floor); m == nil {
			best = reach(w.Plan)
		}
	}
	for _, sides := range groups {
		scan(sides[0], 0)
		scan(sides[1], 0)
	}
	return m, !t.budget.out
}

// carrier is a report, or the links of one line of the file.
type carrier struct {
	report timelines.ConstraintID
	links  []int
}

// carriers lists the links and reports whose delay has a bound.
func carriers(p *timelines.Plan) (all []carrier) {
	for i, l := range p.Links {
		switch {
		case !l.Delay.Max.Finite() || !p.IsTeam():
		case i > 0 && p.Links[i-1] == timelines.Link{From: l.To, To: l.From, Delay: l.Delay, Pos: l.Pos}:
			all[len(all)-1].links = append(all[len(all)-1].links, i)
		default:
			all = append(all, carrier{timelines.NoConstraint, []int{i}})
		}
	}
	for i, c := range p.Constraints {
		if c.Contingent && c.Delay.Max.Finite() {
			all = append(all, carrier{report: timelines.ConstraintID(i)})
		}
	}
	return all
}

// bears returns how much the max delays of some carriers can grow together.
// Once the budget is out, that is a lower bound.
func (t *trial) bears(some []carrier) timelines.Time {
	delay := func(extra timelines.Time) {
		for _, c := range some {
			for _, i := range c.links {
				t.team.Links[i].Delay.Max = t.plan.Links[i].Delay.Max.Add(extra)
			}
			if c.links == nil {
				t.Apply(check.Change{Bound: check.Bound{Constraint: c.report, Field: check.DelayMax}, Value: t.plan.Constraints[c.report].Delay.Max.Add(extra)})
			}
		}
	}
	defer delay(0)
	holds := func(extra timelines.Time) bool { delay(extra); return t.Holds(0) }
	if holds(timelines.Inf) {
		return timelines.Inf
	}
	return repair.Most(reach(t.plan), holds)
}

// mostCarriers is how many reports and links a plan may have for each to get a figure of its own.
const mostCarriers = 100

func (w words) bearable(r *Report) {
	all := carriers(w.Plan)
	if len(all) == 0 {
		return
	}
	t := newTrial(part{plan: w.Plan}, newBudget(w.Plan))
	together := t.bears(all)
	if r.ExtraDelay = &together; t.budget.out {
		r.CutShort = append(r.CutShort, "The plan may bear more delay than is stated.")
		return
	}
	if len(all) > mostCarriers {
		return
	}
	for _, c := range all {
		b := Bearable{Extra: together}
		if together.Finite() {
			b.Extra = t.bears([]carrier{c})
		}
		if t.budget.out {
			r.CutShort = append(r.CutShort, "Not every report and link has a figure of its own.")
			break
		}
		if b.Link = c.links != nil; b.Link {
			l := w.Links[c.links[0]]
			b.Place = Place{w.Agent(l.From).Name, w.Agent(l.To).Name, l.Pos.Line, l.Pos.Column}
			if b.Text = fmt.Sprintf("the link from %s to %s", b.From, b.To); len(c.links) > 1 {
				b.Text = fmt.Sprintf("the link between %s and %s", b.From, b.To)
			}
		} else {
			b.Place, b.Text = w.place(c.report), w.report(c.report)
		}
		r.Delays = append(r.Delays, b)
	}
	slices.SortStableFunc(r.Delays, func(a, b Bearable) int { return cmp.Compare(a.Extra, b.Extra) })
}
