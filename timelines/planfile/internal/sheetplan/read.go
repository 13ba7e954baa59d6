// Package sheetplan reads a plan from a spreadsheet, and writes one as CSV.
// docs/spreadsheets.md describes the form. It is another spelling of the YAML
// form: rows become that form's entries, and package yamlplan makes the plan.
package sheetplan

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/tree"
	"github.com/cuff/cuff/timelines/planfile/internal/grid"
	"github.com/cuff/cuff/timelines/planfile/internal/yamlplan"
	"github.com/cuff/cuff/timelines/source"
)

// head is how much of a text is searched for a header.
const head = 64 << 10

// Detect reports whether text has a table's header near its start, or else a spreadsheet's file name.
func Detect(file, text string) bool {
	_, found := separator(text)
	extension := strings.ToLower(filepath.Ext(file))
	return found || Marked(text) || (extension == ".csv" || extension == ".tsv") && strings.TrimSpace(text) != ""
}

// Marked reports whether text opens as Write's does, and no other format's can.
func Marked(text string) bool { return strings.HasPrefix(text, "Format,") }

// separator returns the separator under which the first header has the most known columns.
func separator(text string) (best rune, found bool) {
	candidates := grid.Separators(text)
	best, record := candidates[0], 0
	for _, candidate := range candidates {
		sheet, _ := grid.ReadText("", text[:min(len(text), head)], candidate) // the last row may be cut short
		known := 0
		for _, row := range sheet.Rows {
			if parseHeader(row, true) != nil && !isDecoration(row) {
				_, known = newTable(row)
				break
			}
		}
		if known > record {
			best, record = candidate, known
		}
	}
	return best, record > 0
}

// ReadText reads a valid plan, and warnings, from decoded CSV or TSV.
func ReadText(file, text string) (*timelines.Plan, timelines.Problems, error) {
	mark, _ := separator(text)
	sheet, err := grid.ReadText(file, text, mark)
	if err != nil {
		return nil, nil, err
	}
	return read(file, []*layout{newLayout(sheet)})
}

// read takes the plan's sheet, and then any that add to it.
func read(file string, sheets []*layout) (*timelines.Plan, timelines.Problems, error) {
	r := newReader(file, sheets, sheetStride)
	plan := r.read()
	warnings, problems := r.locate(r.warnings), r.locate(r.problems)
	if len(problems) > 0 {
		return nil, warnings, problems.Err()
	}
	if len(sheets) > 1 { // the plan's own places must be plain rows and columns
		plan = newReader(file, sheets, 0).read()
	}
	return plan, warnings, nil
}

// reader gathers the YAML form of a plan.
type reader struct {
	file               string
	sheets             []*layout
	problems, warnings timelines.Problems
	// sheet indexes the one being read, and stride is what each adds to a place's column.
	sheet, stride int32
	// values counts those made, of which one cell may give many.
	values int
	// scaled is a column whose heading gives a unit other than seconds, if there is one.
	scaled *column
	// doubted says that a bare number has been held against the text above the header.
	doubted bool
	// points holds the times that may have a point for thousands, and commas says that some have a decimal comma.
	points []tree.Value
	commas bool

	top     tree.Value
	entries map[section]tree.Value
	crew    crew
	radio   tree.Value
	// handles maps what a row may be called, in lower case, to its name. Orders wait for all of them.
	handles map[string]string
	orders  []order
	// spans holds the rows that give a start and an end in place of a duration.
	spans []span
}

func newReader(file string, sheets []*layout, stride int32) *reader {
	r := &reader{file: file, sheets: sheets, stride: stride, top: tree.Mapping(timelines.Pos{}), handles: map[string]string{}}
	r.entries = map[section]tree.Value{}
	for _, s := range []section{activities, links, events, constraints} {
		r.entries[s] = tree.List(timelines.Pos{})
	}
	return r
}

// read returns the plan, which is sound only if there are no problems.
func (r *reader) read() *timelines.Plan {
	r.eachTable(r.findUnits, activities)
	r.eachTable(r.checkHeader, sections...)
	r.checkPresence()
	if len(r.problems) > 0 {
		return nil
	}
	r.eachTable(r.readAgents, agents)
	r.eachTable(r.readActivities, activities)
	r.eachTable(r.readEntries, links, events, constraints)
	for r.sheet = range int32(len(r.sheets)) {
		r.readSettings(r.sheets[r.sheet].settings)
	}
	for r.sheet = range int32(len(r.sheets)) {
		r.readPreamble(r.sheets[r.sheet].preamble)
	}
	r.checkPoints()
	r.addOrders()
	r.addSpans()
	r.addCrew()
	if r.exhausted() {
		return nil
	}
	for _, s := range sections {
		r.top.Add(string(s), r.entries[s])
	}
	doc := source.FromTree(r.file, r.top)
	plan, warnings, err := yamlplan.Read(doc)
	r.warnings = slices.Concat(r.warnings, warnings, doc.Warnings)
	r.add(err)
	if plan != nil {
		r.add(plan.Validate())
	}
	return plan
}

func (r *reader) add(err error) {
	problems, _ := errors.AsType[timelines.Problems](err)
	r.problems = append(r.problems, problems...)
}

func (r *reader) eachTable(visit func(*table), kinds ...section) {
	for r.sheet = range int32(len(r.sheets)) {
		for _, t := range r.sheets[r.sheet].tables {
			if len(t.rows) > 0 && slices.Contains(kinds, t.section) {
				visit(t)
			}
		}
	}
}

// checkPresence refuses a sheet that holds no work.
func (r *reader) checkPresence() {
	main := r.sheets[0]
	switch r.sheet = 0; {
	case len(main.filled(activities))+len(main.filled(events)) > 0:
	case isWritten(main): // from a plan that has no activities
	case len(main.tables) > 0:
		header := main.tables[0].header
		r.errorf(r.pos(header, header.Cells[0]), "the sheet has a header, but no activities below it")
	default:
		r.explainHeader(main.preamble)
	}
}

// explainHeader says what the row that comes nearest to a header lacks.
func (r *reader) explainHeader(rows []grid.Row) {
	before := len(r.problems)
	for _, row := range rows {
		if t, known := newTable(row); known > 1 {
			t.section = activities
			r.checkHeader(t)
			break
		}
	}
	if len(r.problems) == before {
		r.errorf(timelines.Pos{}, "no row names the columns of a plan; it needs a header such as name, agent, duration, after")
	}
}

// isWritten reports whether a sheet is as Write makes one for a plan that has no table of activities.
func isWritten(l *layout) bool {
	hasActivities := slices.ContainsFunc(l.tables, func(t *table) bool { return t.section == activities })
	return !hasActivities && len(l.preamble) == 0 && len(l.settings) > 0 && l.settings[0].field == "format"
}

// readEntries reads a table whose rows are entries of the YAML form as they stand.
func (r *reader) readEntries(t *table) {
	for row := range r.rows(t) {
		entry := tree.Mapping(r.pos(row, row.Cells[0]))
		for _, cell := range row.Cells {
			if c := t.at(cell.Column); c != nil && t.key(c.field) != "" {
				entry.Add(t.key(c.field), r.value(c.heading, row, cell))
			}
		}
		r.entries[t.section].Append(entry)
	}
}
