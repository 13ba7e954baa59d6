package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/internal/launch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/crew"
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
	remember(cmd, warnings)
	marked := slices.Clone(warnings)
	for i := range marked {
		marked[i].Cause = "warning: " + marked[i].Cause
	}
	fmt.Fprintln(cmd.ErrOrStderr(), marked.Err())
	return err
}

// warningsKey finds, in a command's context, the warnings that it has printed. A screen would hide them.
type warningsKey struct{}

func remember(cmd *cobra.Command, warnings timelines.Problems) {
	ctx := cmp.Or(cmd.Context(), context.Background())
	all, _ := errors.AsType[timelines.Problems](slices.Concat(warningsOf(ctx), warnings).Err())
	cmd.SetContext(context.WithValue(ctx, warningsKey{}, all))
}

func warningsOf(ctx context.Context) timelines.Problems {
	warnings, _ := ctx.Value(warningsKey{}).(timelines.Problems)
	return warnings
}

// withWarnings has a screen show the command's warnings.
func withWarnings(show launch.CrewScreen) launch.CrewScreen {
	return func(ctx context.Context, s assistant.Session) error {
		return show(ctx, crew.WithWarnings(s, warningsOf(ctx)))
	}
}
