package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/timelines"
)

const strictFlag = "strict"

func isStrict(cmd *cobra.Command) bool {
	strict, _ := cmd.Flags().GetBool(strictFlag)
	return strict
}

// heed prints the warnings of a reading, and returns its error. With --strict they are errors too.
func heed(cmd *cobra.Command, warnings timelines.Problems, err error) error {
	if len(warnings) == 0 {
		return err
	}
	if problems, listed := errors.AsType[timelines.Problems](err); isStrict(cmd) && (listed || err == nil) {
		return slices.Concat(problems, warnings).Err()
	}
	marked := slices.Clone(warnings)
	for i := range marked {
		marked[i].Cause = "warning: " + marked[i].Cause
	}
	fmt.Fprintln(cmd.ErrOrStderr(), marked.Err())
	return err
}
