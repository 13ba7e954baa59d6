package source

import (
	"encoding/json"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/cuff/cuff/timelines"
)

// jsonScanner builds YAML nodes from JSON that is known to be valid. The YAML
// library refuses some JSON: leading tabs, surrogate pairs, a colon on the line
// after its key. The JSON library keeps neither places nor repeated keys.
type jsonScanner struct {
	rest         string
	line, column int
}

// parseJSON reads valid JSON, leaving the top level's lists in batches of about size bytes.
func (d *Document) parseJSON(text string, size int) error {
	s := &jsonScanner{rest: text, line: 1, column: 1}
	if s.skip(); s.rest[0] != '{' || len(text) <= size {
		if !fitsTree(text) {
			return tooTangled(d.File)
		}
		d.root = s.value()
		return nil
	}
	d.root = &yaml.Node{Kind: yaml.MappingNode, Line: s.line, Column: s.column}
	room, markRoom := maxTree, maxMarks
	s.take(1)
	for s.skip(); s.rest[0] != '}'; s.skip() {
		from := *s
		batches, err := s.batches(d.File, size)
		if err != nil {
			return err
		}
		n := &yaml.Node{Kind: yaml.SequenceNode, Line: from.line, Column: from.column}
		passed := from.rest[:len(from.rest)-len(s.rest)]
		if len(batches) > 1 {
			d.batches[n] = batches
		} else if room, markRoom = room-len(passed), markRoom-marks(passed); room >= 0 && markRoom >= 0 {
			n = from.value()
		} else {
			return tooTangled(d.File)
		}
		d.root.Content = append(d.root.Content, n)
	}
	return nil
}

// batches passes a value of the top level, and returns its items if it is a list.
func (s *jsonScanner) batches(file string, size int) (batches []batch, err error) {
	if s.rest[0] != '[' {
		return nil, s.pass(file, 2)
	}
	s.take(1)
	for s.skip(); s.rest[0] != ']'; {
		from := *s
		for ; s.rest[0] != ']' && len(from.rest)-len(s.rest) < size; s.skip() {
			if err := s.pass(file, 3); err != nil {
				return nil, err
			}
		}
		length := len(from.rest) - len(s.rest)
		if !fitsTree(from.rest[:length]) {
			return nil, tooTangled(file)
		}
		// One byte more tells where the last item ends.
		batches = append(batches, batch{from.rest[:length+1], from.line, from.column, true})
	}
	s.take(1)
	return batches, nil
}

func (b batch) jsonItems() (items []*yaml.Node) {
	for s := (jsonScanner{b.text, b.line, b.column}); len(s.rest) > 1; s.skip() {
		items = append(items, s.value())
	}
	return items
}

// pass goes over a value that stands at some depth, and builds nothing.
func (s *jsonScanner) pass(file string, depth int) error {
	if depth > maxDepth {
		return tooDeep(file, timelines.Pos{Line: int32(s.line), Column: int32(s.column)})
	}
	switch s.rest[0] {
	case '{', '[':
		s.take(1)
		for s.skip(); s.rest[0] != '}' && s.rest[0] != ']'; s.skip() {
			if err := s.pass(file, depth+1); err != nil {
				return err
			}
		}
		s.take(1)
	case '"':
		s.quoted()
	default:
		s.literal()
	}
	return nil
}

func (s *jsonScanner) literal() string {
	end := strings.IndexAny(s.rest, ",]} \t\r\n")
	if end < 0 {
		end = len(s.rest)
	}
	return s.take(end)
}

func (s *jsonScanner) value() *yaml.Node {
	s.skip()
	n := &yaml.Node{Kind: yaml.ScalarNode, Line: s.line, Column: s.column}
	switch s.rest[0] {
	case '{':
		n.Kind, n.Content = yaml.MappingNode, s.children()
	case '[':
		n.Kind, n.Content = yaml.SequenceNode, s.children()
	case '"':
		n.Value = s.quoted()
	default:
		if n.Value = s.literal(); n.Value == "null" {
			n.Tag = "!!null"
		}
	}
	return n
}

func (s *jsonScanner) children() (nodes []*yaml.Node) {
	s.take(1)
	for s.skip(); s.rest[0] != '}' && s.rest[0] != ']'; s.skip() {
		nodes = append(nodes, s.value())
	}
	s.take(1)
	return nodes
}

func (s *jsonScanner) quoted() string {
	end, escaped := 1, false
	for ; s.rest[end] != '"'; end++ {
		if s.rest[end] == '\\' {
			end, escaped = end+1, true
		}
	}
	raw := s.take(end + 1)
	if !escaped {
		return raw[1:end]
	}
	var text string
	_ = json.Unmarshal([]byte(raw), &text) // valid, like the whole
	return text
}

// skip passes white space and separators.
func (s *jsonScanner) skip() {
	for ; ; s.rest = s.rest[1:] {
		switch s.rest[0] {
		case '\n':
			s.line, s.column = s.line+1, 1
		case ' ', '\t', '\r', ',', ':':
			s.column++
		default:
			return
		}
	}
}

func (s *jsonScanner) take(n int) string {
	token := s.rest[:n]
	s.rest, s.column = s.rest[n:], s.column+utf8.RuneCountInString(token)
	return token
}
