package plan

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// A message for a terminal's log names events and spells times as a plan file
// does. One for a screen uses the titles and the clock that the screen shows.

// titler returns what puts titles in place of the names of activities' events.
func titler(p *timelines.Plan) *strings.Replacer {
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

// titled words for the screen, if there is one, a message that names events.
func (c *Core) titled(text string) string {
	if c.board == nil {
		return text
	}
	if c.titles == nil {
		c.titles = titler(c.whole)
	}
	return c.titles.Replace(text)
}

var spelledTime = regexp.MustCompile(`\s[+-]?\d[\d.hms]*[hms]\b`)

// Reword is for a message that names events and times, and holds no title, in which "10m" may be metres.
func (c *Core) Reword(text string) string {
	if c.board == nil {
		return text
	}
	return c.titled(spelledTime.ReplaceAllStringFunc(text, func(found string) string {
		digits := strings.IndexAny(found, "0123456789")
		t, err := timelines.ParseTime(found[digits:])
		if err != nil {
			return found
		}
		return found[:digits] + t.Add(timelines.Second-1).Clock() // up, so that a little never reads as nothing
	}))
}

// timed are the notices that state a time.
var timed = []dispatch.Notice{dispatch.RelaxedMin, dispatch.RelaxedMax, dispatch.NeedsMin, dispatch.NeedsMax, dispatch.Slipped, dispatch.Agreed}

func (c *Core) describe(effect dispatch.Effect) string {
	text := c.part.Program.Describe(effect)
	if slices.Contains(timed, effect.Notice) {
		return c.Reword(text)
	}
	return c.titled(text)
}
