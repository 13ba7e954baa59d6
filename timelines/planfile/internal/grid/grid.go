// Package grid reads the cells of a spreadsheet, from separated text or an
// .xlsx workbook. It knows nothing of what they mean.
package grid

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// Limits on a file, over all its sheets.
const (
	// MaxRows and MaxColumns are those of spreadsheet programs.
	MaxRows    = 1 << 20
	MaxColumns = 1 << 14
	maxCells   = 1_000_000
	maxText    = 64 << 20
)

// Sheet holds the rows that are not empty, in order.
type Sheet struct {
	// Name is empty, and Separator set, for a sheet that was text.
	Name      string
	Separator rune
	Hidden    bool
	Rows      []Row
}

// Row holds the cells that are not empty, in order.
type Row struct {
	// Number counts from 1, as a spreadsheet shows it. It is not the line of a
	// text file if a cell above has a line break.
	Number int32
	// Width counts the empty cells too. It is zero in a workbook.
	Width  int32
	Hidden bool
	Cells  []Cell
}

// Cell is a value as text, without the space around it. A time is h:mm:ss.
type Cell struct {
	Text string
	// Fault says why the cell has no value to trust, if so.
	Fault  string
	Column int32
	Kind   Kind
	// Copied marks a cell that has its value from the first of a merged range.
	Copied bool
	Struck bool
}

// Kind is what a workbook says that a cell holds.
type Kind uint8

// The kinds of cell.
const (
	// Plain is text or a number.
	Plain Kind = iota
	// Length is a time that shows its seconds, or counts hours past 24.
	Length
	// HoursMinutes is a time that shows as h:mm.
	HoursMinutes
	// Date is a day, or a time of day with AM or PM.
	Date
)

// At returns the cell in a column, which may be empty.
func (r Row) At(column int32) Cell {
	if i, ok := slices.BinarySearchFunc(r.Cells, column, func(c Cell, column int32) int { return cmp.Compare(c.Column, column) }); ok {
		return r.Cells[i]
	}
	return Cell{Column: column}
}

// Own returns the cells that are not copies.
func (r Row) Own() []Cell {
	copied := func(c Cell) bool { return c.Copied }
	if !slices.ContainsFunc(r.Cells, copied) {
		return r.Cells
	}
	return slices.DeleteFunc(slices.Clone(r.Cells), copied)
}

// Letters names a column as a spreadsheet does: 1 is A, and 27 is AA.
func Letters(column int32) string {
	if column <= 0 {
		return ""
	}
	return Letters((column-1)/26) + string('A'+(column-1)%26)
}

// budget counts what a file has yielded, which may far exceed its size.
type budget struct{ cells, text int }

func (b *budget) spend(text string) error {
	b.cells++
	b.text += len(text)
	switch {
	case b.cells > maxCells:
		return fmt.Errorf("the file is past the limit of %d filled cells", maxCells)
	case b.text > maxText:
		return fmt.Errorf("the cells are past the limit of %d MiB of text", maxText>>20)
	}
	return nil
}

var errOutside = fmt.Errorf("the sheet is past the limit of %d rows or %d columns", MaxRows, MaxColumns)

func refuse(file string, pos timelines.Pos, err error) error {
	return timelines.Problems{{File: file, Pos: pos, Cause: err.Error()}}
}
