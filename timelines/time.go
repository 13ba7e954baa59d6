package timelines

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Time is an instant, counted from the start of the plan, or a length of time.
// Its unit is the microsecond.
type Time int64

// Units of Time.
const (
	Microsecond Time = 1
	Millisecond      = 1000 * Microsecond
	Second           = 1000 * Millisecond
	Minute           = 60 * Second
	Hour             = 60 * Minute
)

const (
	// Inf is later than every instant, and -Inf earlier. Two of them still
	// add up without overflow.
	Inf Time = 1 << 61
	// MaxTime is the largest finite time that a plan may state, about 31 years.
	MaxTime = 1_000_000_000 * Second
)

// Seconds rounds a number of seconds to a Time, saturating at ±Inf.
func Seconds(s float64) Time {
	return Time(math.Round(max(min(s*float64(Second), float64(Inf)), -float64(Inf))))
}

// Seconds returns t in seconds; ±Inf becomes a floating-point infinity.
func (t Time) Seconds() float64 {
	if !t.Finite() {
		return math.Inf(int(t / Inf))
	}
	return float64(t) / float64(Second)
}

// Finite reports whether t lies strictly between -Inf and Inf.
func (t Time) Finite() bool { return -Inf < t && t < Inf }

// Add returns t+d, saturating. An infinite t wins over an infinite d.
func (t Time) Add(d Time) Time {
	switch {
	case !t.Finite():
		return t
	case !d.Finite():
		return d
	}
	return max(min(t+d, Inf), -Inf)
}

// Round returns the multiple of unit that is nearest to t.
func (t Time) Round(unit Time) Time {
	switch {
	case !t.Finite():
		return t
	case t < 0:
		return -(-t).Round(unit)
	}
	return (t + unit/2) / unit * unit
}

// String spells t as ParseTime reads it: "45s", "1m30s", "0.25s" or "inf".
func (t Time) String() string {
	switch {
	case t < 0:
		return "-" + (-t).String()
	case t >= Inf:
		return "inf"
	}
	var s string
	if t >= Hour {
		s = strconv.FormatInt(int64(t/Hour), 10) + "h"
	}
	if m := t % Hour / Minute; m > 0 {
		s += strconv.FormatInt(int64(m), 10) + "m"
	}
	if rest := t % Minute; rest > 0 || s == "" {
		s += rest.Number() + "s"
	}
	return s
}

// Number spells t as an exact number of seconds, or as "inf" or "-inf".
func (t Time) Number() string {
	switch {
	case t < 0:
		return "-" + (-t).Number()
	case t >= Inf:
		return "inf"
	case t%Second == 0:
		return strconv.FormatInt(int64(t/Second), 10)
	}
	return strings.TrimRight(fmt.Sprintf("%d.%06d", t/Second, t%Second), "0")
}

// Clock spells t as a mission clock shows it, in whole seconds: "01:12", or
// "2:01:12" from the first hour on.
func (t Time) Clock() string {
	switch {
	case !t.Finite():
		return "--:--"
	case t < 0:
		return "-" + (-t).Clock()
	case t >= Hour:
		return fmt.Sprintf("%d:%02d:%02d", t/Hour, t%Hour/Minute, t%Minute/Second)
	}
	return fmt.Sprintf("%02d:%02d", t/Minute, t%Minute/Second)
}

// MarshalJSON writes seconds, or the string "inf" or "-inf".
func (t Time) MarshalJSON() ([]byte, error) {
	if !t.Finite() {
		return []byte(strconv.Quote(t.Number())), nil
	}
	return []byte(t.Number()), nil
}

// UnmarshalJSON reads a number of seconds, or a string that ParseTime accepts.
func (t *Time) UnmarshalJSON(data []byte) error {
	v, err := ParseTime(strings.Trim(string(data), `"`))
	*t = v
	return err
}

// ParseTime reads a number of seconds, a length with units ("90s", "1h30m"),
// a clock reading ("01:30:00"), "inf" or "-inf".
func ParseTime(text string) (Time, error) {
	s := strings.ToLower(strings.TrimSpace(text))
	sign := Time(1)
	if rest, ok := strings.CutPrefix(s, "-"); ok {
		s, sign = rest, -1
	} else {
		s = strings.TrimPrefix(s, "+")
	}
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

var errNotTime = errors.New("is not a time; write seconds (90), units (1h30m), hh:mm:ss or inf")

// unitWords lists longer spellings first, so that "mins" does not become "ms".
var unitWords = strings.NewReplacer(
	"hours", "h", "hour", "h", "hrs", "h", "hr", "h",
	"minutes", "m", "minute", "m", "mins", "m", "min", "m",
	"seconds", "s", "second", "s", "secs", "s", "sec", "s",
)

func parseMagnitude(s string) (Time, error) {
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
		return 0, errors.New("has a comma, which is ambiguous; write decimals with a point and no thousands separator")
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

// Bounds is the closed range of times from Min to Max.
type Bounds struct {
	Min Time `json:"min"`
	Max Time `json:"max"`
}

// Exactly returns the bounds that hold t alone.
func Exactly(t Time) Bounds { return Bounds{t, t} }

// Add returns the range of a value within b plus a value within o.
func (b Bounds) Add(o Bounds) Bounds { return Bounds{b.Min.Add(o.Min), b.Max.Add(o.Max)} }

// Width returns Max-Min.
func (b Bounds) Width() Time { return b.Max.Add(-b.Min) }

// Clamp returns the time within b that is nearest to t.
func (b Bounds) Clamp(t Time) Time { return max(b.Min, min(t, b.Max)) }

// String spells b as "[5s, 15s]".
func (b Bounds) String() string { return "[" + b.Min.String() + ", " + b.Max.String() + "]" }
