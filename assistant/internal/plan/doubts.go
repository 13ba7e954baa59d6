package plan

import (
	"slices"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/split"
)

func doubtOf(p *timelines.Plan, k timelines.Constraint, why string) mission.Doubt {
	text := "the time from " + p.Phrase(k.From) + " to " + p.Phrase(k.To) + ", " + why
	return mission.Doubt{From: p.Events[k.From].Name, To: p.Events[k.To].Name, Line: k.Pos.Line, Text: text}
}

// tooClose lists the requirements on a peer's event that the known times leave open either
// way, where the event strayed, its date belies the plan's radio, or the agent went without word of it.
func (c *Core) tooClose(known []timelines.Bounds) (doubts []mission.Doubt) {
	tolerance := c.config.Options.Tolerance
	for _, k := range c.plan.Constraints {
		from, to := c.event(k.From), c.event(k.To)
		unproved := from.Strayed || to.Strayed || c.belied(k.From, known) || c.belied(k.To, known) ||
			from.Unconfirmed && c.plan.Foreign(k.To) || to.Unconfirmed && c.plan.Foreign(k.From)
		if k.Contingent || !k.Written() || !unproved || from.Assumed || to.Assumed || !known[k.From].Max.Finite() || !known[k.To].Max.Finite() {
			continue
		}
		allowed := k.Add(timelines.Bounds{Min: -tolerance, Max: tolerance})
		if gap := between(known[k.From], known[k.To]); gap.Max < allowed.Min || gap.Min > allowed.Max {
			continue // it is known to be broken
		}
		if gap := between(c.possible(k.From, known), c.possible(k.To, known)); gap.Min < allowed.Min || gap.Max > allowed.Max {
			doubts = append(doubts, doubtOf(c.plan, k, "which is not known closely enough"))
		}
	}
	return doubts
}

// belied reports whether a peer's event has a date other than its arrival and the plan's radio would give it.
func (c *Core) belied(e timelines.EventID, known []timelines.Bounds) bool {
	date, dated := c.dates[e]
	tolerance := c.config.Options.Tolerance
	return dated && (date.Max < known[e].Min.Add(-tolerance) || date.Min > known[e].Max.Add(tolerance))
}

func between(from, to timelines.Bounds) timelines.Bounds {
	return timelines.Bounds{Min: to.Min - from.Max, Max: to.Max - from.Min}
}

// possible returns when an event may truly have come. An owner whose own report
// is vague dates its work by the plan's bounds, and so may hide a short overrun.
func (c *Core) possible(e timelines.EventID, known []timelines.Bounds) timelines.Bounds {
	date, dated := c.dates[e]
	if !dated {
		return known[e]
	}
	causes := func(k timelines.Constraint) bool { return k.Contingent && k.To == c.part.Whole[e] }
	if i := slices.IndexFunc(c.whole.Constraints, causes); i >= 0 && c.whole.Constraints[i].Delay.Max.Finite() {
		date.Max = max(date.Max, date.Min+c.whole.Constraints[i].Delay.Width())
	}
	return date.Add(timelines.Bounds{Min: -c.plan.Skew(), Max: c.plan.Skew()})
}

// letDown lists the requirements that peers keep on an event that came later than they were
// promised. Only they can tell whether word came in time, unless they never go without it.
func (c *Core) letDown(known []timelines.Bounds) (doubts []mission.Doubt) {
	late := map[timelines.EventID]bool{}
	for _, k := range c.plan.Constraints {
		if k.Role == timelines.Contract && !k.Contingent && known[k.To].Max.Finite() && known[k.From].Max.Finite() &&
			between(known[k.From], known[k.To]).Min > k.Max.Add(c.config.Options.Tolerance) {
			late[c.part.Whole[k.To]] = true
		}
	}
	if len(late) == 0 {
		return nil
	}
	for _, k := range c.whole.Constraints {
		own, theirs, follows := k.From, k.To, k.Min.Finite()
		if !late[own] {
			own, theirs, follows = k.To, k.From, k.Max.Finite()
		}
		keeper := c.whole.Events[theirs].Agent
		if !late[own] || !follows || theirs == timelines.Start || keeper == c.part.Agent || c.keeps(k) {
			continue
		}
		if k.Width().Finite() || !c.confirmed()[[2]timelines.EventID{own, theirs}] {
			why := "which is up to " + c.whole.Agent(keeper).Name + ", after " + c.whole.Phrase(own) + " came later than promised"
			doubts = append(doubts, doubtOf(c.whole, k, why))
		}
	}
	return doubts
}

// keeps reports whether a constraint of the whole plan is in the agent's own share.
func (c *Core) keeps(k timelines.Constraint) bool {
	return slices.ContainsFunc(c.plan.Constraints, func(own timelines.Constraint) bool {
		return own.Written() && c.part.Whole[own.From] == k.From && c.part.Whole[own.To] == k.To
	})
}

func (c *Core) findConfirmed() map[[2]timelines.EventID]bool {
	divide := split.Split
	if c.config.Options.Assume || !slices.ContainsFunc(c.plan.Constraints, func(k timelines.Constraint) bool { return k.Terms.Promise }) {
		divide = split.ByClock
	}
	shares, _ := divide(c.whole) // it has been split before
	confirmed := map[[2]timelines.EventID]bool{}
	for _, s := range shares {
		for _, h := range s.Handovers {
			confirmed[[2]timelines.EventID{h.From, h.To}] = h.Basis == timelines.Confirmed
		}
	}
	return confirmed
}
