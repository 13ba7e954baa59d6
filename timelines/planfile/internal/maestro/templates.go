package maestro

import (
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// templateDepth is how far templates may nest. Deeper ones stay as written.
const templateDepth = 8

var symbols = map[string]string{
	"CHECK": "✓", "CHECKMARK": "✓", "CHECKBOX": "☐", "CHECKEDBOX": "☑",
	"LEFT": "←", "UP": "↑", "RIGHT": "→", "DOWN": "↓",
	"CONNECT": "→|←", "DISCONNECT": "←|→", "CLOCKWISE": "↻", "COUNTERCLOCKWISE": "↺",
}

// bold finds Markdown's bold type, but not a row of stars or a power such as 2**8.
var bold = regexp.MustCompile(`\B\*\*([^*\s](?:[^*]*[^*\s])?)\*\*`)

// expand fills in a text's templates and puts it on one line. What a template
// gives is not searched for more.
func (c cast) expand(text string) string {
	if strings.Contains(text, "**") {
		text = bold.ReplaceAllString(text, "$1")
	}
	var out []byte
	var open []int // where each unclosed template begins in out
	for text != "" {
		switch {
		case strings.HasPrefix(text, "{{") && len(open) < templateDepth:
			open, out, text = append(open, len(out)), append(out, "{{"...), text[2:]
		case strings.HasPrefix(text, "}}") && len(open) > 0:
			from := open[len(open)-1]
			filled := c.template(string(out[from+2:]))
			open, out, text = open[:len(open)-1], append(out[:from], filled...), text[2:]
		case strings.HasPrefix(text, "'''"): // marks bold type
			text = text[3:]
		default:
			out, text = append(out, text[0]), text[1:]
		}
	}
	return norm.NFC.String(strings.Join(strings.Fields(string(out)), " "))
}

// template returns what stands for {{call}}. One that is unknown stays as written.
func (c cast) template(call string) string {
	name, args := call, ""
	if i := strings.IndexAny(call, ":|"); i >= 0 {
		name, args = call[:i], strings.TrimSpace(call[i+1:])
	}
	switch name = strings.ToUpper(strings.TrimSpace(name)); {
	case name == "ROLE":
		return c.actor(args)
	case name == "VERIFY":
		return "Verify " + strings.ReplaceAll(args, "|", " ")
	case name == "REF":
		return "(" + strings.ReplaceAll(args, "|", " ") + ")"
	case name == "WIKI":
		return args[strings.LastIndexByte(args, '|')+1:]
	case symbols[name] != "" && args == "":
		return symbols[name]
	}
	return "{{" + call + "}}"
}
