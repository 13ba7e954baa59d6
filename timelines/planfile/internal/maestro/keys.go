package maestro

import (
	"slices"
	"strings"

	"github.com/cuff/cuff/internal/spelling"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// shape is one kind of mapping, with every key that Maestro reads or saves in it.
type shape struct {
	what string
	keys []string
}

var (
	procedureShape = shape{"a procedure", []string{"procedure_name", "procedure_number", "ipvfields", "columns", "actors", "tasks"}}
	columnShape    = shape{"a column", []string{"key", "display", "actors"}}
	entryShape     = shape{"an entry of tasks", []string{"file", "roles", "color"}}
	taskShape      = shape{"a task", []string{"title", "roles", "steps", "file"}}
	roleShape      = shape{"a role", []string{"name", "description", "duration"}}
	durationShape  = shape{"a duration", []string{"hours", "minutes", "seconds", "offset"}}
)

// read returns a mapping's values by lower-case key. Maestro passes over a key
// that it does not know, so that is no error, but it brings a warning.
func (s shape) read(n source.Node) map[string]source.Node {
	entries, _ := n.Entries()
	byKey := make(map[string]source.Node, len(entries))
	for _, e := range entries {
		byKey[strings.ToLower(e.Key)] = e.Value
	}
	for _, e := range entries {
		switch key := strings.ToLower(e.Key); {
		case slices.Contains(s.keys, key):
		case spelling.Nearest(key, s.keys) == "steps" && !byKey["steps"].Present(): // a checklist is too much to lose
			byKey["steps"] = e.Value
			e.Warnf(`unknown key %s in %s is taken for "steps"`, source.Quote(e.Key), s.what)
		default:
			e.Warnf("unknown key %s in %s is ignored%s", source.Quote(e.Key), s.what, s.hint(key))
		}
	}
	return byKey
}

func (s shape) hint(key string) string {
	for _, home := range []shape{durationShape, roleShape, taskShape, entryShape, procedureShape} {
		if slices.Contains(home.keys, key) {
			return "; it belongs in " + home.what
		}
	}
	if _, ok := stepKeys[key]; ok {
		return "; it belongs in a step"
	}
	return timelines.Suggest(key, s.keys)
}

// roster is who a procedure's columns name.
type roster struct {
	names []string
	// open says that there may be others: a column takes everyone else, or there are no columns.
	open bool
	// searches counts those for a near match, each of which scans the names.
	searches int
}

// readRoster is lenient, since columns only lay out the printed page.
func readRoster(columns source.Node) roster {
	var r roster
	for _, column := range columns.OneOrMore() {
		for _, e := range column.Pairs() {
			key := strings.ToLower(e.Key)
			if !slices.Contains(columnShape.keys, key) {
				e.Warnf("unknown key %s in %s is ignored%s", source.Quote(e.Key), columnShape.what, columnShape.hint(key))
			}
			for _, n := range e.Value.Names(nil) {
				if (key == "key" || key == "actors") && len(r.names) < 2*maxActors {
					r.names = append(r.names, n.Spelt())
				}
			}
		}
	}
	r.open = len(r.names) == 0 || slices.Contains(r.names, "*")
	return r
}

func (r *roster) has(name string) bool {
	return slices.ContainsFunc(r.names, func(other string) bool { return strings.EqualFold(name, other) })
}

// doubt says why a name may be no actor's, or returns "".
func (r *roster) doubt(name string) string {
	if r.searches > source.MaxProblems || r.has(name) {
		return ""
	}
	r.searches++
	if i := slices.IndexFunc(r.names, func(other string) bool { return spelling.IsSlip(name, other) }); i >= 0 {
		return "is nearly " + source.Quote(r.names[i])
	}
	if !r.open {
		return "is in no column"
	}
	return ""
}
