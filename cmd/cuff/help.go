package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/cuff/cuff/timelines"
)

// The help lists commands in the order in which a user meets them.
func init() {
	cobra.EnableCommandSorting = false
	cobra.AddTemplateFunc("flagSections", flagSections)
}

// addGroup adds commands under one heading of the help.
func addGroup(root *cobra.Command, heading string, commands ...*cobra.Command) {
	root.AddGroup(&cobra.Group{ID: heading, Title: heading + ":"})
	for _, cmd := range commands {
		cmd.GroupID = heading
		root.AddCommand(cmd)
	}
}

// headingKey is the annotation that holds a flag's heading in the help.
const headingKey = "heading"

// Headings of flags that several commands share.
const (
	generalFlags  = "Flags"
	requestsFlags = "Flags for request files"
	readingFlags  = "Flags for RMPL and Maestro files"
)

// groupFlags puts flags under a heading of the help.
func groupFlags(cmd *cobra.Command, heading string, names ...string) {
	for _, name := range names {
		if err := cmd.Flags().SetAnnotation(name, headingKey, []string{heading}); err != nil {
			panic(err) // a slip in the program, which every test meets
		}
	}
}

// flagSections lists a command's flags under their headings, the general ones first.
func flagSections(cmd *cobra.Command) string {
	const width = 100
	headings, sets := []string{generalFlags}, map[string]*pflag.FlagSet{}
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		if cmd.InheritedFlags().Lookup(f.Name) != nil { // the template lists those
			return
		}
		heading := cmp.Or(strings.Join(f.Annotations[headingKey], ""), generalFlags)
		if !slices.Contains(headings, heading) {
			headings = append(headings, heading)
		}
		if sets[heading] == nil {
			sets[heading] = &pflag.FlagSet{SortFlags: cmd.Flags().SortFlags}
		}
		sets[heading].AddFlag(f)
	})
	var sections []string
	for _, heading := range headings {
		if set := sets[heading]; set != nil {
			sections = append(sections, heading+":\n"+set.FlagUsagesWrapped(width))
		}
	}
	return strings.Join(sections, "\n")
}

// sectionFlags makes the help of a command, and of those under it, use flagSections.
func sectionFlags(root *cobra.Command) {
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), "Flags:\n{{.LocalFlags.FlagUsages ", "{{flagSections . ", 1))
}

// helpOrRefuse is the action of a command that only holds others.
func helpOrRefuse(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return cmd.Help()
	}
	var names []string
	for _, sub := range cmd.Commands() {
		names = append(names, sub.Name())
	}
	return fmt.Errorf("unknown command %q for %q%s\nRun '%[2]s --help' for usage", args[0], cmd.CommandPath(), timelines.Suggest(args[0], names))
}
