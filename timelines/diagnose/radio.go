package diagnose

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/repair"
	"github.com/cuff/cuff/timelines/split"
)

// Link is one way of a radio link. Its From and To are agents.
type Link struct {
	Place
	Delay timelines.Bounds `json:"delay"`
	Text  string           `json:"text"`
}

// explainSplit diagnoses a team's plan that only an all-hearing agent is shown to be able to fly.
func (w words) explainSplit(r *Refusal, f *split.Failure) {
	owner := w.Events[f.Event].Agent
	path := w.Route(owner, f.Keeper)
	r.Conflict, r.Story = w.items(f.Constraints), w.splitStory(f, path)
	for _, i := range path {
		l := w.Links[i]
		r.Links = append(r.Links, Link{w.linkPlace(i), l.Delay, fmt.Sprintf("news from %s to %s %s", w.Agent(l.From).Name, w.Agent(l.To).Name, lateness(l.Delay))})
	}
	b := newBudget(w.Plan)
	b.left *= 2 * (1 + splitCost)
	t := newTrial(part{plan: w.Plan}, b)
	r.ClockError = w.clockError(t)
	r.Repairs = append(r.Repairs, w.linkRepairs(t, path, w.Route(f.Keeper, owner))...)
	m := mender{plan: w.Plan, whole: t, known: t}
	leads := choices(w.Plan, t, blame(w.Plan, f))
	for _, lead := range leads[:min(len(leads), mostTries)] {
		if rankOf(w.Plan, lead.Bound) < order {
			m.try(func(b check.Bound) bool { return b == lead.Bound })
		}
	}
	if len(m.found) == 0 && !m.try(m.within(deadline, tighter)) {
		m.try(m.within(deadline, order))
	}
	for _, changes := range m.best() {
		r.Repairs = append(r.Repairs, w.repair(changes))
	}
	if r.Repairs = r.Repairs[:min(len(r.Repairs), mostRepairs)]; b.out {
		r.CutShort = append(r.CutShort, searchStopped)
	}
}

// clockError returns the greatest error of the clocks at which dated facts make the plan split, or nil if none does.
func (w words) clockError(t *trial) *timelines.Time {
	defer func() { t.team.ClockError = w.ClockError }()
	holds := func(skew timelines.Time) bool { t.team.ClockError = &skew; return t.Holds(0) }
	vaguest := w.Skew()
	for _, l := range w.Links {
		if l.Delay.Max.Finite() {
			vaguest = vaguest.Add(l.Delay.Width())
		}
	}
	if vaguest == 0 || !holds(0) {
		return nil
	}
	most := repair.Most(min(vaguest, reach(w.Plan)), holds)
	return &most
}

// blame lists the bounds that might ease a failure to split.
func blame(p *timelines.Plan, f *split.Failure) *check.Conflict {
	c := &check.Conflict{}
	for _, id := range f.Constraints {
		if !p.Constraints[id].Contingent {
			c.Requirements = append(c.Requirements, check.Bound{Constraint: id, Field: check.Max}, check.Bound{Constraint: id, Field: check.Min})
		}
	}
	if cause := p.Causes()[f.Event]; cause != timelines.NoConstraint {
		c.Late = append(c.Late, cause)
	}
	return c
}

