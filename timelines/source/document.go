package source

import (
	"encoding/json"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cuff/cuff/timelines"
)

const (
	maxDepth = 100
	// MaxProblems is where a reader stops looking for more.
	MaxProblems = 10_000
	// Aliases may add this many values, and this much text, to a file.
	maxAliasedValues = 2_000_000
	maxAliasedBytes  = maxSize
)

// Document is a YAML or JSON file being read. Walking its nodes gathers
// problems here, so that one reading reports them all.
type Document struct {
	File     string
	Problems timelines.Problems
	// Warnings are about what was read, but perhaps not as it was meant.
	Warnings timelines.Problems
	root     *yaml.Node
	// batches holds the items of the long lists, whose nodes have no content.
	batches map[*yaml.Node][]batch
	typed   map[timelines.Pos]typed
}

// DecodeYAML is DecodeText and then ParseYAML, for a file that has no other form.
func DecodeYAML(file string, data []byte) (*Document, error) {
	text, warnings, err := DecodeText(file, data)
	if err != nil {
		return nil, err
	}
	d, err := ParseYAML(file, text)
	if err != nil {
		return nil, err
	}
	d.Warnings = append(d.Warnings, warnings...)
	return d, nil
}

// ParseYAML reads decoded text as YAML or JSON. It fails on bad syntax, on an
// empty file, and past the limits on nesting and aliases.
func ParseYAML(file, text string) (*Document, error) { return parseYAML(file, text, batchSize) }

func parseYAML(file, text string, size int) (*Document, error) {
	d := &Document{File: file, batches: map[*yaml.Node][]batch{}}
	parse := d.parseAny
	isJSON := json.Valid([]byte(text))
	if isJSON {
		parse = d.parseJSON
	}
	if err := parse(text, size); err != nil {
		return nil, err
	}
	if d.root == nil || isNull(d.root) {
		return nil, refuse(file, timelines.Pos{}, "the file is empty")
	}
	m := measurer{file: file, anchors: map[*yaml.Node]extent{}}
	if _, err := m.measure(d.root, 1); err != nil {
		return nil, err
	}
	if !isJSON && mayHideText(text) {
		d.findTyped([]*yaml.Node{d.root}, text, 1)
		for _, batches := range d.batches {
			for _, b := range batches {
				if mayHideText(b.text) {
					d.findTyped(b.items(), b.text, b.line)
				}
			}
		}
	}
	return d, nil
}

// Root returns the document's outermost value.
func (d *Document) Root() Node { return d.node(d.root, "the file") }

// parseAny reads in batches where it can, and otherwise the whole.
func (d *Document) parseAny(text string, size int) error {
	if len(text) <= size {
		return d.parse(text)
	}
	err := d.parseBatched(text, size)
	switch problems, _ := errors.AsType[timelines.Problems](err); {
	case err == nil:
		return nil
	case fitsTree(text):
		d.root, d.batches = nil, nil
		return d.parse(text)
	case len(problems) > 0 && !strings.HasPrefix(problems[0].Cause, "no anchor"):
		return problems
	}
	return tooTangled(d.File)
}

func tooTangled(file string) error {
	return refuse(file, timelines.Pos{}, "the file is past the limit of %d MiB or %d values; it may be larger only if its bulk is in top-level lists, in JSON or with a \"- \" line for each item, that use no anchors", maxTree>>20, maxMarks)
}

func (d *Document) parse(text string) error {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		var doc yaml.Node
		switch err := decoder.Decode(&doc); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return syntaxError(d.File, text, err)
		case len(doc.Content) == 0 || isNull(doc.Content[0]):
		case d.root != nil:
			return refuse(d.File, posOf(&doc), "a second document begins here, and a file may hold only one")
		default:
			d.root = doc.Content[0]
		}
	}
}

