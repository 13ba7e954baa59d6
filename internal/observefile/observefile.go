// Package observefile reads the reports that a simulation is told to take as
// given: from a flag, a list of lines, a table, or a YAML or JSON mapping.
package observefile

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// maxProblems is low because each unknown name is held against the whole plan.
const maxProblems = 20

// maxSize is some hundred thousand reports, each of which is matched against patterns.
const maxSize = 4 << 20

type reader struct {
	names  *timelines.Index
	causes []timelines.ConstraintID
	times  map[timelines.EventID]timelines.Time
	// file is the one being read.
	file               string
	problems, warnings timelines.Problems
}

// cell is a value in a file, and report a name with its time.
type (
	cell struct {
		text string
		pos  timelines.Pos
	}
	report struct{ name, time cell }
)

// Read returns the time of each report that specs give, as EVENT=TIME, FILE or
// @FILE, and warnings. A later spec overrides an earlier one.
func Read(plan *timelines.Plan, specs []string) (map[timelines.EventID]timelines.Time, timelines.Problems, error) {
	r := reader{names: plan.Index(), causes: plan.Causes(), times: map[timelines.EventID]timelines.Time{}}
	for _, spec := range specs {
		if err := r.add(spec); err != nil {
			return nil, r.warnings, err
		}
	}
	return r.times, r.warnings, nil
}

func (r *reader) add(spec string) error {
	if path, marked := strings.CutPrefix(spec, "@"); marked {
		return r.read(path)
	}
	i := strings.LastIndexByte(spec, '=')
	if i < 0 {
		if _, err := os.Stat(spec); err != nil {
			return fmt.Errorf("--observe %q: write EVENT=TIME, or name a file that exists", spec)
		}
		return r.read(spec)
	}
	e, err := r.event(strings.TrimSpace(spec[:i]))
	if err == nil {
		r.times[e], err = reportTime(strings.TrimSpace(spec[i+1:]))
	}
	if err != nil {
		return fmt.Errorf("--observe: %w", err)
	}
	return nil
}

func (r *reader) event(name string) (timelines.EventID, error) {
	e, err := r.names.Find(name)
	if err == nil && r.causes[e] == timelines.NoConstraint {
		err = fmt.Errorf("%q is not contingent, so it has no report", name)
	}
	return e, err
}

func (r *reader) isEvent(c cell) bool {
	e, known := r.names.Lookup(c.text)
	return known && e != timelines.Start // which never has a report, and may well be a heading
}

func reportTime(text string) (timelines.Time, error) {
	if strings.EqualFold(text, "never") {
		return timelines.Inf, nil
	}
	t, err := timelines.ParseTime(text)
	if err == nil && t < 0 {
		err = errors.New("a report cannot come before the start, so its time must not be negative")
	}
	return t, err
}

func (r *reader) read(path string) error {
	data, err := source.Read(path)
	if err != nil {
		return err
	}
	text, assumed, err := source.DecodeText(path, data)
	if err != nil {
		return err
	}
	if len(text) > maxSize {
		return timelines.Problems{{File: path, Cause: fmt.Sprintf("the file is past the limit of %d MiB for reports", maxSize>>20)}}
	}
	text = norm.NFC.String(text) // as the plan's names are
	r.file, r.warnings = path, append(r.warnings, assumed...)
	var reports []report
	if isMapping(text) {
		if reports, err = r.mapping(text); err != nil {
			return err
		}
	} else {
		reports = r.table(text)
	}
	r.take(reports)
	if len(reports) == 0 && len(r.problems) == 0 {
		r.problems.Addf(path, timelines.Pos{}, "there are no reports here; write EVENT=TIME on each line")
	}
	return r.problems.Err()
}

func (r *reader) take(reports []report) {
	lines := map[timelines.EventID]int32{}
	for _, row := range reports {
		if len(r.problems) >= maxProblems {
			return
		}
		e, err := r.event(row.name.text)
		if err != nil {
			r.problems.Addf(r.file, row.name.pos, "%v", err)
			continue
		}
		t, err := reportTime(row.time.text)
		if err != nil {
			r.problems.Addf(r.file, row.time.pos, "%v", err)
			continue
		}
		if lines[e] != 0 && r.times[e] != t {
			r.problems.Addf(r.file, row.name.pos, "%s has another time on line %d", source.Quote(row.name.text), lines[e])
		}
		r.times[e], lines[e] = t, row.name.pos.Line
	}
}

func (r *reader) mapping(text string) (reports []report, err error) {
	doc, err := source.ParseYAML(r.file, text)
	if err != nil {
		return nil, err
	}
	entries, _ := doc.Root().Entries()
	for _, entry := range entries {
		if entry.Value.Spelt() == "" {
			entry.Value.Time() // says that a time is wanted
		} else if value, ok := entry.Value.Name(); ok {
			reports = append(reports, report{cell{entry.Key, entry.Pos}, cell{value, entry.Value.Pos()}})
		}
	}
	r.problems, r.warnings = append(r.problems, doc.Problems...), append(r.warnings, doc.Warnings...)
	return reports, nil
}
