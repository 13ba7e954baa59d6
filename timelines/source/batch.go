package source

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// A tree of nodes takes some thirty times the memory of its text. So a long list
// at the top level stays text, cut into batches that are parsed as they are read.

const (
	batchSize = 32 << 10
	// maxTree limits the text that is held as a tree at one time.
	maxTree = 16 << 20
	// maxMarks limits it too, since a value of two bytes makes as large a node as any.
	maxMarks = 2_000_000
)

// marks counts what may introduce a value, in quotes and comments too.
func marks(text string) (count int) {
	for _, mark := range []string{",", ":", "[", "{", "?", "- ", "-\t", "-\n"} {
		count += strings.Count(text, mark)
	}
	return count
}

// fitsTree reports whether text may be parsed at once.
func fitsTree(text string) bool { return len(text) <= maxTree && marks(text) <= maxMarks }

// errWhole means that the text cannot safely be read in batches.
var errWhole = errors.New("the document must be parsed whole")

// batch is a run of whole items of a list.
type batch struct {
	text         string
	line, column int
	json         bool
}

// items parses a batch that is known to be sound.
func (b batch) items() []*yaml.Node {
	if b.json {
		return b.jsonItems()
	}
	items, ok := scanSimple(b, true)
	if !ok {
		items, _ = b.parse("") // vet has seen it succeed
	}
	return items
}

// vet returns an error unless the batch means alone what it does in its file.
func (b batch) vet(file string) error {
	if !fitsTree(b.text) {
		return errWhole
	}
	if _, ok := scanSimple(b, false); ok {
		return nil
	}
	_, err := b.parse(file)
	return err
}

func (b batch) parse(file string) ([]*yaml.Node, error) {
	const key = "list:\n"
	d := Document{File: file}
	if d.parse(key+b.text) != nil {
		// Once more, for an error with the file's line numbers.
		d.root = nil
		return nil, errors.Join(d.parse(strings.Repeat("\n", b.line-2)+key+b.text), errWhole)
	}
	if len(d.root.Content) != 2 || !relocate(d.root, b.line-2, 1) {
		return nil, errWhole
	}
	return d.root.Content[1].Content, nil
}

// relocate moves nodes down by some lines. It reports false for an anchor, which
// another batch might use, and for nesting past the limit.
func relocate(n *yaml.Node, lines, depth int) bool {
	n.Line += lines
	return n.Anchor == "" && depth <= maxDepth &&
		!slices.ContainsFunc(n.Content, func(child *yaml.Node) bool { return !relocate(child, lines, depth+1) })
}

var bareKey = regexp.MustCompile(`^\w+:( +#.*| *)\n`)

// cutLists takes the block lists out of text. It returns the rest, in which one
// item stands in for each list and all keeps its line, and the lists by their first lines.
func cutLists(text string, size int) (string, map[int][]batch) {
	var rest strings.Builder
	lists := map[int][]batch{}
	for line, afterKey := 1, false; text != ""; {
		first := firstLine(text)
		indent := len(first) - len(strings.TrimLeft(first, " "))
		if !afterKey || !isItem(first, indent) {
			afterKey = afterKey && isBlank(first) || bareKey.MatchString(first)
			rest.WriteString(first)
			text, line = text[len(first):], line+1
			continue
		}
		batches, length := cutList(text, line, indent, size)
		lines := strings.Count(text[:length], "\n")
		rest.WriteString(first[:indent] + "- []" + strings.Repeat("\n", lines))
		lists[line] = batches
		text, line, afterKey = text[length:], line+lines, false
	}
	return rest.String(), lists
}

// cutList cuts up the list that text begins with, and returns its length too.
func cutList(text string, line, indent, size int) (batches []batch, length int) {
	start, b := 0, batch{line: line, column: indent + 1}
	for l := range strings.Lines(text) {
		item := isItem(l, indent)
		if !item && !strings.ContainsRune(" \t\n#", rune(l[0])) {
			break
		}
		if item && length-start >= size {
			b.text = text[start:length]
			batches, start, b.line = append(batches, b), length, line
		}
		length, line = length+len(l), line+1
	}
	b.text = text[start:length]
	return append(batches, b), length
}

func firstLine(text string) string {
	for line := range strings.Lines(text) {
		return line
	}
	return ""
}

func isItem(line string, indent int) bool {
	dash := strings.TrimLeft(line, " ")
	return len(line)-len(dash) == indent && (strings.HasPrefix(dash, "- ") || strings.HasPrefix(dash, "-\n"))
}

func isBlank(line string) bool {
	line = strings.TrimLeft(line, " ")
	return line == "" || line[0] == '\n' || line[0] == '#'
}

// parseBatched is parse with the top level's block lists left in batches of
// about size bytes. After an error, only parse can say what the text means.
func (d *Document) parseBatched(text string, size int) error {
	// The library ends lines at the first three, skips the fourth, and lets directives change tags.
	for _, odd := range []string{"\u0085", "\u2028", "\u2029", "\uFEFF", "%TAG"} {
		if strings.Contains(text, odd) {
			return errWhole
		}
	}
	rest, lists := cutLists(text, size)
	if len(rest)-strings.Count(rest, "\n") > maxTree || marks(rest) > maxMarks {
		return errWhole
	}
	if err := d.parse(rest); err != nil {
		return err
	}
	if d.root == nil || d.root.Kind != yaml.MappingNode {
		return errWhole
	}
	for pair := range slices.Chunk(d.root.Content, 2) {
		// What looked like a list may have stood within quotes.
		list := pair[1]
		if batches := lists[list.Line]; batches != nil && list.Kind == yaml.SequenceNode && len(list.Content) == 1 {
			delete(lists, list.Line)
			d.batches[list], list.Content = batches, nil
			for _, b := range batches {
				if err := b.vet(d.File); err != nil {
					return err
				}
			}
		}
	}
	if len(lists) > 0 {
		return errWhole
	}
	return nil
}
