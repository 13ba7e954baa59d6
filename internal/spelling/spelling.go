// Package spelling tells which name a user meant, and keeps quiet when no name is near.
package spelling

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// longest is the count of characters beyond which spelling tells no more.
const longest = 64

// Nearest returns the candidate that word is a slip or a synonym for, or "".
func Nearest(word string, candidates []string) string {
	target := squeeze(word)
	best, least := "", 2*longest
	for _, c := range candidates {
		if d, near := closeness(target, squeeze(c)); near && d < least {
			best, least = c, d
		}
	}
	if least == 0 {
		return best
	}
	for _, meant := range synonyms[string(target)] {
		if slices.Contains(candidates, meant) {
			return meant
		}
	}
	if best != "" {
		return best
	}
	return soleRelative(word, candidates)
}

// squeeze returns a name in lower case and ordinary width, without the marks that part its words.
func squeeze(name string) []rune {
	letters := make([]rune, 0, min(len(name), longest))
	for _, r := range width.Fold.String(name) {
		if !isSeparator(r) {
			letters = append(letters, unicode.ToLower(r))
		}
		if len(letters) == longest {
			break
		}
	}
	return letters
}

func isSeparator(r rune) bool { return r == '_' || r == '-' || unicode.IsSpace(r) }

// closeness returns the edit distance, and whether it is small for names of this length.
func closeness(a, b []rune) (distance int, near bool) {
	// That two events are both ends makes them no more alike.
	if i, j := slices.Index(a, ':'), slices.Index(b, ':'); i > 0 && j > 0 && slices.Equal(a[i:], b[j:]) {
		a, b = a[:i], b[:j]
	}
	allowed := 3
	switch length := max(len(a), len(b)); {
	case length <= 1:
		allowed = 0
	case length <= 5:
		allowed = 1
	case length <= 9:
		allowed = 2
	}
	if len(a)-len(b) > allowed || len(b)-len(a) > allowed {
		return 0, false
	}
	distance = editDistance(a, b)
	return distance, distance <= allowed
}

// editDistance counts a swap of neighbours as one edit.
func editDistance(a, b []rune) int {
	var rows [3][longest + 1]int
	for j := range len(b) + 1 {
		rows[0][j] = j
	}
	for i := 1; i <= len(a); i++ {
		row, above, older := &rows[i%3], &rows[(i-1)%3], &rows[(i+1)%3]
		row[0] = i
		for j := 1; j <= len(b); j++ {
			change := above[j-1]
			if a[i-1] != b[j-1] {
				change++
			}
			row[j] = min(change, above[j]+1, row[j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return rows[len(a)%3][len(b)]
}

// soleRelative returns the one candidate that word is short for, as "dur" is, or
// that is one of its words, as in "max_time". It returns "" if there are several.
func soleRelative(word string, candidates []string) string {
	const shortest = 3
	word = strings.ToLower(word)
	if len(word) < shortest || len(word) > longest {
		return ""
	}
	words, found := strings.FieldsFunc(word, isSeparator), ""
	for _, c := range candidates {
		lower := strings.ToLower(c)
		if strings.HasPrefix(lower, word) || len(lower) >= shortest && len(words) == 2 && slices.Contains(words, lower) {
			if found != "" {
				return ""
			}
			found = c
		}
	}
	return found
}