func (w words) splitStory(f *split.Failure, path []int) []string {
	from, keeper := w.Events[f.Event].Agent, w.Agent(f.Keeper).Name
	owner, event := w.Agent(from).Name, w.Phrase(f.Event)
	story := []string{"One agent who heard everything could fly this plan, but no safe way was found to split it among the agents."}
	if len(f.Constraints) > 0 {
		id := f.Constraints[0]
		story = append(story, fmt.Sprintf("It falls to %s to see that %s (line %d).", keeper, w.rule(id, w.Constraints[id].Bounds), w.Constraints[id].Pos.Line))
	}
	if slices.ContainsFunc(f.Constraints, func(id timelines.ConstraintID) bool { return interlocks(w.Plan, id) }) {
		story = append(story, "An interlock demands that "+keeper+" wait for word, however late that comes.")
	}
	switch {
	case f.Event == timelines.Start || from == f.Keeper:
	case len(w.Links) == 0:
		story = append(story, fmt.Sprintf("That depends on %s, which is up to %s, and no promise about it was found that both can keep.", event, owner))
	case len(path) == 0:
		story = append(story, fmt.Sprintf("That depends on %s, but no link carries the news from %s to %s at all.", event, owner, keeper))
	default:
		via := ""
		if len(path) > 1 {
			via = ", by way of " + list(path[1:], func(i int) string { return w.Agent(w.Links[i].From).Name }) + ","
		}
		story = append(story, fmt.Sprintf("That depends on %s, and the news from %s%s %s.", event, owner, via, lateness(w.Radio()[from][f.Keeper])))
	}
	if w.Skew() > 0 {
		story = append(story, fmt.Sprintf("Their clocks may be %s apart.", w.Skew()))
	}
	if cause := w.Causes()[f.Event]; cause != timelines.NoConstraint && w.Constraints[cause].Delay.Max > 0 {
		story = append(story, fmt.Sprintf("Even for %s, %s %s.", owner, w.report(cause), lateness(w.Constraints[cause].Delay)))
	}
	return story
}

func (w words) linkPlace(i int) Place {
	l := w.Links[i]
	return Place{w.Agent(l.From).Name, w.Agent(l.To).Name, l.Pos.Line, l.Pos.Column}
}

// linkRepairs speeds up one link of the way there and back, or failing that several.
func (w words) linkRepairs(t *trial, there, back []int) (repairs []Repair) {
	const mostAlone = 2
	var lines []int // one link for each line of the file
	add := func(links ...int) {
		for _, i := range links {
			if w.Links[i].Delay.Max > 0 && !slices.ContainsFunc(lines, func(j int) bool { return w.sameLine(i, j) }) {
				lines = append(lines, i)
			}
		}
	}
	add(slices.Concat(there, back)...)
	for _, i := range lines {
		if r, ok := w.speedUp(t, []int{i}); ok {
			if repairs = append(repairs, r); len(repairs) == mostAlone {
				break
			}
		}
	}
	if len(repairs) > 0 {
		return repairs
	}
	for i := range w.Links {
		add(i)
	}
	slices.Reverse(lines) // the links that are not to blame get their delay back first
	if r, ok := w.speedUp(t, lines); ok {
		return []Repair{r}
	}
	return nil
}

// sameLine reports whether two links are one, or the two ways of one `between`.
func (w words) sameLine(i, j int) bool {
	l := w.Links[i]
	return i == j || w.Links[j] == timelines.Link{From: l.To, To: l.From, Delay: l.Delay, Pos: l.Pos}
}

// speedUp finds the largest delays of some links at which the plan splits.
func (w words) speedUp(t *trial, lines []int) (r Repair, ok bool) {
	defer copy(t.team.Links, w.Links)
	set := func(i int, most timelines.Time) {
		for j := max(i-1, 0); j <= min(i+1, len(w.Links)-1); j++ {
			if w.sameLine(i, j) {
				t.team.Links[j].Delay = timelines.Bounds{Min: min(w.Links[j].Delay.Min, most), Max: most}
			}
		}
	}
	for _, i := range lines {
		set(i, 0)
	}
	if !t.Holds(0) {
		return r, false
	}
	for _, i := range lines {
		was := w.Links[i].Delay
		holds := func(most timelines.Time) bool { set(i, most); return t.Holds(0) }
		if holds(was.Max) {
			continue
		}
		most, place := repair.Most(min(was.Max, reach(w.Plan)), holds), w.linkPlace(i)
		set(i, most)
		r.Changes = append(r.Changes, Change{Place: place, Field: check.DelayMax, Value: most, Was: was.Max, Link: true, ID: timelines.NoConstraint,
			Text: fmt.Sprintf("cut the max delay of the link from %s to %s from %s to %s", place.From, place.To, was.Max, most)})
		if most < was.Min {
			r.Changes = append(r.Changes, Change{Place: place, Field: check.DelayMin, Value: most, Was: was.Min, Link: true, ID: timelines.NoConstraint,
				Text: fmt.Sprintf("lower that delay's min from %s to %s to match", was.Min, most)})
		}
	}
	return r, len(r.Changes) > 0
}
