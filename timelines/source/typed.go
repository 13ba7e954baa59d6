package source

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/cuff/cuff/timelines"
)

// YAML takes some of what people type in text for its own marks, and the library
// drops them. So the text is looked at again, around each value.

// typed is what stands around a single value in the file, and is not in its node.
type typed struct {
	// prefix is a tag that YAML does not define, or an anchor that no alias uses.
	prefix string
	// comment follows an unquoted value, and is not set apart as comments are.
	comment string
	// runsOn says that the comment reads as more of the value.
	runsOn bool
	// cutNumber says that a comma between two digits ended the value.
	cutNumber bool
	// midSentence says that the value follows a comma within brackets, and reads as more of the one before.
	midSentence bool
}

var standardTag = regexp.MustCompile(`^(!!|!<tag:yaml\.org,2002:)(str|int|float|bool|null|map|seq|merge|timestamp|binary|set|omap|pairs)>?$`)

// mayHideText reports whether text has anything that findTyped looks for.
func mayHideText(text string) bool {
	if strings.ContainsAny(text, "!&#") {
		return true
	}
	for i := range len(text) - 1 {
		if text[i] == ',' && i > 0 && isDigit(text[i-1]) && isDigit(text[i+1]) || text[i] == '[' && opensSentence(text[i+1:]) {
			return true
		}
	}
	return false
}

func opensSentence(text string) bool {
	r, _ := utf8.DecodeRuneInString(strings.TrimLeft(text, " \n"))
	return unicode.IsUpper(r)
}

