// Package wording puts a message in the words of a screen: titles for names, and the clock's format for times.
package wording

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
)

// Titler returns what puts titles in place of the names of activities' events.
func Titler(p *timelines.Plan) *strings.Replacer {
	longestFirst := slices.SortedFunc(slices.Values(p.Activities), func(a, b timelines.Activity) int { return cmp.Compare(len(b.Name), len(a.Name)) })
	var pairs []string
	for _, a := range longestFirst {
		title := a.Name
		if a.Label() != a.Name {
			title = "“" + a.Label() + "”"
		}
		for _, edge := range []string{"start", "end"} {
			phrase := "the " + edge + " of "
			pairs = append(pairs, phrase+a.Name, phrase+title, a.Name+":"+edge, phrase+title)
		}
	}
	return strings.NewReplacer(pairs...)
}

var spelledTime = regexp.MustCompile(`\s[+-]?\d[\d.hms]*[hms]\b`)

// Clocked spells a message's times as the clock does. The message must hold no title, in which "10m" may be metres.
func Clocked(text string) string {
	return spelledTime.ReplaceAllStringFunc(text, func(found string) string {
		digits := strings.IndexAny(found, "0123456789")
		t, err := timelines.ParseTime(found[digits:])
		if err != nil {
			return found
		}
		return found[:digits] + t.Add(timelines.Second-1).Clock() // up, so that a little never reads as nothing
	})
}
