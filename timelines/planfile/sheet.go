package planfile

import (
	"io"
	"regexp"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile/internal/sheetplan"
	"github.com/cuff/cuff/timelines/planfile/internal/stnufile"
	"github.com/cuff/cuff/timelines/source"
)

// WithSheet picks the sheet of a workbook that holds the plan. With an empty
// name, it is the first that shows activities. Other formats refuse a name.
func WithSheet(name string) Option {
	return func(o *options) { o.sheet = name }
}

// WriteCSV writes a valid plan for a spreadsheet, which will run none of its
// text. Reading that gives the same plan as WriteYAML's would. If it would not,
// as past a sheet's limits, the error says why and nothing is written.
func WriteCSV(w io.Writer, p *timelines.Plan) error { return sheetplan.Write(w, p) }

// IsTable reports whether data is text that Parse reads as CSV or TSV, whatever the file's name.
func IsTable(data []byte) bool {
	text, err := source.Decode("", data)
	return err == nil && isTable("", text)
}

// otherSyntax matches a line of RMPL, GraphML or a YAML plan.
var otherSyntax = regexp.MustCompile(`(?im)^\s*(\(\s*def(ine-|package)|<(\w+:)?graphml[\s>]|(activities|constraints|requests|tasks):\s*(#.*)?\n\s*[-#])`)

// isTable reports whether text is CSV or TSV. A comment or a step in another
// format may look like a header, so that format's marks count for more.
func isTable(file, text string) bool {
	if !sheetplan.Detect(file, text) {
		return false
	}
	if sheetplan.Marked(text) {
		return true
	}
	const head = 1 << 20
	if stnufile.IsPlain(text) || otherSyntax.MatchString(text[:min(len(text), head)]) {
		return false
	}
	doc, err := source.ParseYAML(file, text)
	return err != nil || !doc.Root().IsMapping()
}