// splitSentence returns the first item that goes on in lower case, in a bracketed
// list of unquoted words that begins with a capital, or nil.
func splitSentence(list *yaml.Node) *yaml.Node {
	if list.Kind != yaml.SequenceNode || list.Style&yaml.FlowStyle == 0 || len(list.Content) < 2 || list.Content[0].Style != 0 || !opensSentence(list.Content[0].Value) {
		return nil
	}
	for i, item := range list.Content[1:] {
		before := list.Content[i]
		if r, _ := utf8.DecodeRuneInString(item.Value); unicode.IsLower(r) && item.Style == 0 && before.Style == 0 && strings.Contains(before.Value+item.Value, " ") {
			return item
		}
	}
	return nil
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// findTyped notes what the nodes lack of their text, which begins on some line.
func (d *Document) findTyped(nodes []*yaml.Node, text string, line int) {
	f := finder{doc: d, rest: text, line: line, column: 1, used: map[*yaml.Node]bool{}, midSentence: map[*yaml.Node]bool{}, below: map[*yaml.Node]*yaml.Node{}}
	walk(nodes, func(n *yaml.Node) {
		if n.Kind == yaml.AliasNode {
			f.used[n.Alias] = true
		} else if item := splitSentence(n); item != nil {
			f.midSentence[item] = true
		}
		for i := 0; n.Kind == yaml.MappingNode && i+1 < len(n.Content); i += 2 {
			if key, value := n.Content[i], n.Content[i+1]; value.Line > key.Line || isNull(value) && value.Value == "" {
				f.below[key] = value
			}
		}
	})
	walk(nodes, f.visit)
}

func walk(nodes []*yaml.Node, visit func(*yaml.Node)) {
	for _, n := range nodes {
		visit(n)
		walk(n.Content, visit)
	}
}

// finder goes through a text once, in step with its nodes.
type finder struct {
	doc          *Document
	rest         string
	line, column int
	// used holds the nodes that aliases name.
	used, midSentence map[*yaml.Node]bool
	// below maps each key that has no value on its own line to its value.
	below map[*yaml.Node]*yaml.Node
}

// seek moves to a node, and reports false if that is behind or not in the text.
func (f *finder) seek(n *yaml.Node) bool {
	for f.rest != "" && (f.line < n.Line || f.line == n.Line && f.column < n.Column) {
		r, size := utf8.DecodeRuneInString(f.rest)
		f.rest = f.rest[size:]
		f.column++
		if r == '\n' || r == '\u2028' || r == '\u2029' {
			f.line, f.column = f.line+1, 1
		}
	}
	return f.line == n.Line && f.column == n.Column
}

func (f *finder) visit(n *yaml.Node) {
	if n.Kind == yaml.AliasNode || !f.seek(n) {
		return
	}
	if n.Kind != yaml.ScalarNode {
		if inside, ok := strings.CutPrefix(f.rest, "["); ok {
			f.warnOfLoss(n, gluedComment(inside))
		}
		if tag := firstWord(f.rest); n.Style&yaml.TaggedStyle != 0 && strings.HasPrefix(tag, "!") && !standardTag.MatchString(tag) {
			f.doc.warnf(posOf(n), "%s is a YAML tag, and is ignored; if it is text, put the text in quotes", Quote(tag))
		}
		return
	}
	t := typed{midSentence: f.midSentence[n]}
	rest := f.rest
	if n.Value != "" || n.Anchor != "" || n.Style != 0 || strings.HasPrefix(rest, "!") {
		t.prefix, rest = f.properties(n)
	}
	if n.Style&^yaml.TaggedStyle == 0 {
		t.readTail(n.Value, rest)
	}
	// Most keys take no value for an empty one, so nothing that reads it would tell.
	if n.Value == "" && strings.Trim(t.comment, "#") != "" {
		f.warnOfLoss(n, t.comment)
		t.comment, t.runsOn = "", false
	}
	if value := f.below[n]; value != nil {
		f.lookBelow(n, value)
	}
	if t != (typed{}) {
		if f.doc.typed == nil {
			f.doc.typed = map[timelines.Pos]typed{}
		}
		f.doc.typed[posOf(n)] = t
	}
}

// lookBelow looks, from a key, for a comment in the place of a value that is empty, or begins on a later line.
func (f *finder) lookBelow(key, value *yaml.Node) {
	rest, ok := strings.CutPrefix(f.rest, key.Value+":")
	if !ok {
		return
	}
	if value.Line > key.Line {
		if comment := gluedComment(rest); value.Kind == yaml.ScalarNode || len(comment) > 1 && isDigit(comment[1]) {
			f.warnOfLoss(key, comment)
		}
		return
	}
	below, ok := strings.CutPrefix(strings.TrimLeft(rest, " \t"), "\n"+strings.Repeat(" ", key.Column))
	comment := gluedComment(below)
	// A list or a mapping that was commented out is meant to be left out, and readTail finds a number.
	if ok && comment != "" && comment[1] != '-' && !isDigit(comment[1]) && !strings.Contains(comment, ":") {
		f.warnOfLoss(key, comment)
	}
}

// gluedComment returns the comment that a line goes on with, if no space follows its #.
func gluedComment(text string) string {
	if text = strings.TrimLeft(text, " \t"); len(text) > 1 && text[0] == '#' && !strings.ContainsRune(" \t\n#", rune(text[1])) {
		return strings.TrimSpace(firstLine(text))
	}
	return ""
}

func (f *finder) warnOfLoss(at *yaml.Node, comment string) {
	if comment != "" {
		f.doc.warnf(posOf(at), lostToComment, Quote(comment))
	}
}

// properties passes a value's tag and anchor, and returns those that serve no purpose.
func (f *finder) properties(n *yaml.Node) (prefix, rest string) {
	var idle []string
	rest = f.rest
	for _, mark := range []string{"!", "&", "!"} {
		next := strings.TrimLeft(rest, " \t\n")
		word := firstWord(next)
		if mark == "&" {
			word = mark + n.Anchor
		}
		if word == "&" || !strings.HasPrefix(word, mark) || !strings.HasPrefix(next, word) {
			continue
		}
		if rest = next[len(word):]; mark == "&" && !f.used[n] || mark == "!" && !standardTag.MatchString(word) {
			idle = append(idle, word)
		}
	}
	return strings.Join(idle, " "), rest
}

func firstWord(text string) string {
	const longest = 1024
	text = text[:min(len(text), longest)]
	if end := strings.IndexAny(text, " \t\n"); end >= 0 {
		return text[:end]
	}
	return text
}

// readTail looks at what follows an unquoted value, with which text begins.
func (t *typed) readTail(value, text string) {
	last := ""
	for word := range strings.FieldsSeq(value) {
		var ok bool
		if text, ok = strings.CutPrefix(strings.TrimLeftFunc(text, unicode.IsSpace), word); !ok {
			return
		}
		last = word
	}
	if len(text) > 1 && text[0] == ',' && isDigit(text[1]) && last != value && last != "" && isDigit(last[len(last)-1]) {
		t.cutNumber = true
	}
	next := strings.TrimLeft(text, " \t")
	gap := len(text) - len(next)
	if item, ok := strings.CutPrefix(next, ","); ok && gluedComment(item) != "" { // the next item within brackets
		next = strings.TrimLeft(item, " \t")
	}
	if below, ok := strings.CutPrefix(next, "\n "); ok { // text that is wrapped just before a number sign
		if next = strings.TrimLeft(below, " "); len(next) < 2 || !isDigit(next[1]) {
			return
		}
	}
	if !strings.HasPrefix(next, "#") {
		return
	}
	comment := strings.TrimSpace(firstLine(next))
	words := strings.Fields(comment[1:])
	switch glued := len(comment) > 1 && comment[1] != ' ' && comment[1] != '#'; {
	case glued:
		t.comment, t.runsOn = comment, true
	case gap == 1:
		t.comment = comment
		t.runsOn = len(words) == 0 || strings.ContainsAny(words[0], "0123456789") ||
			slices.Contains(afterNumberSign, words[0]) || slices.Contains(beforeNumberSign, strings.ToLower(last))
	}
}

// These words show that a # with a space on each side means "number", or a key.
var (
	beforeNumberSign = strings.Fields("the a of press dial type enter record report note read serial part item lot step")
	afterNumberSign  = strings.Fields("of on and or to then key sign button twice")
)

// asTyped returns the text of a single value with what YAML took from its front.
func (n Node) asTyped(text string) string {
	t := n.doc.typed[posOf(n.n)]
	if strings.Contains(" "+t.prefix, " &") {
		n.Warnf("%s is kept as text, since no alias uses it as an anchor; put the text in quotes", Quote(t.prefix))
	}
	if t.cutNumber {
		n.Warnf("a comma within brackets ends the text at %s, in the middle of a number; put the text in quotes", Quote(text))
	}
	if t.midSentence {
		n.Warnf("a comma within brackets makes %s an item of its own; if it is part of a sentence, put that in quotes", Quote(text))
	}
	// No word of a notice may be lost, so there any close comment counts.
	if label := fold(n.label); t.runsOn || strings.HasPrefix(label, "warning") || strings.HasPrefix(label, "caution") {
		n.warnOfComment(t)
	}
	if t.prefix == "" {
		return text
	}
	return strings.TrimSpace(t.prefix + " " + text)
}

// warnOfMarks is for a value that is not text, and so keeps to YAML's reading.
// A name may go on with any word, and other values only with a number.
func (n Node) warnOfMarks(isName bool) {
	t := n.doc.typed[posOf(n.n)]
	if t.prefix != "" {
		n.Warnf("YAML takes %s for a tag or an anchor, so it is left out; delete it, or put the whole value in quotes", Quote(t.prefix))
	}
	words := strings.TrimLeft(t.comment, "# ")
	if t.runsOn && words != "" && (isName && gluedComment(t.comment) != "" || isDigit(words[0]) && (isName || t.comment[1] != ' ')) {
		n.warnOfComment(t)
	}
}

const lostToComment = "%s is left out, since YAML takes a # after a space for a comment; put the text in quotes"

func (n Node) warnOfComment(t typed) {
	if t.comment != "" {
		n.Warnf(lostToComment, Quote(t.comment))
	}
}
