package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/cmd/cuff/internal/experiment"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/generate"
)

func newBench() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "bench",
		Short:   "Repeat one of the experiments behind the published figures",
		Example: "  cuff bench approximations --plans 100\n  cuff bench soak --runs 100 --json",
		RunE:    helpOrRefuse,
	}
	cmd.AddCommand(
		newBenchHandovers(),
		newBenchApproximations(),
		newBenchCPU(),
		newBenchFaults(),
		newBenchReschedule(),
		newBenchSoak(),
	)
	return cmd
}

func newBenchApproximations() *cobra.Command {
	trials := experiment.Trials{MeanDelay: generate.MeanDelay}
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "approximations",
		Short: `Count how often a simpler model of delay wrongly says "safe"`,
		Long: `Draw plans of four rovers with five repeaters each, and check each one exactly
and under every choice of 'cuff check --assume'. This repeats the experiment of
Table 4.2 in the Delay Kirk thesis.`,
		Example: "  cuff bench approximations --plans 100",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if trials.Plans < 1 || trials.MeanDelay > timelines.Hour {
				return errors.New("--plans must be at least 1, and --mean-delay at most 1h")
			}
			line := startProgress(cmd.ErrOrStderr(), "Checking plans")
			result := experiment.Approximations(trials, func(done int) { line.set(fmt.Sprintf("Checked %d of %d plans", done, trials.Plans)) })
			line.stop()
			if asJSON {
				return writeJSON(cmd.OutOrStdout(), result)
			}
			return printComparison(cmd.OutOrStdout(), result)
		},
	}
	cmd.Flags().IntVar(&trials.Plans, "plans", 1000, "how many plans to draw")
	cmd.Flags().Uint64Var(&trials.Seed, "seed", 1, "draws the plans")
	cmd.Flags().Var(timeFlag{&trials.MeanDelay}, "mean-delay", "the mean of each report's longest delay")
	cmd.Flags().BoolVar(&trials.Unordered, "unordered", false, "let the rovers confirm without taking turns")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func printComparison(w io.Writer, c experiment.Comparison) error {
	fmt.Fprintf(w, "Of %d plans (seed %d, mean delay %s), %d are controllable and %d are not.\n\n", c.Plans, c.Seed, c.MeanDelay, c.Controllable, c.Uncontrollable)
	share := func(n, of int, rate float64) string { return fmt.Sprintf("%5.1f%% (%d of %d)", 100*rate, n, of) }
	t := newTable(w)
	t.row("ASSUME", `WRONGLY "SAFE"`, `WRONGLY "UNSAFE"`)
	for _, s := range c.Approximations {
		t.row(string(s.Assume), share(s.FalseSafe, c.Uncontrollable, s.FalseSafeRate), share(s.FalseUnsafe, c.Controllable, s.FalseUnsafeRate))
	}
	return t.Flush()
}
