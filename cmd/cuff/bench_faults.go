package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sim"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/timelines/planfile"
)

type faultsFlags struct {
	planFlags
	runs              int
	seed              uint64
	generated, asJSON bool
}

func newBenchFaults() *cobra.Command {
	var f faultsFlags
	cmd := &cobra.Command{
		Use:   "faults [PLAN]",
		Short: "Fly a team through cut links and crashes, and judge every run",
		Long: `Fly a plan, or else the handoff example, in virtual time. The seed cuts and stalls
links, loses and repeats messages, and kills and restarts every agent.`,
		Example: "  cuff bench faults --runs 100",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkRuns(f.runs); err != nil {
				return err
			}
			m, err := f.mission(cmd, args)
			if err != nil {
				return err
			}
			line := startProgress(cmd.ErrOrStderr(), "Playing")
			result := sim.Faults(m, f.seed, f.runs, countRuns(line, f.runs))
			line.stop()
			return conclude(cmd.OutOrStdout(), result, f.asJSON, printFaults, result.Failed == 0)
		},
	}
	f.register(cmd)
	cmd.Flags().IntVar(&f.runs, "runs", 10_000, "how many runs to play")
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "the first run's seed")
	cmd.Flags().BoolVar(&f.generated, "generated", false, "draw a team of repeater rovers for each run")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print one JSON object")
	return cmd
}

// mission returns nil for generated plans.
func (f *faultsFlags) mission(cmd *cobra.Command, args []string) (m *mission.Mission, err error) {
	var plan *timelines.Plan
	switch {
	case f.generated && len(args) > 0:
		return nil, errors.New("give a plan or --generated, not both")
	case f.generated:
		return m, nil
	case len(args) > 0:
		plan, err = f.load(cmd, args[0])
	default:
		var example examples.Example
		if example, err = examples.Find("handoff"); err == nil {
			plan, _, err = planfile.Parse(example.File, example.Text, f.reading()...)
		}
	}
	if err != nil {
		return nil, err
	}
	return prepare(cmd, plan)
}

func printFaults(w io.Writer, result sim.FaultResult) error {
	t, in, out := newTable(w), result.Inside, result.Outside
	row := func(name string, inside, outside int) { t.row(name, fmt.Sprint(inside), fmt.Sprint(outside)) }
	t.row("", "WITHIN THE MODEL", "OUTSIDE IT")
	row("Runs", in.Runs, out.Runs)
	row("Kills", in.Kills, out.Kills)
	row("  at a command", in.InDoubt, out.InDoubt)
	row("    that had not left", in.Unsent, out.Unsent)
	row("  in a check", in.InCheck, out.InCheck)
	row("  with no time down", in.Instant, out.Instant)
	row("Seconds down", int(in.Downtime.Seconds()), int(out.Downtime.Seconds()))
	row("Inputs that waited", in.Waited, out.Waited)
	row("Facts that found nobody", in.Missed, out.Missed)
	row("Cuts", in.Cuts, out.Cuts)
	row("  one-way", in.OneWay, out.OneWay)
	row("Stalls", in.Stalls, out.Stalls)
	row("Links that lose and repeat", in.Noisy, out.Noisy)
	row("Runs with a dispatcher's alarm", in.Alarmed, out.Alarmed)
	row("Runs that broke a constraint", in.Broken, out.Broken)
	row("  with only a restart's doubts", in.DoubtOnly, out.DoubtOnly)
	row("  with no alarm", in.Silent, out.Silent)
	row("Runs that repeated a command", in.Repeated, out.Repeated)
	row("Runs that lost a fact", in.Lost, out.Lost)
	row("Runs that replayed differently", in.Diverged, out.Diverged)
	row("Runs that did not finish", in.Unfinished, out.Unfinished)
	fmt.Fprintf(t, "\n%d of %d runs failed.\n", result.Failed, in.Runs+out.Runs)
	for _, f := range result.Failures {
		fmt.Fprintf(t, "  seed %d: %s\n", f.Seed, timelines.Printable(f.Cause))
	}
	return t.Flush()
}
