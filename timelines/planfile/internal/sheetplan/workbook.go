package sheetplan

import (
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile/internal/grid"
	"github.com/cuff/cuff/timelines/source"
)

// ReadWorkbook reads a valid plan, and warnings, from an .xlsx file. The plan is
// on the sheet with the wanted name, or else on the first that shows activities.
func ReadWorkbook(file string, data []byte, wanted string) (*timelines.Plan, timelines.Problems, error) {
	sheets, err := grid.ReadWorkbook(file, data)
	if err != nil {
		return nil, nil, err
	}
	var all []*layout
	var names []string
	for _, sheet := range sheets {
		all, names = append(all, newLayout(sheet)), append(names, source.Quote(sheet.Name))
	}
	main := choose(all, wanted)
	if main == nil {
		return nil, nil, timelines.Problems{{File: file, Cause: "the workbook has no sheet " + source.Quote(wanted) + ", only " + strings.Join(names, ", ")}}
	}
	used := []*layout{main}
	var unread timelines.Problems
	for _, l := range all {
		switch {
		case l == main || len(l.Rows) == 0 || l.isForPeople():
		case l.adds():
			used = append(used, l)
		case wanted == "":
			unread.Addf(file, timelines.Pos{}, "the sheet %s is not read; the plan is taken from %s, and --sheet picks another",
				source.Quote(l.Name), source.Quote(main.Name))
		}
	}
	plan, warnings, err := read(file, used)
	return plan, append(warnings, unread...), err
}

func choose(all []*layout, wanted string) *layout {
	timed := func(t *table) bool { return t.has(duration, least, most) }
	tests := []func(*layout) bool{
		func(l *layout) bool { return !l.Hidden && slices.ContainsFunc(l.filled(activities), timed) },
		func(l *layout) bool { return !l.Hidden && len(l.filled(activities))+len(l.filled(events)) > 0 },
		func(l *layout) bool { return !l.Hidden && len(l.Rows) > 0 },
		func(*layout) bool { return true },
	}
	if wanted != "" {
		tests = []func(*layout) bool{func(l *layout) bool { return strings.EqualFold(l.Name, wanted) }}
	}
	for _, test := range tests {
		if i := slices.IndexFunc(all, test); i >= 0 {
			return all[i]
		}
	}
	return nil
}

// adds reports whether a sheet is part of whichever plan the workbook holds. Its
// name must say so, lest a log of changes with a From and a To be taken for constraints.
func (l *layout) adds() bool {
	word := fold(l.Name)
	named := slices.Contains(captions, word) || slices.Contains([]string{"crew", "radio", "plan", "setup"}, word)
	return named && !l.Hidden && len(l.preamble) <= maxPreamble && len(l.filled(activities)) == 0 && len(l.tables)+len(l.settings) > 0
}

func (l *layout) isForPeople() bool {
	return parseColumn(l.Name).field == notes || slices.Contains([]string{"cover", "readme", "about"}, squeeze(l.Name))
}
