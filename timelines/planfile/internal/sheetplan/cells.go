package sheetplan

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/cuff/cuff/internal/formula"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/tree"
	"github.com/cuff/cuff/timelines/planfile/internal/grid"
	"github.com/cuff/cuff/timelines/source"
)

const (
	// maxValues limits the cells, and the items of the lists in them.
	maxValues = 2_000_000
	maxDepth  = 100
)

// text makes a value, and counts it.
func (r *reader) text(pos timelines.Pos, text string) tree.Value {
	if r.values++; r.values == maxValues+1 {
		r.errorf(pos, "the sheet is past the limit of %d values", maxValues)
	}
	return tree.Text(pos, text)
}

// value reads a cell as its heading says. It is absent if the cell is empty or wrong.
func (r *reader) value(h heading, row grid.Row, cell grid.Cell) tree.Value {
	pos, text := r.pos(row, cell), formula.Unguard(cell.Text)
	switch {
	case text == "":
		return tree.Value{}
	case cell.Fault != "":
		r.errorf(pos, "%s", cell.Fault)
		return tree.Value{}
	case h.field == claims:
		return r.claims(pos, cell.Text)
	case h.field == capacities && !isLiteral(text):
		return r.capacities(pos, cell.Text)
	case h.field == between && strings.EqualFold(text, "all"):
	case h.field == aliases || h.field == between:
		return r.names(pos, cell.Text, nil)
	case h.field == steps || h.field == warning || h.field == caution:
		return r.steps(pos, text, h.field)
	case h.field.isTime() && !isLiteral(text):
		return r.time(pos, text, cell.Kind, h)
	case h.field.isFlag():
		return r.flag(pos, text)
	}
	return r.plain(pos, text, h.field)
}

// textFields hold text whatever it looks like, unless it is a literal of one string.
var textFields = []field{name, task, id, title, summary, agent, event, from, to, "start", "end", "self"}

func (r *reader) plain(pos timelines.Pos, text string, f field) tree.Value {
	var one []string
	switch {
	case !isLiteral(text) && (f == "drive" || f == "move"):
		r.errorf(pos, "expected lists of numbers, such as [[6, 0], [6, 4]], but found %s", source.Quote(text))
		return tree.Value{}
	case !isLiteral(text):
	case json.Unmarshal([]byte(text), &one) == nil && len(one) == 1:
		text = one[0]
	case !slices.Contains(textFields, f):
		return r.literal(pos, text)
	}
	return r.text(pos, text)
}

var literalStart = regexp.MustCompile(`^(\[\s*["\[{]|\{\s*")`)

// isLiteral reports whether a cell is JSON, which holds what plain text cannot.
func isLiteral(text string) bool {
	return (text[0] == '[' || text[0] == '{') && literalStart.MatchString(text) && json.Valid([]byte(text))
}

func (r *reader) literal(pos timelines.Pos, text string) tree.Value {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	root := tree.List(pos)
	for open := []tree.Value{root}; !r.exhausted(); {
		token, err := decoder.Token()
		if err != nil { // the end, since the text is valid
			return root.Items()[0]
		}
		switch parent := open[len(open)-1]; {
		case token == json.Delim(']') || token == json.Delim('}'):
			open = open[:len(open)-1]
		case len(open) > maxDepth:
			r.errorf(pos, "the nesting is past the limit of %d levels", maxDepth)
			return tree.Value{}
		case token == json.Delim('[') || token == json.Delim('{'):
			child := tree.List(r.text(pos, "").Pos())
			if token == json.Delim('{') {
				child = tree.Mapping(pos)
			}
			parent.Append(child)
			open = append(open, child)
		default:
			parent.Append(r.text(pos, fmt.Sprint(token)))
		}
	}
	return tree.Value{}
}

func (r *reader) flag(pos timelines.Pos, text string) tree.Value {
	switch strings.ToLower(text) {
	case "x", "y", "1", "✓", "✔":
		text = "true"
	case "n", "0":
		text = "false"
	case "-":
		return tree.Value{}
	}
	return r.text(pos, text)
}

// isNothing reports whether text is a way to leave a cell empty.
func isNothing(text string) bool {
	return len(text) <= len("none") && slices.Contains([]string{"-", "–", "—", "none", "n/a"}, strings.ToLower(text))
}

// names reads a list with semicolons, commas or line breaks between its items.
// A comma does not part an item that is known whole.
func (r *reader) names(pos timelines.Pos, text string, known func(string) bool) tree.Value {
	isKnown := func(text string) bool { return known != nil && known(text) }
	list := tree.List(pos)
	switch text = formula.Unguard(text); {
	case strings.Count(text, ";")+strings.Count(text, ",") > maxValues:
		r.errorf(pos, "the sheet is past the limit of %d values", maxValues)
		return list
	case isLiteral(text):
		return r.literal(pos, text)
	case isKnown(text):
		return tree.List(pos, r.text(pos, text))
	case isNothing(text):
		return list
	case text[0] == '[' && text[len(text)-1] == ']':
		text = text[1 : len(text)-1]
	}
	for part := range strings.FieldsFuncSeq(text, func(c rune) bool { return c == ';' || c == '\n' }) {
		items := strings.SplitSeq(part, ",")
		if isKnown(strings.TrimSpace(part)) {
			items = slices.Values([]string{part})
		}
		for item := range items {
			if item = strings.TrimSpace(item); item != "" && !r.exhausted() {
				list.Append(r.text(pos, item))
			}
		}
	}
	return list
}

var amount = regexp.MustCompile(`^(.*\S)\s*[:=]\s*([-+.\d][-+.\deE]*)$`)

// claims reads names, each perhaps with an amount: "arm; engines: 2".
func (r *reader) claims(pos timelines.Pos, text string) tree.Value {
	list := r.names(pos, text, nil)
	if isLiteral(formula.Unguard(text)) {
		return list
	}
	out := tree.List(pos)
	for _, item := range list.Items() {
		if parts := amount.FindStringSubmatch(item.Text()); parts != nil {
			item = tree.Mapping(pos).Add(parts[1], tree.Text(pos, parts[2]))
		} else if isTime(item.Text()) && len(out.Node.Content) > 0 && decimalComma.MatchString(text) {
			r.errorf(pos, "%s has a comma between digits; write decimals with a point", source.Quote(text))
		}
		out.Append(item)
	}
	return out
}

// capacities reads names with their limits: "engines: 3; crew: 2".
func (r *reader) capacities(pos timelines.Pos, text string) tree.Value {
	limits := tree.Mapping(pos)
	for _, item := range r.names(pos, text, nil).Items() {
		if parts := amount.FindStringSubmatch(item.Text()); parts != nil {
			limits.Add(parts[1], tree.Text(pos, parts[2]))
		} else {
			r.errorf(pos, `expected a name with its limit, such as "engines: 3", but found %s`, source.Quote(item.Text()))
		}
	}
	return limits
}
