package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// refusal ends a command whose answer is no, and which has printed no result.
type refusal struct {
	// verdict is empty unless a plan failed the check.
	verdict check.Verdict
	cause   error
}

func (r refusal) Error() string { return r.cause.Error() }
func (r refusal) Unwrap() error { return r.cause }

// failure is what --json prints in place of a result.
type failure struct {
	Error    string        `json:"error"`
	Status   int           `json:"status"`
	Verdict  check.Verdict `json:"verdict,omitempty"`
	Problems []problemJSON `json:"problems"`
}

type problemJSON struct {
	File   string `json:"file"`
	Line   int32  `json:"line"`
	Column int32  `json:"column"`
	Cause  string `json:"cause"`
}

// explainFailure says why a command failed, and returns that as a value.
func explainFailure(cmd *cobra.Command, err error, stderr io.Writer) failure {
	f := failure{Error: err.Error(), Status: exitBad, Problems: []problemJSON{}}
	refused, isRefusal := errors.AsType[refusal](err)
	problems, listed := errors.AsType[timelines.Problems](err)
	switch {
	case isRefusal:
		f.Status, f.Verdict = exitNo, refused.verdict
		fmt.Fprintln(stderr, err)
	case listed:
		problems = redirect(cmd, problems)
		f.Error = problems.Error()
		fmt.Fprintln(stderr, problems)
	default:
		fmt.Fprint(stderr, "cuff: ")
		for line := range strings.Lines(strings.ReplaceAll(err.Error(), "\t", "  ")) {
			fmt.Fprintln(stderr, timelines.Printable(strings.TrimSuffix(line, "\n")))
		}
	}
	for _, p := range problems {
		f.Problems = append(f.Problems, problemJSON{p.File, max(p.Pos.Line, 1), max(p.Pos.Column, 1), p.Cause})
	}
	return f
}

// wantsJSON looks at the arguments themselves, since the error may be that they could not be parsed.
func wantsJSON(args []string) (wanted bool) {
	if end := slices.Index(args, "--"); end >= 0 {
		args = args[:end]
	}
	for _, arg := range args {
		if value, ok := strings.CutPrefix(arg, "--json="); ok {
			wanted, _ = strconv.ParseBool(value)
		}
		wanted = wanted || arg == "--json"
	}
	return wanted
}
