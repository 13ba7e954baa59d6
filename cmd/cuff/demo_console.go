package main

import (
	"errors"
	"sync"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/internal/launch"
	"github.com/cuff/cuff/timelines"
	consolescreen "github.com/cuff/cuff/tui/console"
)

// runConsole flies the rehearsal under a console, which stays until the user leaves.
func (f *demoFlags) runConsole(cmd *cobra.Command, plan *timelines.Plan, config assistant.RehearsalConfig) (err error) {
	if !hasScreen(cmd.OutOrStdout()) {
		return errors.New("--console needs a terminal")
	}
	if f.agent == "" {
		config.Seat = timelines.NoAgent
	}
	if config.Mission, err = prepareTeam(plan, config.Options); err != nil {
		return err
	}
	if config.Server, err = comms.Serve(comms.ServerConfig{}); err != nil {
		return err
	}
	defer config.Server.Close()
	config.Countdown, config.Remote, config.Attend = launch.Countdown(true, true), true, console.Attend(config.Server, config.Seat)
	rehearsal, err := assistant.NewRehearsal(config)
	if err != nil {
		return err
	}
	ctx, stop := interruptible(cmd)
	defer stop()
	var flying sync.WaitGroup
	var record mission.Record
	var failure error
	flying.Go(func() { record, failure = rehearsal.Run(ctx) })
	err = watch(ctx, console.Config{Server: config.Server, Mission: rehearsal.Mission(), Plan: plan}, consolescreen.Run)
	stop()
	flying.Wait()
	if err = errors.Join(err, failure); err != nil {
		return err
	}
	return f.conclude(cmd, record)
}
