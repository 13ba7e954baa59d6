package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/team/teamsim"
	"github.com/cuff/cuff/internal/launch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

// teamFaults are the failures to inject into a robot team.
type teamFaults []string

func (f *teamFaults) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar((*[]string)(f), "fault", nil, "in a robot team, inject a `FAULT` such as lose-leader@120 (repeatable)")
}

// world reads a task network and its faults, and refuses each flag but --fault, --seed, --json and those named.
func (f teamFaults) world(cmd *cobra.Command, path string, text []byte, seed uint64, takes ...string) (c teamsim.Config, err error) {
	c.Seed = seed
	if c.Network, err = readNetwork(cmd, path, text, append(takes, "fault", "seed", "json")...); err != nil {
		return c, err
	}
	for _, text := range f {
		fault, err := teamsim.ParseFault(text, c.Network)
		if err != nil {
			return c, fmt.Errorf("--fault: %w", err)
		}
		c.Faults = append(c.Faults, fault)
	}
	return c, nil
}

// readNetwork reads a task network, and refuses each flag but those named.
func readNetwork(cmd *cobra.Command, path string, text []byte, takes ...string) (*tasknet.Network, error) {
	others := slices.DeleteFunc(givenFlags(cmd, false), func(name string) bool {
		return slices.Contains(takes, name) || cmd.InheritedFlags().Lookup(name) != nil
	})
	if err := refuseFlags(cmd, "a task network", others...); err != nil {
		return nil, err
	}
	network, warnings, err := tasknet.Read(path, text)
	return network, heed(cmd, warnings, err)
}

func (f *simulateFlags) runTeam(cmd *cobra.Command, path string, text []byte) error {
	config, err := f.faults.world(cmd, path, text, f.seed)
	if err != nil {
		return err
	}
	result := launch.SimulateTeam(config)
	if !f.asJSON {
		if err := printSchedule(cmd.OutOrStdout(), result.Schedule); err != nil {
			return err
		}
	}
	return concludeTeam(cmd.OutOrStdout(), result, f.asJSON)
}

func concludeTeam(w io.Writer, r teamsim.Result, asJSON bool) error {
	if asJSON {
		return cmp.Or(writeJSON(w, r), answer(r.OK()))
	}
	for _, v := range r.Violations {
		fmt.Fprintln(w, "Broken:", v)
	}
	switch {
	case r.GoalMet:
		fmt.Fprintf(w, "The goal was met at %s", r.Finish.Clock())
	case r.GaveUp != "":
		fmt.Fprintf(w, "The team gave up at %s, since %s", r.Finish.Clock(), timelines.Printable(r.GaveUp))
	default:
		fmt.Fprintf(w, "The goal was not met by %s", r.Finish.Clock())
	}
	if r.Explored > 0 {
		fmt.Fprintf(w, ", with %.1f%% of the reachable ground explored", 100*r.Explored)
	}
	fmt.Fprintln(w, ".")
	if r.LeaderGap > 0 {
		fmt.Fprintf(w, "Planning resumed within %s of losing a leader.\n", r.LeaderGap.Round(timelines.Millisecond))
	}
	return answer(r.OK())
}
