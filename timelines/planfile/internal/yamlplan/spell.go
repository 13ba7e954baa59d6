package yamlplan

import (
	"strconv"
	"strings"
	"unicode"

	"github.com/cuff/cuff/timelines"
)

// mapping is a list of "key: value". It is spelt here rather than by the YAML
// library, which would hold the whole plan as a tree and fold long lines.
type mapping []string

func (m *mapping) add(key, value string) { *m = append(*m, key+": "+value) }

func (m *mapping) addIf(wanted bool, key, value string) {
	if wanted {
		m.add(key, value)
	}
}

func (m *mapping) addOutcome(c timelines.Constraint) {
	m.addIf(c.Contingent, "contingent", "true")
	if c.Delay == never {
		m.add("observable", "false")
	} else if c.Delay != (timelines.Bounds{}) {
		m.add("delay", bounds(c.Delay))
	}
	m.addIf(c.Role == timelines.Contract, "contract", "true")
}

func (m *mapping) addMotion(motion *timelines.Motion) {
	if motion == nil {
		return
	}
	numbers := func(values []float64) string { return list(values, number) }
	point := func(p timelines.Point) string { return numbers([]float64{p.X, p.Y}) }
	m.addIf(len(motion.Drive) > 0, "drive", list(motion.Drive, point))
	m.addIf(motion.Drill != 0 || len(motion.Drive)+len(motion.Move) == 0, "drill", number(motion.Drill))
	m.addIf(len(motion.Move) > 0, "move", list(motion.Move, numbers))
}

func (m *mapping) flow() string { return "{" + strings.Join(*m, ", ") + "}" }

func list[T any](items []T, spell func(T) string) string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = spell(item)
	}
	return "[" + strings.Join(words, ", ") + "]"
}

func number(f float64) string { return strconv.FormatFloat(f, 'g', -1, 64) }

func bounds(b timelines.Bounds) string {
	if b.Min == b.Max {
		return b.Min.String()
	}
	return b.String()
}

// quote leaves text bare only where every YAML reader takes it for that same text.
func quote(text string) string {
	switch strings.ToLower(text) {
	case "", "null", "true", "false", "yes", "no", "on", "off", "y", "n":
		return strconv.Quote(text)
	}
	for i, r := range text {
		inner := i > 0 && (unicode.IsDigit(r) || strings.ContainsRune("-_./", r) || r == ' ' && i < len(text)-1)
		if !inner && !unicode.IsLetter(r) {
			return strconv.Quote(text) // Go's escapes are all YAML's too
		}
	}
	return text
}
