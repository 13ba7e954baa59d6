package stnufile

import (
	"iter"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// maxWords is as far as a line of an edge or a link is read.
const maxWords = 100

// section is a part of a file in the plain text form.
type section uint8

const (
	noSection section = iota
	kindSection
	nameSection
	edgeSection
	linkSection
	nameCount
	edgeCount
	linkCount
	sections
)

// headings are spelt by their letters alone.
var headings = map[string]section{
	"kindofnetwork": kindSection, "timepointnames": nameSection, "ordinaryedges": edgeSection, "contingentlinks": linkSection,
	"numtimepoints": nameCount, "numordinaryedges": edgeCount, "numcontingentlinks": linkCount,
}

// row is a line that is neither blank nor a comment.
type row struct {
	section section
	line    int32
	text    string
}

func rows(text string) iter.Seq[row] {
	return func(yield func(row) bool) {
		var r row
		for r.text = range strings.Lines(text) {
			r.line++
			switch content := strings.TrimSpace(r.text); {
			case content == "":
			case content[0] == '#':
				if s, ok := headings[strings.Map(lowerLetter, content)]; ok {
					r.section = s
				}
			case !yield(r):
				return
			}
		}
	}
}

func lowerLetter(r rune) rune {
	if !unicode.IsLetter(r) {
		return -1
	}
	return unicode.ToLower(r)
}

var otherFormat = regexp.MustCompile(`^\s*([{(;%]|---|["']?\w+["']?\s*:(\s|$))`)

// IsPlain reports whether text is in the plain text form. Its headings are
// comments in YAML, so what stands under the first one decides.
func IsPlain(text string) bool {
	for r := range rows(text) {
		if other := otherFormat.MatchString(r.text); other || r.section != noSection {
			return !other
		}
	}
	return false
}

// ReadPlain reads the plain text form.
func ReadPlain(file, text string) (*timelines.Plan, timelines.Problems, error) {
	n := newNetwork(file)
	var nodes []word
	for r := range rows(text) {
		if r.section == nameSection {
			nodes = append(nodes, n.words(r, timelines.MaxEvents+2)...)
		}
		if n.full(len(nodes), 0, timelines.Pos{Line: r.line}) {
			return nil, nil, n.problems.Err()
		}
	}
	if len(nodes) == 0 {
		n.errorf(timelines.Pos{}, `the network lists no nodes under "# Time-Point Names"`)
		return n.result()
	}
	n.declare(nodes, "Z")
	found := [sections]int{nameCount: len(nodes)}
	var stated [sections]word
	for r := range rows(text) {
		content := word{strings.TrimSpace(r.text), timelines.Pos{Line: r.line, Column: 1}}
		if n.full(0, found[edgeCount]+found[linkCount], content.pos) {
			return nil, nil, n.problems.Err()
		}
		switch r.section {
		case kindSection:
			if !n.supports(content) {
				return n.result()
			}
		case edgeSection:
			found[edgeCount]++
			n.plainEdge(n.words(r, maxWords))
		case linkSection:
			found[linkCount]++
			n.plainLink(n.words(r, maxWords))
		case nameCount, edgeCount, linkCount:
			if _, err := strconv.Atoi(content.text); err != nil {
				n.errorf(content.pos, "expected a count, but found %s; is a heading missing or misspelt?", source.Quote(content.text))
			}
			stated[r.section] = content
		case noSection:
			n.errorf(content.pos, "this line stands under no heading that cuff knows, such as \"# KIND OF NETWORK\"")
		case nameSection, sections:
		}
	}
	for s, w := range stated {
		if count, err := strconv.Atoi(w.text); err == nil && count != found[s] {
			n.warnf(w.pos, "the count is %d, but the file lists %d; is it cut short?", count, found[s])
		}
	}
	return n.result()
}

// supports reports whether cuff can read a kind of network.
func (n *network) supports(kind word) bool {
	ok := strings.EqualFold(kind.text, "STNU") || strings.EqualFold(kind.text, "STN")
	if !ok {
		n.errorf(kind.pos, "the network is of the kind %s, and cuff reads only STN and STNU", source.Quote(kind.text))
	}
	return ok
}

// words splits a row at spaces outside quotes, up to any comment. It returns
// nothing if a quote is left open.
func (n *network) words(r row, most int) []word {
	words := make([]word, 0, 4)
	pos := timelines.Pos{Line: r.line, Column: 1}
	for rest := r.text; ; {
		skip := func(bytes int) {
			pos.Column += int32(utf8.RuneCountInString(rest[:bytes]))
			rest = rest[bytes:]
		}
		skip(len(rest) - len(strings.TrimLeftFunc(rest, unicode.IsSpace)))
		switch {
		case rest == "" || rest[0] == '#' || len(words) == most:
			return words
		case rest[0] == '\'' || rest[0] == '"':
			name, _, closed := strings.Cut(rest[1:], rest[:1])
			if !closed {
				n.errorf(pos, "this quote is never closed")
				return nil
			}
			words = append(words, word{name, pos})
			skip(len(name) + 2)
		default:
			end := strings.IndexFunc(rest, unicode.IsSpace)
			if end < 0 {
				end = len(rest)
			}
			words = append(words, word{rest[:end], pos})
			skip(end)
		}
	}
}

func (n *network) shaped(words []word, count int, shape string) bool {
	if len(words) != count && len(words) > 0 {
		n.errorf(words[0].pos, "expected the %d values %s, but found %d", count, shape, len(words))
	}
	return len(words) == count
}

func (n *network) plainEdge(words []word) {
	if !n.shaped(words, 3, "FROM WEIGHT TO") {
		return
	}
	from, to := n.node(words[0]), n.node(words[2])
	if most, ok := n.weight(words[1]); ok {
		n.edge(from, to, most, words[0].pos)
	}
}

func (n *network) plainLink(words []word) {
	if !n.shaped(words, 4, "FROM MIN MAX TO") {
		return
	}
	from, to := n.node(words[0]), n.node(words[3])
	least, okMin := n.weight(words[1])
	if most, okMax := n.weight(words[2]); okMin && okMax {
		n.add(from, to, timelines.Bounds{Min: least, Max: most}, true, words[0].pos)
	}
}
