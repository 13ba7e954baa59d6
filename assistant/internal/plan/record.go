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
		settled = append(settled, mission.Settlement{Event: e, At: s.At, How: s.How})
		known[e] = s.Known
		if s.Known.Width() == 0 && (s.Reported || s.How == dispatch.Executed) {
			exact[e] = s.Known.Min
		}
	}
	record := mission.NewRecord(c.plan, settled, exact, run.Notes())
	record.Judge(audit.CheckKnown(c.plan, known, c.config.Options.Tolerance))
	record.Faults = run.Faults()
	return record
}

// Settled returns the events of the whole plan whose rows are this agent's.
func (c *Core) Settled() []mission.Settlement { return c.settled }
