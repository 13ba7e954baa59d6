package observefile

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cuff/cuff/timelines"
)

const separators = "=,;\t"

var (
	remark       = regexp.MustCompile(`(^|\s)#.*`)
	opensMapping = regexp.MustCompile(`^\s*(---|[{\[%]|[^=,;\t]*:(\s|$))`)
	quotedCell   = regexp.MustCompile(`^ *"((?:[^"]|"")*)"`)
)

// isMapping reports whether the first line that says anything is YAML or JSON.
func isMapping(text string) bool {
	for line := range strings.Lines(text) {
		line = remark.ReplaceAllString(strings.TrimSuffix(line, "\n"), "")
		if strings.Trim(line, " \t,;\"") != "" && !isFence(line) && !strings.HasPrefix(line, "//") {
			return opensMapping.MatchString(line)
		}
	}
	return false
}

// isFence reports whether a line opens or closes a block of Markdown.
func isFence(line string) bool { return strings.HasPrefix(line, "```") }

// scanner cuts text into rows of cells. A quoted cell may hold anything.
type scanner struct {
	rest string
	pos  timelines.Pos
}

func (s *scanner) take(bytes int) string {
	taken := s.rest[:bytes]
	s.rest = s.rest[bytes:]
	for _, r := range taken {
		s.pos.Column++
		if r == '\n' {
			s.pos = timelines.Pos{Line: s.pos.Line + 1, Column: 1}
		}
	}
	return taken
}

func (s *scanner) line() string {
	line, _, _ := strings.Cut(s.rest, "\n")
	return line
}

// separator returns what parts the cells of the next row: the preferred mark if
// the row has it, or else the first after a cell.
func (s *scanner) separator(preferred byte) byte {
	line := strings.TrimLeft(s.line(), " \t,;")
	if preferred != 0 && strings.IndexByte(line, preferred) >= 0 {
		return preferred
	}
	line = line[len(quotedCell.FindString(line)):]
	i := strings.IndexAny(line, separators)
	if i < 0 {
		return ','
	}
	if next := strings.TrimLeft(line[i:], " \t"); next != "" && strings.IndexByte(separators, next[0]) >= 0 {
		return next[0]
	}
	return line[i]
}

// row returns the next row's cells, and the comment that ends it.
func (s *scanner) row(separator byte) (cells []cell, comment string) {
	for {
		s.take(len(s.rest) - len(strings.TrimLeft(s.rest, " ")))
		c := cell{pos: s.pos}
		if strings.HasPrefix(s.rest, `"`) {
			if m := quotedCell.FindStringSubmatch(s.rest); m != nil {
				s.take(len(m[0]))
				c.text = strings.ReplaceAll(m[1], `""`, `"`)
			}
		}
		c.text = strings.TrimSpace(c.text + s.take(s.cellLength(separator)))
		cells = append(cells, c)
		if strings.HasPrefix(s.rest, "#") {
			comment = s.take(len(s.line()))[1:]
		}
		if s.rest == "" || s.take(1) == "\n" {
			return cells, comment
		}
	}
}

// cellLength returns the bytes before the next separator, comment or line end.
func (s *scanner) cellLength(separator byte) int {
	for i := range len(s.rest) {
		before, _ := utf8.DecodeLastRuneInString(s.rest[:i])
		if c := s.rest[i]; c == separator || c == '\n' || c == '#' && (i == 0 || unicode.IsSpace(before)) {
			return i
		}
	}
	return len(s.rest)
}
