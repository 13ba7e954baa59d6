package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/cmd/cuff/internal/unrun"
	"github.com/cuff/cuff/tui/why"
)

// holdsJournals reports whether a path is a directory, or is named or begins as a journal does.
func holdsJournals(path string) bool {
	const magic = "SQLite format 3\x00"
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() { // a pipe can be read only once
		return err == nil && info.IsDir()
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // it was only read
	head, _ := io.ReadAll(io.LimitReader(file, int64(len(magic))))
	return string(head) == magic || strings.EqualFold(filepath.Ext(path), ".journal")
}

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
