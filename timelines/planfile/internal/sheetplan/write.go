package sheetplan

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/cuff/cuff/internal/formula"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile/internal/grid"
	"github.com/cuff/cuff/timelines/planfile/internal/yamlplan"
	"github.com/cuff/cuff/timelines/source"
)

// Write writes a plan as CSV. It goes by the plan's YAML form, so that the two
// hold the same, and writes nothing unless the CSV reads back as that plan.
func Write(out io.Writer, p *timelines.Plan) error {
	form, err := asYAML(p)
	if err != nil {
		return err
	}
	doc, err := source.ParseYAML(p.File, form)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := csv.NewWriter(&text).WriteAll(rectangle(sheetRows(doc.Root()))); err != nil {
		return err
	}
	if err := verify(text.String(), doc); err != nil {
		return fmt.Errorf("a sheet cannot hold this plan, so convert it to YAML: %w", err)
	}
	mark := ""
	if bytes.ContainsFunc(text.Bytes(), func(r rune) bool { return r > unicode.MaxASCII }) {
		mark = "\uFEFF" // without which Excel assumes a code page
	}
	_, err = io.WriteString(out, mark+text.String())
	return err
}

func asYAML(p *timelines.Plan) (string, error) {
	var text strings.Builder
	err := yamlplan.Write(&text, p)
	return text.String(), err
}

// verify returns the first way in which a sheet differs from the YAML form.
func verify(text string, doc *source.Document) error {
	plan, _, err := yamlplan.Read(doc)
	if err != nil {
		return err
	}
	want, err := asYAML(plan)
	if err != nil {
		return err
	}
	if plan, _, err = ReadText("the CSV", text); err != nil {
		return fmt.Errorf("%.300s", err.Error())
	}
	got, err := asYAML(plan)
	if err != nil || got == want {
		return err
	}
	for line := range strings.Lines(want) {
		var same bool
		if got, same = strings.CutPrefix(got, line); !same {
			return fmt.Errorf("it would change %s", source.Quote(strings.TrimSpace(line)))
		}
	}
	return fmt.Errorf("it would add %s", source.Quote(got))
}

// sheetRows returns the settings, and then each table below an empty row.
func sheetRows(root source.Node) (rows [][]string) {
	top, _ := root.Entries()
	tables := map[section][]record{}
	for _, e := range top {
		if isSection(e.Key) {
			tables[section(e.Key)] = records(section(e.Key), e.Value)
			continue
		}
		label := spell(settingNames, field(e.Key))
		rows = append(rows, []string{strings.ToUpper(label[:1]) + label[1:], cellText(field(e.Key), e.Value)})
	}
	for _, s := range sections {
		if len(tables[s]) > 0 {
			rows = append(append(rows, nil), tableRows(s, tables[s])...)
		}
	}
	return rows
}

// record is a row's cells.
type record map[field]string

func records(s section, n source.Node) (all []record) {
	if s == agents {
		entries, _ := n.Entries()
		for _, e := range entries {
			row := newRecord(s, e.Value)
			row[agent] = plainText(e.Key)
			all = append(all, row)
		}
		return all
	}
	for item := range n.Items() {
		all = append(all, newRecord(s, item))
	}
	return all
}

func newRecord(s section, n source.Node) record {
	if s == events && !n.IsMapping() {
		return record{event: cellText(event, n)}
	}
	row := record{}
	entries, _ := n.Entries()
	for _, e := range entries {
		switch f := field(e.Key); {
		case f == duration && !e.Value.IsMapping():
			bounds, _ := e.Value.Bounds()
			row[least], row[most] = bounds.Min.String(), bounds.Max.String()
		case f == contingent:
			if uncertain, _ := e.Value.Bool(); uncertain {
				row[f] = cellText(f, e.Value)
			}
		case f == name && s == events:
			row[event] = cellText(event, e.Value)
		default:
			row[f] = cellText(f, e.Value)
		}
	}
	// A range is contingent unless the row says otherwise.
	if ranged := row[least] != row[most]; s == activities && ranged && row[contingent] == "" {
		row[contingent] = "no"
	} else if s == activities && ranged {
		delete(row, contingent)
	}
	return row
}

// leading lists the columns that each table always has, by which it is known.
var leading = map[section][]field{
	activities: {name, agent, least, most, after}, agents: {agent, agentKind}, events: {event}, constraints: {from, to, least, most},
}

func tableRows(s section, all []record) [][]string {
	fields := slices.Clone(leading[s])
	if s == activities && all[0][agent] == "" { // the plan names no agents
		fields = slices.DeleteFunc(fields, func(f field) bool { return f == agent })
	}
	for _, key := range sectionKeys[s] {
		if f := field(key); !slices.Contains(fields, f) && slices.ContainsFunc(all, func(row record) bool { return row[f] != "" }) {
			fields = append(fields, f)
		}
	}
	var header []string
	for _, f := range fields {
		header = append(header, spell(columnNames, f))
	}
	t := &table{section: s, header: gridRow(1, header)}
	for i, f := range fields {
		t.columns = append(t.columns, column{heading{field: f}, int32(i + 1)})
	}
	rows := [][]string{header}
	for i, record := range all {
		var row []string
		for _, f := range fields {
			row = append(row, record[f])
		}
		if first := slices.IndexFunc(row, func(text string) bool { return text != "" }); !t.holds(gridRow(i+2, row)) {
			row[first] = escape(fields[first], row[first])
		}
		rows = append(rows, row)
	}
	return rows
}

func gridRow(number int, texts []string) grid.Row {
	row := grid.Row{Number: int32(number)}
	for i, text := range texts {
		if text != "" {
			row.Cells = append(row.Cells, grid.Cell{Text: text, Column: int32(i + 1)})
		}
	}
	return row
}

// holds reports whether a row would be read as one of the table's, and not as a header, setting, total or comment.
func (t *table) holds(row grid.Row) bool {
	s, isSetting := parseSetting(row)
	probe := table{header: t.header, columns: slices.Clone(t.columns)}
	return !isDecoration(row) && parseHeader(row, false) == nil && !t.isTotal(row) && !probe.takeSubheader(row) &&
		(!isSetting || t.section == activities && t.cell(row, agent).Text != "" && t.couldHold(s))
}

// escape returns a cell as a literal, which is never taken for a label.
func escape(f field, text string) string {
	if isLiteral(text) {
		return text
	}
	items := []string{text}
	if f.isList() {
		items = strings.Split(text, "; ")
	}
	return literalOf(items...)
}

// rectangle guards each cell, and gives every row the same width.
func rectangle(rows [][]string) [][]string {
	width := 0
	for _, row := range rows {
		width = max(width, len(row))
	}
	for i, row := range rows {
		rows[i] = make([]string, width)
		for j, text := range row {
			rows[i][j] = formula.Guard(text)
		}
	}
	return rows
}
