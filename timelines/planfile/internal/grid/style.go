package grid

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/cuff/cuff/timelines"
)

// maxStyles is twice what spreadsheet programs allow.
const maxStyles = 1 << 17

// style is what a cell's look says about its value. A workbook keeps a time as
// a number of days, which only the number format tells from any other number.
type style struct {
	kind Kind
	// suffix is text that the format shows after a number, as in 0 "min".
	suffix string
	struck bool
}

// builtIn holds the formats that a workbook names by number alone. The rest of those are plain.
var builtIn = map[int]string{
	9: "0%", 10: "0%", 14: "m-d-yy", 15: "d-mmm-yy", 16: "d-mmm", 17: "mmm-yy", 18: "h:mm AM/PM", 19: "h:mm:ss AM/PM",
	20: "h:mm", 21: "h:mm:ss", 22: "m/d/yy h:mm", 45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss.0",
	// Those of East Asian locales.
	27: "y", 28: "y", 29: "y", 30: "y", 31: "y", 32: "h:mm", 33: "h:mm:ss", 34: "y", 35: "y", 36: "y",
	50: "y", 51: "y", 52: "y", 53: "y", 54: "y", 55: "y", 56: "y", 57: "y", 58: "y",
}

func (w *workbook) readStyles(part string) (styles []style, err error) {
	formats := map[int]style{}
	for id, code := range builtIn {
		formats[id] = parseFormat(code)
	}
	var fonts []bool // whether each is struck through
	var struck bool
	err = w.scan(part, func(e *element) error {
		format, _ := strconv.Atoi(e.attr("numFmtId")) // one that is absent is 0, the general format
		switch e.parent + "/" + e.Name.Local {
		case "numFmts/numFmt":
			formats[format] = parseFormat(e.attr("formatCode"))
		case "font/strike":
			struck = e.attr("val") == "" || e.flag("val")
		case "fonts/font":
			fonts, struck = append(fonts, struck), false
		case "cellXfs/xf":
			s := formats[format]
			font, _ := strconv.Atoi(e.attr("fontId"))
			s.struck = font >= 0 && font < len(fonts) && fonts[font]
			styles = append(styles, s)
		}
		if max(len(styles), len(formats), len(fonts)) > maxStyles {
			return fmt.Errorf("the workbook is past the limit of %d styles", maxStyles)
		}
		return nil
	})
	return styles, err
}

var (
	// formatPart matches a literal, padding, a part in brackets, or any other character.
	formatPart = regexp.MustCompile(`(?s)"[^"]*"|\\.|[_*].|\[[^\]]*\]|.`)
	elapsed    = regexp.MustCompile(`^\[(h+|m+|s+)\]$`)
)

// parseFormat reads a number format's first section, which is for positive numbers.
func parseFormat(code string) style {
	const longest = 255 // as in spreadsheet programs
	var fields, literal string
	for _, part := range formatPart.FindAllString(strings.ToLower(code[:min(len(code), longest)]), -1) {
		if part == ";" {
			break
		}
		switch {
		case part[0] == '"' || part[0] == '\\':
			literal += strings.Trim(part, `"\`)
		case len(part) == 1 || elapsed.MatchString(part):
			fields += part
		}
	}
	fields = strings.ReplaceAll(fields, "general", "")
	has := func(letters string) bool { return strings.ContainsAny(fields, letters) }
	switch {
	case has("y/") && has("ydhm"), has("d") && !has("h"), strings.Contains(fields, "mmm"):
		return style{kind: Date}
	case has("h") && !has("sd["):
		return style{kind: HoursMinutes}
	case has("hms"):
		return style{kind: Length}
	case has("%"):
		return style{suffix: "%"}
	}
	return style{suffix: strings.TrimSpace(literal)}
}

// dayZero is the day that a workbook counts from.
var dayZero = time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)

// show spells a number as the format means it, but without its rounding.
func (s style) show(number string) (string, Kind) {
	const day, lastDay = 24 * 60 * 60, 3e6
	n, err := strconv.ParseFloat(number, 64)
	switch {
	case err != nil || math.IsNaN(n) || math.IsInf(n, 0):
		return number, Plain
	case s.kind == Plain && s.suffix == "%":
		return digits(n*100) + "%", Plain
	case s.kind == Plain:
		return strings.TrimSpace(digits(n) + " " + s.suffix), Plain
	case math.Abs(n) > lastDay:
		return digits(n), Date
	case s.kind == Date:
		at := time.Unix(dayZero.Unix()+int64(math.Round(n*day)), 0).UTC()
		return strings.TrimSuffix(strings.TrimPrefix(at.Format(time.DateTime), "1899-12-30 "), " 00:00:00"), Date
	}
	return clock(timelines.Seconds(n * day)), s.kind
}

// showISO is show for a workbook that keeps its times as ISO 8601 text.
func (s style) showISO(text string) (string, Kind) {
	if at, err := time.Parse("2006-01-02T15:04:05", strings.TrimSuffix(text, "Z")); err == nil && at.Year() == dayZero.Year() {
		text = at.Format("15:04:05.999")
	}
	if strings.Contains(text, "-") {
		return text, Date
	}
	return strings.TrimSuffix(strings.TrimPrefix(text, "T"), "Z"), max(s.kind, Length)
}

// digits keeps the 15 that a spreadsheet shows, which hides the error of binary fractions.
func digits(n float64) string {
	n, _ = strconv.ParseFloat(strconv.FormatFloat(n, 'g', 15, 64), 64) // it was just spelt
	if size := math.Abs(n); size > 1e21 || size < 1e-9 {
		return strconv.FormatFloat(n, 'g', -1, 64)
	}
	return strconv.FormatFloat(n, 'f', -1, 64)
}

// clock spells a time to the millisecond, which is as fine as a spreadsheet keeps it.
func clock(t timelines.Time) string {
	if t = t.Round(timelines.Millisecond); t < 0 {
		return "-" + clock(-t)
	}
	fraction := strings.TrimPrefix((t % timelines.Second).Number(), "0")
	return fmt.Sprintf("%d:%02d:%02d%s", t/timelines.Hour, t%timelines.Hour/timelines.Minute, t%timelines.Minute/timelines.Second, fraction)
}
