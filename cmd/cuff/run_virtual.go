package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sim"
	"github.com/cuff/cuff/timelines"
)

// simulate is `run --simulate`, which Kirk's users know: the whole run at once.
// A driver command is still run for each start, in order, since it was asked for.
func (f *runFlags) simulate(cmd *cobra.Command, m *mission.Mission) error {
	if f.network.given() || f.journal != "" || f.drivers.given() && f.drivers.command.Line == "" {
		return errors.New("--simulate runs in virtual time, so it takes no peers, server, journal, webhook or rosbridge")
	}
	world := sim.New(m, sim.Config{Dispatch: f.dispatch.options()})
	world.Play(f.seed)
	record := world.Record()
	if f.drivers.given() {
		if err := f.runCommands(cmd.Context(), m, record); err != nil {
			return err
		}
	}
	if !f.headless && isTerminal(cmd.OutOrStdout()) {
		return printRecord(cmd.OutOrStdout(), record, false)
	}
	for _, row := range record.Schedule {
		f.printRow(cmd, row)
	}
	printOutcome(cmd.ErrOrStderr(), record)
	return answer(record.OK())
}

// runCommands gives the driver each of the agent's starts, and waits for one to end before the next.
func (f *runFlags) runCommands(ctx context.Context, m *mission.Mission, record mission.Record) error {
	part, err := f.part(m)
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
		d, err := f.drivers.build(row.Agent, nil, true)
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
			f.drivers.log(timelines.Printable(fmt.Sprintf("%s: %s", a.Name, (<-reports).Failure)))
		}
	}
	return nil
}
