package sheetplan

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// cellText spells a value of the YAML form as people would type it, or as a
// literal if that would not read back the same.
func cellText(f field, n source.Node) string {
	var text string
	var ok bool
	switch {
	case f == steps:
		text, ok = stepsText(n)
	case f.isList() || f == capacities:
		text, ok = listText(f, n)
	case f.isRange() && n.IsList():
		bounds, _ := n.Bounds()
		text, ok = bounds.Min.String()+" to "+bounds.Max.String(), true
	case f.isFlag():
		text, ok = "no", true
		if set, _ := n.Bool(); set {
			text = "yes"
		}
	case !n.IsList() && !n.IsMapping():
		text, _ = n.Text()
		return plainText(text)
	}
	if !ok {
		return literalText(n, f == "drive" || f == "move")
	}
	return text
}

// isPlain reports whether text can stand in a cell as it is, on one line.
func isPlain(text string) bool {
	return text != "" && text == strings.TrimSpace(text) && timelines.Printable(text) == text && !strings.ContainsAny(text, "\uFFFE\uFFFF") && !isLiteral(text)
}

func plainText(text string) string {
	if isPlain(text) {
		return text
	}
	return literalOf(text)
}

// literalOf returns the cell that holds exactly these texts.
func literalOf(texts ...string) string {
	for i := range texts {
		texts[i] = quote(texts[i])
	}
	return "[" + strings.Join(texts, ", ") + "]"
}

// quote spells text as a JSON string of printable characters.
func quote(text string) string {
	var b strings.Builder
	for _, r := range text {
		switch s := string(r); {
		case r == '"' || r == '\\':
			b.WriteString(`\` + s)
		case r == '\n':
			b.WriteString(`\n`)
		case r != ' ' && !isPlain(s):
			fmt.Fprintf(&b, `\u%04x`, r)
		default:
			b.WriteString(s)
		}
	}
	return `"` + b.String() + `"`
}

func literalText(n source.Node, numeric bool) string {
	var parts []string
	switch {
	case n.IsList():
		for item := range n.Items() {
			parts = append(parts, literalText(item, numeric))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case n.IsMapping():
		entries, _ := n.Entries()
		for _, e := range entries {
			parts = append(parts, quote(e.Key)+": "+literalText(e.Value, numeric))
		}
		return "{" + strings.Join(parts, ", ") + "}"
	}
	text, _ := n.Text()
	if numeric && json.Valid([]byte(text)) {
		return text
	}
	return quote(text)
}

func stepsText(n source.Node) (string, bool) {
	var lines []string
	for _, item := range n.OneOrMore() {
		step := item.Step()
		marked, _ := parseNotice(step.Text)
		if !isPlain(step.Text) || step.Text == "-" || step.Kind == timelines.Instruction && marked != "" {
			return "", false
		}
		lines = append(lines, map[timelines.StepKind]string{timelines.Warning: "WARNING: ", timelines.Caution: "CAUTION: "}[step.Kind]+step.Text)
	}
	text := strings.Join(lines, "\n")
	return text, text != "" && !isLiteral(text)
}

// listText spells names, and names with amounts.
func listText(f field, n source.Node) (string, bool) {
	var names, items []string
	for _, item := range n.OneOrMore() {
		if !item.IsMapping() {
			text, _ := item.Text()
			names, items = append(names, text), append(items, text)
			continue
		}
		entries, _ := item.Entries()
		for _, e := range entries {
			share, _ := e.Value.Text()
			names, items = append(names, e.Key), append(items, e.Key+": "+share)
		}
	}
	unclear := func(name string) bool {
		return !isPlain(name) || strings.ContainsAny(name, ",;[]{") || isNothing(name) || f != after && f != aliases && amount.MatchString(name)
	}
	return strings.Join(items, "; "), !slices.ContainsFunc(names, unclear)
}
