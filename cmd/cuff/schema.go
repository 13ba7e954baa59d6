package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/timelines/planfile"
)

func newSchema() *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the JSON Schema of a plan, for your editor",
		Long: `Print the JSON Schema of the YAML form. Save it beside your plans, and begin each with
  # yaml-language-server: $schema=plan.schema.json`,
		Example: "  cuff schema > plan.schema.json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := io.WriteString(cmd.OutOrStdout(), planfile.Schema())
			return err
		},
	}
}
