package maestro

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/cuff/cuff/timelines"
)

// stepKey says how the values of one key of a step are shown.
type stepKey struct {
	// rank orders a step's lines: whatever must be read first stands above its text.
	rank  int
	kind  timelines.StepKind
	label string
}

var stepKeys = map[string]stepKey{
	"title":        {rank: -4, label: "§ "},
	"warning":      {rank: -3, kind: timelines.Warning},
	"caution":      {rank: -2, kind: timelines.Caution},
	"note":         {rank: -1, label: "Note: "},
	"step":         {},
	"text":         {},
	"pgt.set":      {label: "Set PGT: "},
	"apfr.install": {label: "Install APFR: "},
	"checkboxes":   {rank: 1, label: "☐ "},
	"comment":      {rank: 2, label: "Comment: "},
	"images":       {rank: 2, label: "Image: "},
	"substeps":     {rank: 3},
}

// layoutKeys only matter to the printed page.
var layoutKeys = []string{"duration", "width", "height"}

// writer deals one task's steps out to the checklists of its parts.
type writer struct {
	*reader
	actors cast
	parts  []part
	lists  [][]timelines.Step
}

// audience is whose checklists a step goes on, and what is written before it there.
type audience struct {
	parts  []int
	prefix string
}

func (r *reader) checklists(t *task, actors cast, parts []part) [][]timelines.Step {
	w := writer{r, actors, parts, make([][]timelines.Step, len(parts))}
	for _, n := range t.steps {
		w.rows(n)
	}
	return w.lists
}

// rows reads steps whose keys say who does them.
func (w *writer) rows(n *yaml.Node) {
	w.each(n, func(n *yaml.Node) {
		if _, ok := scalar(n); ok {
			w.steps(n, w.audience(""))
			return
		}
		for _, p := range pairs(n) {
			if _, common := stepKeys[strings.ToLower(p.key)]; common && w.actors[strings.ToLower(p.key)] == "" {
				w.field(p, w.audience(""))
			} else if p.is("simo") {
				w.rows(p.value)
			} else {
				w.steps(p.value, w.audience(p.key))
			}
		}
	})
}

// each visits a value, or the items of a list however it nests, while the limits last.
func (w *writer) each(n *yaml.Node, visit func(*yaml.Node)) {
	n = resolve(n)
	if w.values += 1 + len(n.Content); w.spent() {
		return
	}
	if n.Kind != yaml.SequenceNode {
		visit(n)
		return
	}
	for _, item := range n.Content {
		w.each(item, visit)
	}
}

// audience reads a key such as "crewA + IV". An actor with no role in the task
// has no checklist, so everyone sees those steps, under the actor's name.
func (w *writer) audience(key string) audience {
	w.bytes += len(key)
	var a audience
	var names []string
	for name := range strings.SplitSeq(key, "+") {
		actor := w.actors.actor(name)
		names = append(names, actor)
		for i, p := range w.parts {
			byActor := w.actors[strings.ToLower(strings.TrimSpace(name))] == "" && strings.EqualFold(w.plan.Agents[p.agent].Name, actor)
			if (byActor || strings.EqualFold(p.name, strings.TrimSpace(name))) && !slices.Contains(a.parts, i) {
				a.parts = append(a.parts, i)
			}
		}
	}
	if key != "" && (len(names) > 1 || len(a.parts) == 0) {
		a.prefix = strings.Join(names, " + ") + ": "
	}
	if len(a.parts) == 0 {
		for i := range w.parts {
			a.parts = append(a.parts, i)
		}
	}
	return a
}

func (w *writer) steps(n *yaml.Node, a audience) {
	w.each(n, func(n *yaml.Node) {
		if text, ok := scalar(n); ok {
			w.add(stepKey{}, text, a)
			return
		}
		fields := pairs(n)
		slices.SortStableFunc(fields, func(p, q pair) int {
			return cmp.Compare(stepKeys[strings.ToLower(p.key)].rank, stepKeys[strings.ToLower(q.key)].rank)
		})
		to := a
		if i := slices.IndexFunc(fields, func(p pair) bool { return p.is("actor") && p.value.Value != "" }); i >= 0 {
			to.prefix = w.actors.actor(fields[i].value.Value) + ": "
			fields = slices.Delete(fields, i, i+1)
		}
		for _, p := range fields {
			w.field(p, to)
		}
	})
}

func (w *writer) field(p pair, a audience) {
	key, known := stepKeys[strings.ToLower(p.key)]
	switch {
	case p.is("substeps"):
		a.prefix += "· "
		w.steps(p.value, a)
	case slices.ContainsFunc(layoutKeys, p.is):
	case !known: // a module, or text that holds a colon
		w.add(stepKey{}, strings.TrimSuffix(p.key+": "+w.flatten(p.value), ": "), a)
	default:
		w.each(p.value, func(n *yaml.Node) { w.add(key, w.flatten(n), a) })
	}
}

// flatten spells any value on one line.
func (w *writer) flatten(n *yaml.Node) string {
	var words []string
	w.each(n, func(n *yaml.Node) {
		if text, ok := scalar(n); ok {
			words = append(words, text)
			return
		}
		for _, p := range pairs(n) {
			if p.is("path") || p.is("text") || p.is("step") {
				words = append(words, w.flatten(p.value))
			} else if !slices.ContainsFunc(layoutKeys, p.is) {
				words = append(words, p.key+": "+w.flatten(p.value))
			}
		}
	})
	text := strings.Join(words, "; ")
	w.bytes += len(text)
	return text
}

func (w *writer) add(key stepKey, text string, a audience) {
	w.bytes += len(text) + len(a.prefix)
	if text = w.actors.expand(text); text == "" || w.spent() {
		return
	}
	step := timelines.Step{Kind: key.kind, Text: a.prefix + key.label + text}
	w.bytes, w.values = w.bytes+len(text), w.values+len(a.parts)
	for _, i := range a.parts {
		w.lists[i] = append(w.lists[i], step)
	}
}
