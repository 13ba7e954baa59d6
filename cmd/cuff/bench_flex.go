package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/sim/flexsim"
	"github.com/cuff/cuff/timelines"
)

func newBenchReschedule() *cobra.Command {
	var (
		runs   int
		seed   uint64
		times  []string
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "reschedule",
		Short: "Measure how much time four ways to reschedule win back",
		Long: `Fly 40 serial activities, of 1,125 s on average, that end 32% early on average.
The scheduler runs at a fixed cadence or also on events, with and without flexible
execution. This repeats the synthetic experiment of "Embedding a Scheduler in
Execution for a Planetary Rover" (2018).`,
		Example: "  cuff bench reschedule --runs 5",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := checkRuns(runs); err != nil {
				return err
			}
			runtimes := make([]timelines.Time, len(times))
			for i, text := range times {
				var err error
				if runtimes[i], err = timelines.ParseTime(text); err != nil || runtimes[i] < timelines.Second || runtimes[i] > timelines.Hour {
					return fmt.Errorf("--scheduler-times: %q is not a time from 1s to 1h", text)
				}
			}
			line := startProgress(cmd.ErrOrStderr(), "Playing")
			result := flexsim.Reschedule(runtimes, seed, runs, countRuns(line, runs))
			line.stop()
			return conclude(cmd.OutOrStdout(), result, asJSON, printGains, result.Balanced)
		},
	}
	cmd.Flags().IntVar(&runs, "runs", 30, "how many schedules to draw")
	cmd.Flags().Uint64Var(&seed, "seed", 1, "draws the schedules")
	cmd.Flags().StringSliceVar(&times, "scheduler-times", []string{"30s", "1m", "2m", "5m", "10m"}, "the `TIMES` that a run of the scheduler takes")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func printGains(w io.Writer, e flexsim.Experiment) error {
	const width = 30
	whole := func(t timelines.Time) string { return fmt.Sprintf("%6s", t.Round(timelines.Second).Number()) }
	cells := func(t timelines.Time) int { return int((t*width + e.Ideal/2) / max(e.Ideal, 1)) }
	fmt.Fprintf(w, "Schedules: %d (seed %d). Activities last %.0f s and end %.1f%% early, on average.\n", e.Runs, e.Seed, e.MeanDuration.Seconds(), 100*e.Early)
	fmt.Fprintf(w, "The ideal gain is %.0f s. Means, in seconds: █ gain, ▒ invocation loss, ░ runtime loss.\n", e.Ideal.Seconds())
	var residual timelines.Time
	for i, r := range e.Results {
		if i == 0 || r.Runtime != e.Results[i-1].Runtime {
			fmt.Fprintf(w, "\n%-*s %6s %6s %6s %6s\n", 18+width, "A run takes "+r.Runtime.String(), "GAIN", "INVOKE", "RUN", "RUNS")
		}
		gain, waited, all := cells(r.Gain), cells(r.Gain+r.InvocationLoss), cells(r.Gain+r.InvocationLoss+r.RuntimeLoss)
		bar := strings.Repeat("█", max(gain, 0)) + strings.Repeat("▒", max(waited-gain, 0)) + strings.Repeat("░", max(all-waited, 0))
		fmt.Fprintf(w, "  %-15s %-*s %s %s %s %6.0f\n", r.Method, width, bar, whole(r.Gain), whole(r.InvocationLoss), whole(r.RuntimeLoss), r.SchedulerRuns)
		residual = max(residual, r.Residual)
	}
	if e.Balanced {
		fmt.Fprintf(w, "\nGain + invocation loss + runtime loss = ideal gain, exactly, in all %d flights.\n", e.Runs*len(e.Results))
	} else {
		fmt.Fprintf(w, "\nGain + invocation loss + runtime loss misses the ideal gain, by up to %s.\n", residual)
	}
	return nil
}
