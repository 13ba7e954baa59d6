// Package hollow warns of plans that pass the check only because they leave out
// something that their author surely meant.
package hollow

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
)

// mostWarnings keeps a plan with one mistake throughout from filling a screen.
const mostWarnings = 20

// Overlaps warns where nothing in a valid plan keeps a person to one activity at a time.
func Overlaps(p *timelines.Plan) (warnings timelines.Problems) {
	if p.Self != timelines.NoAgent { // a share lacks the orders that run through its peers
		return nil
	}
	lanes := lanesOf(p, func(a timelines.Activity) bool {
		return p.Agent(a.Agent).Kind == timelines.Human && !a.Alongside && p.Constraints[a.Duration].Max > 0
	})
	if !slices.ContainsFunc(lanes, func(lane []*timelines.Activity) bool { return len(lane) > 1 }) {
		return nil
	}
	g, ok := newGraph(p)
	if !ok {
		return nil // the check has more to say
	}
	for _, lane := range lanes {
		g.sort(lane)
		var last *timelines.Activity
		for _, a := range lane {
			switch {
			case last == nil || g.precedes(last.End, a.Start) || excludes(p, last, a):
			case g.encloses(last, a):
				continue
			case g.encloses(a, last):
			case len(warnings) < mostWarnings:
				warnings.Addf(p.File, a.Pos, `nothing keeps %s from doing %q and %q (line %d) at once; order them with "after", or have both claim one resource`,
					p.Agent(a.Agent).Name, a.Name, last.Name, last.Pos.Line)
			}
			last = a
		}
	}
	return warnings
}

// Helpers warns where another agent's activity claims a person by name, as for a
// job that takes two, and that person's own work does not, so that the claim leaves them free.
func Helpers(p *timelines.Plan) (warnings timelines.Problems) {
	people := map[string]timelines.AgentID{}
	for id, a := range p.Agents {
		if a.Kind == timelines.Human {
			people[strings.ToLower(a.Name)] = timelines.AgentID(id)
		}
	}
	needs := map[timelines.AgentID]string{} // for each person, some work of another's that claims them
	free := lanesOf(p, func(a timelines.Activity) bool {
		claimsSelf := false
		for _, c := range a.Claims {
			switch person, named := people[strings.ToLower(p.Capacities[c.Capacity].Name)]; {
			case named && person == a.Agent:
				claimsSelf = true
			case named:
				needs[person] = a.Name
			}
		}
		return !claimsSelf && !a.Alongside && p.Constraints[a.Duration].Max > 0
	})
	for agent, lane := range free {
		job, needed := needs[timelines.AgentID(agent)]
		for _, a := range lane {
			if needed && len(warnings) < mostWarnings {
				warnings.Addf(p.File, a.Pos, `%q claims %[2]s, but %[2]s's own %[3]q does not, so the claim does not keep them apart; have it claim %[2]s too, or mark it "alongside"`,
					job, p.Agents[agent].Name, a.Name)
			}
		}
	}
	return warnings
}

// lanesOf returns each agent's wanted activities.
func lanesOf(p *timelines.Plan, wanted func(timelines.Activity) bool) [][]*timelines.Activity {
	lanes := make([][]*timelines.Activity, max(len(p.Agents), 1))
	for i, a := range p.Activities {
		if wanted(a) {
			lanes[a.Agent] = append(lanes[a.Agent], &p.Activities[i])
		}
	}
	return lanes
}

// sort puts activities in the order in which they can first start.
func (g *graph) sort(lane []*timelines.Activity) {
	slices.SortStableFunc(lane, func(a, b *timelines.Activity) int {
		return cmp.Or(cmp.Compare(g.earliest[a.Start], g.earliest[b.Start]), cmp.Compare(g.rank[a.Start], g.rank[b.Start]))
	})
}

// encloses reports whether the plan says outright that one activity lies within another.
func (g *graph) encloses(outer, inner *timelines.Activity) bool {
	return g.orders(outer.Start, inner.Start) && g.orders(inner.End, outer.End)
}

// excludes reports whether two activities claim more of some resource than there is.
func excludes(p *timelines.Plan, a, b *timelines.Activity) bool {
	return slices.ContainsFunc(a.Claims, func(mine timelines.Claim) bool {
		return slices.ContainsFunc(b.Claims, func(theirs timelines.Claim) bool {
			return mine.Capacity == theirs.Capacity && mine.Amount+theirs.Amount > p.Capacities[mine.Capacity].Limit
		})
	})
}

// Body is a machine that knows how long its motions take.
type Body interface {
	// Bounds returns the range of a motion's time from the present pose.
	Bounds(timelines.Motion) (timelines.Bounds, error)
	Perform(timelines.Motion) (timelines.Time, error)
}

// Motions warns of each motion of a rover or an arm that its activity's duration cannot hold.
func Motions(p *timelines.Plan, newBody func(timelines.AgentKind) Body) (warnings timelines.Problems) {
	lanes := lanesOf(p, func(a timelines.Activity) bool {
		kind := p.Agent(a.Agent).Kind
		return a.Motion != nil && (kind == timelines.Rover || kind == timelines.Arm)
	})
	if !slices.ContainsFunc(lanes, func(lane []*timelines.Activity) bool { return len(lane) > 0 }) {
		return nil
	}
	g, ok := newGraph(p)
	if !ok {
		return nil
	}
	for agent, lane := range lanes {
		g.sort(lane)
		body := newBody(p.Agent(timelines.AgentID(agent)).Kind)
		for _, a := range lane {
			if len(warnings) < mostWarnings {
				warnings = append(warnings, misfit(p, a, body)...)
			}
		}
	}
	return warnings
}

// misfit moves the body through one activity.
func misfit(p *timelines.Plan, a *timelines.Activity, body Body) (warnings timelines.Problems) {
	c := p.Constraints[a.Duration]
	takes, err := body.Bounds(*a.Motion)
	if err == nil {
		_, err = body.Perform(*a.Motion)
	}
	const tenth = 100 * timelines.Millisecond
	shown := timelines.Bounds{Min: takes.Min / tenth * tenth, Max: (takes.Max + tenth - 1) / tenth * tenth}
	switch {
	case err != nil:
		warnings.Addf(p.File, a.Pos, "the motion of %q will fail: %v", a.Name, err)
	case !c.Contingent && c.Min < takes.Max:
		warnings.Addf(p.File, c.Pos, `the plan may end %q after %s, but its motion takes up to %s; write "duration: %s" and "contingent: true"`, a.Name, c.Min, shown.Max, shown)
	case c.Contingent && (takes.Min < c.Min || takes.Max > c.Max):
		warnings.Addf(p.File, c.Pos, "the motion of %q takes %s to %s, which the duration %s does not hold", a.Name, shown.Min, shown.Max, c.Bounds)
	}
	return warnings
}
