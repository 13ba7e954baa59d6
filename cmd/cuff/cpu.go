package main

import "github.com/spf13/cobra"

func newCPU() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cpu",
		Short: "Share a robot's cores so that it reacts in time",
		Long: `Given a robot's sense-and-react pipeline and what matters about it, work out
which core each part gets and how often it runs.`,
		Example: "  cuff examples navigation -o . && cuff cpu plan navigation.yaml --cores 1",
		RunE:    helpOrRefuse,
	}
	cmd.AddCommand(newCPUPlan(), newCPURun())
	return cmd
}
