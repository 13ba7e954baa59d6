package claimfile

import (
	"strings"
	"unicode"

	"github.com/cuff/cuff/internal/spelling"
	"github.com/cuff/cuff/timelines/source"
)

// WarnOfSlips points at each undeclared resource whose name may be a slip for
// another's, since two claims that were meant to clash then do not. Call it once all are read.
func (t *Table) WarnOfSlips() {
	const advice = `, but is a resource of its own; if that is meant, list it under "capacities"`
	var names spelling.Names
	for id, c := range t.Capacities {
		twin := names.Add(c.Name)
		if t.Origins[id] != Claimed {
			continue
		}
		if twin != "" {
			t.places[id].Warnf("%s is nearly %s"+advice, source.Quote(c.Name), source.Quote(twin))
		} else if part := t.namedIn(c.Name); part != "" {
			t.places[id].Warnf("%s may be a list that holds %s and lacks its commas"+advice, source.Quote(c.Name), source.Quote(part))
		}
	}
}

// namedIn returns a resource that is one word of a name such as "arm and mast", or "".
func (t *Table) namedIn(name string) string {
	words := strings.FieldsFunc(name, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("+&/|", r) })
	for _, word := range words {
		if id, known := t.ids[strings.ToLower(word)]; known && len(words) > 1 {
			return t.Capacities[id].Name
		}
	}
	return ""
}
