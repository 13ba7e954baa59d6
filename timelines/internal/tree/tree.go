// Package tree builds the values of a source.Document for a file that is not
// YAML, so that its reader can hand them to the reader of a YAML form.
package tree

import (
	"go.yaml.in/yaml/v3"

	"github.com/cuff/cuff/timelines"
)

// Value is text, a list or a mapping. The zero Value is absent.
type Value struct{ Node *yaml.Node }

func at(pos timelines.Pos, kind yaml.Kind, tag string) Value {
	return Value{&yaml.Node{Kind: kind, Tag: tag, Line: int(pos.Line), Column: int(pos.Column)}}
}

// Text returns a value that stands as if it were in quotes.
func Text(pos timelines.Pos, text string) Value {
	v := at(pos, yaml.ScalarNode, "!!str")
	v.Node.Value, v.Node.Style = text, yaml.DoubleQuotedStyle
	return v
}

// List returns a list of those items that are present.
func List(pos timelines.Pos, items ...Value) Value {
	v := at(pos, yaml.SequenceNode, "!!seq")
	v.Append(items...)
	return v
}

// Mapping returns a mapping with no keys.
func Mapping(pos timelines.Pos) Value { return at(pos, yaml.MappingNode, "!!map") }

// Present reports whether there is a value.
func (v Value) Present() bool { return v.Node != nil }

// Pos returns where a value that is present stands.
func (v Value) Pos() timelines.Pos {
	return timelines.Pos{Line: int32(v.Node.Line), Column: int32(v.Node.Column)}
}

// Text returns the text, or "" for any other value.
func (v Value) Text() string {
	if !v.Present() {
		return ""
	}
	return v.Node.Value
}

// Items returns the items of a list, or else the value itself if it is present.
func (v Value) Items() (items []Value) {
	switch {
	case !v.Present():
		return nil
	case v.Node.Kind != yaml.SequenceNode:
		return []Value{v}
	}
	for _, n := range v.Node.Content {
		items = append(items, Value{n})
	}
	return items
}

// Append adds to a list those items that are present.
func (v Value) Append(items ...Value) {
	for _, item := range items {
		if item.Present() {
			v.Node.Content = append(v.Node.Content, item.Node)
		}
	}
}

// Add adds a key to a mapping, if the value is present, and returns the mapping.
func (v Value) Add(key string, value Value) Value {
	if value.Present() {
		v.Append(Text(value.Pos(), key), value)
	}
	return v
}

// Get returns the value of a key in a short mapping.
func (v Value) Get(key string) Value {
	for i := 0; i < len(v.Node.Content); i += 2 {
		if v.Node.Content[i].Value == key {
			return Value{v.Node.Content[i+1]}
		}
	}
	return Value{}
}
