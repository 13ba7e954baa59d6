package sheetplan

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile/internal/grid"
)

// layout is a sheet sorted into its parts.
type layout struct {
	grid.Sheet
	// preamble holds the rows above the first table that are not settings.
	preamble []grid.Row
	settings []setting
	tables   []*table
	// unitNotes holds the rows that say what unit the durations are in.
	unitNotes []unitNote
}

// setting is a label with its value, which holds for the whole plan.
type setting struct {
	heading
	row   grid.Row
	cells []grid.Cell
}

// table is a header and the rows below it.
type table struct {
	section section
	header  grid.Row
	columns []column
	rows    []grid.Row
}

type column struct {
	heading
	number int32
}

// maxPreamble is how many rows are searched for the first header.
const maxPreamble = 1000

func newLayout(sheet grid.Sheet) *layout {
	l := &layout{Sheet: sheet}
	var current *table
	for _, row := range sheet.Rows {
		if len(l.preamble) > maxPreamble {
			break
		}
		if !current.continues(row) && l.takeUnitNote(row, current) {
			continue
		}
		if current.continues(row) || current != nil && isComment(row) && len(row.Own()) > 1 {
			current.rows = append(current.rows, row)
			continue
		}
		if isDecoration(row) || current != nil && current.takeSubheader(row) {
			continue
		}
		if t := parseHeader(row, current == nil); t != nil {
			l.tables, current = append(l.tables, t), t
		} else if s, ok := parseSetting(row); ok && !current.couldHold(s) {
			l.settings = append(l.settings, s)
		} else if current == nil {
			l.preamble = append(l.preamble, row)
		} else {
			current.rows = append(current.rows, row)
		}
	}
	for _, t := range l.filled(activities) {
		t.findStepNumbers()
	}
	return l
}

// filled returns the tables of a section that have rows.
func (l *layout) filled(s section) []*table {
	return slices.DeleteFunc(slices.Clone(l.tables), func(t *table) bool { return t.section != s || len(t.rows) == 0 })
}

var rule = regexp.MustCompile("^(:?[-=]{3,}:?|```\\w*)$")

// isDecoration reports whether a row is a comment, a caption such as "Agents", or a rule.
func isDecoration(row grid.Row) bool {
	own := row.Own()
	if len(own) == 0 || isComment(row) {
		return true
	}
	if len(own) == 1 && slices.Contains(captions, strings.TrimSuffix(strings.ToLower(own[0].Text), ":")) {
		return true
	}
	return !slices.ContainsFunc(own, func(c grid.Cell) bool { return !rule.MatchString(c.Text) })
}

// captions are the words that name a table, or a sheet that adds to the plan.
var captions = []string{"activities", "agents", "links", "events", "constraints", "settings"}

// isComment reports whether a row opens with "# ", unless it is a header, which some programs mark so.
func isComment(row grid.Row) bool {
	text, marked := strings.CutPrefix(row.Cells[0].Text, "# ")
	return marked && (parseColumn(text).field == "" || parseHeader(row, true) == nil)
}

// continues reports whether a row is one more step of the activity above, whatever it says.
func (t *table) continues(row grid.Row) bool {
	own := row.Own()
	if t == nil || len(t.rows) == 0 || len(own) != 1 {
		return false
	}
	c := t.at(own[0].Column)
	return c != nil && c != &t.columns[0] && (c.field == steps || c.field == warning || c.field == caution)
}

func startsWithDigit(c grid.Cell) bool { return c.Text[0] >= '0' && c.Text[0] <= '9' }

// parseHeader returns the table that a row opens, or nil. Below the first
// header, more is asked of a row, since it may be data.
func parseHeader(row grid.Row, first bool) *table {
	if isLiteral(row.Cells[0].Text) || !first && slices.ContainsFunc(row.Cells, startsWithDigit) {
		return nil
	}
	t, known := newTable(row)
	t.section = t.kind()
	sure := t.section == activities && t.has(duration, least, most, begins) && (first || known > 2)
	if t.section == "" || !sure && 2*known <= len(row.Cells) {
		return nil
	}
	t.pairUp()
	return t
}

// newTable takes a row for a header, and counts the columns whose names are known.
func newTable(header grid.Row) (t *table, known int) {
	t = &table{header: header}
	for _, c := range header.Cells {
		h := parseColumn(strings.TrimPrefix(c.Text, "# "))
		if t.columns = append(t.columns, column{h, c.Column}); h.field != "" {
			known++
		}
	}
	if t.findSpan() {
		known += 2
	}
	return t, known
}

// pairUp makes "Duration min" the least duration, and not one in minutes, if it stands beside "Duration max".
func (t *table) pairUp() {
	length, longest := t.column(duration), t.column(most)
	if length != nil && longest != nil && squeeze(length.text) == strings.Replace(squeeze(longest.text), "max", "min", 1) {
		length.field, length.unit = least, ""
	}
}

