package spelling

import (
	"slices"
	"strings"
	"unicode"
)

// Names finds, among names that need no declaring, one that is a slip for
// another. Its time is in proportion to the names. The zero Names is empty.
type Names struct {
	// byKey holds each name under its letters, and under those with one left out.
	byKey map[string][]string
}

// crowded caps the names under one key, as with those that differ only by a number.
const crowded = 8

// Add takes a name, and returns an earlier one that it may be a slip for, or "".
func (s *Names) Add(name string) (twin string) {
	if s.byKey == nil {
		s.byKey = map[string][]string{}
	}
	letters := squeeze(name)
	for i := len(letters); i >= 0; i-- {
		key := string(letters[:i]) + string(letters[min(i+1, len(letters)):])
		for _, other := range s.byKey[key] {
			if twin == "" && IsSlip(name, other) {
				twin = other
			}
		}
		if len(s.byKey[key]) < crowded {
			s.byKey[key] = append(s.byKey[key], name)
		}
	}
	return twin
}

// IsSlip reports whether two names differ as typing mistakes do. Names of a
// series, such as arm1 and arm2, cam-a and cam-b, or xband and sband, do not.
func IsSlip(first, second string) bool {
	if strings.EqualFold(first, second) || len(first) > longest || len(second) > longest {
		return false
	}
	a, b := squeeze(first), squeeze(second)
	if slices.Equal(a, b) {
		return true
	}
	if min(len(a), len(b)) < 3 || editDistance(a, b) > 1 || !slices.Equal(series(first), series(second)) {
		return false
	}
	isSwap := slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
	return len(a) != len(b) || isSwap || len(a) > 3 && a[0] == b[0]
}

// series returns the digits of a name, and its letters that stand alone.
func series(name string) (marks []rune) {
	for _, word := range strings.FieldsFunc(name, isSeparator) {
		letters := []rune(word)
		for i, r := range letters {
			isSuffix := i > 0 && i == len(letters)-1 && unicode.IsUpper(r) && unicode.IsLower(letters[i-1])
			if unicode.IsDigit(r) || len(letters) == 1 || isSuffix {
				marks = append(marks, unicode.ToLower(r))
			}
		}
	}
	return marks
}
