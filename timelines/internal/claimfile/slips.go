package claimfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/cuff/cuff/internal/spelling"
	"github.com/cuff/cuff/timelines/source"
)

var (
	// withAmount matches a claim and its amount that YAML took for one name, as it does "power:7".
	withAmount = regexp.MustCompile(`^(.*\S)\s*[:=]\s*(\d{1,12}(?:\.\d+)?)$`)
	// quantity matches a word that is an amount, such as 7, x7, 7W or 50%.
	quantity = regexp.MustCompile(`^x?\d+(?:\.\d+)?[\pL%]{0,4}$`)
	number   = regexp.MustCompile(`^\d+(?:\.\d+)?$`)
)

// WarnOfSlips points at each undeclared resource whose name may be a slip for
// another's, since two claims that were meant to clash then do not. Call it once all are read.
func (t *Table) WarnOfSlips() {
	const (
		advice  = `, but is a resource of its own; if that is meant, list it under "capacities"`
		amounts = ` seems to give an amount, but is a resource of its own; write {NAME: AMOUNT}, or list it under "capacities" if it is a name`
	)
	// Names that are no slips go first, so that a slip is found wherever it stands.
	var names spelling.Names
	for id, c := range t.Capacities {
		if !t.isInDoubt(id) {
			names.Add(c.Name)
		}
	}
	for id, c := range t.Capacities {
		if !t.isInDoubt(id) {
			continue
		}
		at, name, words := t.places[id], source.Quote(c.Name), wordsOf(c.Name)
		twin, part := names.Add(c.Name), t.namedIn(words, id)
		switch {
		case withAmount.MatchString(c.Name), number.MatchString(c.Name), part != "" && slices.ContainsFunc(words, quantity.MatchString):
			at.Warnf("%s"+amounts, name)
		case twin != "":
			at.Warnf("%s is nearly %s"+advice, name, source.Quote(twin))
		case part != "":
			at.Warnf("%s may be a list that holds %s and lacks its commas"+advice, name, source.Quote(part))
		case slices.Contains([]string{"-", "none", "nothing", "n/a"}, strings.ToLower(c.Name)):
			at.Warnf("%s seems to mean no claim"+advice, name)
		}
	}
}

// isInDoubt reports whether only claims vouch for a resource's name.
func (t *Table) isInDoubt(id int) bool { return t.Origins[id] == Claimed && t.places[id].Present() }

// wordsOf parts a name, in lower case, at spaces and at the marks that people put between names and amounts.
func wordsOf(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune("+&/|:=()[]{}*×@", r)
	})
}

// namedIn returns a resource, other than own, that is one word of a name such as "arm and mast", or "".
func (t *Table) namedIn(words []string, own int) string {
	for _, word := range words {
		if id, known := t.ids[word]; known && int(id) != own {
			return t.Capacities[id].Name
		}
	}
	return ""
}
