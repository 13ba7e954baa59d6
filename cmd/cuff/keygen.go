package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/internal/keyring"
	"github.com/cuff/cuff/timelines"
)

func newKeygen() *cobra.Command {
	var dir, planPath string
	var unsigned []string
	var reading planFlags
	cmd := &cobra.Command{
		Use:   "keygen -o DIR [--plan PLAN | AGENT...]",
		Short: "Make the credentials that a mission needs to span machines",
		Long: `Make a mission's own certificate authority, and keys signed by it. DIR gets a set
that any member may use, and a folder with a set for each agent named. Copy one
set to each machine. The sets work at any address, and never expire.`,
		Example: "  cuff keygen -o keys --plan team.yaml\n  cuff keygen -o keys ev1 rover",
		RunE: func(cmd *cobra.Command, agents []string) error {
			if dir == "" {
				return errors.New("say where the credentials go, with -o DIR")
			}
			if planPath != "" {
				plan, err := reading.load(cmd, planPath)
				if err != nil {
					return err
				}
				for _, a := range plan.Agents {
					agents = append(agents, a.Name)
				}
			}
			return keygen(cmd, dir, agents, unsigned)
		},
	}
	cmd.Flags().StringVarP(&dir, "output", "o", "", "the new or empty `DIR` to write")
	cmd.Flags().StringVar(&planPath, "plan", "", "make a set for each agent of this `PLAN`")
	cmd.Flags().StringArrayVar(&unsigned, "unsigned", nil, "let `AGENT` speak without signing, as another program or an earlier cuff does (repeatable)")
	reading.register(cmd)
	return cmd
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
	return nil
}
