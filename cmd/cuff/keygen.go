package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/internal/filekind"
	"github.com/cuff/cuff/internal/keyring"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/tasknet"
)

func newKeygen() *cobra.Command {
	var dir, planPath string
	var unsigned []string
	var reading planFlags
	cmd := &cobra.Command{
		Use:   "keygen -o DIR [--plan PLAN | AGENT...]",
		Short: "Make the credentials that a mission needs to span machines",
		Long: `Make a mission's keys. DIR gets a set that any member may use. If agents are named,
each gets a folder with which it can speak only as itself, and the operator one
that gives orders. Copy one to each machine. They work at any address, and never expire.`,
		Example: "  cuff keygen -o keys --plan team.yaml\n  cuff keygen -o keys ev1 rover",
		RunE: func(cmd *cobra.Command, agents []string) error {
			if dir == "" {
				return errors.New("say where the credentials go, with -o DIR")
			}
			if planPath != "" {
				named, err := agentsIn(cmd, planPath, &reading)
				if err != nil {
					return err
				}
				agents = append(agents, named...)
			}
			return keygen(cmd, dir, agents, unsigned)
		},
	}
	cmd.Flags().StringVarP(&dir, "output", "o", "", "the new or empty `DIR` to write")
	cmd.Flags().StringVar(&planPath, "plan", "", "make a set for each agent of this `PLAN` or task network")
	cmd.Flags().StringArrayVar(&unsigned, "unsigned", nil, "let `AGENT` speak without signing, as another program or an earlier cuff does (repeatable)")
	reading.register(cmd)
	return cmd
}

// agentsIn returns the agents of a plan or a task network.
func agentsIn(cmd *cobra.Command, path string, reading *planFlags) (agents []string, err error) {
	file, err := filekind.Read(path)
	if err != nil {
		return nil, err
	}
	if file.Kind == filekind.Network {
		network, err := tasknet.Parse(path, file.Text)
		if err != nil {
			return nil, err
		}
		return agentsOf(network), nil
	}
	plan, err := reading.parse(cmd, path, file.Text)
	if err != nil {
		return nil, err
	}
	for _, a := range plan.Agents {
		if a.Name != "" {
			agents = append(agents, a.Name)
		}
	}
	return agents, nil
}

func keygen(cmd *cobra.Command, dir string, agents, unsigned []string) error {
	folders, err := keyring.Generate(dir, agents, unsigned)
	if err != nil {
		return err
	}
	out := cmd.OutOrStdout()
	fmt.Fprintf(out, "Wrote %s for any member of the team\n", timelines.Printable(dir))
	for _, folder := range folders {
		fmt.Fprintf(out, "Wrote %s for %s\n", timelines.Printable(folder.Path), timelines.Printable(cmp.Or(folder.Member, "the operator's console")))
	}
	fmt.Fprintln(out, "Copy one folder to each machine, and keep it secret: whoever holds it can join.")
	if len(folders) > 0 {
		fmt.Fprintf(out, "Whoever holds %s itself can speak as anyone, and give orders.\n", timelines.Printable(dir))
	} else {
		fmt.Fprintln(out, "No agent was named, so each member can speak as any other, and give orders; --plan prevents that.")
	}
	return nil
}
