package observefile

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// layout is what a header says of the rows under it.
type layout struct {
	separator byte
	// width is the count of columns, and time is that of the times.
	width, time int
	// unit is that of a bare number, or "hh:mm" or "mm:ss".
	unit string
}

// table reads lines of EVENT=TIME, or columns with or without a header.
func (r *reader) table(text string) (reports []report) {
	s := scanner{text, timelines.Pos{Line: 1, Column: 1}}
	var head layout
	known := len(r.problems)
	var points []cell // times whose point could be for thousands
	commas := false
	var title []cell // lines that are mistakes, unless a header follows
	for s.rest != "" && len(r.problems)+len(title) < maxProblems {
		isHint := len(s.line()) == len("sep=;") && strings.HasPrefix(s.rest, "sep=")
		separator := s.separator(head.separator)
		cells, comment := s.row(separator)
		filled := slices.DeleteFunc(slices.Clone(cells), func(c cell) bool { return strings.Trim(c.text, ",;\t ") == "" })
		switch atTop := len(reports) == 0; {
		case len(filled) == 0 && atTop:
			head.unit = commentedUnit(comment, head.unit)
		case len(filled) == 0 || isHint && atTop || isFence(filled[0].text):
		case atTop && head.width > 0 && r.unitsRow(filled) != "":
			head.unit = r.unitsRow(filled)
		case atTop && head.width > 0 && len(filled) == 1 && filled[0].text == "-": // a row of units that names none
		case atTop && r.isHeader(filled) && (head.width == 0 || slices.ContainsFunc(filled, isNameHeading)):
			r.problems = r.problems[:known] // any line before was a title
			head, title = r.header(cells, separator), nil
		case atTop && len(filled) == 1 && !r.isEvent(filled[0]):
			title = append(title, filled[0])
		case len(filled) == 1 && len(cells) > 1 && comment != "":
			r.problems.Addf(r.file, filled[0].pos, "there is no time, since %s is taken for a comment", source.Quote("#"+comment))
		case len(filled) == 1:
			r.problems.Addf(r.file, filled[0].pos, "write EVENT=TIME or EVENT,TIME")
		default:
			row := r.pick(cells, filled, head, separator)
			row.time.text = width.Narrow.String(row.time.text)
			if separator == ';' || separator == '\t' {
				if thousandsPoint.MatchString(row.time.text) {
					points = append(points, row.time)
				}
				commas = commas || decimalComma.MatchString(row.time.text)
				row.time.text = withPoint(row.time.text)
			}
			row.time.text = inUnit(row.time.text, head.unit)
			reports = append(reports, row)
		}
	}
	for _, c := range title {
		r.problems.Addf(r.file, c.pos, "write EVENT=TIME or EVENT,TIME")
	}
	if commas && len(points) > 0 {
		r.problems.Addf(r.file, points[0].pos, "%s is ambiguous beside decimals with commas; write it with no thousands separator", source.Quote(points[0].text))
	}
	return reports
}

// pick finds the name and the time among a row's cells, of which two or more are filled.
func (r *reader) pick(cells, filled []cell, head layout, separator byte) report {
	name := max(slices.IndexFunc(filled, r.isEvent), 0)
	row := report{name: filled[name]}
	if head.width > 2 && head.time < len(cells) && !slices.ContainsFunc(cells[min(head.width, len(cells)):], isFilled) {
		if row.time = cells[head.time]; row.time == row.name { // the event is unknown
			row.name = filled[1]
		}
		return row
	}
	rest := slices.Delete(filled, name, name+1)
	row.time = rest[0]
	switch {
	case len(rest) == 1:
	case separator == ',' && unicode.IsDigit(rune(rest[1].text[0])):
		row.time.text += "," + rest[1].text // perhaps one number, which the parser refuses
	default:
		r.warnings.Addf(r.file, rest[1].pos, "%s is ignored, since no header names its column", source.Quote(rest[1].text))
	}
	return row
}

// unitsRow returns the unit in a row of units under the header, or "" if the row is anything else.
func (r *reader) unitsRow(filled []cell) (unit string) {
	for _, c := range filled {
		if len(wordsOf(c.text)) > 1 || strings.ContainsAny(c.text, "0123456789") || r.isEvent(c) || isNameHeading(c) {
			return ""
		}
		unit = cmp.Or(unit, unitIn(c.text))
	}
	return unit
}

func isNameHeading(c cell) bool { return hasWord(c.text, nameWords) }

func isFilled(c cell) bool { return c.text != "" }

