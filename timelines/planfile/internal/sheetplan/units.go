package sheetplan

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile/internal/grid"
	"github.com/cuff/cuff/timelines/source"
)

// A duration's unit may stand outside its cell and its heading: in a note, or in a column of its own.

// unitNote is a row that gives the unit of a sheet's durations.
type unitNote struct {
	row  grid.Row
	unit unit
}

var (
	statesUnit = regexp.MustCompile(`^[#( ]*(?:notes?: )?(?:all )?(?:times?|durations?|(?:time |duration )?units?)(?: are| is)?(?: given| shown)?(?:: | ?= ?| ?[(\[]| )([a-z: ]+)[)\] ]*$`)
	// mentionsUnit matches a unit that belongs to no number, as in "Timeline (minutes)".
	mentionsUnit = regexp.MustCompile(`(?i)(?:\bin |[(\[])(mins?|minutes|h|hrs|hours|days|ms|milliseconds)\b`)
)

func statedUnit(text string) unit {
	if len(text) > longestHeading {
		return ""
	}
	if parts := statesUnit.FindStringSubmatch(fold(text)); parts != nil {
		return parseUnit(parts[1])
	}
	return ""
}

// takeUnitNote takes a row such as "All times in minutes". Within a table, that must be one cell.
func (l *layout) takeUnitNote(row grid.Row, within *table) bool {
	own := row.Own()
	if len(own) == 0 || len(own) > 2 || len(own) == 2 && within != nil {
		return false
	}
	u := statedUnit(join(own, " ").Text)
	if u != "" {
		l.unitNotes = append(l.unitNotes, unitNote{row, u})
	}
	return u != ""
}

// findUnits gives the durations whose headings have no unit the one that the sheet states elsewhere.
func (r *reader) findUnits(t *table) {
	for i := range t.columns {
		if c := &t.columns[i]; c.field == "" && !t.has(rowUnit) && t.holdsUnits(c) {
			c.field = rowUnit
		}
	}
	if t.has(rowUnit) {
		r.scaled = t.column(rowUnit)
	}
	stated := r.sheets[r.sheet].unitNotes
	if len(stated) == 0 {
		return
	}
	if i := slices.IndexFunc(stated, func(n unitNote) bool { return n.unit != stated[0].unit }); i > 0 {
		r.errorf(r.pos(stated[i].row, stated[i].row.Own()[0]), "another unit is given in row %d; write each in its column's heading", stated[0].row.Number)
	}
	for i := range t.columns {
		if c := &t.columns[i]; c.unit == "" && (c.field == duration || c.field == least || c.field == most || c.field == begins || c.field == finishes) {
			c.unit = stated[0].unit
		}
	}
}

// holdsUnits looks at the cells too, since a "Unit" may as well be a team or a piece of equipment.
func (t *table) holdsUnits(c *column) bool {
	return slices.Contains([]string{"unit", "timeunit", "durationunit"}, strings.TrimSuffix(squeeze(c.text), "s")) &&
		slices.ContainsFunc(t.rows, func(row grid.Row) bool { return parseUnit(row.At(c.number).Text) != "" })
}

// inRow returns a duration's heading with the unit that a row gives it.
func (r *reader) inRow(t *table, row grid.Row, c *column) heading {
	h, cell := c.heading, t.cell(row, rowUnit)
	switch u := parseUnit(cell.Text); {
	case cell.Text == "" || isNothing(cell.Text) || row.At(c.number).Text == "":
	case u == "":
		r.errorf(r.pos(row, cell), "%s is not a unit of time; write s, min, h or days", source.Quote(cell.Text))
	case h.unit != "" && h.unit != u:
		r.errorf(r.pos(row, cell), "%s is not the unit of the column %s; give the unit in one place", source.Quote(cell.Text), source.Quote(h.text))
	default:
		h.unit = u
	}
	return h
}

// doubtSeconds warns of the first bare number, if the text above the header names another unit.
func (r *reader) doubtSeconds(pos timelines.Pos, text string) {
	if r.doubted {
		return
	}
	r.doubted = true
	for _, row := range r.sheets[r.sheet].preamble {
		if parts := mentionsUnit.FindStringSubmatch(join(row.Cells, " ").Text); parts != nil {
			r.warnf(pos, `%s and the other bare numbers are read as seconds, though row %d says %q; write the unit in the heading, as in "Duration (min)"`, text, row.Number, parts[1])
			return
		}
	}
}

// wholeMinutes matches what a spreadsheet makes of minutes and seconds: 30:15 becomes 30:15:00.
var wholeMinutes = regexp.MustCompile(`(?:^|[^\d:])(0*[1-9]\d*):(\d\d):00(?:$|[^\d.])`)

func (r *reader) doubtHours(pos timelines.Pos, text string) {
	if parts := wholeMinutes.FindStringSubmatch(text); parts != nil {
		r.warnf(pos, "the heading says minutes and seconds, but the cell holds %[1]sh%[2]sm, as a spreadsheet takes %[1]s:%[2]s; write that, or %[1]sm%[2]ss", parts[1], parts[2])
	}
}

// splitsUnits reports whether "Min" is minutes beside a column such as "Sec", and not the least duration.
func (t *table) splitsUnits() bool {
	low, length := t.column(least), t.column(duration)
	return low != nil && length != nil && !t.has(most) && fold(low.text) == "min" && units[fold(length.text)] != ""
}
