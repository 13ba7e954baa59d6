package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/cuff/cuff/internal/filekind"
	"github.com/cuff/cuff/internal/outfile"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/explain"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/tui/explorer"
	"github.com/cuff/cuff/tui/why"
)

type explainFlags struct {
	output           string
	headless, asJSON bool
	// names are what is asked about, or none for all that went wrong.
	names []string
}

func newExplain() *cobra.Command {
	var f explainFlags
	cmd := &cobra.Command{
		Use:   "explain FILE|DIR [NAME...]",
		Short: "Say why a request is not placed, or an activity did not run",
		Long: `For each request that is not placed, say who is in its way, which constraints
clash or what runs short, and which changes let it in. On a terminal this is an
explorer that steps through the scheduling. Given a run's journals, say why an
activity or a task did not run. A task network is simulated, and explained in the
same way; a plan gets the answer of 'cuff check'. The status is 1 if any that is
asked about is left out.`,
		Example: "  cuff examples sol -o . && cuff explain sol.yaml\n  cuff explain sol.yaml -o sol.html\n  cuff explain run1 stow",
		RunE:    f.run,
	}
	cmd.Flags().StringVarP(&f.output, "output", "o", "", "write to `FILE` (.html, .txt or .json)")
	cmd.Flags().BoolVar(&f.headless, "headless", false, "show no screen, and print text")
	cmd.Flags().BoolVar(&f.asJSON, "json", false, "print one JSON object")
	return cmd
}

func (f *explainFlags) format() reportFormat {
	if f.asJSON {
		return jsonReport
	}
	return reportByExtension[strings.ToLower(filepath.Ext(f.output))]
}

func (f *explainFlags) run(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return needs("a request file, a plan, a task network, a journal or a directory of journals")(cmd, args)
	case f.format() == "" || f.format() == csvReport:
		return fmt.Errorf("cannot tell a format from %q; end it in .html, .txt or .json", f.output)
	case f.asJSON && reportByExtension[strings.ToLower(filepath.Ext(f.output))] == htmlReport:
		return errors.New("give --json or an HTML page, not both")
	case outfile.Same(args[0], f.output):
		return fmt.Errorf("%s is what is to be explained; give -o another name", f.output)
	}
	f.names = args[1:]
	if filekind.HoldsJournals(args[0]) {
		return f.journals(cmd, args[0])
	}
	return byKind{plan: f.plan, requests: f.requestFile, network: f.network}.open(cmd, args[0])
}

func (f *explainFlags) requestFile(cmd *cobra.Command, path string, text []byte) error {
	problem, warnings, err := requestfile.Parse(path, text)
	if err = heed(cmd, warnings, err); err != nil {
		return err
	}
	chosen, err := choose(problem.Requests, func(r resource.Request) string { return r.Name }, f.names, "request")
	if err != nil {
		return err
	}
	ids := make([]resource.RequestID, len(chosen))
	for i, index := range chosen {
		ids[i] = resource.RequestID(index)
	}
	return f.requests(cmd, problem, ids)
}

// choose returns the places in a list of the entries that have the names.
func choose[T any](list []T, name func(T) string, names []string, noun string) (chosen []int, err error) {
	for _, wanted := range names {
		found := false
		for i, entry := range list {
			if name(entry) == wanted && !slices.Contains(chosen, i) {
				chosen = append(chosen, i)
			}
			found = found || name(entry) == wanted
		}
		if !found {
			return nil, fmt.Errorf("there is no %s named %q", noun, wanted)
		}
	}
	return chosen, nil
}

type explainResult struct {
	Scheduled []scheduledRequest `json:"scheduled"`
	Failed    []explain.Failure  `json:"failed"`
}

// requests explains the chosen requests, or else all that fail.
func (f *explainFlags) requests(cmd *cobra.Command, p *resource.Problem, chosen []resource.RequestID) error {
	busy := startProgress(cmd.ErrOrStderr(), "explaining")
	r := explain.New(p, resource.Situation{})
	asked := func(id resource.RequestID) bool { return len(chosen) == 0 || slices.Contains(chosen, id) }
	well := !slices.ContainsFunc(r.Schedule.Failed, asked)
	if f.output == "" && !f.asJSON && !f.headless && hasScreen(cmd.OutOrStdout()) {
		busy.stop()
		return cmp.Or(explorer.Run(cmd.Context(), r, chosen...), answer(well))
	}
	r.Advise(chosen...)
	hint := ""
	if len(chosen) == 0 {
		hint = improveHint(r.Improvable())
	}
	busy.stop()

	words, result := why.Answer{Title: r.Title(), Report: r}, explainResult{[]scheduledRequest{}, []explain.Failure{}}
	for _, o := range r.Schedule.Placed {
		if asked(o.Request) {
			result.Scheduled = append(result.Scheduled, newScheduledRequest(p, o))
		}
	}
	slices.SortStableFunc(result.Scheduled, func(a, b scheduledRequest) int { return cmp.Compare(a.Start, b.Start) })
	result.Failed = slices.DeleteFunc(append(result.Failed, r.Failed...), func(x explain.Failure) bool { return !asked(x.Request) })
	told := chosen
	if len(chosen) == 0 {
		told = r.Schedule.Failed
		if len(told) > explain.Affordable(p) {
			words.Remarks = []string{fmt.Sprintf("Suggestions were sought for the first %d of %d failures. Name a request to get its own.", explain.Affordable(p), len(told))}
		}
	}
	if p.Clock != 0 {
		words.Remarks = append(words.Remarks, "Times count from the start, which is "+explain.Clock(p.Clock)+" by the clock.")
	}
	if hint != "" {
		words.Remarks = append(words.Remarks, hint)
	}
	for _, id := range told {
		words.Accounts = append(words.Accounts, r.Account(id))
	}
	return cmp.Or(writeAnswer(cmd, f, words, result), answer(well))
}

// writeAnswer writes words or a result, as the flags say.
func writeAnswer[T any](cmd *cobra.Command, f *explainFlags, words why.Answer, result T) error {
	err := deliver(cmd, f.output, func(w io.Writer) error {
		switch f.format() {
		case jsonReport:
			return writeJSON(w, result)
		case htmlReport:
			return why.WriteHTML(w, words)
		}
		width := 100
		if file, ok := w.(*os.File); ok {
			if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns >= 40 {
				width = min(columns, width)
			}
		}
		return why.WriteText(w, words, width)
	})
	if err == nil && f.output != "" && f.output != "-" {
		fmt.Fprintln(cmd.ErrOrStderr(), timelines.Printable(words.Title+". Wrote "+f.output+"."))
	}
	return err
}

func newScheduledRequest(p *resource.Problem, o resource.Placement) scheduledRequest {
	q := &p.Requests[o.Request]
	return scheduledRequest{scheduledActivity{q.Name, o.Start, o.End, p.Agents[q.Agent].Name}, q.Priority, q.Title}
}
