package appfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cuff/cuff/internal/spelling"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

const maxName = 200

// names holds the names of one kind of thing, in file order. Letter case does not tell them apart.
type names struct {
	kind string
	all  []string
	// partial means that a name could not be read, so that an unknown one may be no new mistake.
	partial bool
	unknown int
}

func (ns *names) index(name string) int {
	return slices.IndexFunc(ns.all, func(other string) bool { return strings.EqualFold(name, other) })
}

func (ns *names) has(name string) bool { return ns.index(name) >= 0 }

// among parts the items that hold several names, with commas between them.
func (ns *names) among(items []source.Node) (parts []source.Node) {
	for _, item := range items {
		parts = append(parts, item.Split(ns.has)...)
	}
	return parts
}

func (ns *names) add(n source.Node) string {
	name, ok := n.Name()
	switch {
	case len(name) > maxName:
		n.Errorf("a name may be at most %d bytes", maxName)
		name = ""
	case ok && ns.index(name) >= 0:
		n.Errorf("there is already a %s named %s", ns.kind, source.Quote(name))
	}
	ns.all, ns.partial = append(ns.all, name), ns.partial || name == ""
	return name
}

func (ns *names) find(n source.Node) (int, bool) {
	name, ok := n.Name()
	if !ok {
		return 0, false
	}
	i := ns.index(name)
	if i < 0 && !ns.partial {
		// Only the first few get a suggestion, which costs a pass over all the names.
		hint := ""
		if ns.unknown++; ns.unknown <= 50 && len(name) <= maxName {
			hint = timelines.Suggest(name, ns.all)
		}
		n.Errorf("unknown %s %s%s", ns.kind, source.Quote(name), hint)
	}
	return i, i >= 0
}

// list reads a list of a bounded length.
func list(n source.Node, what string, least, most int) []source.Node {
	items, ok := n.List()
	if ok && (len(items) < least || len(items) > most) {
		n.Errorf("there must be %d to %d %s, not %d", least, most, what, len(items))
		return nil
	}
	return items
}

// members reads a list that is not empty, or one value that stands for a list of one.
func members(n source.Node, what string, most int) []source.Node {
	if n.Listable() {
		return list(n, what, 1, most)
	}
	return n.OneOrMore()
}

func duration(n source.Node) timelines.Time {
	t, ok := n.Time()
	if ok && (t <= 0 || t > maxTime) {
		n.Errorf("the time must be above 0 and at most %s, such as 25ms", maxTime)
	} else if _, err := strconv.ParseFloat(n.Spelt(), 64); err == nil && t >= timelines.Second {
		n.Warnf("%s has no unit, so it is %s; write %[1]sms or %[1]ss", n.Spelt(), spelling.Seconds(n.Spelt()))
	}
	return t
}

func count(n source.Node, most int) int {
	i, ok := n.Int()
	if ok && (i < 1 || i > most) {
		n.Errorf("the number must be from 1 to %d", most)
	}
	return i
}

func weight(n source.Node, otherwise float64) float64 {
	w, ok := n.Float()
	if !ok {
		return otherwise
	}
	if w < 0 || w > maxAmount {
		n.Errorf("a weight must be from 0 to %.0f", maxAmount)
	}
	return w
}

// rate reads runs a second, with or without "Hz".
func rate(n source.Node) float64 {
	text, ok := n.Name()
	if !ok {
		return 0
	}
	hz, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(strings.ToLower(strings.TrimSpace(text)), "hz")), 64)
	if err == nil && hz >= leastRate && hz <= maxAmount {
		return hz
	}
	n.Errorf("%s is not a rate from %g to %.0f a second, such as 50Hz", source.Quote(text), leastRate, maxAmount)
	return 0
}

// command reads a program and its arguments. No shell splits them, so one value is a program alone.
func command(n source.Node) []string {
	var words []string
	for i, item := range members(n, "words in a command", 256) {
		word, ok := item.Text()
		if ok && i == 0 && strings.TrimSpace(word) == "" {
			item.Errorf("a command begins with a program")
		} else if !n.IsList() && strings.ContainsAny(word, " \t") {
			item.Errorf("write the command as a list, such as [python3, detect.py]; no shell splits it")
		}
		words = append(words, word)
	}
	return words
}
