package grid

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/cuff/cuff/timelines"
)

const (
	zipMark = "PK\x03\x04"
	// compoundMark opens an .xls file, and a workbook with a password.
	compoundMark = "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
	maxSheets    = 1000
)

// IsWorkbook reports whether data is a workbook, though perhaps of a kind that ReadWorkbook refuses.
func IsWorkbook(data []byte) bool {
	return bytes.HasPrefix(data, []byte(zipMark)) || bytes.HasPrefix(data, []byte(compoundMark))
}

// workbook holds what the sheets share.
type workbook struct {
	*archive
	strings []string
	styles  []style
	// uncalculated is set if the program that wrote it did not work out its formulas.
	uncalculated bool
	budget       budget
}

// ReadWorkbook returns the sheets of an .xlsx file, in the order of their tabs.
// A formula gives the value that was saved with it.
func ReadWorkbook(file string, data []byte) ([]Sheet, error) {
	sheets, err := readWorkbook(data)
	if err != nil {
		return nil, refuse(file, timelines.Pos{}, err)
	}
	return sheets, nil
}

func readWorkbook(data []byte) ([]Sheet, error) {
	if bytes.HasPrefix(data, []byte(compoundMark)) {
		return nil, errors.New("this is an old .xls workbook, or one with a password; save it as .xlsx or CSV, with no password")
	}
	a, err := openArchive(data)
	if err != nil {
		return nil, err
	}
	w := workbook{archive: a}
	main, err := w.mainPart()
	if err != nil {
		return nil, err
	}
	relations, err := w.relations(main)
	if err != nil {
		return nil, err
	}
	if err := w.readShared(relations); err != nil {
		return nil, err
	}
	tabs, err := w.readTabs(main)
	if err != nil {
		return nil, err
	}
	var sheets []Sheet
	for _, t := range tabs {
		i := slices.IndexFunc(relations, func(r relation) bool { return r.id == t.relation })
		if i < 0 {
			return nil, fmt.Errorf("the workbook is damaged: it lacks the sheet %q", t.Name)
		}
		if t.Rows, err = w.readRows(relations[i].target); err != nil {
			return nil, fmt.Errorf("sheet %q: %w", t.Name, err)
		}
		sheets = append(sheets, t.Sheet)
	}
	return sheets, nil
}

func (w *workbook) mainPart() (string, error) {
	main := "xl/workbook.xml"
	if w.has("_rels/.rels") {
		relations, err := w.relations("")
		if err != nil {
			return "", err
		}
		if i := slices.IndexFunc(relations, func(r relation) bool { return r.kind == "officeDocument" }); i >= 0 {
			main = relations[i].target
		}
	}
	if !w.has(main) || !strings.HasSuffix(strings.ToLower(main), ".xml") {
		return "", errNotXLSX
	}
	return main, nil
}

var errNotXLSX = errors.New("this zip file is not an .xlsx workbook; if it is another kind of spreadsheet, such as .ods, .xlsb or .numbers, save it as .xlsx or CSV")

// tab is a sheet whose rows are yet to be read.
type tab struct {
	Sheet
	relation string
}

func (w *workbook) readTabs(main string) (tabs []tab, err error) {
	err = w.scan(main, func(e *element) error {
		switch e.Name.Local {
		case "calcPr":
			w.uncalculated = e.flag("fullCalcOnLoad")
		case "sheet":
			hidden := strings.HasSuffix(strings.ToLower(e.attr("state")), "hidden")
			if tabs = append(tabs, tab{Sheet{Name: e.attr("name"), Hidden: hidden}, e.attr("id")}); len(tabs) > maxSheets {
				return fmt.Errorf("the workbook is past the limit of %d sheets", maxSheets)
			}
		}
		return nil
	})
	if err == nil && len(tabs) == 0 {
		err = errNotXLSX
	}
	return tabs, err
}

func (w *workbook) readShared(relations []relation) (err error) {
	for _, r := range relations {
		switch {
		case !w.has(r.target): // a cell that needs the part says so
		case r.kind == "sharedStrings":
			err = w.readStrings(r.target)
		case r.kind == "styles":
			w.styles, err = w.readStyles(r.target)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *workbook) readStrings(part string) error {
	var text richText
	var spent budget
	return w.scan(part, func(e *element) error {
		if text.take(e); e.Name.Local != "si" {
			return nil
		}
		w.strings = append(w.strings, text.finish())
		return spent.spend("")
	})
}

// richText gathers the runs of one string.
type richText struct{ text []byte }

func (r *richText) take(e *element) {
	if e.Name.Local == "t" && e.parent != "rPh" { // rPh only tells how to say the text
		r.text = append(r.text, e.text...)
	}
}

func (r *richText) finish() string {
	text := tidy(string(r.text))
	r.text = r.text[:0]
	return text
}

var (
	escape   = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)
	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
)

// tidy undoes a workbook's escapes for what XML cannot hold.
func tidy(text string) string {
	if strings.Contains(text, "_x") {
		text = escape.ReplaceAllStringFunc(text, func(code string) string {
			r, _ := strconv.ParseUint(code[2:6], 16, 16) // the pattern has four digits
			return string(rune(r))
		})
	}
	return strings.TrimSpace(lineEnds.Replace(text))
}
