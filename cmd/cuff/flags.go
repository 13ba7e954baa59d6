package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/launch"
	"github.com/cuff/cuff/timelines"
)

// timeFlag is a time that is not negative, spelt as in a plan.
type timeFlag struct{ *timelines.Time }

func (f timeFlag) Type() string { return "TIME" }

func (f timeFlag) String() string {
	if f.Time == nil || *f.Time == 0 || !f.Finite() {
		return "" // the help then shows no default
	}
	return f.Time.String()
}

func (f timeFlag) Set(s string) error {
	t, err := timelines.ParseTime(s)
	if err == nil && (t < 0 || !t.Finite()) {
		err = errors.New("it must be finite and not negative")
	}
	*f.Time = t
	return err
}

// choiceFlag is one word of a few.
type choiceFlag[T ~string] struct {
	value   *T
	choices []T
}

// addChoice adds a flag whose default is what value holds.
func addChoice[T ~string](cmd *cobra.Command, value *T, name, usage string, choices ...T) {
	f := choiceFlag[T]{value, choices}
	cmd.Flags().Var(f, name, usage)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(f.words(), cobra.ShellCompDirectiveNoFileComp)) // the flag was just added
}

func (f choiceFlag[T]) words() []string {
	words := make([]string, len(f.choices))
	for i, c := range f.choices {
		words[i] = string(c)
	}
	return words
}

func (f choiceFlag[T]) Type() string   { return strings.Join(f.words(), "|") }
func (f choiceFlag[T]) String() string { return string(*f.value) }

func (f choiceFlag[T]) Set(s string) error {
	*f.value = T(strings.ToLower(s))
	if !slices.Contains(f.choices, *f.value) {
		return fmt.Errorf("it must be one of %s", strings.Join(f.words(), ", "))
	}
	return nil
}

// speed is plan seconds for each real second.
type speed float64

func (s *speed) Type() string   { return "N" }
func (s *speed) String() string { return strconv.FormatFloat(float64(*s), 'g', -1, 64) }

func (s *speed) Set(text string) error {
	f, err := strconv.ParseFloat(text, 64)
	if inRange := f >= launch.Slowest && f <= launch.Fastest; err != nil || !inRange {
		return fmt.Errorf("it must be a number from %v to %v", launch.Slowest, launch.Fastest)
	}
	*s = speed(f)
	return nil
}

func (s *speed) register(cmd *cobra.Command) {
	*s = 1
	cmd.Flags().Var(s, "speed", "plan seconds for each real second")
}

// The words of --on-overdue and --on-broken.
type (
	overduePolicy string
	brokenPolicy  string
)

const (
	holdOverdue   overduePolicy = "hold"
	assumeOverdue overduePolicy = "assume"
	relaxBroken   brokenPolicy  = "relax"
	holdBroken    brokenPolicy  = "hold"
)

// dispatchFlags are the flags of every command that flies a plan.
type dispatchFlags struct {
	buffer  bool
	overdue overduePolicy
	broken  brokenPolicy
}

func (f *dispatchFlags) register(cmd *cobra.Command) {
	f.overdue, f.broken = holdOverdue, relaxBroken
	cmd.Flags().BoolVar(&f.buffer, "no-optimistic", false, "buffer early reports instead of checking the rest of the plan again")
	addChoice(cmd, &f.overdue, "on-overdue", "when an activity overruns, an agent's own or one that it waits for", holdOverdue, assumeOverdue)
	addChoice(cmd, &f.broken, "on-broken", "when the rest of the plan needs a repair and nobody is at a screen", relaxBroken, holdBroken)
}

func (f *dispatchFlags) options() dispatch.Options {
	return dispatch.Options{Buffer: f.buffer, Assume: f.overdue == assumeOverdue, Ask: f.broken == holdBroken}
}

// needs is cobra.ExactArgs with a message that names the arguments.
func needs(what ...string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) == len(what) {
			return nil
		}
		return fmt.Errorf("%s takes %s, but got %d arguments\nUsage: %s", cmd.Name(), strings.Join(what, " and "), len(args), cmd.UseLine())
	}
}
