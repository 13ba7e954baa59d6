package sheetplan

import (
	"iter"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile/internal/grid"
	"github.com/cuff/cuff/timelines/planfile/internal/yamlplan"
	"github.com/cuff/cuff/timelines/source"
)

// ownFields are the columns that each table has beyond the keys of its entries.
var ownFields = map[section][]field{
	activities: {task, id, summary, event, agentKind, reaction, least, most, begins, finishes, warning, caution, notBefore, deadline, rowUnit},
	agents:     {agent, name},
	links:      {radio},
	events:     {event},
}

// key returns the key of the YAML form that a column gives as it stands, or "".
func (t *table) key(f field) string {
	switch {
	case t.section == events && f == event:
		return string(name)
	case t.section == links && f == radio:
		return string(delay)
	case slices.Contains(sectionKeys[t.section], string(f)):
		return string(f)
	}
	return ""
}

var sectionKeys = func() map[section][]string {
	keys := map[section][]string{}
	for _, s := range sections {
		keys[s] = yamlplan.Keys(string(s))
	}
	return keys
}()

// naming returns the columns that give an activity its name and its title; either may be nil.
func (t *table) naming() (names, titles *column) {
	names = t.column(name, task, event, id, title, summary)
	for _, f := range []field{title, task, summary} {
		if c := t.column(f); c != nil && c != names {
			return names, c
		}
	}
	return names, nil
}

// reads reports whether a column's cells reach the plan.
func (t *table) reads(c *column) bool {
	if t.section == activities && (c.field == task || c.field == summary || c.field == event) {
		names, titles := t.naming()
		return c == names || c == titles
	}
	return t.key(c.field) != "" || slices.Contains(ownFields[t.section], c.field)
}

// maxHeadings limits the columns of a table, each of which every row is asked for.
const maxHeadings = 1000

// checkHeader reports the columns that are missing, repeated or not read. It leaves those not read with no field.
func (r *reader) checkHeader(t *table) {
	start := r.pos(t.header, t.header.Cells[0])
	if len(t.columns) > maxHeadings {
		r.errorf(start, "the table is past the limit of %d columns", maxHeadings)
		return
	}
	before := len(r.problems)
	for i := range t.columns {
		c := &t.columns[i]
		pos := r.pos(t.header, grid.Cell{Column: c.number})
		switch first := t.column(c.field); {
		case c.field == notes:
		case !t.reads(c):
			r.checkUnread(t, c, pos)
		case first != c && !c.field.isList():
			r.errorf(pos, "%s says the same as column %s, %s; keep one of them", source.Quote(c.text), grid.Letters(first.number), source.Quote(first.text))
		case c.field.isTime() && c.remark != "":
			r.errorf(pos, "%s is not a unit of time; write s, min, h, days, hh:mm or mm:ss in the brackets", source.Quote(c.remark))
		case c.field.isTime() && c.unit != "" && c.unit != seconds && r.scaled == nil:
			r.scaled = c
		}
	}
	switch names, _ := t.naming(); {
	case t.section != activities || len(r.problems) > before:
	case names == nil:
		r.errorf(start, `the header has no column for the activities' names; call one "name"`)
	case !t.has(duration, least, most, begins):
		r.errorf(start, `the header has no column for how long each activity takes; call one "duration", or two "min" and "max", or "start" and "end"`)
	case t.splitsUnits():
		r.errorf(r.pos(t.header, grid.Cell{Column: t.column(least).number}), `beside %s, this column could be minutes or a minimum; give each duration in one cell, such as 5m30s`, source.Quote(t.column(duration).text))
	case !t.has(agent) && t.has(claims) && strings.HasPrefix(fold(t.column(claims).text), "resource"):
		r.warnf(r.pos(t.header, grid.Cell{Column: t.column(claims).number}), `this column is taken for what each activity claims; call it "claims", or "agent" if it says who acts`)
	}
}

// checkUnread refuses what seems a misspelt column, since a plan without its orders would still pass.
func (r *reader) checkUnread(t *table, c *column, pos timelines.Pos) {
	if !slices.ContainsFunc(t.rows, func(row grid.Row) bool { return row.At(c.number).Text != "" }) {
		return
	}
	var missing []string
	for f, words := range columnNames {
		if f != notes && !t.has(f) && t.reads(&column{heading: heading{field: f}}) {
			missing = append(missing, words...)
		}
	}
	for _, key := range sectionKeys[t.section] {
		if f := field(key); columnNames[f] == nil && !t.has(f) {
			missing = append(missing, key)
		}
	}
	slices.Sort(missing)
	word, _, _ := strings.Cut(fold(c.text), " (")
	switch meant := misspelt(word, missing); {
	case slices.Contains([]string{"start", "end", "stop", "finish", "start time", "end time", "time"}, word):
		r.warnf(pos, `the column %s is not read, since cuff works out the times; "not before" and "deadline" set limits on them`, source.Quote(c.text))
	case c.field == radio:
		r.errorf(pos, `the radio is the whole plan's, and not a column; give it in a row above the header, such as "Radio, 1s-3s"`)
	case c.field == "" && meant != "":
		r.errorf(pos, "unknown column %s; did you mean %q?", source.Quote(c.text), meant)
	default:
		r.warnf(pos, `the column %s is not read; call it "notes" if it is only for people%s`, source.Quote(c.text), timelines.Suggest(word, missing))
	}
}

// rows yields the rows of a table, and reports the cells that are in no column or cannot be seen.
func (r *reader) rows(t *table) iter.Seq[grid.Row] {
	return func(yield func(grid.Row) bool) {
		for _, row := range t.rows {
			if isComment(row) && !t.continues(row) {
				r.warnf(r.pos(row, row.Cells[0]), `the row opens with "# ", so it is taken for a comment and is not read`)
				continue
			}
			r.checkRow(t, row)
			if r.exhausted() || !yield(row) {
				return
			}
		}
	}
}

func (r *reader) checkRow(t *table, row grid.Row) {
	own := row.Own()
	if row.Hidden {
		r.warnf(r.pos(row, own[0]), "the row is hidden, and is read all the same; delete it if it is no part of the plan")
	}
	if i := slices.IndexFunc(own, func(c grid.Cell) bool { return c.Struck }); i >= 0 {
		r.warnf(r.pos(row, own[i]), "the cell is struck through, and is read all the same; delete it if it is no part of the plan")
	}
	for _, cell := range own {
		switch c := t.columnOf(cell); {
		case c != nil && c.field == notes:
			r.checkNote(row, cell)
		case c != nil:
		case t.header.Width > 0 && cell.Column > t.header.Width:
			r.errorf(r.pos(row, cell), "the row has more cells than the header; put quotes around text that holds a %q", r.sheets[r.sheet].Separator)
			return
		default:
			r.warnf(r.pos(row, cell), "%s is not read, since its column has no heading", source.Quote(cell.Text))
		}
	}
}

// columnOf returns a cell's column, or nil. In text whose last column is
// "after", names that were typed without quotes run on past it.
func (t *table) columnOf(cell grid.Cell) *column {
	last := &t.columns[len(t.columns)-1]
	if cell.Column > last.number && last.number == t.header.Width && last.field == after {
		return last
	}
	return t.at(cell.Column)
}
