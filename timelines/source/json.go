package source

import (
	"encoding/json"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// jsonScanner builds YAML nodes from JSON that is known to be valid. The YAML
// library refuses some JSON: leading tabs, surrogate pairs, a colon on the line
// after its key. The JSON library keeps neither places nor repeated keys.
type jsonScanner struct {
	rest         string
	line, column int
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
		end := strings.IndexAny(s.rest, ",]} \t\r\n")
		if end < 0 {
			end = len(s.rest)
		}
		if n.Value = s.take(end); n.Value == "null" {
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
