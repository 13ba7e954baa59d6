package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
)

// trigger is a word of --reschedule.
type trigger string

const (
	onCadence trigger = "cadence"
	onEvents  trigger = "events"
	onBoth    trigger = "hybrid"
	onNothing trigger = "never"
)

// flexFlags are the flags of every command that flies requests.
type flexFlags struct {
	when trigger
	opts flex.Options
}

func (f *flexFlags) register(cmd *cobra.Command) {
	f.when = onBoth
	f.opts = flex.Options{Cadence: 15 * timelines.Minute, Threshold: 30 * timelines.Second, Runtime: 5 * timelines.Second, Busy: flex.Queue, Flexible: flex.All}
	addChoice(cmd, &f.when, "reschedule", "when the scheduler runs again", onCadence, onEvents, onBoth, onNothing)
	cmd.Flags().Var(timeFlag{&f.opts.Cadence}, "cadence", "the greatest gap between runs of the scheduler")
	cmd.Flags().Var(timeFlag{&f.opts.MinGap}, "min-gap", "the least gap before a run that an event asks for")
	cmd.Flags().Var(timeFlag{&f.opts.Threshold}, "threshold", "how early or late an end must be to count as an event")
	cmd.Flags().Var(timeFlag{&f.opts.Runtime}, "scheduler-time", "how long a run of the scheduler is allowed")
	cmd.Flags().Var(timeFlag{&f.opts.Commit}, "commit", "how far ahead a run leaves the schedule alone (at least --scheduler-time)")
	addChoice(cmd, &f.opts.Busy, "while-scheduling", "what becomes of an event during a run", flex.Ignore, flex.Queue, flex.Restart)
	addChoice(cmd, &f.opts.Flexible, "flexible", "which activities start once their predecessors finish", flex.Off, flex.Committed, flex.All)
	cmd.Flags().BoolVar(&f.opts.Improve, "improve", false, "begin with the schedule of 'cuff schedule --improve'")
	cmd.Flags().IntVar(&f.opts.Lookahead, "lookahead", 0, "reschedule only the next `N` requests; -1 is all (default all, or 24 in a file of over 200)")
	groupFlags(cmd, requestsFlags, "improve", "lookahead", "reschedule", "cadence", "min-gap", "threshold", "scheduler-time", "commit", "while-scheduling", "flexible")
}

func (f *flexFlags) options() (flex.Options, error) {
	opts := f.opts
	opts.Events = f.when == onEvents || f.when == onBoth
	switch {
	case f.when == onEvents || f.when == onNothing:
		opts.Cadence = 0
	case opts.Cadence < timelines.Second:
		return opts, errors.New("--cadence must be at least 1s; for none, give --reschedule events")
	case opts.Events && opts.MinGap > opts.Cadence:
		return opts, errors.New("--min-gap must not be more than --cadence")
	}
	return opts, nil
}
