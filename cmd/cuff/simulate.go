package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sim"
	"github.com/cuff/cuff/timelines"
)

type simulateFlags struct {
	planFlags
	dispatchFlags
	seed    uint64
	observe []string
	asJSON  bool
}

func newSimulate() *cobra.Command {
	var f simulateFlags
	cmd := &cobra.Command{
		Use:     "simulate PLAN",
		Short:   "Play a plan in virtual time and print the schedule",
		Example: "  cuff simulate handoff.yaml --seed 7\n  cuff simulate handoff.yaml --observe drill:end=25",
		GroupID: groupPlan,
		Args:    needs("one plan file"),
		RunE:    func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	f.planFlags.register(cmd)
	f.dispatchFlags.register(cmd)
	cmd.Flags().Uint64Var(&f.seed, "seed", 1, "draws the durations and delays")
	cmd.Flags().StringArrayVar(&f.observe, "observe", nil, "`EVENT=TIME`: that report arrives then, or never (repeatable)")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print one JSON object")
	return cmd
}

func (f *simulateFlags) run(cmd *cobra.Command, path string) error {
	plan, err := f.load(cmd, path)
	if err != nil {
		return err
	}
	config := sim.Config{Dispatch: f.options()}
	if config.Observe, err = parseObservations(plan, f.observe); err != nil {
		return err
	}
	m, err := prepare(cmd, plan)
	if err != nil {
		return err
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
	printOutcome(w, record)
	return answer(record.OK())
}

func parseObservations(plan *timelines.Plan, specs []string) (map[timelines.EventID]timelines.Time, error) {
	observed, names, causes := map[timelines.EventID]timelines.Time{}, plan.Index(), plan.Causes()
	for _, spec := range specs {
		i := strings.LastIndexByte(spec, '=')
		if i < 0 {
			return nil, fmt.Errorf("--observe %q: write EVENT=TIME", spec)
		}
		e, err := names.Find(spec[:i])
		if err != nil {
			return nil, fmt.Errorf("--observe: %w", err)
		}
		if causes[e] == timelines.NoConstraint {
			return nil, fmt.Errorf("--observe: %q is not contingent, so it has no report", spec[:i])
		}
		observed[e] = timelines.Inf
		if !strings.EqualFold(spec[i+1:], "never") {
			if observed[e], err = timelines.ParseTime(spec[i+1:]); err != nil {
				return nil, fmt.Errorf("--observe: %w", err)
			}
		}
	}
	return observed, nil
}
