package stnufile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/cuff/cuff/timelines"
)

const (
	maxDepth = 100
	// maxChildren limits the values of one node, edge or graph.
	maxChildren = 1000
	// maxTag limits a tag with the text after it, since the library gathers all its attributes.
	maxTag = 1 << 20
)

// element is an XML element, with all that it holds.
type element struct {
	name     string // in lower case
	pos      timelines.Pos
	attrs    []xml.Attr
	text     []byte
	children []*element
}

func (e *element) attr(name string) string {
	for _, a := range e.attrs {
		if strings.EqualFold(a.Name.Local, name) {
			return a.Value
		}
	}
	return ""
}

func (e *element) content() word { return word{strings.TrimSpace(string(e.text)), e.pos} }

// cursor turns offsets, which must not go back, into places.
type cursor struct {
	text   string
	offset int64
	pos    timelines.Pos
}

func (c *cursor) at(offset int64) timelines.Pos {
	for _, r := range c.text[c.offset:offset] {
		if c.pos.Column++; r == '\n' {
			c.pos = timelines.Pos{Line: c.pos.Line + 1, Column: 1}
		}
	}
	c.offset = offset
	return c.pos
}

// scanXML offers each element to take as it closes. One that is taken is left
// out of its parent, so that a long file is never held as a tree. It
// reports whether it reached the end.
func (n *network) scanXML(text string, take func(*element) bool, stop func(timelines.Pos) bool) bool {
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // decoded already
	place := cursor{text: text, pos: timelines.Pos{Line: 1, Column: 1}}
	open := []*element{{}}
	for {
		pos, top := place.at(decoder.InputOffset()), open[len(open)-1]
		if stop(pos) {
			return false
		}
		if tagTooLong(text[decoder.InputOffset():]) {
			n.errorf(pos, "this tag and its text are past the limit of %d MiB", maxTag>>20)
			return false
		}
		token, err := decoder.Token()
		switch t := token.(type) {
		case xml.StartElement:
			if len(open) > maxDepth {
				n.errorf(pos, "the nesting is past the limit of %d levels", maxDepth)
				return false
			}
			if len(top.children) > maxChildren {
				n.errorf(pos, "this <%s> is past the limit of %d values", top.name, maxChildren)
				return false
			}
			open = append(open, &element{name: strings.ToLower(t.Name.Local), pos: pos, attrs: t.Attr})
		case xml.CharData:
			if top.name == "data" || top.name == "default" {
				top.text = append(top.text, t...)
			}
		case xml.EndElement:
			if open = open[:len(open)-1]; !take(top) {
				open[len(open)-1].children = append(open[len(open)-1].children, top)
			}
		}
		if err != nil {
			return n.xmlEnd(err, pos, top)
		}
	}
}

func tagTooLong(rest string) bool {
	return len(rest) > maxTag && rest[0] == '<' && rest[1] != '!' && !strings.Contains(rest[1:maxTag], "<")
}

// xmlEnd reports whether err is only the end of the file.
func (n *network) xmlEnd(err error, pos timelines.Pos, open *element) bool {
	syntax, _ := errors.AsType[*xml.SyntaxError](err)
	switch syntax = cmp.Or(syntax, &xml.SyntaxError{Msg: err.Error()}); {
	case errors.Is(err, io.EOF):
		return true
	case syntax.Msg == "unexpected EOF" && open.name != "":
		n.errorf(open.pos, "not valid XML: this <%s> is never closed; is the file cut short?", open.name)
	default:
		n.errorf(pos, "not valid XML: %s", syntax.Msg)
	}
	return false
}
