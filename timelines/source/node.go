package source

import (
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/unicode/norm"

	"github.com/cuff/cuff/timelines"
)

// Node is a value in a Document. The zero Node is a value that is absent.
//
// A method that reads a value reports false if the node is absent or wrong, and
// in the second case adds a problem to the document. Callers thus need no error
// handling, and one mistake gives one message.
type Node struct {
	doc   *Document
	n     *yaml.Node
	pos   timelines.Pos
	label string // the key that the value stands under, for messages
}

func (d *Document) node(n *yaml.Node, label string) Node {
	pos := posOf(n)
	if n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	return Node{d, n, pos, label}
}

// Present reports whether the file has the value.
func (n Node) Present() bool { return n.n != nil }

// Pos returns where the value begins.
func (n Node) Pos() timelines.Pos { return n.pos }

// IsMapping reports whether the value has keys.
func (n Node) IsMapping() bool { return n.Present() && n.n.Kind == yaml.MappingNode }

// IsList reports whether the value is a list.
func (n Node) IsList() bool { return n.Present() && n.n.Kind == yaml.SequenceNode }

// Errorf adds a problem at the value, unless it is absent.
func (n Node) Errorf(format string, args ...any) {
	if n.Present() {
		n.doc.Problems.Addf(n.doc.File, n.pos, format, args...)
	}
}

// Warnf adds a warning at the value, unless it is absent.
func (n Node) Warnf(format string, args ...any) {
	if n.Present() {
		n.doc.warnf(n.pos, format, args...)
	}
}

func (d *Document) warnf(pos timelines.Pos, format string, args ...any) {
	if len(d.Warnings) < MaxProblems {
		d.Warnings.Addf(d.File, pos, format, args...)
	}
}

func (n Node) expected(want string) {
	var found string
	switch {
	case !n.Present():
		return
	case n.IsMapping():
		found = "a mapping"
	case n.IsList():
		found = "a list"
	case isNull(n.n):
		found = "nothing"
	default:
		found = Quote(n.n.Value)
	}
	n.Errorf("expected %s in %s, but found %s", want, n.label, found)
}

// Quote quotes a user's text for a message, cutting it short if it is long.
func Quote(text string) string {
	const longest = 80
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "..."
	}
	return strconv.Quote(text)
}

func (n Node) scalar(want string) (string, bool) {
	if !n.isScalar() || isNull(n.n) {
		n.expected(want)
		return "", false
	}
	n.warnOfMarks(want == aName)
	// Names that look alike must match, however an editor encoded their accents.
	return norm.NFC.String(n.n.Value), true
}

func (n Node) isScalar() bool { return n.Present() && n.n.Kind == yaml.ScalarNode }

// Text reads a single value as it was typed, with a first word that YAML takes
// for a tag or an anchor. A key with no value is empty text.
func (n Node) Text() (string, bool) {
	if !n.isScalar() || isNull(n.n) && (n.n.Value == "null" || n.n.Value == "~") {
		n.expected("text")
		return "", false
	}
	return norm.NFC.String(n.withSymbols(n.asTyped(n.n.Value))), true
}

// Spelt returns a single value as it is written, or "". It adds no problem.
func (n Node) Spelt() string {
	if !n.isScalar() {
		return ""
	}
	return strings.TrimSpace(n.n.Value)
}

const aName = "a name"

// Name reads text that is not blank, without the space around it.
func (n Node) Name() (string, bool) {
	text, ok := n.scalar(aName)
	if text = strings.TrimSpace(text); ok && text == "" {
		n.expected(aName)
	}
	return text, text != ""
}

// Choice reads one of the given lower-case words, in any letter case.
func (n Node) Choice(words ...string) (string, bool) {
	text, ok := n.scalar("a word")
	if word := fold(text); ok && slices.Contains(words, word) {
		return word, true
	}
	if ok {
		n.Errorf("%s cannot be %s, only one of %s%s", n.label, Quote(text), strings.Join(words, ", "), timelines.Suggest(text, words))
	}
	return "", false
}

