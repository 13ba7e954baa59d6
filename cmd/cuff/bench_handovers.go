package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/sim"
)

type handoversResult struct {
	sim.DayCounts
	Failed []sim.Failure `json:"failed"`
}

func newBenchHandovers() *cobra.Command {
	var runs int
	var seed uint64
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "handovers",
		Short: "Fly random teams through overruns, failures, aborts and crashes, and judge every handover",
		Long: `Fly random teams in virtual time, with up to a third of their work overrunning.
Work also fails, links are cut, and agents are held, aborted, interrupted and
killed. Each handover is judged by the machines' own log.`,
		Example: "  cuff bench handovers --runs 100",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := checkRuns(runs); err != nil {
				return err
			}
			line := startProgress(cmd.ErrOrStderr(), "Playing")
			counts, failed := sim.BadDays(seed, runs, countRuns(line, runs))
			line.stop()
			return conclude(cmd.OutOrStdout(), handoversResult{counts, failed}, asJSON, printHandovers, len(failed) == 0)
		},
	}
	cmd.Flags().IntVar(&runs, "runs", 10_000, "how many runs to play")
	cmd.Flags().Uint64Var(&seed, "seed", 1, "the first run's seed")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func printHandovers(w io.Writer, r handoversResult) error {
	fmt.Fprintf(w, "Runs: %d, with %d overruns, %d failures, %d aborts, %d kills, %d interruptions and %d holds.\n",
		r.Runs, r.Overruns, r.Failures, r.Aborts, r.Kills, r.Interrupts, r.Holds)
	fmt.Fprintf(w, "Handovers flown: %d confirmed, %d on silence, %d by the clock. A person went ahead without word %d times.\n\n",
		r.Confirmed, r.OnSilence, r.ByClock, r.Overrides)
	t := newTable(w)
	row := func(name string, count int) { t.row(name, fmt.Sprint(count)) }
	row("Confirmed, and out of order", r.OutOfOrder)
	row("Out of order after the keeper had the news", r.AfterNews)
	row("Out of order, and taken for kept", r.Unsaid)
	row("Out of order before any news came", r.Unheard)
	row("Runs that hung", r.Hung)
	row("Runs that repeated a command", r.Repeated)
	row("Runs that replayed differently", r.Diverged)
	for _, f := range r.Failed {
		t.row(fmt.Sprintf("Failed: --seed %d --runs 1", f.Seed), f.Cause)
	}
	return t.Flush()
}
