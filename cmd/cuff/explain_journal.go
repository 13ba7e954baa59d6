package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/cmd/cuff/internal/unrun"
	"github.com/cuff/cuff/tui/why"
)

// journals explains the named activities of a run, or else all that did not run.
func (f *explainFlags) journals(cmd *cobra.Command, path string, names []string) error {
	journals, err := readJournals([]string{path})
	defer closeJournals(journals)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(journals, func(j *journal.Reader) bool { return sameFile(j.Path, f.output) }) {
		return fmt.Errorf("%s is a journal, and is not overwritten", f.output)
	}
	run, err := unrun.Explain(journals, names...)
	if err != nil {
		return err
	}
	all, ran := run.Activities, func(a unrun.Activity) bool { return a.State == unrun.Ended }
	chosen, err := choose(all, func(a unrun.Activity) string { return a.Name }, names, "activity")
	if err != nil {
		return err
	}
	run.Activities = slices.DeleteFunc(slices.Clone(all), ran)
	words := why.Answer{Title: fmt.Sprintf("%s: %d of %d activities ran to their end", run.Name, len(all)-len(run.Activities), len(all)), Remarks: run.Warnings}
	if len(chosen) > 0 {
		run.Activities = nil
		for _, i := range chosen {
			run.Activities = append(run.Activities, all[i])
		}
	}
	well := true
	for _, a := range run.Activities {
		words.Accounts, well = append(words.Accounts, a.Account()), well && ran(a)
	}
	return cmp.Or(writeAnswer(cmd, f, words, run), answer(well))
}
