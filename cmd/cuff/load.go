package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/split"
)

// planFlags are the flags of every command that reads a plan.
type planFlags struct {
	pkg string
}

func (f *planFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.pkg, "package", "P", "", "the RMPL `PACKAGE` whose main program is the plan")
}

// load reads a plan, and prints any warnings about it.
func (f *planFlags) load(cmd *cobra.Command, path string) (*timelines.Plan, error) {
	plan, warnings, err := planfile.Load(path, planfile.WithPackage(f.pkg))
	warn(cmd, warnings)
	return plan, err
}

func warn(cmd *cobra.Command, warnings timelines.Problems) {
	for i := range warnings {
		warnings[i].Cause = "warning: " + warnings[i].Cause
	}
	if err := warnings.Err(); err != nil {
		fmt.Fprintln(cmd.ErrOrStderr(), err)
	}
}

// prepare makes a plan ready to fly, and refuses one that is not shown to be safe.
func prepare(cmd *cobra.Command, plan *timelines.Plan) (*mission.Mission, error) {
	m, err := mission.New(plan)
	if errors.Is(err, check.ErrNotControllable) || errors.Is(err, split.ErrUnproven) {
		fmt.Fprintln(cmd.ErrOrStderr(), timelines.Problem{File: plan.File, Cause: fmt.Sprintf("%v, so it is not flown; 'cuff check' says why", err)})
		return nil, errNo
	}
	return m, err
}
