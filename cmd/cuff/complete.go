package main

import (
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/timelines/planfile"
)

// addCompletionCommand adds cobra's command for shell completions, with examples.
func addCompletionCommand(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	cmd, _, _ := root.Find([]string{"completion"}) // it was just added
	cmd.Short = "Print the script that makes your shell complete cuff's commands"
	cmd.Example = "  source <(cuff completion bash)\n  cuff completion fish | source"
	cmd.Args, cmd.RunE = cobra.ArbitraryArgs, helpOrRefuse
	for _, shell := range cmd.Commands() {
		shell.Example = "  cuff completion " + shell.Name()
	}
}

// completeFlags offers, for each flag that has no choices of its own, what its help says that it takes.
func completeFlags(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		complete := cobra.NoFileCompletions
		switch takes, _ := pflag.UnquoteUsage(f); {
		case slices.Contains([]string{"", "FILE", "PLAN", "CMD"}, takes) || f.Name == "observe":
			return // the shell offers files
		case takes == "DIR":
			complete = cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs)
		case f.Name == "agent":
			complete = completeAgent
		case f.Name == "answer":
			complete = cobra.FixedCompletions([]string{"accept", "retry", "skip", "abort"}, cobra.ShellCompDirectiveNoFileComp)
		}
		_ = cmd.RegisterFlagCompletionFunc(f.Name, complete) // a flag with choices keeps them
	})
	for _, sub := range cmd.Commands() {
		completeFlags(sub)
	}
}

// completeAgent offers the agents of the plan that the command line names.
func completeAgent(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
	name := append(args, defaultDemo)[0]
	if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() { // a pipe would hang the shell
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	file, _ := readExampleOrFile(name) // there is then nothing to offer
	if plan, _, err := planfile.Parse(file.Path, file.Text); err == nil {
		for _, a := range plan.Agents {
			names = append(names, timelines.Printable(a.Name))
		}
	}
	return names, cobra.ShellCompDirectiveNoFileComp
}

// completeExample offers the examples of some kinds. Where none fits, the shell offers files.
func completeExample(kinds ...examples.Kind) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, begun string) (names []string, _ cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		for _, e := range examples.All() {
			if slices.Contains(kinds, e.Kind) && strings.HasPrefix(e.Name, begun) {
				names = append(names, e.Name+"\t"+e.Summary)
			}
		}
		return names, cobra.ShellCompDirectiveDefault
	}
}
