package main

import (
	"fmt"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/sim"
	"github.com/cuff/cuff/timelines"
)

// mostRuns keeps the counts and sums of many runs well within their types.
const mostRuns = 1_000_000_000

func checkRuns(runs int) error {
	if runs < 1 || runs > mostRuns {
		return fmt.Errorf("--runs must be from 1 to %d", mostRuns)
	}
	return nil
}

func countRuns(line *progress, runs int) func(done int) {
	return func(done int) { line.set(fmt.Sprintf("Played %d of %d runs", done, runs)) }
}

func newBenchSoak() *cobra.Command {
	var runs int
	var seed uint64
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "soak",
		Short: "Fly generated plans of up to 10,000 events, and judge every run",
		Long: `Fly generated plans with agents that act anywhere within their windows. A run
fails if it breaks a constraint, does not finish, or raises any note.`,
		Example: "  cuff bench soak --runs 100",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := checkRuns(runs); err != nil {
				return err
			}
			line := startProgress(cmd.ErrOrStderr(), "Playing")
			result := sim.Soak(runs, seed, countRuns(line, runs))
			line.stop()
			return conclude(cmd.OutOrStdout(), result, asJSON, printSoak, result.Failed == 0)
		},
	}
	cmd.Flags().IntVar(&runs, "runs", 10_000, "how many runs to play")
	cmd.Flags().Uint64Var(&seed, "seed", 1, "draws the plans and the runs")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func printSoak(w io.Writer, result sim.SoakResult) error {
	t, n := newTable(w), strconv.Itoa
	row := func(size string, r sim.SoakRow) {
		t.row(size, n(r.Plans), n(r.Runs), n(r.Optimistic), n(r.DeadRadio), n(r.Reaction), fmt.Sprint(r.Events), n(r.Failed))
	}
	t.row("SIZE", "PLANS", "RUNS", "OPTIMISTIC", "DEAD RADIO", "REACTION", "EVENTS", "FAILED")
	for _, r := range result.Sizes {
		row(n(r.Size), r)
	}
	row("all", result.SoakRow)
	for _, f := range result.Failures {
		fmt.Fprintf(t, "\nFailed: %s\n  run: %s\n  %s\n", f.Plan, f.Run, timelines.Printable(f.Cause))
	}
	return t.Flush()
}
