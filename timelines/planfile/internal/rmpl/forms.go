package rmpl

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// form is a Lisp expression: a list, a string, or an atom in lower case.
type form struct {
	kind  formKind
	text  string
	items []form
	pos   timelines.Pos
}

type formKind uint8

const (
	atomForm formKind = iota
	stringForm
	listForm
)

// head returns the symbol that opens a list, without its package prefix, or "".
func (f form) head() string {
	if len(f.items) == 0 || f.items[0].kind != atomForm || f.items[0].isKeyword() {
		return ""
	}
	_, name := splitSymbol(f.items[0].text)
	return name
}

func (f form) isKeyword() bool { return f.kind == atomForm && f.text[0] == ':' }

func (f form) isNil() bool {
	return f.kind == atomForm && f.text == "nil" || f.kind == listForm && len(f.items) == 0
}

// String describes the form for a message.
func (f form) String() string {
	switch {
	case f.kind != listForm:
		return source.Quote(f.text)
	case f.head() != "":
		return source.Quote("(" + f.head() + " ...)")
	}
	return "a list"
}

// fold gives one spelling to names that differ only in case, or in how accents are encoded.
func fold(name string) string { return norm.NFC.String(strings.ToLower(name)) }

// splitSymbol parts "pkg:name" or "pkg::name".
func splitSymbol(symbol string) (pkg, name string) {
	i := strings.LastIndexByte(symbol, ':')
	return strings.TrimRight(symbol[:i+1], ":"), symbol[i+1:]
}

// maxText limits a file, which stays in memory beside its forms.
const maxText = 32 << 20

// maxScanned limits the lists and atoms of a file, which are all held at once.
const maxScanned = 2_000_000

// scanner turns text into forms.
type scanner struct {
	*report
	rest string
	pos  timelines.Pos
	// lost is set once the forms' boundaries are in doubt; all else would be noise.
	lost    bool
	scanned int
}

// scan returns the file's top-level lists, and whether they can be trusted.
func scan(r *report, text string) ([]form, bool) {
	s := scanner{report: r, rest: text, pos: timelines.Pos{Line: 1, Column: 1}}
	var forms []form
	stray := false
	for s.skip(); s.rest != ""; s.skip() {
		switch {
		case s.rest[0] == '(':
			forms, stray = append(forms, s.form(1)), false
		case s.rest[0] == ')' && len(forms) > 0:
			s.fail(s.pos, "this closing parenthesis has no opener; the last form opens on line %d", forms[len(forms)-1].pos.Line)
		case s.rest[0] == ')':
			s.fail(s.pos, "this closing parenthesis has no opener")
		default:
			pos := s.pos
			if line := s.restOfLine(); !stray {
				s.errorf(pos, "%s stands outside any form; is it pasted shell output? Delete it, or begin the line with ;", source.Quote(line))
			}
			stray = true
		}
	}
	return forms, !s.lost
}

func (s *scanner) fail(pos timelines.Pos, format string, args ...any) {
	if !s.lost {
		s.errorf(pos, format, args...)
	}
	s.lost, s.rest = true, ""
}

func (s *scanner) form(depth int) form {
	f := form{pos: s.pos}
	if s.scanned++; s.scanned > maxScanned {
		s.fail(s.pos, "the file is past the limit of %d lists and atoms", maxScanned)
		return form{kind: listForm, pos: s.pos}
	}
	// Quoting changes nothing here, since nothing is evaluated.
	if strings.HasPrefix(s.rest, "'(") {
		s.take(1)
	}
	switch s.rest[0] {
	case '(':
		f.kind, f.items = listForm, s.list(depth)
	case '"':
		f.kind, f.text = stringForm, s.quoted()
	default:
		f.text = fold(s.atom())
	}
	return f
}

func (s *scanner) list(depth int) (items []form) {
	opener := s.pos
	if depth > maxDepth {
		s.fail(opener, "the nesting is past the limit of %d levels", maxDepth)
		return nil
	}
	s.take(1)
	for s.skip(); s.rest != ""; s.skip() {
		if s.rest[0] == ')' {
			s.take(1)
			return items
		}
		items = append(items, s.form(depth+1))
	}
	s.fail(opener, "this parenthesis is never closed")
	return nil
}

func (s *scanner) quoted() string {
	var text strings.Builder
	for i := 1; i < len(s.rest); i++ {
		if s.rest[i] == '"' {
			s.take(i + 1)
			return text.String()
		}
		if s.rest[i] == '\\' && i+1 < len(s.rest) {
			i++
		}
		text.WriteByte(s.rest[i])
	}
	s.fail(s.pos, "this string is never closed")
	return ""
}

func (s *scanner) atom() string {
	escaped := false
	for i, r := range s.rest {
		if !escaped && (unicode.IsSpace(r) || r == '(' || r == ')' || r == '"' || r == ';') {
			return s.take(i)
		}
		escaped = !escaped && r == '\\'
	}
	return s.take(len(s.rest))
}

// skip passes white space and comments.
func (s *scanner) skip() {
	for {
		s.take(len(s.rest) - len(strings.TrimLeftFunc(s.rest, unicode.IsSpace)))
		switch {
		case strings.HasPrefix(s.rest, ";"):
			s.restOfLine()
		case strings.HasPrefix(s.rest, "#|"):
			s.blockComment()
		default:
			return
		}
	}
}

func (s *scanner) blockComment() {
	depth := 0
	for i := 0; i+1 < len(s.rest); i++ {
		switch s.rest[i : i+2] {
		case "#|":
			depth, i = depth+1, i+1
		case "|#":
			if depth, i = depth-1, i+1; depth == 0 {
				s.take(i + 1)
				return
			}
		}
	}
	s.fail(s.pos, "this comment is never closed with |#")
}

func (s *scanner) restOfLine() string {
	line, _, _ := strings.Cut(s.rest, "\n")
	return s.take(len(line))
}

func (s *scanner) take(n int) string {
	token := s.rest[:n]
	s.rest = s.rest[n:]
	if lines := strings.Count(token, "\n"); lines > 0 {
		s.pos = timelines.Pos{Line: s.pos.Line + int32(lines), Column: 1}
	}
	s.pos.Column += int32(utf8.RuneCountInString(token[strings.LastIndexByte(token, '\n')+1:]))
	return token
}
