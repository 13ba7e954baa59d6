package timelines

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Pos is a place in a file, counted from 1. The zero Pos is nowhere.
type Pos struct{ Line, Column int32 }

// Problem is an error or a warning about a place in a file.
type Problem struct {
	File  string
	Pos   Pos
	Cause string
}

// Error spells the problem as "file:line:column: cause", safe for a terminal.
// A problem with the file as a whole stands at its first character.
func (p Problem) Error() string {
	return Printable(fmt.Sprintf("%s:%d:%d: %s", p.File, max(p.Pos.Line, 1), max(p.Pos.Column, 1), p.Cause))
}

// Problems gathers all that is wrong with a file.
type Problems []Problem

// maxListed keeps the report on a hopeless file readable.
const maxListed = 50

// Addf appends a problem.
func (ps *Problems) Addf(file string, pos Pos, format string, args ...any) {
	*ps = append(*ps, Problem{file, pos, fmt.Sprintf(format, args...)})
}

// Err returns the problems in file order without repeats, or nil if there are none.
func (ps Problems) Err() error {
	if len(ps) == 0 {
		return nil
	}
	ps = slices.Clone(ps) // Compact would blank the caller's tail
	slices.SortFunc(ps, func(a, b Problem) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Column, b.Pos.Column), cmp.Compare(a.Cause, b.Cause))
	})
	return slices.Compact(ps)
}

// Error lists the problems, one on each line.
func (ps Problems) Error() string {
	var lines []string
	for _, p := range ps[:min(len(ps), maxListed)] {
		lines = append(lines, p.Error())
	}
	if len(ps) > maxListed {
		lines = append(lines, fmt.Sprintf("and %d more", len(ps)-maxListed))
	}
	return strings.Join(lines, "\n")
}

// Printable returns s with every control and text-direction character spelt
// out, so that a user's text cannot steer a terminal.
func Printable(s string) string {
	s = strings.ToValidUTF8(s, "\uFFFD")
	if !strings.ContainsFunc(s, steers) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if steers(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func steers(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}
