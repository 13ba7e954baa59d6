package sheetplan

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/signal"
	"github.com/cuff/cuff/timelines/internal/tree"
	"github.com/cuff/cuff/timelines/planfile/internal/grid"
	"github.com/cuff/cuff/timelines/source"
)

// parseNotice returns the kind of notice that a line is, or "", and its text, which a signal word alone lacks.
func parseNotice(line string) (kind field, text string) {
	switch kind, words := signal.Cut(line); kind {
	case timelines.Warning:
		return warning, words
	case timelines.Caution:
		return caution, words
	}
	return "", ""
}

// steps reads a step from each line. In a column of warnings or cautions, each is one.
func (r *reader) steps(pos timelines.Pos, text string, column field) tree.Value {
	if isLiteral(text) && column == steps {
		return r.literal(pos, text)
	}
	list := tree.List(pos)
	var above field // what a signal word alone on the line before makes this one
	for rest := text; rest != "" && text != "-" && !r.exhausted(); {
		var line string
		line, rest, _ = strings.Cut(rest, "\n")
		line, rest = strings.TrimSpace(line), strings.TrimSpace(rest)
		kind, words := parseNotice(line)
		switch {
		case line == "":
			continue
		case kind == "" && above != "":
			kind, words = above, line
		case kind == "":
			kind, words = column, line
		case words == "" && rest != "":
			above = kind
			continue
		case words == "":
			r.warnf(pos, "%s has no text after it in its cell, so it marks no step", source.Quote(line))
			kind, words = column, line
		}
		above = ""
		step := r.text(pos, words)
		if kind != steps {
			step = tree.Mapping(pos).Add(string(kind), step)
		}
		list.Append(step)
	}
	return list
}

// checkNote warns of a notice among the notes, which no screen shows.
func (r *reader) checkNote(row grid.Row, cell grid.Cell) {
	for line := range strings.Lines(cell.Text) {
		if kind, _ := parseNotice(strings.TrimSpace(line)); kind != "" {
			r.warnf(r.pos(row, cell), "the crew will not see this %s, since notes are no part of the plan; move it to a column called %q", kind, kind)
			return
		}
	}
}

var rowNumber = regexp.MustCompile(`^\d+(\.\d+)*[a-z.]?$`)

// findStepNumbers takes a column such as "Step" or "Step #" that holds only numbers for the rows' IDs, and not for a checklist.
func (t *table) findStepNumbers() {
	for i := range t.columns {
		c := &t.columns[i]
		if !slices.Contains([]string{"step", "step#", "stepno", "stepnumber", "task#", "taskno", "activity#", "activityno", "seq", "item"}, squeeze(c.text)) {
			continue
		}
		switch numbered, distinct := t.numbering(c); {
		case numbered && distinct && !t.has(id):
			c.field = id
		case numbered:
			c.field = notes
		}
	}
}

// numbering reports whether a column holds numbers and nothing else beside each duration, and whether they all differ.
func (t *table) numbering(c *column) (numbered, distinct bool) {
	seen, count := map[string]bool{}, 0
	for _, row := range t.rows {
		switch text := row.At(c.number).Text; {
		case text == "" || c == &t.columns[0] && (len(row.Own()) == 1 || t.isTotal(row)):
		case !rowNumber.MatchString(text):
			return false, false
		case t.timed(row):
			seen[text] = true
			count++
		}
	}
	return count > 0, len(seen) == count
}
