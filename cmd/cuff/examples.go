package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/examples"
)

var exampleHeadings = map[examples.Kind]string{
	examples.Requests: "Request files, for 'cuff schedule':",
	examples.Tasks:    "Task networks, for 'cuff demo' and 'cuff run':",
	examples.Pipeline: "Pipelines, for 'cuff cpu':",
}

func newExamples() *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use:   "examples [NAME]",
		Short: "List the built-in examples, print one, or write them out",
		Example: `  cuff examples                    list them
  cuff examples handoff            print one
  cuff examples -o plans           write them all into the folder plans`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeExample(examples.Plan, examples.Requests, examples.Tasks, examples.Pipeline),
		RunE: func(cmd *cobra.Command, args []string) error {
			chosen := examples.All()
			if len(args) == 1 {
				example, err := examples.Find(args[0])
				if err != nil {
					return err
				}
				chosen = []examples.Example{example}
			}
			switch {
			case dir != "":
				return writeExamples(cmd.OutOrStdout(), dir, chosen)
			case len(args) == 1:
				_, err := cmd.OutOrStdout().Write(chosen[0].Text)
				return err
			}
			t := newTable(cmd.OutOrStdout())
			for i, e := range chosen {
				if i > 0 && chosen[i-1].Kind != e.Kind {
					t.row()
					t.row(exampleHeadings[e.Kind])
				}
				t.row(e.Name, e.Summary)
			}
			return t.Flush()
		},
	}
	cmd.Flags().StringVarP(&dir, "output", "o", "", "write the files into `DIR`")
	return cmd
}

// writeExamples never replaces a file that differs, since that is the user's work.
func writeExamples(w io.Writer, dir string, chosen []examples.Example) error {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	for _, e := range chosen {
		if file, text := e.Robot(); file != "" {
			chosen = append(chosen, examples.Example{File: file, Text: text})
		}
	}
	var errs error
	for _, e := range chosen {
		path := filepath.Join(dir, e.File)
		old, err := os.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) {
			err = os.WriteFile(path, e.Text, 0o644)
		} else if err == nil && !bytes.Equal(old, e.Text) {
			err = fmt.Errorf("%s is there already and differs, so it is left as it is", path)
		}
		errs = errors.Join(errs, err)
		if err == nil {
			fmt.Fprintln(w, timelines.Printable(path))
		}
	}
	return errs
}
