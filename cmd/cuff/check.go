package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/split"
)

type checkResult struct {
	Verdict check.Verdict `json:"verdict"`
	Timing  checkTiming   `json:"timing"`
}

type checkTiming struct {
	ReadMS  float64 `json:"read_ms"`
	CheckMS float64 `json:"check_ms"`
}

func newCheck() *cobra.Command {
	var plans planFlags
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "check PLAN",
		Short:   "Prove that a plan survives every duration and delay",
		GroupID: groupPlan,
		Args:    needs("one plan file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			began := time.Now()
			plan, err := plans.load(cmd, args[0])
			if err != nil {
				return err
			}
			read := time.Now()
			result := checkResult{Verdict: split.Decide(plan)}
			result.Timing = checkTiming{read.Sub(began).Seconds() * 1000, time.Since(read).Seconds() * 1000}
			if asJSON {
				err = writeJSON(cmd.OutOrStdout(), result)
			} else {
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s: %s\n", timelines.Printable(plan.File), result.Verdict)
			}
			if err != nil {
				return err
			}
			return answer(result.Verdict == check.Controllable)
		},
	}
	plans.register(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}
