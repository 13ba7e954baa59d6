package source

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cuff/cuff/timelines"
)

// Entry is a key of a mapping, and its value.
type Entry struct {
	Key   string
	Pos   timelines.Pos
	Value Node
}

// Entries reads a mapping whose keys the user chooses, in file order. Keys that
// differ only in letter case are repeats. What a merge key (<<) brings in comes
// last, and yields to the mapping's own keys. A key with no value is an empty mapping.
func (n Node) Entries() ([]Entry, bool) {
	if n.Present() && isNull(n.n) {
		return nil, true
	}
	if !n.IsMapping() {
		n.expected("keys with values")
		return nil, false
	}
	entries := make([]Entry, 0, len(n.n.Content)/2)
	seen := map[string]int32{}
	var merged []Node
	for pair := range slices.Chunk(n.n.Content, 2) {
		key := n.doc.node(pair[0], n.label)
		if key.n.Kind == yaml.ScalarNode && key.n.Tag == "!!merge" {
			merged = append(merged, n.doc.node(pair[1], "<<").OneOrMore()...)
			continue
		}
		name, ok := key.Name()
		if line, repeated := seen[fold(name)]; repeated {
			key.Errorf("key %s is repeated; it is already on line %d", Quote(name), line)
		} else if ok {
			seen[fold(name)] = key.pos.Line
			entries = append(entries, Entry{name, key.pos, n.doc.node(pair[1], name)})
		}
	}
	for _, m := range merged {
		defaults, _ := m.Entries()
		for _, e := range defaults {
			if _, overridden := seen[fold(e.Key)]; !overridden {
				seen[fold(e.Key)] = e.Pos.Line
				entries = append(entries, e)
			}
		}
	}
	return entries, true
}

// Warnf adds a warning at the key.
func (e Entry) Warnf(format string, args ...any) { e.Value.doc.warnf(e.Pos, format, args...) }

// Pairs is Entries for a mapping of people's words, in which nothing is an error.
// A key is read as Text is, and a repeated one is kept, with a warning. Any other value has no pairs.
func (n Node) Pairs() []Entry {
	if !n.IsMapping() {
		return nil
	}
	var own, merged []Entry
	seen := map[string]int32{}
	for pair := range slices.Chunk(n.n.Content, 2) {
		key := n.doc.node(pair[0], n.label)
		if key.n.Tag == "!!merge" {
			for _, m := range n.doc.node(pair[1], "<<").OneOrMore() {
				merged = append(merged, m.Pairs()...)
			}
			continue
		}
		name := key.spell()
		if line, repeated := seen[fold(name)]; repeated {
			key.Warnf("key %s is repeated from line %d; both are kept", Quote(name), line)
		}
		seen[fold(name)] = key.pos.Line
		own = append(own, Entry{name, key.pos, n.doc.node(pair[1], name)})
	}
	return append(own, slices.DeleteFunc(merged, func(e Entry) bool { return seen[fold(e.Key)] != 0 })...)
}

// spell writes a key that may be a list or a mapping, as the inside of an unquoted {{CHECK}} is.
func (n Node) spell() string {
	if n.isScalar() {
		return strings.TrimSpace(n.withSymbols(n.asTyped(n.n.Value)))
	}
	var words []string
	for child := range n.children {
		if word := child.spell(); word != "" {
			words = append(words, word)
		}
	}
	if n.IsList() {
		return "[" + strings.Join(words, ", ") + "]"
	}
	return "{" + strings.Join(words, ": ") + "}"
}

// Has reports whether the value is a mapping with a lower-case key of its own,
// in any letter case. It adds no problem.
func (n Node) Has(key string) bool {
	for i := 0; n.IsMapping() && i < len(n.n.Content); i += 2 {
		if fold(n.n.Content[i].Value) == key {
			return true
		}
	}
	return false
}

// Fields is a mapping whose keys the format fixes.
type Fields struct {
	node    Node
	what    string
	ok      bool
	entries []Entry
	hints   []string // the suggestions made for unknown keys
}

// Fields reads a mapping that may hold only the given lower-case keys, in any
// letter case. Messages call it what, as in "an activity".
func (n Node) Fields(what string, keys ...string) Fields {
	f := Fields{node: n, what: what}
	f.entries, f.ok = n.Entries()
	for i, e := range f.entries {
		if f.entries[i].Key = fold(e.Key); slices.Contains(keys, f.entries[i].Key) {
			continue
		}
		hint := timelines.Suggest(e.Key, keys)
		switch key, _, glued := strings.Cut(fold(e.Key), ":"); {
		case glued && slices.Contains(keys, key):
			f.hints = append(f.hints, timelines.Suggest(key, keys))
			hint = "; put a space after the colon"
		case isNull(e.Value.n) && isDigit(e.Key[0]):
			hint = "; a comma ends a value here, so write decimals with a point and no thousands separator"
		case isNull(e.Value.n) && n.n.Style&yaml.FlowStyle != 0 && i > 0 && (hint == "" || strings.Contains(e.Key, " ")):
			hint = "; a comma ends a value within braces, so put quotes around text, or brackets around a list"
		case hint == "":
			hint = "; its keys are " + strings.Join(keys, ", ")
		}
		f.hints = append(f.hints, hint)
		n.doc.Problems.Addf(n.doc.File, e.Pos, "unknown key %s in %s%s", Quote(e.Key), what, hint)
	}
	return f
}

// Get returns the value of a key, which may be absent.
func (f Fields) Get(key string) Node {
	for i := range f.entries {
		if f.entries[i].Key == key {
			return f.entries[i].Value
		}
	}
	return Node{}
}

// Need is Get, and adds a problem if the key is missing.
func (f Fields) Need(key string) Node {
	n := f.Get(key)
	if !n.Present() && !f.Excused(key) {
		f.node.Errorf("%s needs the key %q", f.what, key)
	}
	return n
}

// Excused reports whether a problem already stands that explains why a key is
// missing: it seems misspelt, or the value is no mapping at all.
func (f Fields) Excused(key string) bool {
	return !f.ok || len(f.hints) > 0 && !f.Get(key).Present() && slices.Contains(f.hints, timelines.Suggest(key, []string{key}))
}
