package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sim"
	"github.com/cuff/cuff/internal/filekind"
	"github.com/cuff/cuff/internal/observefile"
	"github.com/cuff/cuff/internal/wording"
)

// drawRule is a word of --draw.
type drawRule string

const (
	drawUniform  drawRule = "uniform"
	drawExtremes drawRule = "extremes"
)

type simulateFlags struct {
	planFlags
	dispatchFlags
	requests requestWorld
	faults   teamFaults
	seed     uint64
	observe  []string
	runs     int
	draw     drawRule
	overrun  float64
	wander   bool
	asJSON   bool
}

func newSimulate() *cobra.Command {
	f := simulateFlags{draw: drawUniform}
	cmd := &cobra.Command{
		Use:     "simulate PLAN|REQUESTS|NETWORK",
		Short:   "Play a plan or requests in virtual time, once or many times",
		Example: "  cuff simulate handoff.yaml --seed 7\n  cuff simulate handoff.yaml --observe drill:end=25\n  cuff simulate handoff.yaml --runs 10000 --overrun 0.05\n  cuff simulate sol.yaml --early 0.2 --reschedule events",
		Args:    needs("one plan file"),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.planFlags.register(cmd)
	f.dispatchFlags.register(cmd)
	f.requests.register(cmd)
	f.faults.register(cmd)
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "draws the durations and delays")
	cmd.Flags().StringArrayVar(&f.observe, "observe", nil, "`EVENT=TIME`: that report arrives then, or never; or a file of them (repeatable)")
	cmd.Flags().IntVar(&f.runs, "runs", 0, "play `N` runs, with the seeds from --seed on, and sum them up")
	addChoice(cmd, &f.draw, "draw", "draw anywhere within the bounds, or only at them", drawUniform, drawExtremes)
	cmd.Flags().Float64Var(&f.overrun, "overrun", 0, "the `RATE`, from 0 to 1, at which durations leave their bounds")
	cmd.Flags().BoolVar(&f.wander, "wander", false, "agents act anywhere within their windows, not at the earliest")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print one JSON object")
	return cmd
}

func (f *simulateFlags) run(cmd *cobra.Command, path string) error {
	if err := checkRuns(f.runs); err != nil && cmd.Flags().Changed("runs") {
		return err
	}
	if isRate := f.overrun >= 0 && f.overrun <= 1; !isRate {
		return errors.New("--overrun must be from 0 to 1")
	}
	only := map[filekind.Kind][]string{filekind.Network: {"fault"}}
	return byKind{f.runPlan, f.runRequests, f.runTeam, only}.open(cmd, path)
}

func (f *simulateFlags) runPlan(cmd *cobra.Command, path string, data []byte) error {
	plan, err := f.parse(cmd, path, data)
	if err != nil {
		return err
	}
	if err := refuseFlags(cmd, "a plan", "early", "fail", "reschedule", "cadence", "min-gap", "threshold", "scheduler-time", "commit", "while-scheduling", "flexible"); err != nil {
		return err
	}
	config := sim.Config{Dispatch: f.options(), Extremes: f.draw == drawExtremes, Overrun: f.overrun, Wander: f.wander}
	observed, warnings, err := observefile.Read(plan, f.observe)
	if err = heed(cmd, warnings, err); err != nil {
		return err
	}
	config.Observe = observed
	m, err := prepareTeam(plan, config.Dispatch)
	if err != nil {
		return err
	}
	if f.runs > 0 {
		line := startProgress(cmd.ErrOrStderr(), "Playing")
		summary := sim.Many(m, config, f.seed, f.runs, countRuns(line, f.runs))
		line.stop()
		return conclude(cmd.OutOrStdout(), summary, f.asJSON, printSummary, summary.Failed == 0)
	}
	world := sim.New(m, config)
	world.Play(f.seed)
	return printRecord(cmd.OutOrStdout(), world.Record(), f.asJSON)
}

func printRecord(w io.Writer, record mission.Record, asJSON bool) error {
	if asJSON {
		if err := writeJSON(w, record); err != nil {
			return err
		}
		return answer(record.OK())
	}
	if err := printSchedule(w, record.Schedule); err != nil {
		return err
	}
	fmt.Fprintln(w)
	for _, n := range record.Notes {
		printNote(w, n)
	}
	printOutcome(w, record, wording.Voice{})
	return answer(record.OK())
}

// conclude prints a result as JSON or as text, and answers whether all is well.
func conclude[T any](w io.Writer, result T, asJSON bool, write func(io.Writer, T) error, well bool) error {
	if asJSON {
		write = writeJSON
	}
	if err := write(w, result); err != nil {
		return err
	}
	return answer(well)
}
