package diagnose

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/repair"
)

// story tells what Nature does to a core, what then breaks, and by how much.
func (w words) story(c *core) (story []string, early []Note, shortfall timelines.Time) {
	s := c.part
	if c.firm { // tell of the failure that is certain, where a chain might overstate it
		s.plan = hasten(s.plan, check.Chains(s.plan))
	}
	t := newTrial(s, newBudget(s.plan))
	conflict := t.Conflict(0)
	if conflict == nil || len(conflict.Requirements) == 0 {
		return []string{"These constraints cannot all be kept."}, nil, 0
	}
	story = slices.Concat(w.durations(conflict), w.delays(conflict))
	broken := slices.MinFunc(conflict.Requirements, func(a, b check.Bound) int {
		return cmp.Compare(rankOf(w.Plan, a), rankOf(w.Plan, b))
	})
	shortfall = w.shortfall(t, broken, conflict.Deficit)
	var others []check.Bound
	window := false
	for _, b := range conflict.Requirements {
		if b.Constraint == broken.Constraint {
			window = window || b != broken
		} else {
			others = append(others, b)
		}
	}
	if len(others) > 0 {
		slices.SortFunc(others, func(a, b check.Bound) int {
			return cmp.Or(cmp.Compare(rankOf(w.Plan, a), rankOf(w.Plan, b)), cmp.Compare(a.Constraint, b.Constraint))
		})
		story = append(story, "The plan says that "+list(others, w.side)+".")
	}
	if len(conflict.Early) > 0 && !w.goesWithoutSaying(broken, conflict.Early) {
		for _, e := range conflict.Early {
			event := &w.Events[e]
			early = append(early, Note{event.Name, w.Agent(event.Agent).Name, event.Pos.Line, "nothing precedes the start, so " + w.Phrase(e) + " must not come before it"})
		}
		story = append(story, "Nothing can come before the start, not even "+list(conflict.Early, w.Phrase)+".")
	}
	story = append(story, w.ending(broken, window, c.firm, shortfall))
	if c.firm && !w.mendedBy(broken, shortfall) {
		story = append(story, "Making up that time alone is not enough for the plan as a whole.")
	}
	return story, early, shortfall
}

// goesWithoutSaying reports whether a conflict only needs work not to begin before the start that a deadline counts from.
func (w words) goesWithoutSaying(broken check.Bound, early []timelines.EventID) bool {
	return rankOf(w.Plan, broken) == deadline && w.Constraints[broken.Constraint].Max > 0 &&
		!slices.ContainsFunc(early, func(e timelines.EventID) bool { return !strings.HasSuffix(w.Events[e].Name, ":start") })
}

func (w words) mendedBy(b check.Bound, give timelines.Time) bool {
	if b.Field == check.Min {
		give = -give
	}
	t := newTrial(part{plan: w.Plan}, newBudget(w.Plan))
	return t.holdsWith(check.Change{Bound: b, Value: t.Value(b).Add(give)})
}

// shortfall is how far a bound must give for the core to hold.
func (w words) shortfall(t *trial, b check.Bound, deficit timelines.Time) timelines.Time {
	far := check.Change{Bound: b, Value: timelines.Inf}
	if b.Field == check.Min {
		far.Value = -timelines.Inf
	}
	changes, ok := repair.Find(t, 0, func(*check.Conflict) []check.Change { return []check.Change{far} })
	if !ok || t.budget.out || !changes[0].Value.Finite() {
		return deficit
	}
	moved := changes[0].Value - t.Value(b)
	return max(moved, -moved)
}

func (w words) ending(broken check.Bound, window, firm bool, shortfall timelines.Time) string {
	c := &w.Constraints[broken.Constraint]
	rule, outcome := w.side(broken), "even the best timing can miss that by "+shortfall.String()
	if !firm {
		outcome = "the best timing found can miss that by " + shortfall.String()
	}
	if window {
		rule = w.rule(broken.Constraint, c.Bounds)
	}
	if window && firm {
		outcome = "that window is " + shortfall.String() + " too narrow to be sure of hitting"
	}
	return fmt.Sprintf("But %s (line %d), and %s.", rule, c.Pos.Line, outcome)
}

func (w words) durations(conflict *check.Conflict) (story []string) {
	const long, short = 1, 2
	ways := map[timelines.ConstraintID]int{}
	for _, id := range conflict.Long {
		ways[id] |= long
	}
	for _, id := range conflict.Short {
		ways[id] |= short
	}
	var groups [(long | short) + 1][]timelines.ConstraintID
	for _, id := range slices.Compact(slices.Sorted(slices.Values(slices.Concat(conflict.Long, conflict.Short)))) {
		groups[ways[id]] = append(groups[ways[id]], id)
	}
	tell := func(ids []timelines.ConstraintID, format string, length func(timelines.Bounds) string) {
		if len(ids) == 0 {
			return
		}
		slices.SortStableFunc(ids, func(a, b timelines.ConstraintID) int { return cmp.Compare(w.Constraints[b].Max, w.Constraints[a].Max) })
		verb := "runs"
		if len(ids) > 1 {
			verb = "run"
		}
		story = append(story, fmt.Sprintf(format, list(ids, func(id timelines.ConstraintID) string {
			return w.span(id) + " (" + length(w.Constraints[id].Bounds) + ")"
		}), verb))
	}
	tell(groups[long], "Suppose that %s %s long.", func(b timelines.Bounds) string { return b.Max.String() })
	tell(groups[short], "Suppose that %s %s short.", func(b timelines.Bounds) string { return b.Min.String() })
	tell(groups[long|short], "Nobody can tell in time whether %s %s short or long.", amount)
	return story
}

func (w words) delays(conflict *check.Conflict) (story []string) {
	late := slices.Clone(conflict.Late)
	slices.SortStableFunc(late, func(a, b timelines.ConstraintID) int {
		return cmp.Compare(w.Constraints[b].Delay.Max, w.Constraints[a].Delay.Max)
	})
	if len(late) >= named {
		story = append(story, fmt.Sprintf("%d late reports play a part; at worst, %s %s.", len(late), w.report(late[0]), lateness(w.Constraints[late[0]].Delay)))
		late = nil
	}
	for _, id := range late {
		delay := w.Constraints[id].Delay
		text := w.report(id) + " " + lateness(delay)
		if delay.Width() > 0 && delay.Width() < w.Constraints[id].Width() {
			text += ", which leaves the true time in doubt by up to " + delay.Width().String()
		}
		story = append(story, sentence(text))
	}
	if len(conflict.Slow) > 0 {
		story = append(story, "Reaction time counts: "+list(conflict.Slow, func(e timelines.EventID) string {
			agent := w.Agent(w.Events[e].Agent)
			return fmt.Sprintf("%s may take %s to act on %s", agent.Name, agent.Reaction, w.Phrase(e))
		})+".")
	}
	return story
}

func (w words) advice(chains []timelines.ConstraintID) string {
	return "This plan may be safe, but it has a chain: a contingent duration begins at an event whose report is delayed, " +
		"and the check cannot use what the later report tells of the earlier event. For a firm answer, set the delay to 0 on " +
		list(chains, func(id timelines.ConstraintID) string {
			return fmt.Sprintf("%s (line %d)", w.report(id), w.Constraints[id].Pos.Line)
		}) + ", or make one of the repairs."
}
