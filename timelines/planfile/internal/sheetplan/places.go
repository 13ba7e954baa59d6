package sheetplan

import (
	"fmt"
	"regexp"
	"sort"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile/internal/grid"
	"github.com/cuff/cuff/timelines/source"
)

// sheetStride lets a place tell its sheet too. Its line is the row.
const sheetStride = grid.MaxColumns + 1

func (r *reader) pos(row grid.Row, cell grid.Cell) timelines.Pos {
	return timelines.Pos{Line: row.Number, Column: cell.Column + r.sheet*r.stride}
}

func (r *reader) errorf(pos timelines.Pos, format string, args ...any) {
	if len(r.problems) < source.MaxProblems {
		r.problems.Addf(r.file, pos, format, args...)
	}
}

func (r *reader) warnf(pos timelines.Pos, format string, args ...any) {
	if len(r.warnings) < source.MaxProblems {
		r.warnings.Addf(r.file, pos, format, args...)
	}
}

// exhausted reports whether there is no use in reading on.
func (r *reader) exhausted() bool {
	return len(r.problems) >= source.MaxProblems || r.values > maxValues
}

var otherLine = regexp.MustCompile(`on line (\d+)$|^line (\d+)`)

// locate opens each problem with its cell, as a spreadsheet names it.
func (r *reader) locate(problems timelines.Problems) timelines.Problems {
	for i, p := range problems {
		if p.Pos.Line == 0 {
			continue
		}
		sheet := r.sheets[p.Pos.Column/sheetStride]
		p.Pos.Column %= sheetStride
		where := fmt.Sprintf("row %d, column %s", p.Pos.Line, grid.Letters(p.Pos.Column))
		if heading := sheet.headingAt(p.Pos); heading != "" {
			where += " (" + heading + ")"
		}
		if sheet.Name != "" {
			where = "sheet " + source.Quote(sheet.Name) + ", " + where
		}
		p.Cause = where + ": " + otherLine.ReplaceAllStringFunc(p.Cause, strings.NewReplacer("on line", "in row", "line", "row").Replace)
		problems[i] = p
	}
	return problems
}

// headingAt returns the heading above a cell of a table, or "".
func (l *layout) headingAt(pos timelines.Pos) string {
	i := sort.Search(len(l.tables), func(i int) bool { return l.tables[i].header.Number >= pos.Line }) - 1
	if i < 0 {
		return ""
	}
	t := l.tables[i]
	_, inTable := sort.Find(len(t.rows), func(i int) int { return int(pos.Line - t.rows[i].Number) })
	if c := t.at(pos.Column); inTable && c != nil && len(c.text) <= longestHeading {
		return strings.Join(strings.Fields(c.text), " ")
	}
	return ""
}
