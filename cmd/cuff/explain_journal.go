package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/internal/launch"
	"github.com/cuff/cuff/internal/outfile"
	"github.com/cuff/cuff/internal/postmortem"
	"github.com/cuff/cuff/tui/why"
)

// journals explains the named activities of a run, or else all that did not run.
func (f *explainFlags) journals(cmd *cobra.Command, path string) error {
	journals, err := launch.ReadJournals([]string{path})
	defer launch.CloseJournals(journals)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(journals, func(j *journal.Reader) bool { return outfile.Same(j.Path, f.output) }) {
		return fmt.Errorf("%s is a journal, and is not overwritten", f.output)
	}
	run, err := postmortem.Explain(journals, f.names...)
	if err != nil {
		return err
	}
	return f.activities(cmd, run)
}

func (f *explainFlags) activities(cmd *cobra.Command, run *postmortem.Run) error {
	all, ran := run.Activities, func(a postmortem.Activity) bool { return a.State == postmortem.Ended }
	chosen, err := choose(all, func(a postmortem.Activity) string { return a.Name }, f.names, "activity")
	if err != nil {
		return err
	}
	run.Activities = slices.DeleteFunc(slices.Clone(all), ran)
	words := why.Answer{Title: fmt.Sprintf("%s: %d of %d activities ran to their end", run.Name, len(all)-len(run.Activities), len(all)), Remarks: run.Warnings}
	well := true
	if run.GoalMet != nil {
		goal := "the goal was met"
		if !*run.GoalMet {
			goal, well = "the goal was not met", len(chosen) > 0
		}
		words.Title = fmt.Sprintf("%s: %s, and %d of %d tasks were completed", run.Name, goal, len(all)-len(run.Activities), len(all))
	}
	if len(chosen) > 0 {
		run.Activities = nil
		for _, i := range chosen {
			run.Activities = append(run.Activities, all[i])
		}
	}
	for _, a := range run.Activities {
		words.Accounts, well = append(words.Accounts, a.Account()), well && ran(a)
	}
	return cmp.Or(writeAnswer(cmd, f, words, run), answer(well))
}
