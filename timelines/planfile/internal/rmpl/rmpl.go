// Package rmpl reads the temporal part of RMPL, the Lisp-like language of the
// Kirk executive. Text becomes forms, forms become control programs, calls are
// linked to programs, and main is expanded into a plan. docs/rmpl.md describes
// what is read.
package rmpl

import (
	"regexp"
	"strings"

	"github.com/cuff/cuff/timelines"
)

const (
	// maxDepth limits the nesting of lists, and of forms and calls together.
	maxDepth = 1000
	// maxExpansion limits the forms, calls and arguments that main expands to.
	maxExpansion = 1_000_000
	// maxName limits the bytes in a name, and in an activity's with its arguments.
	maxName = 256
	// maxHints caps the searches for a near match, each of which scans the programs.
	maxHints = 5
)

// report gathers what is wrong with a file.
type report struct {
	file               string
	problems, warnings timelines.Problems
}

func (r *report) errorf(pos timelines.Pos, format string, args ...any) {
	r.problems.Addf(r.file, pos, format, args...)
}

func (r *report) warnf(pos timelines.Pos, format string, args ...any) {
	r.warnings.Addf(r.file, pos, format, args...)
}

var opening = regexp.MustCompile(`(?i)^\((\S+:)?(define-control-program|defpackage|in-package)\s`)

// Detect reports whether text is meant as RMPL, even with stray lines on top.
func Detect(text string) bool {
	first := strings.TrimSpace(text)
	if strings.HasPrefix(first, "(") || strings.HasPrefix(first, ";") {
		return true
	}
	for line := range strings.Lines(text) {
		if strings.HasPrefix(first, "#|") {
			line = strings.TrimLeft(line[strings.LastIndex(line, "|#")+1:], "# \t")
		}
		if strings.HasPrefix(line, "(") && opening.MatchString(line) {
			return true
		}
	}
	return false
}

// Read returns the plan of the main program in package pkg, or in the only
// package that has one if pkg is empty. The plan is not yet validated. Beside
// an error Read may return the part of the plan that was sound.
func Read(file, text, pkg string) (*timelines.Plan, timelines.Problems, error) {
	r := &report{file: file}
	if len(text) > maxText {
		r.errorf(timelines.Pos{}, "the file is past the limit of %d MiB for RMPL", maxText>>20)
		return nil, nil, r.problems.Err()
	}
	forms, ok := scan(r, text)
	if !ok {
		return nil, nil, r.problems.Err()
	}
	lib := define(r, forms)
	lib.link()
	var plan *timelines.Plan
	if main := lib.main(pkg); main != nil {
		plan = expand(r, main)
	}
	return plan, r.warnings, r.problems.Err()
}
