package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/journal/asrun"
	"github.com/cuff/cuff/internal/launch"
	"github.com/cuff/cuff/internal/outfile"
	"github.com/cuff/cuff/tui/report"
)

// reportFormat is a word of report's --format.
type reportFormat string

const (
	tableReport reportFormat = "text"
	csvReport   reportFormat = "csv"
	htmlReport  reportFormat = "html"
	jsonReport  reportFormat = "json"
	mctReport   reportFormat = "openmct"
)

var reportByExtension = map[string]reportFormat{
	"": tableReport, ".txt": tableReport, ".csv": csvReport, ".html": htmlReport, ".htm": htmlReport, ".json": jsonReport,
}

type reportFlags struct {
	format reportFormat
	output string
	asJSON bool
}

func newReport() *cobra.Command {
	var f reportFlags
	cmd := &cobra.Command{
		Use:     "report DIR...",
		Short:   "Join a run's journals into one timeline, with each constraint's margin",
		Example: "  cuff report run1\n  cuff report from-rover from-arm -o run1.html",
		RunE:    f.run,
	}
	addChoice(cmd, &f.format, "format", "what to write (default: by the extension of -o, or text)", tableReport, csvReport, htmlReport, mctReport)
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write to `FILE` (.txt, .csv, .html or .json)")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print one JSON object")
	return cmd
}

func (f *reportFlags) run(cmd *cobra.Command, paths []string) error {
	switch {
	case len(paths) == 0:
		return needs("one or more journals, or directories of them")(cmd, paths)
	case f.asJSON && f.format != "":
		return errors.New("give --json or --format, not both")
	case f.asJSON:
		f.format = jsonReport
	case f.format == "":
		f.format = reportByExtension[strings.ToLower(filepath.Ext(f.output))]
		if f.format == "" {
			return fmt.Errorf("cannot tell a format from %q; end it in .txt, .csv, .html or .json, or give --format", f.output)
		}
	}
	journals, err := launch.ReadJournals(paths)
	defer launch.CloseJournals(journals)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(journals, func(j *journal.Reader) bool { return outfile.Same(j.Path, f.output) }) {
		return fmt.Errorf("%s is a journal, and is not overwritten", f.output)
	}
	run, err := asrun.Join(journals)
	if err != nil {
		return err
	}
	write := map[reportFormat]func(io.Writer, *asrun.Report) error{
		tableReport: report.WriteTable, csvReport: report.WriteCSV, htmlReport: report.WriteHTML, jsonReport: writeJSON[*asrun.Report],
		mctReport: report.WriteOpenMCT,
	}[f.format]
	if err := deliver(cmd, f.output, func(w io.Writer) error { return write(w, run) }); err != nil {
		return err
	}
	if f.output != "" && f.output != "-" || f.format == mctReport { // the file's reader may not be the one who should know
		report.WriteVerdict(cmd.ErrOrStderr(), run)
	}
	return answer(run.Broken+len(run.Faults) == 0)
}
