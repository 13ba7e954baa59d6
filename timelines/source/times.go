package source

import (
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cuff/cuff/internal/spelling"
	"github.com/cuff/cuff/timelines"
)

// Time reads a time in any spelling that timelines.ParseTime accepts.
func (n Node) Time() (timelines.Time, bool) {
	text, ok := n.scalar("a time")
	if !ok {
		return 0, false
	}
	t, err := timelines.ParseTime(text)
	if err != nil {
		n.Errorf("%v", err)
	}
	n.warnOfClock(text)
	return t, err == nil
}

var likeClock = regexp.MustCompile(`^(0\d)([0-5]\d)$`)

// warnOfClock warns of seconds that are written as a time of day is.
func (n Node) warnOfClock(text string) {
	if len(text) != len("0600") {
		return
	}
	if m := likeClock.FindStringSubmatch(text); m != nil && text != "0000" {
		n.Warnf("%s is read as %s; for hours and minutes, write \"%s:%s:00\"", text, spelling.Seconds(strings.TrimLeft(text, "0")), m[1], m[2])
	}
}

// Bounds reads [min, max], a range such as 10s-20s, or one time that stands for both.
func (n Node) Bounds() (timelines.Bounds, bool) {
	if !n.Present() || n.n.Kind == yaml.ScalarNode {
		text, ok := n.scalar("a time")
		if !ok {
			return timelines.Bounds{}, false
		}
		b, doubt, err := timelines.ParseBounds(text)
		if err != nil {
			n.Errorf("%v", err)
		} else if doubt != "" {
			n.Warnf("%s", doubt)
		}
		n.warnOfClock(text)
		return b, err == nil
	}
	first, second := n.Pair("one time or [min, max]")
	least, okMin := first.Time()
	most, okMax := second.Time()
	if !okMin || !okMax {
		return timelines.Bounds{}, false
	}
	if least > most {
		n.Errorf("min %s is above max %s in %s", least, most, n.label)
		return timelines.Bounds{}, false
	}
	WarnOfUnits(first, second)
	return timelines.Bounds{Min: least, Max: most}, true
}

// WarnOfUnits warns if, of times that belong together, one is a bare number and
// another has a unit other than seconds. Any of them may be absent.
func WarnOfUnits(times ...Node) {
	for _, n := range times {
		for _, other := range times {
			if !n.Present() || !other.Present() {
				continue
			}
			if doubt := timelines.MixedUnits(n.n.Value, other.n.Value); doubt != "" {
				n.Warnf("%s", doubt)
				break
			}
		}
	}
}

var clockRange = regexp.MustCompile(`(?i)^(\d+:[\d:]+|\d{4}|[\d:]+ ?[ap]m) *(?:-|–|\.\.|to) *(\d+:[\d:]+|\d{4}|[\d:]+ ?[ap]m)$`)

// IsRange reports whether a single value is meant as two times, as 1h-2h and 06:00-22:00 are.
func (n Node) IsRange() bool {
	if !n.isScalar() {
		return false
	}
	_, errOne := timelines.ParseTime(n.n.Value)
	_, _, errTwo := timelines.ParseBounds(n.n.Value)
	return errOne != nil && (errTwo == nil || clockRange.MatchString(n.n.Value))
}

// Ends is Pair for two times, which may also be written as a range.
func (n Node) Ends(want string) (first, second Node) {
	if !n.IsRange() {
		return n.Pair(want)
	}
	if m := clockRange.FindStringSubmatch(n.n.Value); m != nil {
		return n.part(m[1]), n.part(m[2])
	}
	b, _ := n.Bounds()
	return n.part(b.Min.String()), n.part(b.Max.String())
}