// kind tells a table by its columns.
func (t *table) kind() section {
	named, timed := t.has(name, task, id, title, summary), t.has(duration, least, most, begins)
	switch pair := t.has(from) && t.has(to); {
	case t.has(between) || pair && t.has(delay, radio) && !timed && !t.has(contingent):
		return links
	case pair && !t.has(duration, agent, after):
		return constraints
	case timed && (named || t.has(event)):
		return activities
	case t.has(event):
		return events
	case t.has(agent, name) && t.has(agentKind, reaction) && !t.has(after, steps):
		return agents
	case named && t.has(agent, after, steps) || timed && t.has(agent, after):
		return activities // which lacks a column, and will say so
	}
	return ""
}

// column returns the first column of the first of some fields that the table has, or nil.
func (t *table) column(fields ...field) *column {
	for _, f := range fields {
		if i := slices.IndexFunc(t.columns, func(c column) bool { return c.field == f }); i >= 0 {
			return &t.columns[i]
		}
	}
	return nil
}

func (t *table) has(fields ...field) bool { return t.column(fields...) != nil }

// at returns the column with a number, or nil if it has no heading.
func (t *table) at(number int32) *column {
	if i, ok := slices.BinarySearchFunc(t.columns, number, func(c column, n int32) int { return int(c.number - n) }); ok {
		return &t.columns[i]
	}
	return nil
}

// cell returns a row's cell for the first of some fields that the table has.
func (t *table) cell(row grid.Row, fields ...field) grid.Cell {
	if c := t.column(fields...); c != nil {
		return row.At(c.number)
	}
	return grid.Cell{}
}

// takeSubheader reports whether a row completes the header just above it.
func (t *table) takeSubheader(row grid.Row) bool {
	return row.Number == t.header.Number+1 && (t.takeUnits(row.Own()) || t.takeMinMax(row.Own()))
}

// takeUnits takes a row that holds only the units of the columns.
func (t *table) takeUnits(cells []grid.Cell) bool {
	other := func(c grid.Cell) bool { return c.Text != "-" && parseUnit(c.Text) == "" }
	underTime := func(c grid.Cell) bool { return t.at(c.Column) != nil && t.at(c.Column).field.isTime() }
	if slices.ContainsFunc(cells, other) || !slices.ContainsFunc(cells, underTime) {
		return false
	}
	for _, c := range cells {
		if above := t.at(c.Column); above != nil {
			above.unit = cmp.Or(parseUnit(c.Text), above.unit)
		}
	}
	return true
}

// takeMinMax takes a row that splits "duration" into "min" and "max".
func (t *table) takeMinMax(cells []grid.Cell) bool {
	above := t.at(cells[0].Column)
	if len(cells) != 2 || above == nil || above.field != duration || parseColumn(cells[0].Text).field != least || parseColumn(cells[1].Text).field != most {
		return false
	}
	shared := above.unit
	for _, c := range cells {
		h := parseColumn(c.Text)
		h.unit = cmp.Or(h.unit, shared)
		t.columns = slices.DeleteFunc(t.columns, func(old column) bool { return old.number == c.Column })
		t.columns = append(t.columns, column{h, c.Column})
	}
	slices.SortFunc(t.columns, func(a, b column) int { return cmp.Compare(a.number, b.number) })
	return true
}

var labelled = regexp.MustCompile(`^([^:=]+[:=])\s*(\S.*)$|^(\D+?)\s+(\d.*)$`)

// parseSetting reads a label and the cells after it, or "Deadline: 5m" in one cell.
func parseSetting(row grid.Row) (setting, bool) {
	own := row.Own()
	s := setting{parseHeading(own[0].Text, settingOf), row, own[1:]}
	if s.field != "" || len(own[0].Text) > 2*longestHeading {
		return s, s.field != ""
	}
	parts := labelled.FindStringSubmatch(own[0].Text)
	if parts == nil {
		return s, false
	}
	value := own[0]
	value.Text = parts[2] + parts[4]
	s.heading = parseHeading(strings.TrimSuffix(parts[1], "=")+parts[3], settingOf)
	s.cells = append([]grid.Cell{value}, own[1:]...)
	return s, s.field != "" && (parts[1] != "" || s.field.isTime() && isTime(value.Text))
}

func isTime(text string) bool {
	_, _, err := timelines.ParseBounds(text)
	return err == nil
}

// couldHold reports whether a row that reads as a setting is rather one of the
// table's own, as for an activity that is called "radio".
func (t *table) couldHold(s setting) bool {
	notTime := func(c grid.Cell) bool { return !isTime(c.Text) && parseUnit(c.Text) == "" }
	switch own := s.row.Own(); {
	case t == nil:
		return false
	case own[0].Text != s.text: // the value is in the label's cell
		return len(own) > 1
	case strings.HasSuffix(s.text, ":"):
		return false
	case !s.field.isTime() || len(s.cells) == 0 || slices.ContainsFunc(s.cells, notTime):
		return true
	}
	who := t.cell(s.row, agent)
	return t.section == activities && t.timed(s.row) && (!t.has(agent) || who.Text != "" && notTime(who))
}

// timed reports whether a row gives a duration.
func (t *table) timed(row grid.Row) bool {
	return t.cell(row, duration).Text+t.cell(row, least).Text+t.cell(row, most).Text+t.cell(row, finishes).Text != ""
}
