package plan

import (
	"slices"

	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/audit"
)

// Record judges the agent's own part by what the agent knows: a constraint
// counts as broken if no true times that fit the reports would keep it.
func (c *Core) Record(run *runner.Runner[Message]) mission.Record {
	known := slices.Repeat([]timelines.Bounds{timelines.Exactly(timelines.Inf)}, len(c.plan.Events))
	exact := slices.Repeat([]timelines.Time{timelines.Inf}, len(c.plan.Events))
	var settled []mission.Settlement
	for i := range c.plan.Events {
		e := timelines.EventID(i)
		s := c.dispatcher.Status(e)
		if at, late := run.TrueTime(e, s.At); late && s.How == dispatch.Executed {
			s.At, s.Known = at, timelines.Exactly(at)
		}
		if s.How == "" || !s.At.Finite() {
			continue
		}
		settled = append(settled, mission.Settlement{Event: e, At: s.At, How: s.How, Unconfirmed: c.unconfirmed(e)})
		known[e] = s.Known
		if s.Known.Width() == 0 && (s.Reported || s.How == dispatch.Executed) {
			exact[e] = s.Known.Min
		}
	}
	record := mission.NewRecord(c.plan, settled, exact, run.Notes())
	findings := audit.CheckKnown(asWritten(c.plan), known, c.config.Options.Tolerance)
	for i, v := range findings {
		findings[i].AtLeast = v.AtLeast || c.assumed(v.From) || c.assumed(v.To)
	}
	record.Judge(findings)
	came := func(e timelines.EventID) bool { return known[e].Max.Finite() }
	record.Unconfirmed = mission.Doubts(c.plan, record.Violations, came, func(e timelines.EventID) bool { return c.event(e).Assumed })
	record.Unconfirmed = append(record.Unconfirmed, c.tooClose(known)...)
	record.Unconfirmed = append(record.Unconfirmed, c.letDown(known)...)
	record.Faults, record.Skipped = run.Faults(), c.Skipped()
	return record
}

func (c *Core) assumed(name string) bool {
	e, ok := c.names.Lookup(name)
	return ok && c.event(e).Assumed
}

// Unheard names the events of which word may yet come: own ones, which peers
// may be waiting for, and the peers' that an unconfirmed or broken requirement rests on.
func (c *Core) Unheard(run *runner.Runner[Message]) (events []string) {
	if c.plan.Self == timelines.NoAgent || c.dispatcher.Aborted() {
		return nil
	}
	for _, k := range c.plan.Constraints {
		if k.Contingent && k.Delay.Min.Finite() && !c.plan.Foreign(k.To) && !c.event(k.To).Reported {
			events = append(events, c.plan.Events[k.To].Name)
		}
	}
	var open []string
	record, radio := c.Record(run), c.plan.Radio()
	for _, d := range record.Unconfirmed {
		open = append(open, d.From, d.To)
	}
	for _, v := range record.Violations {
		open = append(open, v.From, v.To)
	}
	for _, name := range open {
		e, known := c.names.Lookup(name)
		if !known || !c.plan.Foreign(e) || c.event(e).Reported || slices.Contains(events, name) {
			continue
		}
		if owner := c.plan.Events[e].Agent; !c.dispatcher.Gone(owner) && radio[owner][c.plan.Self].Min.Finite() {
			events = append(events, name)
		}
	}
	return events
}

// asWritten leaves out of a share the promises that it may give up, and the rest that a split has added with them.
func asWritten(share *timelines.Plan) *timelines.Plan {
	if !slices.ContainsFunc(share.Constraints, func(c timelines.Constraint) bool { return c.Terms.Promise || c.Role == timelines.Gate }) {
		return share
	}
	written := share.Variant()
	for i, c := range written.Constraints {
		if !c.Written() && !c.Contingent { // each keeps its place, by which activities know their durations
			written.Constraints[i].Bounds = timelines.Bounds{Min: -timelines.Inf, Max: timelines.Inf}
		}
	}
	return written
}

// Settled returns the events of the whole plan whose rows are this agent's.
func (c *Core) Settled() []mission.Settlement { return c.settled }
