package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sol"
	"github.com/cuff/cuff/internal/launch"
	"github.com/cuff/cuff/timelines"
)

// demoLength is the real time in which a demo of requests reaches its horizon, unless --speed is given.
const demoLength = 3 * timelines.Minute

func (f *demoFlags) runRequests(cmd *cobra.Command, path string, text []byte) error {
	requests, err := readRequests(cmd, path, text, &f.flex, "headless", "speed", "seed", "json")
	if err != nil {
		return err
	}
	if !cmd.Flags().Changed("speed") {
		f.speed = speed(min(max(1, requests.Problem.Horizon/demoLength), fastest))
	}
	requests.Options.Tolerance = f.speed.tolerance()
	out := cmd.OutOrStdout()
	c := sol.Config{Requests: requests, Screen: !f.headless && hasScreen(out)}
	c.Clock = clock.New(time.Now().Add(launch.Countdown(c.Screen, false)), float64(f.speed))
	c.Simulate(f.seed)
	if !c.Screen {
		c.OnNote = func(n mission.Note) { printNote(cmd.ErrOrStderr(), n) }
	}
	if !c.Screen && !f.asJSON {
		c.OnRow = func(r mission.Row) { printRow(out, r) }
	}
	outcome, err := flySol(cmd, sol.New(c), c.Screen)
	switch {
	case err != nil:
		return err
	case f.asJSON:
		err = writeJSON(out, outcome.Record)
	default:
		printSolOutcome(out, outcome)
	}
	if err != nil {
		return err
	}
	return answer(outcome.OK())
}