var (
	syntaxMessage = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`)
	noBreakSpace  = regexp.MustCompile(`(?m)(^ *-?|:)\x{A0}`)
	slashComment  = regexp.MustCompile(`(?m)(^|[,{\[]) *//`)
	markedText    = regexp.MustCompile("(?:^ *-|:) +([!&*@%`]|[>|] *[^\\s+-])")
	unknownAnchor = regexp.MustCompile(`^unknown anchor '(.*)' referenced`)
	// The library counts lines from 0 in its parser's messages, and from 1 in its scanner's.
	parserMessage = regexp.MustCompile(`^did not find expected (key|node content|'-' indicator|',' or|<)|^found (undefined tag|duplicate %|incompatible YAML)`)
)

// syntaxError recovers a place from the library's message, which has at most a line.
func syntaxError(file, text string, err error) error {
	parts := syntaxMessage.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1])
	cause := parts[2]
	if parserMessage.MatchString(cause) {
		line++
	}
	if m := unknownAnchor.FindStringSubmatch(cause); m != nil {
		before, _, _ := strings.Cut(text, "*"+m[1])
		return refuse(file, after(before), "no anchor &%s comes before this alias; if it is text, put it in quotes", m[1])
	}
	start, content := lineAt(text, line)
	indent := len(content) - len(strings.TrimLeft(content, " "))
	pos := after(text[:start+indent])
	switch {
	case strings.Contains(cause, "exceeded max depth"):
		return tooDeep(file, pos)
	case strings.HasPrefix(content[indent:], "\t") || strings.Contains(cause, "tab character"):
		if i := strings.IndexByte(text[start:], '\t'); i >= 0 {
			pos = after(text[:start+i])
		}
		cause = "a tab cannot indent; use spaces"
	case strings.HasPrefix(content, "```"):
		cause = "this line is a Markdown fence; delete it and the closing one"
	case strings.HasPrefix(cause, "did not find expected ',' or"):
		cause = "the list or mapping that opens here lacks a comma or its closing " + cause[len(cause)-3:]
	case cause == "did not find expected key" || cause == "did not find expected '-' indicator":
		cause += "; check the indentation and quotes from here on"
	case strings.HasPrefix(cause, "mapping values are not allowed"):
		cause += `; check the indentation, and quote any text that holds ": "`
	}
	if line := commentedBracket(text); line > 0 {
		cause += "; on line " + strconv.Itoa(line) + " a # begins a comment that takes the closing bracket, so put the text in quotes"
	}
	if m := markedText.FindStringSubmatch(content); m != nil {
		cause += "; text that begins with " + m[1][:1] + " needs quotes"
	}
	if at := noBreakSpace.FindStringIndex(text); at != nil {
		cause += "; line " + strconv.Itoa(int(after(text[:at[1]]).Line)) + " has a no-break space where YAML needs a plain one"
	}
	if at := slashComment.FindStringIndex(text); at != nil {
		cause += "; line " + strconv.Itoa(int(after(text[:at[1]]).Line)) + " has a // comment, but comments begin with #"
	}
	return refuse(file, pos, "not valid YAML or JSON: %s", cause)
}

// commentedBracket returns the first line that opens a bracket and closes it in a comment, or 0.
func commentedBracket(text string) (number int) {
	count := func(text, a, b string) int { return strings.Count(text, a) + strings.Count(text, b) }
	for line := range strings.Lines(text) {
		number++
		code, comment, _ := strings.Cut(strings.ReplaceAll(line, "[#", "[ #"), " #")
		quoted := strings.Count(code, `"`)%2 == 1
		if !quoted && count(code, "[", "{") > count(code, "]", "}") && count(comment, "]", "}") > 0 {
			return number
		}
	}
	return 0
}

// lineAt returns a line and its offset, or the last line if there are too few.
func lineAt(text string, number int) (start int, content string) {
	for line := range strings.Lines(text) {
		start, content = start+len(content), line
		if number--; number <= 0 {
			break
		}
	}
	return start, content
}

func tooDeep(file string, pos timelines.Pos) error {
	return refuse(file, pos, "the nesting is past the limit of %d levels", maxDepth)
}

// extent is the size of a value once its aliases are written out.
type extent struct{ values, bytes, depth int }

// measurer enforces the limits without expanding anything, so that walking a
// document that passes is safe and takes linear time.
type measurer struct {
	file    string
	anchors map[*yaml.Node]extent
	aliased extent
}

func (m *measurer) measure(n *yaml.Node, depth int) (extent, error) {
	if n.Kind == yaml.AliasNode {
		return m.alias(n, depth)
	}
	if depth > maxDepth {
		return extent{}, tooDeep(m.file, posOf(n))
	}
	total := extent{values: 1, bytes: len(n.Value), depth: 1}
	for _, child := range n.Content {
		e, err := m.measure(child, depth+1)
		if err != nil {
			return e, err
		}
		total = extent{total.values + e.values, total.bytes + e.bytes, max(total.depth, e.depth+1)}
	}
	if n.Anchor != "" {
		m.anchors[n] = total
	}
	return total, nil
}

func (m *measurer) alias(n *yaml.Node, depth int) (extent, error) {
	e, complete := m.anchors[n.Alias]
	m.aliased.values += e.values
	m.aliased.bytes += e.bytes
	switch {
	case !complete:
		return e, refuse(m.file, posOf(n), "alias *%s stands inside the value that it names", n.Value)
	case depth+e.depth-1 > maxDepth:
		return e, tooDeep(m.file, posOf(n))
	case m.aliased.values > maxAliasedValues || m.aliased.bytes > maxAliasedBytes:
		return e, refuse(m.file, posOf(n), "aliases expand past the limit of %d values or %d MiB", maxAliasedValues, maxAliasedBytes>>20)
	}
	return e, nil
}

func posOf(n *yaml.Node) timelines.Pos {
	return timelines.Pos{Line: int32(n.Line), Column: int32(n.Column)}
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Tag == "!!null" }
