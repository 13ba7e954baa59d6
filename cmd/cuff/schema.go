package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/internal/filekind"
)

var schemaKinds = map[string]filekind.Kind{"plan": filekind.Plan, "requests": filekind.Requests, "network": filekind.Network, "tasks": filekind.Network}

func newSchema() *cobra.Command {
	return &cobra.Command{
		Use:   "schema [plan|requests|network|FILE]",
		Short: "Print the JSON Schema of a kind of file, for your editor",
		Long: `Print the JSON Schema of a plan in the YAML form, of a request file, of a task network,
or of whichever FILE is. Save it beside your files, and begin each with
  # yaml-language-server: $schema=plan.schema.json`,
		Example:   "  cuff schema > plan.schema.json\n  cuff schema network > network.schema.json",
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: []string{"plan", "requests", "network"},
		RunE: func(cmd *cobra.Command, args []string) error {
			schema, err := schemaOf(append(args, "plan")[0])
			if err == nil {
				_, err = io.WriteString(cmd.OutOrStdout(), schema)
			}
			return err
		},
	}
}

func schemaOf(name string) (string, error) {
	if kind, ok := schemaKinds[strings.ToLower(name)]; ok {
		return kind.Schema(), nil
	}
	file, err := readExampleOrFile(name)
	if err != nil {
		return "", fmt.Errorf("%q is not plan, requests, network or a file that can be read", name)
	}
	if file.Kind.Schema() == "" {
		return "", fmt.Errorf("%q is %s, which has no schema", name, file.Kind)
	}
	return file.Kind.Schema(), nil
}
