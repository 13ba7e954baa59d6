// Package wording puts a message about a flight in the crew's words: titles for
// names, and the clock's format for times. Messages about a plan's file, as those
// of check and simulate, keep to the names and times that the file has.
package wording

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cuff/cuff/timelines"
)

// Titles knows what the crew calls the events of a plan. A nil one knows none.
type Titles struct {
	// phrases has the crew's words for an event's name, and for its Plan.Phrase.
	phrases map[string]string
	longest int
}

// TitlesOf returns the titles of a plan's activities, or nil for no plan. One that two agents share is given with its agent.
func TitlesOf(p *timelines.Plan) *Titles {
	if p == nil {
		return nil
	}
	owners, shared := map[string]timelines.AgentID{}, map[string]bool{}
	for _, a := range p.Activities {
		if owner, known := owners[a.Title]; known && owner != a.Agent {
			shared[a.Title] = true
		}
		owners[a.Title] = a.Agent
	}
	t := &Titles{phrases: make(map[string]string, 4*len(p.Activities))}
	for _, a := range p.Activities {
		work := a.Name
		if a.Label() != a.Name {
			work = "“" + a.Title + "”"
		}
		if a.Title != "" && shared[a.Title] {
			work = p.Agent(a.Agent).Name + "'s " + work
		}
		for _, edge := range []string{"start", "end"} {
			phrase := "the " + edge + " of "
			t.phrases[phrase+a.Name], t.phrases[a.Name+":"+edge] = phrase+work, phrase+work
			t.longest = max(t.longest, len(phrase+a.Name))
		}
	}
	return t
}

// Event words an event, given its name.
func (t *Titles) Event(name string) string {
	if t != nil && t.phrases[name] != "" {
		return t.phrases[name]
	}
	if name == "start" {
		return "the start"
	}
	return name
}

// Events words a list of events, given their names.
func (t *Titles) Events(names []string) []string {
	words := make([]string, len(names))
	for i, name := range names {
		words[i] = t.Event(name)
	}
	return words
}

// Titled puts titles in place of the events that a message names.
func (t *Titles) Titled(text string) string { return strings.Join(t.split(text), "") }

var bareStart = regexp.MustCompile(`\b(after|before) start(,|$| \()`)

// Reword is Titled, and also spells the message's times as the clock does. The
// message must hold no text of a user's but names, since "10m" may be metres there.
func (t *Titles) Reword(text string) string {
	parts := t.split(text)
	var times []timelines.Time
	for i := 0; i < len(parts); i += 2 {
		replaceTimes(parts[i], func(at timelines.Time) string { times = append(times, at); return "" })
	}
	unit := unitFor(times)
	for i := 0; i < len(parts); i += 2 {
		parts[i] = replaceTimes(parts[i], func(at timelines.Time) string { return spell(at, unit) })
		parts[i] = bareStart.ReplaceAllString(parts[i], "$1 the start$2")
	}
	return strings.Join(parts, "")
}

// split returns by turns what lies between a message's events, and the crew's words for each.
func (t *Titles) split(text string) (parts []string) {
	from := 0
	for i := 0; t != nil && i < len(text); i++ {
		if end := t.match(text, i); end > i {
			parts = append(parts, text[from:i], t.phrases[text[i:end]])
			from, i = end, end-1
		}
	}
	return append(parts, text[from:])
}

// match returns where the longest event that begins at from ends, or from. It takes only whole words.
func (t *Titles) match(text string, from int) int {
	if before, _ := utf8.DecodeLastRuneInString(text[:from]); inName(before) {
		return from
	}
	for end := min(from+t.longest, len(text)); end > from; end-- {
		if after, _ := utf8.DecodeRuneInString(text[end:]); !inName(after) && t.phrases[text[from:end]] != "" {
			return end
		}
	}
	return from
}

func inName(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' || r == '-' }
