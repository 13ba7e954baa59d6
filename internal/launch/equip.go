package launch

import (
	"context"
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/field"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/robot"
	"github.com/cuff/cuff/timelines"
)

// simulates reports whether an activity's end is made up. That is so only where
// nothing real could report it: no driver, no person, no port or console, and no peer that may own it.
func (o Options) simulates(c field.Config, a timelines.Activity) bool {
	part := c.Agent.Mission.Parts[c.Agent.Part]
	plan := part.Program.Plan()
	switch kind := plan.Agent(part.Agent).Kind; {
	case a.Agent != part.Agent || o.Driven || kind == timelines.Human && c.Agent.Screen:
		return false
	case a.Motion != nil && (kind == timelines.Rover || kind == timelines.Arm):
		return true
	}
	return !o.Reports && (c.Network == nil || plan.NamesAgents())
}

// Equip says what carries out the agent's commands, and what reports their ends.
// open returns the real machine's driver, or nil.
func (o Options) Equip(c *field.Config, open func(*timelines.Plan, *clock.Clock) (driver.Driver, error)) {
	part := c.Agent.Mission.Parts[c.Agent.Part]
	plan, config := part.Program.Plan(), *c
	simulates := func(a timelines.Activity) bool { return o.simulates(config, a) }
	if !c.Agent.Screen && !o.Manual && !o.Remote {
		c.Agent.StandIn = assistant.StandIn(plan, o.Seed)
	}
	ends := map[timelines.EventID]bool{}
	for _, a := range plan.Activities {
		ends[a.End] = simulates(a) || o.Driven
	}
	if !o.Reports && !c.Agent.Screen && (c.Network == nil || plan.Self != timelines.NoAgent) {
		c.Agent.Nature = assistant.Nature(o.Seed)
	}
	natural := c.Agent.Nature != nil
	c.Reports = func(e timelines.EventID) bool { return ends[e] || natural || o.Reports || c.Agent.Screen }
	c.Driver = func(clock *clock.Clock) (driver.Driver, error) {
		if o.Driven || !slices.ContainsFunc(plan.Activities, simulates) {
			return open(plan, clock)
		}
		d := robot.NewDriver(robot.New(plan.Agent(part.Agent).Kind, o.Seed), clock, nil)
		d.Only = simulates
		return d, nil
	}
}

// Remarks says what about the set-up a user could otherwise overlook.
func (o Options) Remarks(c field.Config) []string {
	if c.Agent.Journal.Ending != "" {
		return nil
	}
	var remarks []string
	if !inTeam(c) {
		remarks = o.resumeHint(c.Agent.Journal)
	}
	plan := c.Agent.Mission.Parts[c.Agent.Part].Program.Plan()
	if c.Network == nil && o.Team(plan) != nil {
		remarks = append(remarks, "warning: with no --peer or --server this agent flies alone, as if the radio were dead")
	}
	if slices.ContainsFunc(plan.Activities, func(a timelines.Activity) bool { return o.simulates(c, a) }) {
		remarks = append(remarks, "nothing real reports this agent's activities, so they are SIMULATED")
	}
	return remarks
}

// RunStarts gives a driver each of the agent's starts in a simulated run, and waits
// for one to end before the next. It passes each failure to log.
func (o Options) RunStarts(ctx context.Context, m *mission.Mission, record mission.Record, open func(agent string) (driver.Driver, error), log func(string)) error {
	part, err := o.Part(m)
	if err != nil {
		return err
	}
	begins := map[string]timelines.Activity{}
	for _, a := range m.Plan.Activities {
		if a.Agent == m.Parts[part].Agent {
			begins[a.StartName()] = a
		}
	}
	for _, row := range record.Schedule {
		a, ok := begins[row.Event]
		if !ok {
			continue
		}
		d, err := open(row.Agent)
		if err != nil {
			return err
		}
		commands, reports := make(chan driver.Command, 1), make(chan driver.Report, 1)
		commands <- driver.Command{Action: driver.Begin, Agent: row.Agent, Event: row.Event, Due: row.Time, Activity: a, Duration: m.Plan.Constraints[a.Duration].Bounds}
		close(commands)
		if err := d.Run(ctx, commands, reports); err != nil {
			return err
		}
		if len(reports) > 0 {
			log(timelines.Printable(fmt.Sprintf("%s: %s", a.Name, (<-reports).Failure)))
		}
	}
	return nil
}
