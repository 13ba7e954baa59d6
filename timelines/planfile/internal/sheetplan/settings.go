package sheetplan

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines/internal/tree"
	"github.com/cuff/cuff/timelines/planfile/internal/grid"
	"github.com/cuff/cuff/timelines/source"
)

func (r *reader) readSettings(settings []setting) {
	for _, s := range settings {
		pos := r.pos(s.row, s.row.Own()[0])
		old := r.top.Get(string(s.field))
		if s.field == radio {
			old = r.radio
		}
		switch {
		case len(s.cells) == 0 && s.field != name:
			r.warnf(pos, "%s has no value beside it, so it is not read", source.Quote(s.text))
		case len(s.cells) == 0:
		case old.Present():
			r.errorf(pos, "%s is already given on line %d", source.Quote(strings.TrimSuffix(s.text, ":")), old.Pos().Line)
		case s.field.isTime() && s.remark != "":
			r.errorf(pos, "%s is not a unit of time", source.Quote(s.remark))
		case s.field == radio:
			r.radio = r.timeSetting(s)
		case s.field.isTime():
			r.top.Add(string(s.field), r.timeSetting(s))
		case s.field == capacities:
			r.top.Add(string(s.field), r.value(s.heading, s.row, join(s.cells, "; ")))
		default:
			r.top.Add(string(s.field), r.value(s.heading, s.row, join(s.cells, ", ")))
		}
	}
}

// join returns cells as one, for text that a separator may have split.
func join(cells []grid.Cell, mark string) grid.Cell {
	whole := cells[0]
	var texts []string
	for _, c := range cells {
		texts = append(texts, c.Text)
	}
	whole.Text = strings.Join(texts, mark)
	return whole
}

// timeSetting reads a time, or a range in one cell or two, and then perhaps a unit.
func (r *reader) timeSetting(s setting) tree.Value {
	count := 1
	if s.field.isRange() && len(s.cells) > 1 && (isTime(s.cells[1].Text) || startsWithDigit(s.cells[1])) {
		count = 2
	}
	values, rest := s.cells[:count], s.cells[count:]
	if len(rest) > 0 && parseUnit(rest[0].Text) != "" {
		s.unit, rest = parseUnit(rest[0].Text), rest[1:]
	}
	switch {
	case len(rest) > 0 && startsWithDigit(rest[0]):
		r.errorf(r.pos(s.row, rest[0]), "%s is one value too many for %s", source.Quote(rest[0].Text), source.Quote(s.text))
	case len(rest) > 0:
		r.warnf(r.pos(s.row, rest[0]), "%s is not read; a setting's row holds only its label and its value", source.Quote(rest[0].Text))
	}
	first := r.value(s.heading, s.row, values[0])
	if count == 1 || !first.Present() {
		return first
	}
	second := r.value(s.heading, s.row, values[1])
	if !second.Present() {
		return second
	}
	return tree.List(first.Pos(), first, second)
}

var mentionsLimit = regexp.MustCompile(`(?i)(dead ?line|time limit|delay|latency).*\d`)

// readPreamble takes the plan's name from the first text above the header. It
// warns of a row there that may have been meant as a setting or an activity.
func (r *reader) readPreamble(rows []grid.Row) {
	labels := slices.Sorted(maps.Keys(settingOf))
	for _, row := range rows {
		own := row.Own()
		pos := r.pos(row, own[0])
		label, value, _ := strings.Cut(own[0].Text, ":")
		timed := isTime(value) || slices.ContainsFunc(own[1:], func(c grid.Cell) bool { return isTime(c.Text) || c.Kind == grid.Length })
		meant := misspelt(squeeze(label), labels)
		switch whole := join(own, ", "); {
		case timed && settingOf[meant].isTime():
			r.errorf(pos, "unknown setting %s; did you mean %q?", source.Quote(label), spell(settingNames, settingOf[meant]))
		case len(own) > 1 && slices.Contains([]string{"start", "starttime"}, squeeze(label)):
			r.warnf(pos, "the row is not read: a plan's times, and so its deadline, count from its start and are not times of day")
		case timed || mentionsLimit.MatchString(whole.Text):
			r.warnf(pos, `the row is not read: it stands above the header, and is no setting such as "Deadline" or "Radio" with its value`)
		case r.sheet == 0 && !r.top.Get(string(name)).Present() && whole.Fault == "" && int(own[len(own)-1].Column-own[0].Column) < len(own):
			r.top.Add(string(name), r.value(heading{field: name}, row, whole))
		}
	}
}
