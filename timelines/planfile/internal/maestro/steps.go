package maestro

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/cuff/cuff/internal/spelling"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/signal"
	"github.com/cuff/cuff/timelines/source"
)

// stepKey says how the values of one key of a step are shown.
type stepKey struct {
	// rank orders a step's lines: whatever must be read first stands above its text.
	rank  int
	kind  timelines.StepKind
	label string
}

// stepKeys has every key of a step. People write the notices in the singular, and Maestro's editor saves the plural.
var stepKeys = map[string]stepKey{
	"title":        {rank: -6, label: "§ "},
	"warning":      {rank: -5, kind: timelines.Warning},
	"warnings":     {rank: -5, kind: timelines.Warning},
	"caution":      {rank: -4, kind: timelines.Caution},
	"cautions":     {rank: -4, kind: timelines.Caution},
	"note":         {rank: -3, label: "Note: "},
	"notes":        {rank: -3, label: "Note: "},
	"comment":      {rank: -2, label: "Comment: "},
	"comments":     {rank: -2, label: "Comment: "},
	"location":     {rank: -1, label: "Location: "},
	"actor":        {},
	"step":         {},
	"text":         {},
	"pgt.set":      {rank: 1},
	"apfr.install": {rank: 2},
	"checkboxes":   {rank: 3, label: "☐ "},
	"duration":     {rank: 4, label: "Takes "},
	"images":       {rank: 5, label: "Image: "},
	"substeps":     {rank: 6},
}

var stepKeyNames = slices.Sorted(maps.Keys(stepKeys))

// keyOf returns how a key is shown. One that is nearly a notice's is still marked as that.
func keyOf(name string) (key stepKey, known bool) {
	if key, known = stepKeys[strings.ToLower(name)]; known {
		return key, true
	}
	return stepKeys[spelling.Nearest(name, []string{"warning", "caution"})], false
}

func is(e source.Entry, keys ...string) bool { return slices.Contains(keys, strings.ToLower(e.Key)) }

// writer deals one task's steps out to the checklists of its parts.
type writer struct {
	*reader
	actors cast
	parts  []part
	lists  [][]timelines.Step
}

// audience is whose checklists a step goes on, and what is written before it there.
type audience struct {
	parts []int
	who   string
	depth int
}

func (r *reader) checklists(t *task, actors cast, parts []part) [][]timelines.Step {
	w := writer{r, actors, parts, make([][]timelines.Step, len(parts))}
	w.rows(t.steps)
	return w.lists
}

// rows reads steps whose keys say who does them.
func (w *writer) rows(n source.Node) {
	w.each(n, func(n source.Node) {
		if _, ok := scalar(n); ok {
			w.steps(n, w.everyone())
			return
		}
		var common []source.Entry // the keys of a step that stands in place of a row
		entries := w.pairs(n)
		entries = slices.DeleteFunc(entries, func(e source.Entry) bool {
			_, known := stepKeys[strings.ToLower(e.Key)]
			if known = known && w.actors[strings.ToLower(e.Key)] == ""; known {
				common = append(common, e)
			}
			return known
		})
		w.step(common, w.everyone())
		for _, e := range entries {
			if is(e, "simo") {
				w.rows(e.Value)
			} else {
				w.steps(e.Value, w.audience(e.Key, e, w.everyone()))
			}
		}
	})
}

// each visits a value, or the items of a list however it nests, while the limits last.
func (w *writer) each(n source.Node, visit func(source.Node)) {
	w.values++
	switch {
	case w.spent() || !n.Present():
	case n.IsList():
		for item := range n.Items() {
			w.each(item, visit)
		}
	default:
		visit(n)
	}
}

func (w *writer) pairs(n source.Node) []source.Entry {
	entries := n.Pairs()
	w.values += 2 * len(entries)
	return entries
}

func (w *writer) everyone() (a audience) {
	for i := range w.parts {
		a.parts = append(a.parts, i)
	}
	return a
}

// audience reads names such as "crewA + IV". An actor with no role in the task
// has no checklist, so those steps go to the wider audience, under the actor's name.
func (w *writer) audience(key string, at source.Entry, wider audience) audience {
	w.bytes += len(key)
	a := audience{depth: wider.depth}
	var names []string
	for name := range strings.FieldsFuncSeq(key, func(r rune) bool { return strings.ContainsRune("+,;", r) }) {
		name = strings.TrimSpace(name)
		names = append(names, w.actors.actor(name))
		found := w.partsOf(name)
		if len(found) == 0 {
			w.vetStranger(name, at)
		}
		a.parts = slices.Compact(slices.Sorted(slices.Values(append(a.parts, found...))))
	}
	switch {
	case len(a.parts) == 0 && len(names) > 1 && !strings.Contains(key, "+"): // text with a comma and a colon
		a.parts, a.who = wider.parts, key+": "
	case len(a.parts) == 0:
		a.parts, a.who = wider.parts, strings.Join(names, " + ")+": "
	case len(names) > 1:
		a.who = strings.Join(names, " + ") + ": "
	}
	return a
}

// partsOf returns the part of a role, or those of an actor.
func (w *writer) partsOf(name string) (found []int) {
	isRole := w.actors[strings.ToLower(name)] != ""
	for i, p := range w.parts {
		if strings.EqualFold(p.name, name) || !isRole && strings.EqualFold(w.plan.Agents[p.agent].Name, name) {
			found = append(found, i)
		}
	}
	return found
}

