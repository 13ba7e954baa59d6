package source

import (
	"strings"

	"go.yaml.in/yaml/v3"
)

// simpleScanner reads the plainest YAML many times faster than the library: list
// items that are one value, or lines of "key: value", with each value on one line
// and in ASCII. It gives up on all else. FuzzBatches holds it to the library.
type simpleScanner struct {
	text     string // the line, with no line end
	at, line int
	// Unless build is set the scanner only looks, and every node is spare.
	build bool
	spare yaml.Node
}

const (
	simpleDepth = 8
	// simpleKey keeps well within YAML's 1,024 characters for a key.
	simpleKey = 200
)

func scanSimple(b batch, build bool) (items []*yaml.Node, ok bool) {
	s := simpleScanner{line: b.line - 1, build: build}
	var block *yaml.Node // the item that further keys would belong to
	indent, keys := b.column-1, 0
	for line := range strings.Lines(b.text) {
		s.text, s.at, s.line = strings.TrimSuffix(line, "\n"), 0, s.line+1
		s.spaces()
		switch {
		case isBlank(line):
			continue
		case isItem(line, indent):
			s.at++
			s.spaces()
			keys = s.at
			var item *yaml.Node
			if block = s.node(yaml.MappingNode); s.entry(block, 0) {
				item = block
			} else {
				s.at, block = keys, nil
				item = s.value(0)
			}
			if item == nil {
				return nil, false
			}
			if build {
				items = append(items, item)
			}
		case block == nil || s.at != keys || !s.entry(block, 0):
			return nil, false
		}
		if spaced := s.spaces(); s.at < len(s.text) && (!spaced || s.peek(0) != '#') {
			return nil, false
		}
	}
	return items, true
}

func (s *simpleScanner) peek(ahead int) byte {
	if s.at+ahead < len(s.text) {
		return s.text[s.at+ahead]
	}
	return 0
}

func (s *simpleScanner) spaces() bool {
	from := s.at
	for s.peek(0) == ' ' {
		s.at++
	}
	return s.at > from
}

func (s *simpleScanner) node(kind yaml.Kind) *yaml.Node {
	if !s.build {
		return &s.spare
	}
	return &yaml.Node{Kind: kind, Line: s.line, Column: s.at + 1}
}

// add gives a node a child, and reports whether there was one.
func (s *simpleScanner) add(parent, child *yaml.Node) bool {
	if s.build && child != nil {
		if parent.Content == nil {
			parent.Content = make([]*yaml.Node, 0, 8)
		}
		parent.Content = append(parent.Content, child)
	}
	return child != nil
}

// entry reads "key: value" into a mapping.
func (s *simpleScanner) entry(mapping *yaml.Node, depth int) bool {
	from := s.at
	if !s.add(mapping, s.scalar()) || s.at-from > simpleKey || s.peek(0) != ':' {
		return false
	}
	s.at++
	return s.spaces() && s.add(mapping, s.value(depth))
}

// value returns nil for anything that is not simple.
func (s *simpleScanner) value(depth int) *yaml.Node {
	kind, closer := yaml.SequenceNode, byte(']')
	switch c := s.peek(0); {
	case depth > simpleDepth:
		return nil
	case c == '{':
		kind, closer = yaml.MappingNode, '}'
	case c != '[':
		return s.scalar()
	}
	n := s.node(kind)
	n.Style = yaml.FlowStyle
	for {
		s.at++
		s.spaces()
		if kind == yaml.MappingNode && !s.entry(n, depth+1) || kind == yaml.SequenceNode && !s.add(n, s.value(depth+1)) {
			return nil
		}
		if s.spaces(); s.peek(0) == closer {
			s.at++
			return n
		} else if s.peek(0) != ',' {
			return nil
		}
	}
}

func (s *simpleScanner) scalar() *yaml.Node {
	if c := s.peek(0); c == '"' || c == '\'' {
		return s.quoted(c)
	}
	if !isWord(s.peek(0)) && (s.peek(0) != '-' || !isWord(s.peek(1))) {
		return nil
	}
	n, from := s.node(yaml.ScalarNode), s.at
	for c := s.peek(0); isWord(c) || c == '-' || c == '/' || c == '+' || (c == ' ' || c == ':') && isWord(s.peek(1)); c = s.peek(0) {
		s.at++
	}
	if n.Value = s.text[from:s.at]; strings.EqualFold(n.Value, "null") {
		return nil
	}
	return n
}

func (s *simpleScanner) quoted(quote byte) *yaml.Node {
	n, from := s.node(yaml.ScalarNode), s.at+1
	for s.at++; s.peek(0) != quote; s.at++ {
		if c := s.peek(0); c < ' ' || c > '~' || c == '\\' {
			return nil
		}
	}
	n.Value, n.Style = s.text[from:s.at], yaml.DoubleQuotedStyle // which quote it was makes no difference
	s.at++
	return n
}

func isWord(c byte) bool {
	return c >= 'a' && c <= 'z' || c >= '0' && c <= '9' || c >= 'A' && c <= 'Z' || c == '_' || c == '.'
}
