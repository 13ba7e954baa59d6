// Package planfile reads plans from files, telling the format from the content,
// and writes them as YAML, CSV or GraphML. The formats are packages under internal.
package planfile

import (
	"errors"
	"io"

	"github.com/cuff/cuff/internal/hollow"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile/internal/grid"
	"github.com/cuff/cuff/timelines/planfile/internal/maestro"
	"github.com/cuff/cuff/timelines/planfile/internal/rmpl"
	"github.com/cuff/cuff/timelines/planfile/internal/sheetplan"
	"github.com/cuff/cuff/timelines/planfile/internal/stnufile"
	"github.com/cuff/cuff/timelines/planfile/internal/yamlplan"
	"github.com/cuff/cuff/timelines/source"
	"github.com/cuff/cuff/timelines/tasknet"
)

// Option changes how a file is read.
type Option func(*options)

type options struct {
	rmplPackage string
	sheet       string
	timing      maestro.Timing
	onRead      *func(path string) // a pointer keeps options comparable
	timed       bool               // whether timing was asked for
}

// WithPackage picks the RMPL package whose main program is the plan. With an
// empty name, it is the only package that has one. Other formats ignore it.
func WithPackage(name string) Option {
	return func(o *options) { o.rmplPackage = name }
}

// WithSpread makes each duration of a Maestro procedure contingent, within a
// fraction from 0 to 1 either side of what is written. Other formats refuse it.
func WithSpread(fraction float64) Option {
	return func(o *options) { o.timing.Spread, o.timed = fraction, true }
}

// WithDelay sets the radio between the actors of a Maestro procedure. Other formats refuse it.
func WithDelay(delay timelines.Bounds) Option {
	return func(o *options) { o.timing.Delay, o.timed = delay, true }
}

// WithReaction sets how long each actor of a Maestro procedure may take to act on a
// prompt. The default is 5 s with a spread, and otherwise 0. Other formats refuse it.
func WithReaction(reaction timelines.Time) Option {
	return func(o *options) { o.timing.Reaction, o.timed = &reaction, true }
}

// OnRead has read called with each further file that the plan is read from, as a Maestro procedure's tasks are.
func OnRead(read func(path string)) Option {
	return func(o *options) { o.onRead = &read }
}

// Load is Parse on the contents of a file.
func Load(path string, opts ...Option) (*timelines.Plan, timelines.Problems, error) {
	data, err := source.Read(path)
	if err != nil {
		return nil, nil, err
	}
	return Parse(path, data, opts...)
}

// Parse returns a plan that has passed Validate, and any warnings about it. An
// error is a timelines.Problems that lists all that is wrong with the file.
// The tasks of a Maestro procedure are read from the disk, relative to file.
func Parse(file string, data []byte, opts ...Option) (*timelines.Plan, timelines.Problems, error) {
	o := options{onRead: new(func(string) {})}
	for _, opt := range opts {
		opt(&o)
	}
	if isFraction := o.timing.Spread >= 0 && o.timing.Spread <= 1; !isFraction {
		return nil, nil, timelines.Problems{{File: file, Cause: "a spread must be from 0 to 1"}}
	}
	plan, warnings, err := readData(file, data, o)
	var problems timelines.Problems
	if err != nil && !errors.As(err, &problems) {
		return nil, nil, err
	}
	if plan != nil {
		invalid, _ := errors.AsType[timelines.Problems](plan.Validate())
		problems = append(problems, invalid...)
	}
	if len(problems) == 0 {
		warnings = append(warnings, hollow.Overlaps(plan)...)
		warnings = append(warnings, hollow.Helpers(plan)...)
	}
	warnings, _ = errors.AsType[timelines.Problems](warnings.Err())
	if len(problems) > 0 {
		return nil, warnings, problems.Err()
	}
	return plan, warnings, nil
}

// readData tells a workbook from text.
func readData(file string, data []byte, o options) (*timelines.Plan, timelines.Problems, error) {
	switch workbook := grid.IsWorkbook(data); {
	case workbook && o.timed:
		return nil, nil, untimed(file)
	case workbook:
		return sheetplan.ReadWorkbook(file, data, o.sheet)
	case o.sheet != "":
		return nil, nil, timelines.Problems{{File: file, Cause: "--sheet is only for .xlsx workbooks, and this file is not one"}}
	}
	text, assumed, err := source.DecodeText(file, data)
	if err != nil {
		return nil, nil, err
	}
	plan, warnings, err := read(file, text, o)
	return plan, append(warnings, assumed...), err
}

// read picks the format. Beside an error, a reader returns as much of the plan
// as it could make sense of, so that Validate may add what it finds.
func read(file, text string, o options) (*timelines.Plan, timelines.Problems, error) {
	switch table := isTable(file, text); {
	case o.timed && (table || stnufile.IsGraphML(text) || stnufile.IsPlain(text) || rmpl.Detect(text)):
		return nil, nil, untimed(file)
	case table:
		return sheetplan.ReadText(file, text)
	case stnufile.IsGraphML(text):
		return stnufile.ReadGraphML(file, text)
	case stnufile.IsPlain(text):
		return stnufile.ReadPlain(file, text)
	case rmpl.Detect(text):
		return rmpl.Read(file, text, o.rmplPackage)
	}
	doc, err := source.ParseYAML(file, text)
	if err != nil {
		return nil, nil, err
	}
	plan, warnings, err := readDocument(doc, text, o)
	return plan, append(warnings, doc.Warnings...), err
}

func untimed(file string) error {
	return timelines.Problems{{File: file, Cause: "--spread, --delay and --reaction are only for Maestro procedures; this plan states its own durations and delays"}}
}

// readDocument picks among the formats that are YAML or JSON.
func readDocument(doc *source.Document, text string, o options) (*timelines.Plan, timelines.Problems, error) {
	switch file := doc.File; {
	case doc.Root().Has("requests"):
		return nil, nil, timelines.Problems{{File: file, Cause: "this is a request file, not a plan; 'cuff schedule' places its requests, and with -o writes the plan"}}
	case doc.Root().Has("tasks") && tasknet.Is([]byte(text)):
		return nil, nil, timelines.Problems{{File: file, Cause: "this is a task network, not a plan; 'cuff demo' flies it with a simulated team, and 'cuff run' runs one of its agents"}}
	case maestro.Detect(doc):
		return maestro.Read(doc, o.timing, *o.onRead)
	case o.timed:
		return nil, nil, untimed(file)
	case stnufile.IsHEATlab(doc):
		return stnufile.ReadHEATlab(doc)
	}
	return yamlplan.Read(doc)
}

// WriteYAML writes a valid plan in the YAML form. Reading that gives the same
// plan, but for its places in the file and the numbering of its events and
// constraints. Given the shares of its teammates, the comment on each of its
// promises says who relies on it.
func WriteYAML(w io.Writer, p *timelines.Plan, teammates ...*timelines.Plan) error {
	return yamlplan.Write(w, p, teammates...)
}

// WriteGraphML writes a valid plan that has no delays, such as check.Reduced
// gives, for the CSTNU Tool. Only the timing is kept.
func WriteGraphML(w io.Writer, p *timelines.Plan) error { return stnufile.WriteGraphML(w, p) }

// Schema returns the JSON Schema of the YAML form.
func Schema() string { return yamlplan.Schema }
