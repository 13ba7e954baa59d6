package grid

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// worksheet gathers one sheet as its elements close: a cell's value before the
// cell, and the cells before their row.
type worksheet struct {
	*workbook
	rows   []Row
	merges []area

	lastRow, lastColumn int32
	cells               []Cell
	value               string
	inline              richText
	formula             bool
}

// place is a cell's row and column, and area the corners of a range.
type (
	place struct{ row, column int32 }
	area  struct{ first, last place }
)

func (w *workbook) readRows(part string) ([]Row, error) {
	s := worksheet{workbook: w}
	if err := w.scan(part, s.take); err != nil {
		return nil, err
	}
	return s.rows, s.fillMerges()
}

func (s *worksheet) take(e *element) error {
	switch e.Name.Local {
	case "t":
		s.inline.take(e)
	case "v":
		s.value = string(e.text)
	case "f":
		s.formula = true
	case "c":
		return s.endCell(e)
	case "row":
		if e.parent == "sheetData" {
			return s.endRow(e)
		}
	case "mergeCell":
		return s.addMerge(e.attr("ref"))
	}
	return nil
}

var errDisorder = errors.New("the workbook is damaged: its rows or cells are out of order")

func (s *worksheet) endCell(e *element) error {
	at := place{column: s.lastColumn + 1}
	if ref := e.attr("r"); ref != "" {
		at = parsePlace(ref)
	}
	switch {
	case at.column > MaxColumns || at.row > MaxRows:
		return errOutside
	case at.column <= s.lastColumn:
		return errDisorder
	}
	cell := s.cell(e)
	cell.Column, s.lastColumn = at.column, at.column
	s.value, s.formula = "", false
	if cell.Text == "" {
		return nil
	}
	s.cells = append(s.cells, cell)
	return s.budget.spend(cell.Text)
}

func (s *worksheet) cell(e *element) Cell {
	var look style
	if i, err := strconv.Atoi(e.attr("s")); err == nil && i >= 0 && i < len(s.styles) {
		look = s.styles[i]
	}
	cell := Cell{Text: tidy(s.value), Struck: look.struck}
	switch kind, inline := e.attr("t"), s.inline.finish(); {
	case kind == "inlineStr":
		cell.Text = cmp.Or(inline, cell.Text)
	// A library that writes formulas without working them out saves nothing, or 0.
	case s.formula && kind != "str" && (cell.Text == "" || cell.Text == "0" && s.uncalculated):
		cell.Text, cell.Fault = "=", "the formula was saved without its value; open the workbook in a spreadsheet, recalculate it and save it"
	case cell.Text == "" || kind == "str":
	case kind == "s":
		if i, err := strconv.Atoi(cell.Text); err == nil && i >= 0 && i < len(s.strings) {
			cell.Text = s.strings[i]
		} else {
			cell.Fault = "the workbook is damaged: it lacks this cell's text"
		}
	case kind == "e":
		cell.Fault = fmt.Sprintf("the cell holds the error %.20s", cell.Text)
	case kind == "b":
		cell.Text = strings.ToUpper(strconv.FormatBool(cell.Text == "1" || cell.Text == "true"))
	case kind == "d":
		cell.Text, cell.Kind = look.showISO(cell.Text)
	default:
		cell.Text, cell.Kind = look.show(cell.Text)
	}
	return cell
}

func (s *worksheet) endRow(e *element) error {
	row := Row{Number: s.lastRow + 1, Hidden: e.flag("hidden"), Cells: s.cells}
	if number := e.attr("r"); number != "" {
		row.Number = parsePlace(number).row
	}
	switch {
	case row.Number > MaxRows:
		return errOutside
	case row.Number <= s.lastRow:
		return errDisorder
	case len(row.Cells) > 0:
		s.rows = append(s.rows, row)
	}
	s.lastRow, s.lastColumn, s.cells = row.Number, 0, nil
	return nil
}

// parsePlace reads a reference such as "B12". A part that is too large comes out just past its limit.
func parsePlace(ref string) (at place) {
	for _, r := range strings.ToUpper(ref) {
		switch {
		case r >= 'A' && r <= 'Z':
			at.column = min(at.column*26+r-'A'+1, MaxColumns+1)
		case r >= '0' && r <= '9':
			at.row = min(at.row*10+r-'0', MaxRows+1)
		}
	}
	return at
}

func (s *worksheet) addMerge(ref string) error {
	if first, last, ok := strings.Cut(ref, ":"); ok {
		s.merges = append(s.merges, area{parsePlace(first), parsePlace(last)})
	}
	return s.budget.spend("")
}

// fillMerges copies the value of each merged range over its cells, as far as
// the sheet has rows and columns in use. What the range covers does not show,
// and so is replaced.
func (s *worksheet) fillMerges() error {
	var width int32
	for _, row := range s.rows {
		width = max(width, row.Cells[len(row.Cells)-1].Column)
	}
	copies := map[int][]Cell{} // by index of the row
	for _, m := range s.merges {
		top, found := slices.BinarySearchFunc(s.rows, m.first.row, func(r Row, number int32) int { return cmp.Compare(r.Number, number) })
		if !found {
			continue
		}
		cell := s.rows[top].At(m.first.column)
		if cell.Text == "" || m.last.column < m.first.column {
			continue
		}
		for i := top; i < len(s.rows) && s.rows[i].Number <= m.last.row; i++ {
			for cell.Column = m.first.column; cell.Column <= min(m.last.column, width); cell.Column++ {
				cell.Copied = i > top || cell.Column > m.first.column
				copies[i] = append(copies[i], cell)
				if err := s.budget.spend(cell.Text); err != nil {
					return err
				}
			}
		}
	}
	for i, cells := range copies {
		cells = append(cells, s.rows[i].Cells...)
		slices.SortStableFunc(cells, func(a, b Cell) int { return cmp.Compare(a.Column, b.Column) })
		s.rows[i].Cells = slices.CompactFunc(cells, func(a, b Cell) bool { return a.Column == b.Column })
	}
	return nil
}
