package sheetplan

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"golang.org/x/text/width"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/tree"
	"github.com/cuff/cuff/timelines/planfile/internal/grid"
	"github.com/cuff/cuff/timelines/source"
)

const number = `(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?`

var (
	numbers = regexp.MustCompile(number)
	// unitless matches a number, or a range of numbers, with no unit.
	unitless     = regexp.MustCompile(`(?i)^(?:` + number + `|[^\pL\d:]|to|inf)+$`)
	clockReading = regexp.MustCompile(`\d+(?::\d+)+(?:\.\d+)?`)
	decimalComma = regexp.MustCompile(`(\d),(\d)`)
	// thousands matches what is a thousand in one country and a fraction in the next.
	thousands = regexp.MustCompile(`(?:^|[^\d.,:])[1-9]\d{0,2}[.,]\d{3}(?:\D|$)`)
)

// longestTime spares searching a long text for numbers.
const longestTime = 200

// time reads a time or a range, and spells it as the YAML form does.
func (r *reader) time(pos timelines.Pos, text string, kind grid.Kind, h heading) tree.Value {
	if isNothing(text) {
		return tree.Value{}
	}
	text, err := r.spellTime(pos, width.Narrow.String(text), kind, h)
	switch {
	case err != nil:
	case h.field.isRange():
		_, _, err = timelines.ParseBounds(text)
	default:
		_, err = timelines.ParseTime(text)
	}
	if err != nil {
		r.errorf(pos, "%v", err)
		return tree.Value{}
	}
	return r.text(pos, text)
}

func (r *reader) spellTime(pos timelines.Pos, text string, kind grid.Kind, h heading) (string, error) {
	if h.unit == minutesSeconds && (kind == grid.Plain || kind == grid.Length) {
		r.doubtHours(pos, text)
	}
	switch {
	case len(text) > longestTime:
		return "", fmt.Errorf("%s is not a time", source.Quote(text))
	case kind == grid.Date:
		return "", fmt.Errorf("the cell holds a date or a time of day, %s, and not a length of time; a spreadsheet makes a date of a range such as 5-10, so write 5s-10s", text)
	case kind == grid.HoursMinutes && h.unit == minutesSeconds:
		return "", errors.New("the heading says minutes and seconds, but the spreadsheet took this cell as hours and minutes; write it with units, such as 5m30s")
	case kind != grid.Plain:
		return text, nil
	}
	text, err := r.withPoints(pos, text, h.field)
	if err != nil {
		return "", err
	}
	counted := unitless.MatchString(text) && strings.ContainsAny(text, "123456789") && isTime(text)
	switch {
	case counted && h.unit == "" && r.scaled != nil:
		return "", fmt.Errorf("%s has no unit, and the column %s is not in seconds; write the unit here or in the heading", text, source.Quote(r.scaled.text))
	case counted && strings.Contains(string(h.unit), ":"):
		return "", fmt.Errorf("%s has no unit, and the heading asks for %s", text, h.unit)
	case counted && h.unit != "":
		return numbers.ReplaceAllStringFunc(text, h.unit.scale), nil
	case counted:
		r.doubtSeconds(pos, text)
	}
	return clockReading.ReplaceAllStringFunc(text, h.unit.complete), nil
}

// withPoints turns decimal commas into points, where they can be nothing else.
func (r *reader) withPoints(pos timelines.Pos, text string, f field) (string, error) {
	if text[0] == '[' {
		return text, nil
	}
	if thousands.MatchString(text) {
		if strings.Contains(text, ",") {
			return "", fmt.Errorf("%s is ambiguous; write it with no thousands separator, and decimals with a point", source.Quote(text))
		}
		r.points = append(r.points, tree.Text(pos, text))
	}
	if decimalComma.MatchString(text) && (r.isContinental() || !f.isRange()) {
		r.commas = true
		text = decimalComma.ReplaceAllString(text, "$1.$2")
	}
	return text, nil
}

// isContinental reports whether semicolons part the cells, as they do where the comma is for decimals.
func (r *reader) isContinental() bool { return r.sheets[0].Separator == ';' }

// checkPoints doubts a number such as 1.500 in a file whose decimals may have commas.
func (r *reader) checkPoints() {
	for _, v := range r.points {
		if r.commas {
			r.errorf(v.Pos(), "%s is ambiguous beside decimals with commas; write it with no thousands separator", source.Quote(v.Text()))
		} else if r.isContinental() {
			r.warnf(v.Pos(), "the point in %s is taken for a decimal point, and not for thousands", source.Quote(v.Text()))
		}
	}
}

// scale spells a number of the unit as a time.
func (u unit) scale(number string) string {
	count, err := timelines.ParseTime(number) // which reads an exponent only where there is no unit
	if err != nil || !strings.ContainsAny(number, "eE") {
		return number + string(u)
	}
	return count.Number() + string(u)
}

// complete gives a time with one colon the part that the heading says it lacks.
func (u unit) complete(reading string) string {
	first, rest, _ := strings.Cut(reading, ":")
	switch {
	case strings.Contains(rest, ":"):
	case u == hoursMinutes:
		return reading + ":00"
	case u == minutesSeconds:
		return first + "m" + rest + "s"
	}
	return reading
}
