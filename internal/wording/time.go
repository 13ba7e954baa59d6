package wording

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
)

// tenth is the finest unit that a person reads a time to, unless that would hide it.
const tenth = 100 * timelines.Millisecond

// Amount spells a length of time as the clock does. A short one has tenths of a second, and a little never reads as nothing.
func Amount(t timelines.Time) string { return spell(t, unitFor([]timelines.Time{t})) }

// Column spells a time as the clock does, with tenths of a second always, so that a column of them lines up.
func Column(t timelines.Time) string {
	if !t.Finite() {
		return t.Number()
	}
	text := spell(t.Round(tenth), tenth)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return text
}

// spell gives a time of ten seconds or more to the unit, and a shorter one to a tenth at least.
func spell(t, unit timelines.Time) string {
	switch {
	case !t.Finite():
		return t.Clock()
	case t < 0:
		return "-" + spell(-t, unit)
	}
	t = rounded(t, unit)
	return t.Clock() + strings.TrimPrefix((t%timelines.Second).Number(), "0")
}

func rounded(t, unit timelines.Time) timelines.Time {
	if max(t, -t) < 10*timelines.Second {
		unit = min(unit, tenth)
	}
	return t.Round(unit)
}

// unitFor returns the coarsest unit that tells the times from each other, and from zero.
func unitFor(times []timelines.Time) timelines.Time {
	times = append(slices.Clone(times), 0)
	slices.Sort(times)
	times = slices.Compact(times)
	unit := timelines.Second
	for i := 1; i < len(times); i++ {
		for unit > 1 && rounded(times[i-1], unit) == rounded(times[i], unit) {
			unit /= 10
		}
	}
	return unit
}

var spelledTime = regexp.MustCompile(`(^|\s)[+-]?\d[\d.hms]*[hms]\b`)

// replaceTimes replaces each time that is spelled as in a plan's file.
func replaceTimes(text string, with func(timelines.Time) string) string {
	return spelledTime.ReplaceAllStringFunc(text, func(found string) string {
		digits := strings.IndexAny(found, "0123456789")
		t, err := timelines.ParseTime(found[digits:])
		if err != nil {
			return found
		}
		return found[:digits] + with(t)
	})
}
