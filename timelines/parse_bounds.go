package timelines

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// longestRange limits the text in which every hyphen is tried as the middle.
const longestRange = 200

var (
	rangeMark    = regexp.MustCompile(`(?i)\+/?-|±|\.{2,3}|…|[\s\pZ]to[\s\pZ]|[,~‐‑‒–—−-]`)
	decimalComma = regexp.MustCompile(`\d,\d`)
)

// ParseBounds reads one time, or a range: "10s-20s", "5..10m", "5 to 10 min",
// "10m ± 30s" or "[5s, 15s]". The unit at the end of a range serves a bare number
// at its start, unless a comma parts them or it would turn the range round.
// Doubt is a warning for the user if a bare number was left as seconds beside another unit.
func ParseBounds(text string) (b Bounds, doubt string, err error) {
	t, err := ParseTime(text)
	if err == nil || len(text) > longestRange {
		return Exactly(t), "", err
	}
	inner := strings.TrimSpace(text)
	if strings.HasPrefix(inner, "[") && strings.HasSuffix(inner, "]") {
		inner = inner[1 : len(inner)-1]
	} else if decimalComma.MatchString(inner) {
		return Bounds{}, "", fmt.Errorf("%q %w", text, errComma)
	}
	if t, err := ParseTime(inner); err == nil {
		return Exactly(t), "", nil
	}
	for _, at := range rangeMark.FindAllStringIndex(inner, -1) {
		first, second := strings.TrimSpace(inner[:at[0]]), strings.TrimSpace(inner[at[1]:])
		b, doubt, cause := parseEnds(first, inner[at[0]:at[1]], second)
		switch {
		case cause == nil && b.Min > b.Max:
			return Bounds{}, "", errors.New(strings.TrimSuffix(fmt.Sprintf("min %s is above max %s; %s", b.Min, b.Max, doubt), "; "))
		case cause == nil:
			return b, doubt, nil
		case !errors.Is(cause, errNotTime):
			err = cause
		}
	}
	if errors.Is(err, errNotTime) {
		err = fmt.Errorf("%q is not a time or a range; write seconds (90), units (1h30m), hh:mm:ss, inf, or two of them (10s-20s)", text)
	}
	return Bounds{}, "", err
}

// parseEnds reads the two sides of the mark in a range.
func parseEnds(first, mark, second string) (b Bounds, doubt string, err error) {
	if b.Min, err = ParseTime(first); err != nil {
		return b, "", err
	}
	if b.Max, err = ParseTime(second); err != nil {
		return b, "", err
	}
	either := mark == "±" || mark[0] == '+'
	if scaled, err := ParseTime(first + unitOf(second)); err == nil && isBare(first) && mark != "," && (either || scaled <= b.Max) {
		b.Min = scaled
	} else {
		doubt = MixedUnits(first, second) + MixedUnits(second, first)
	}
	if either {
		b = Bounds{b.Min.Add(-b.Max), b.Min.Add(b.Max)}
	}
	return b, doubt, nil
}