// isHeader is strict, so that a first report with two mistakes is not dropped in silence.
func (r *reader) isHeader(filled []cell) bool {
	if len(filled) < 2 || slices.ContainsFunc(filled, r.isEvent) || strings.Contains(filled[0].text, ":") && unitIn(filled[0].text) == "" {
		return false
	}
	return !slices.ContainsFunc(filled[1:], func(c cell) bool {
		_, err := reportTime(c.text)
		return err == nil || len(filled) == 2 && strings.ContainsAny(c.text, "0123456789") && unitIn(c.text) == ""
	})
}

// The words of a heading, by how surely they mark the times of reports.
var (
	sureWords   = []string{"actual", "observed", "reported", "heard", "received"}
	timeWords   = []string{"time", "t", "at", "when", "elapsed", "met", "pet"}
	nameWords   = []string{"event", "name", "activity", "id"}
	clockWords  = []string{"utc", "gmt", "clock", "local", "date", "timestamp"}
	inBrackets  = regexp.MustCompile(`[(\[].*[)\]]`)
	camelBorder = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
)

func wordsOf(heading string) []string {
	heading = strings.ToLower(camelBorder.ReplaceAllString(heading, "$1 $2"))
	return strings.FieldsFunc(heading, func(r rune) bool { return !unicode.IsLetter(r) && r != ':' })
}

func hasWord(heading string, words []string) bool {
	return slices.ContainsFunc(wordsOf(heading), func(word string) bool { return slices.Contains(words, word) })
}

// unitIn returns the unit that a heading names, or "".
func unitIn(heading string) string {
	for _, word := range wordsOf(heading) {
		if _, err := timelines.ParseTime("1" + word); err == nil || slices.Contains([]string{"hh:mm", "h:mm", "mm:ss", "m:ss", "hh:mm:ss", "h:mm:ss"}, word) {
			return word
		}
	}
	return ""
}

// commentedUnit returns the unit in a header that is written as a comment, or else otherwise.
func commentedUnit(comment, otherwise string) string {
	if i := strings.IndexAny(comment, ",;\t"); i >= 0 && slices.Contains(nameWords, strings.ToLower(strings.TrimSpace(comment[:i]))) {
		return unitIn(comment[i:])
	}
	return otherwise
}

// header finds the column of times, and its unit.
func (r *reader) header(cells []cell, separator byte) layout {
	rank := func(c cell) (score int) {
		for _, marks := range []bool{hasWord(c.text, sureWords), hasWord(c.text, timeWords) || unitIn(c.text) != "", isFilled(c) && !hasWord(c.text, nameWords)} {
			score *= 2
			if marks {
				score++
			}
		}
		return score
	}
	head := layout{separator: separator}
	var rival cell
	count := 0
	for i, c := range cells {
		if !isFilled(c) {
			continue
		}
		count, head.width = count+1, i+1
		switch best := rank(cells[head.time]); {
		case count == 1 || rank(c) > best:
			head.time, rival = i, cell{}
		case rank(c) == best:
			rival = c
		}
	}
	heading := cells[head.time]
	head.unit = unitIn(heading.text)
	switch {
	case count == 2:
		head.width = 2 // the names tell which is which
	case isFilled(rival):
		r.problems.Addf(r.file, rival.pos, `the times could be under %s or %s; call their column "actual"`, source.Quote(heading.text), source.Quote(rival.text))
	}
	if hasWord(heading.text, clockWords) || head.unit == "" && inBrackets.MatchString(heading.text) {
		r.warnings.Addf(r.file, heading.pos, "the times under %s are read as time since the start, in seconds unless they have a unit", source.Quote(heading.text))
	}
	return head
}

// decimalComma leaves out three digits after the comma, which may be thousands.
var decimalComma = regexp.MustCompile(`^(\d+),(\d\d?|\d{4,})( ?\pL*)$`)

var thousandsPoint = regexp.MustCompile(`^[1-9]\d{0,2}\.\d{3}( ?\pL*)$`)

// withPoint turns a decimal comma into a point.
func withPoint(text string) string { return decimalComma.ReplaceAllString(text, "$1.$2$3") }

// inUnit spells a time with the unit that its header gives.
func inUnit(text, unit string) string {
	f, err := strconv.ParseFloat(text, 64)
	switch isBare := err == nil && !strings.ContainsAny(text, "iInN"); {
	case isBare && unit != "" && !strings.Contains(unit, ":"):
		return strconv.FormatFloat(f, 'f', -1, 64) + unit
	case strings.Count(text, ":") != 1:
		return text
	case strings.HasSuffix(unit, "h:mm"):
		return text + ":00"
	case strings.Count(unit, ":") == 1:
		return strings.Replace(text, ":", "m", 1) + "s"
	}
	return text
}
