package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/internal/outfile"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/generate"
	"github.com/cuff/cuff/timelines/planfile"
)

type generateFlags struct {
	generate.Options
	radio, output string
}

func newGenerate() *cobra.Command {
	var f generateFlags
	cmd := &cobra.Command{
		Use:   "generate repeaters|sampling|lanes",
		Short: "Make a controllable plan of any size from a seed",
		Long: `Make a controllable plan of any size from a seed, in the YAML form.

  repeaters  rovers install antennas and take turns to have them confirmed
  sampling   astronauts scan rocks and wait for the science team's advice
  lanes      workers' events, tied across lanes, as in the field's benchmark`,
		Example:   "  cuff generate repeaters --events 2000 --seed 7 -o big.yaml\n  cuff generate repeaters --lanes 3 --rounds 2 --delay 5,15",
		Args:      needs("one scenario (repeaters, sampling or lanes)"),
		ValidArgs: scenarioNames(),
		RunE:      func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	cmd.Flags().IntVar(&f.Events, "events", 100, "how many events, rounded down to whole tasks")
	cmd.Flags().IntVar(&f.Lanes, "lanes", 5, "how many rovers, astronauts or workers")
	cmd.Flags().IntVar(&f.Rounds, "rounds", 0, "how many tasks in each lane, in place of --events")
	cmd.Flags().Uint64Var(&f.Seed, "seed", 1, "draws the bounds")
	cmd.Flags().StringVar(&f.radio, "delay", "", "make a team: an agent for each lane, and links with the delay `MIN,MAX`")
	cmd.Flags().BoolVar(&f.Uncontrollable, "uncontrollable", false, "set a deadline that cannot be guaranteed")
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write to `FILE` instead of standard output")
	cmd.MarkFlagsMutuallyExclusive("events", "rounds")
	return cmd
}

func scenarioNames() (names []string) {
	for _, s := range generate.Scenarios() {
		names = append(names, s.Name)
	}
	return names
}

func findScenario(name string) (generate.Scenario, error) {
	for _, s := range generate.Scenarios() {
		if strings.EqualFold(name, s.Name) || strings.EqualFold(name+"s", s.Name) {
			return s, nil
		}
	}
	return generate.Scenario{}, fmt.Errorf("unknown scenario %q%s", name, timelines.Suggest(name, scenarioNames()))
}

func (f *generateFlags) run(cmd *cobra.Command, name string) error {
	scenario, err := findScenario(name)
	if err != nil {
		return err
	}
	if f.Events == 0 || f.Lanes == 0 || f.Rounds == 0 && cmd.Flags().Changed("rounds") {
		return errors.New("a plan needs at least one event, lane and round")
	}
	if cmd.Flags().Changed("delay") {
		radio, doubt, err := parseDelay(f.radio)
		if doubt != "" {
			err = heed(cmd, timelines.Problems{{File: "--delay", Cause: doubt}}, err)
		}
		if err != nil {
			return fmt.Errorf("--delay: %w", err)
		}
		f.Radio = &radio
	}
	if err := scenario.Validate(f.Options); err != nil {
		return err
	}
	return deliver(cmd, f.output, func(w io.Writer) error { return planfile.WriteYAML(w, scenario.Make(f.Options)) })
}

// deliver writes to standard output if path is empty or "-", and otherwise to
// that file, which it leaves alone unless write succeeds.
func deliver(cmd *cobra.Command, path string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(cmd.OutOrStdout())
	}
	var text bytes.Buffer
	if err := write(&text); err != nil {
		return err
	}
	return outfile.Replace(path, text.Bytes())
}