// vetStranger warns if a name that has no part in the task looks like a mistake.
func (w *writer) vetStranger(name string, at source.Entry) {
	if w.roster.has(name) || w.actors[strings.ToLower(name)] != "" {
		return
	}
	meant := []string{"simo", "warning", "caution"}
	for _, p := range w.parts {
		meant = append(meant, p.name)
	}
	if hint := timelines.Suggest(name, meant); hint != "" {
		at.Warnf("%s is no role of this task, so it is taken for another actor%s", source.Quote(name), hint)
	} else if doubt := w.roster.doubt(name); doubt != "" {
		at.Warnf("%s is no role of this task, and as an actor it %s", source.Quote(name), doubt)
	}
}

func (w *writer) steps(n source.Node, a audience) {
	w.each(n, func(n source.Node) {
		if text, ok := scalar(n); ok {
			w.add(stepKey{}, text, n, a)
		} else {
			w.step(w.pairs(n), a)
		}
	})
}

// step writes the lines of one step in the order in which they must be read.
func (w *writer) step(fields []source.Entry, a audience) {
	rank := func(e source.Entry) int {
		key, _ := keyOf(e.Key)
		return key.rank
	}
	slices.SortStableFunc(fields, func(p, q source.Entry) int { return cmp.Compare(rank(p), rank(q)) })
	for _, e := range fields {
		if !is(e, "actor") {
			continue
		}
		if who := w.flatten(e.Value); who != "" {
			a = w.audience(who, e, a)
		}
	}
	for _, e := range fields {
		w.field(e, a)
	}
}

// likeKey tells a key from the start of a sentence that holds a colon.
var likeKey = regexp.MustCompile(`^[a-z][\w.-]*$`)

func (w *writer) field(e source.Entry, a audience) {
	key, known := keyOf(e.Key)
	switch {
	case is(e, "actor"):
	case is(e, "substeps"):
		a.depth++
		w.steps(e.Value, a)
	case is(e, "pgt.set"):
		w.setPGT(e.Value, a)
	case is(e, "apfr.install"):
		w.installAPFR(e.Value, a)
	case is(e, "duration"):
		w.add(key, w.length(e.Value), e.Value, a)
	case known:
		w.each(e.Value, func(n source.Node) { w.add(key, w.flatten(n), n, a) })
	default:
		if likeKey.MatchString(e.Key) || key.kind != timelines.Instruction {
			e.Warnf("unknown key %s in a step is shown as written%s", source.Quote(e.Key), timelines.Suggest(e.Key, stepKeyNames))
		}
		w.add(key, strings.TrimSuffix(e.Key+": "+w.flatten(e.Value), ": "), e.Value, a)
	}
}

// length spells a step's own duration, which bears on no timing.
func (w *writer) length(n source.Node) string {
	var total timelines.Time
	for _, e := range w.pairs(n) {
		t, err := timelines.ParseTime(e.Value.Spelt() + " " + e.Key)
		if err != nil {
			return w.flatten(n)
		}
		total = total.Add(t)
	}
	if !n.IsMapping() {
		return w.flatten(n)
	}
	if total == 0 {
		return ""
	}
	return total.String()
}

// scalar returns the text of a single value. YAML takes an unquoted {{CHECK}} for two mappings.
func scalar(n source.Node) (text string, ok bool) {
	switch {
	case n.IsList():
		return "", false
	case n.IsMapping():
		if entries := n.Pairs(); len(entries) == 1 && strings.HasPrefix(entries[0].Key, "{") && entries[0].Value.Spelt() == "" {
			return "{" + entries[0].Key + "}", true
		}
		return "", false
	case n.Listable() && (n.Spelt() == "null" || n.Spelt() == "~"):
		return "", true
	}
	return n.Text()
}

// flatten spells any value on one line.
func (w *writer) flatten(n source.Node) string {
	var words []string
	w.each(n, func(n source.Node) {
		if text, ok := scalar(n); ok {
			words = append(words, text)
			return
		}
		entries := w.pairs(n)
		isImage := slices.ContainsFunc(entries, func(e source.Entry) bool { return is(e, "path") })
		for _, e := range entries {
			if is(e, "path", "text", "step") {
				words = append(words, w.flatten(e.Value))
			} else if !isImage || !is(e, "width", "height") {
				words = append(words, strings.TrimSuffix(e.Key+": "+w.flatten(e.Value), ": "))
			}
		}
	})
	text := strings.Join(words, "; ")
	w.bytes += len(text)
	return text
}

var roleTemplate = regexp.MustCompile(`(?i)\{\{\s*role\s*[:|]\s*([^{}|]*?)\s*\}\}`)

func (w *writer) add(key stepKey, text string, at source.Node, a audience) {
	prefix := a.who + strings.Repeat("· ", a.depth) + key.label
	w.bytes += len(text) + len(prefix)
	for _, m := range roleTemplate.FindAllStringSubmatch(text, maxRoles) {
		if w.actors[strings.ToLower(m[1])] == "" {
			at.Warnf("the task has no role %s, so that word stands in place of an actor", source.Quote(m[1]))
		}
	}
	if text = w.actors.expand(text); text == "" || w.spent() {
		return
	}
	step := timelines.Step{Kind: key.kind, Text: text}
	if key.kind == timelines.Instruction {
		step = signal.Step(text)
	}
	step.Text = prefix + step.Text
	w.bytes, w.values = w.bytes+len(text), w.values+len(a.parts)
	for _, i := range a.parts {
		w.lists[i] = append(w.lists[i], step)
	}
}
