package timelines

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/cuff/cuff/internal/spelling"
)

const (
	day  = 24 * Hour
	week = 7 * day
)

// ParseTime reads a number of seconds, a length with units ("90s", "1h30m",
// "2 days"), an ISO 8601 length ("PT1H30M"), a clock reading ("01:30:00"), "inf" or "-inf".
func ParseTime(text string) (Time, error) {
	sign, s := cutSign(text)
	if s == "inf" || s == ".inf" || s == "infinity" || s == "∞" {
		return sign * Inf, nil
	}
	t, err := parseMagnitude(s)
	if err != nil {
		return 0, fmt.Errorf("%q %w", text, err)
	}
	if t > MaxTime {
		return 0, fmt.Errorf("%q is past the limit of %s seconds; write inf for no bound", text, MaxTime.Number())
	}
	return sign * t, nil
}

// cutSign returns 1 or -1, and the rest of a time in lower case.
func cutSign(text string) (sign Time, rest string) {
	s := strings.ToLower(strings.TrimSpace(text))
	for _, minus := range []string{"-", "−"} {
		if rest, ok := strings.CutPrefix(s, minus); ok {
			return -1, rest
		}
	}
	return 1, strings.TrimPrefix(s, "+")
}

var (
	errNotTime = errors.New("is not a time; write seconds (90), units (1h30m), hh:mm:ss or inf")
	errComma   = errors.New("has a comma, which is ambiguous; write decimals with a point and no thousands separator")
)

// unitWords lists longer spellings first, so that "mins" does not become "ms".
var unitWords = strings.NewReplacer(
	"hours", "h", "hour", "h", "hrs", "h", "hr", "h",
	"milliseconds", "ms", "millisecond", "ms",
	"minutes", "m", "minute", "m", "mins", "m", "min", "m",
	"seconds", "s", "second", "s", "secs", "s", "sec", "s",
)

var (
	// leadingDays allows the comma of "1 day, 2:00:00".
	leadingDays = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)[\s\pZ]*(weeks?|wks?|w|days?|d)(?:, )?[\s\pZ]*`)
	isoLength   = regexp.MustCompile(strings.ReplaceAll(`^p(?:#y)?(?:#m)?(?:#w)?(?:#d)?(?:t(?:#h)?(?:#m)?(?:#s)?)?$`, "#", `(\d+(?:[.,]\d+)?)`))
)

func parseMagnitude(s string) (Time, error) {
	if strings.HasPrefix(s, "p") {
		return parseISO(s)
	}
	var days Time
	for strings.ContainsAny(s, "dw") {
		parts := leadingDays.FindStringSubmatch(s)
		if parts == nil {
			break
		}
		unit := day
		if parts[2][0] == 'w' {
			unit = week
		}
		days, s = days.Add(multiple(parts[1], unit)), s[len(parts[0]):]
		if s == "" {
			return days, nil
		}
		if isBare(s) {
			return 0, errNotTime
		}
	}
	t, err := parseShort(s)
	return days.Add(t), err
}

// multiple returns some number of a unit. The number is known to be digits.
func multiple(number string, unit Time) Time {
	f, _ := strconv.ParseFloat(strings.Replace(number, ",", ".", 1), 64)
	return Seconds(f * unit.Seconds())
}

func parseISO(s string) (total Time, err error) {
	parts := isoLength.FindStringSubmatch(s)
	if parts == nil || s == "p" || strings.HasSuffix(s, "t") {
		return 0, errNotTime
	}
	if multiple(parts[1], Second) != 0 || multiple(parts[2], Second) != 0 {
		return 0, errors.New("counts years or months, which have no fixed length; minutes follow a T, as in PT5M")
	}
	for i, unit := range []Time{week, day, Hour, Minute, Second} {
		total = total.Add(multiple(parts[3+i], unit))
	}
	return total, nil
}

// parseShort reads a length that has no days in it.
func parseShort(s string) (Time, error) {
	if s == "" || s[0] != '.' && (s[0] < '0' || s[0] > '9') {
		return 0, errNotTime
	}
	if strings.Contains(s, ":") {
		return parseClock(strings.Split(s, ":"))
	}
	if f, err := strconv.ParseFloat(s, 64); err == nil || errors.Is(err, strconv.ErrRange) {
		return Seconds(f), nil
	}
	if strings.Contains(s, ",") {
		return 0, errComma
	}
	// "1 5s" is a slip, not 15 s: a space may only stand next to a unit.
	words := strings.Fields(s)
	for i := 1; i < len(words); i++ {
		if words[i-1][len(words[i-1])-1] <= '9' && words[i][0] <= '9' {
			return 0, errNotTime
		}
	}
	d, err := time.ParseDuration(unitWords.Replace(strings.Join(words, "")))
	if err != nil {
		return 0, errNotTime
	}
	return Time(d.Round(time.Microsecond) / time.Microsecond), nil
}

func parseClock(parts []string) (Time, error) {
	var seconds float64
	for i, part := range parts {
		f, err := strconv.ParseFloat(part, 64)
		if err != nil || strings.Trim(part, "0123456789.") != "" || i > 0 && f >= 60 {
			return 0, errNotTime
		}
		seconds = seconds*60 + f
	}
	switch len(parts) {
	case 2:
		return 0, fmt.Errorf("is ambiguous; write %[1]s:%[2]s:00 for hours and minutes, or 00:%[1]s:%[2]s for minutes and seconds", parts[0], parts[1])
	case 3:
		return Seconds(seconds), nil
	}
	return 0, errNotTime
}

// isBare reports whether text is a number with no unit.
func isBare(text string) bool {
	text = strings.TrimSpace(text)
	if text == "" || text[len(text)-1] > '9' {
		return false
	}
	_, err := strconv.ParseFloat(text, 64)
	return err == nil
}

var leadingUnit = regexp.MustCompile(`^(?:pt?)?[\d.]+[\s\pZ]*(\pL+)`)

// unitOf returns the first unit in a time, or "" if it has none.
func unitOf(text string) string {
	_, s := cutSign(text)
	if parts := leadingUnit.FindStringSubmatch(s); parts != nil && !isBare(s) {
		return parts[1]
	}
	return ""
}

// MixedUnits returns a warning if text is a bare number, and so seconds, while
// the time beside it has another unit. Otherwise it returns "".
func MixedUnits(text, beside string) string {
	if !isBare(text) || isBare(beside) {
		return ""
	}
	text, unit := strings.TrimSpace(text), unitOf(beside)
	t, _ := ParseTime(text)
	if scaled, err := ParseTime(text + unit); err != nil || scaled == t {
		return ""
	}
	return fmt.Sprintf("%[1]s has no unit, so beside %[2]s it is %[4]s; write %[1]s%[3]s or %[1]ss", text, strings.TrimSpace(beside), unit, spelling.Seconds(text))
}
