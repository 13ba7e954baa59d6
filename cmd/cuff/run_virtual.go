package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sim"
	"github.com/cuff/cuff/internal/wording"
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
		open := func(agent string) (driver.Driver, error) { return f.drivers.build(agent, nil, true) }
		if err := f.launch(m.Plan.File).RunStarts(cmd.Context(), m, record, open, f.drivers.log); err != nil {
			return err
		}
	}
	if !f.headless && isTerminal(cmd.OutOrStdout()) {
		return printRecord(cmd.OutOrStdout(), record, false)
	}
	for _, row := range record.Schedule {
		f.printRow(cmd, row)
	}
	printOutcome(cmd.ErrOrStderr(), record, wording.Voice{})
	return answer(record.OK())
}
