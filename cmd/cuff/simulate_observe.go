package main

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// mostReportProblems is low because each unknown name is held against the whole plan.
const mostReportProblems = 20

// largestReports is some hundred thousand reports, each of which is matched against patterns.
const largestReports = 4 << 20

// observations gathers the reports that --observe fixes.
type observations struct {
	names  *timelines.Index
	causes []timelines.ConstraintID
	times  map[timelines.EventID]timelines.Time
}

// parseObservations reads each EVENT=TIME, FILE or @FILE. A later one overrides an earlier.
func parseObservations(plan *timelines.Plan, specs []string) (map[timelines.EventID]timelines.Time, error) {
	o := observations{plan.Index(), plan.Causes(), map[timelines.EventID]timelines.Time{}}
	for _, spec := range specs {
		if err := o.add(spec); err != nil {
			return nil, err
		}
	}
	return o.times, nil
}

func (o observations) add(spec string) error {
	if path, marked := strings.CutPrefix(spec, "@"); marked {
		return o.read(path)
	}
	i := strings.LastIndexByte(spec, '=')
	if i < 0 {
		if _, err := os.Stat(spec); err != nil {
			return fmt.Errorf("--observe %q: write EVENT=TIME, or name a file that exists", spec)
		}
		return o.read(spec)
	}
	e, err := o.event(strings.TrimSpace(spec[:i]))
	if err == nil {
		o.times[e], err = reportTime(strings.TrimSpace(spec[i+1:]))
	}
	if err != nil {
		return fmt.Errorf("--observe: %w", err)
	}
	return nil
}

func (o observations) event(name string) (timelines.EventID, error) {
	e, err := o.names.Find(name)
	if err == nil && o.causes[e] == timelines.NoConstraint {
		err = fmt.Errorf("%q is not contingent, so it has no report", name)
	}
	return e, err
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

// reportCell is a name or a time in a file of reports.
type reportCell struct {
	text string
	pos  timelines.Pos
}

func (o observations) read(path string) error {
	data, err := source.Read(path)
	if err != nil {
		return err
	}
	text, err := source.Decode(path, data)
	if err != nil {
		return err
	}
	if len(text) > largestReports {
		return timelines.Problems{{File: path, Cause: fmt.Sprintf("the file is past the limit of %d MiB for reports", largestReports>>20)}}
	}
	rows, problems, err := o.rows(path, text)
	if err != nil {
		return err
	}
	lines := map[timelines.EventID]int32{}
	for _, row := range rows {
		if len(problems) >= mostReportProblems {
			break
		}
		e, err := o.event(row[0].text)
		if err != nil {
			problems.Addf(path, row[0].pos, "%v", err)
			continue
		}
		t, err := reportTime(row[1].text)
		if err != nil {
			problems.Addf(path, row[1].pos, "%v", err)
			continue
		}
		if lines[e] != 0 && o.times[e] != t {
			problems.Addf(path, row[0].pos, "%s has another time on line %d", source.Quote(row[0].text), lines[e])
		}
		o.times[e], lines[e] = t, row[0].pos.Line
	}
	if len(rows) == 0 && len(problems) == 0 {
		problems.Addf(path, timelines.Pos{}, "there are no reports here; write EVENT=TIME on each line")
	}
	return problems.Err()
}

var (
	reportRemark  = regexp.MustCompile(`(^|\s)#.*`)
	reportMapping = regexp.MustCompile(`^\s*(---|[{\[%]|[^=,;\t]*:(\s|$))`)
	reportLine    = regexp.MustCompile(`^[\s,;]*("(?:[^"]|"")*"|[^=,;\t]+?)\s*[=,;\t]\s*(.*?)[\s,;]*$`)
)

// rows finds the pairs of name and time. The first line that says anything tells the form.
func (o observations) rows(path, text string) (rows [][2]reportCell, problems timelines.Problems, err error) {
	var number int32
	first := true
	for line := range strings.Lines(text) {
		number++
		line = reportRemark.ReplaceAllString(strings.TrimSuffix(line, "\n"), "")
		if strings.Trim(line, " \t,;\"") == "" || first && len(line) == len("sep=;") && strings.HasPrefix(line, "sep=") {
			continue
		}
		if first && reportMapping.MatchString(line) {
			return mappedReports(path, text)
		}
		cell := func(from, to int) reportCell {
			word := strings.TrimSpace(line[from:to])
			if len(word) > 1 && word[0] == '"' && word[len(word)-1] == '"' {
				word = strings.ReplaceAll(word[1:len(word)-1], `""`, `"`)
			}
			return reportCell{word, timelines.Pos{Line: number, Column: int32(utf8.RuneCountInString(line[:from])) + 1}}
		}
		if at := reportLine.FindStringSubmatchIndex(line); at == nil {
			problems.Addf(path, timelines.Pos{Line: number, Column: 1}, "write EVENT=TIME or EVENT,TIME")
		} else if row := o.nameFirst(cell(at[2], at[3]), cell(at[4], at[5])); !first || !o.isHeader(row) {
			rows = append(rows, row)
		}
		if first = false; len(problems) >= mostReportProblems {
			break
		}
	}
	return rows, problems, nil
}

// nameFirst takes the two columns in either order.
func (o observations) nameFirst(a, b reportCell) [2]reportCell {
	_, first := o.names.Lookup(a.text)
	if _, second := o.names.Lookup(b.text); second && !first {
		a, b = b, a
	}
	return [2]reportCell{a, b}
}

// isHeader is strict, so that a first report with two mistakes is not dropped in silence.
func (o observations) isHeader(row [2]reportCell) bool {
	_, known := o.names.Lookup(row[0].text)
	name := strings.ToLower(row[0].text)
	_, err := reportTime(row[1].text)
	return !known && err != nil && !strings.Contains(name, ":") && !strings.ContainsAny(row[1].text, "0123456789")
}

func mappedReports(path, text string) (rows [][2]reportCell, problems timelines.Problems, err error) {
	doc, err := source.ParseYAML(path, text)
	if err != nil {
		return nil, nil, err
	}
	entries, _ := doc.Root().Entries()
	for _, entry := range entries {
		if value, ok := entry.Value.Text(); ok {
			rows = append(rows, [2]reportCell{{strings.TrimSpace(entry.Key), entry.Pos}, {strings.TrimSpace(value), entry.Value.Pos()}})
		}
	}
	return rows, doc.Problems, nil
}
