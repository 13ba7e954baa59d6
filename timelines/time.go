package timelines

import (
	"fmt"
	"math"
	"strconv"
	"strings"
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