// Bool reads true or false, yes or no, on or off.
func (n Node) Bool() (value, ok bool) {
	text, ok := n.scalar("true or false")
	switch fold(text) {
	case "true", "yes", "on":
		return true, true
	case "false", "no", "off":
		return false, true
	}
	if ok {
		n.expected("true or false")
	}
	return false, false
}

// Int reads a whole number.
func (n Node) Int() (int, bool) {
	f, ok := n.Float()
	if f != math.Trunc(f) || math.Abs(f) > math.MaxInt32 {
		n.expected("a whole number of at most nine digits")
		return 0, false
	}
	return int(f), ok
}

// Float reads a finite number.
func (n Node) Float() (float64, bool) {
	text, ok := n.scalar("a number")
	if !ok {
		return 0, false
	}
	f, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(f) || math.IsInf(f, 0) {
		n.expected("a number")
		return 0, false
	}
	return f, true
}

// Pair reads a list of two; want describes it for a message. If the value is
// anything else, both nodes are absent.
func (n Node) Pair(want string) (first, second Node) {
	if !n.IsList() {
		n.expected(want)
		return Node{}, Node{}
	}
	count := 0
	for item := range n.children {
		first, second, count = second, item, count+1
	}
	if count != 2 {
		n.Errorf("expected %s in %s, but found a list of %d", want, n.label, count)
		return Node{}, Node{}
	}
	return first, second
}

// part returns a piece of a single value, as a value in the same place.
func (n Node) part(text string) Node {
	piece := *n.n
	piece.Value = text
	return Node{n.doc, &piece, n.pos, n.label}
}

func (n Node) children(yield func(Node) bool) {
	items, batches := n.n.Content, n.doc.batches[n.n]
	for {
		for _, item := range items {
			if !yield(n.doc.node(item, n.label)) {
				return
			}
		}
		if len(batches) == 0 {
			return
		}
		items, batches = batches[0].items(), batches[1:]
	}
}

// List reads a list. A key with no value is an empty list.
func (n Node) List() ([]Node, bool) { return slices.Collect(n.Items()), n.Listable() }

// Listable reports whether List would succeed. It adds no problem.
func (n Node) Listable() bool { return n.IsList() || n.Present() && isNull(n.n) }

// Items is List for a list that may be long: an item that the caller does not
// keep takes no memory. It ends early once the document has MaxProblems.
func (n Node) Items() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		if n.IsList() {
			n.children(func(item Node) bool { return len(n.doc.Problems) < MaxProblems && yield(item) })
		} else if !n.Listable() {
			n.expected("a list")
		}
	}
}

// OneOrMore reads a list, or one value that stands for a list of one.
func (n Node) OneOrMore() []Node {
	if n.Present() && !n.IsList() && !isNull(n.n) {
		return []Node{n}
	}
	items, _ := n.List()
	return items
}

// Names is OneOrMore for names, which may also stand in one value with commas or
// semicolons between them. A value stays whole if whole, unless nil, says that it is a name.
func (n Node) Names(whole func(name string) bool) []Node {
	var names []Node
	for _, item := range n.OneOrMore() {
		names = append(names, item.Split(whole)...)
	}
	return names
}

// Split is Names for one value. One that is not text stays as it is.
func (n Node) Split(whole func(name string) bool) []Node {
	const most = 10_000
	if !n.isScalar() || !strings.ContainsAny(n.n.Value, ",;") || whole != nil && whole(norm.NFC.String(strings.TrimSpace(n.n.Value))) {
		return []Node{n}
	}
	var names []Node
	for name := range strings.FieldsFuncSeq(n.n.Value, func(r rune) bool { return r == ',' || r == ';' }) {
		if len(names) == most {
			n.Errorf("the list is past the limit of %d items", most)
			return nil
		}
		if name = strings.TrimSpace(name); name != "" {
			names = append(names, n.part(name))
		}
	}
	if len(names) == 0 {
		return []Node{n}
	}
	return names
}

func fold(word string) string { return strings.ToLower(strings.TrimSpace(word)) }
