package sheetplan

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/tree"
	"github.com/cuff/cuff/timelines/planfile/internal/grid"
	"github.com/cuff/cuff/timelines/source"
)

// activity is an entry being gathered from one row, and from any below it that add to its lists.
type activity struct {
	entry tree.Value
	name  tree.Value
	agent *member
}

// order is a cell of predecessors, and the list that they go in.
type order struct {
	list tree.Value
	pos  timelines.Pos
	text string
}

func (r *reader) readActivities(t *table) {
	names, _ := t.naming()
	var last *activity
	for row := range r.rows(t) {
		own, called := row.Own(), row.At(names.number)
		unnamed := called.Text == "" || called.Copied
		switch pos := r.pos(row, own[0]); {
		case t.isBanner(row):
		case unnamed && t.onlyAdds(row) && last != nil:
			r.addLists(t, row, last)
		case t.isTotal(row):
			r.warnf(pos, "the row is taken for a total, and is not read")
		case len(own) == 1 && t.has(agent) && !startsWithDigit(own[0]) && own[0].Column == t.columns[0].number:
			r.warnf(pos, "%s stands alone in its row, so it is taken for a heading and not an activity", source.Quote(own[0].Text))
			last = nil
		case called.Text == "":
			r.errorf(r.pos(row, called), "the activity needs a name")
		default:
			last = r.readActivity(t, row)
		}
	}
}

// isBanner reports whether a row is one text, merged across the table.
func (t *table) isBanner(row grid.Row) bool {
	own, length := row.Own(), t.cell(row, duration, most, least, finishes)
	return len(own) == 1 && length.Copied && length.Text == own[0].Text && length.Column > own[0].Column
}

// onlyAdds reports whether a row holds nothing but more steps, predecessors, claims or notes.
func (t *table) onlyAdds(row grid.Row) bool {
	return !slices.ContainsFunc(row.Own(), func(cell grid.Cell) bool {
		c := t.columnOf(cell)
		return c != nil && t.reads(c) && !c.field.isList()
	})
}

func (t *table) isTotal(row grid.Row) bool {
	first := row.Own()[0]
	who := t.cell(row, agent)
	return len(first.Text) < longestHeading && slices.Contains([]string{"total", "totals", "subtotal", "grand total", "sum"}, fold(first.Text)) &&
		(who.Text == "" || who == first) && t.cell(row, after).Text == ""
}

func (r *reader) readActivity(t *table, row grid.Row) *activity {
	names, titles := t.naming()
	get := func(f field) tree.Value {
		if c := t.column(f); c != nil {
			return r.value(c.heading, row, row.At(c.number))
		}
		return tree.Value{}
	}
	a := &activity{name: r.value(names.heading, row, row.At(names.number))}
	if !a.name.Present() {
		return nil
	}
	a.entry = tree.Mapping(a.name.Pos()).Add(string(name), a.name)
	r.addHandles(a.name, get(id))
	if titles != nil {
		a.entry.Add(string(title), r.value(titles.heading, row, row.At(titles.number)))
	}
	who := get(agent)
	a.entry.Add(string(agent), who)
	a.agent = r.enrol(who, r.pos(row, grid.Cell{Column: t.column(agent, names.field).number}))
	r.describe(a.agent, agentKind, get(agentKind))
	r.describe(a.agent, reaction, get(reaction))
	if t.has(begins) {
		a.entry.Add(string(duration), r.readSpan(t, row, a)).Add(string(contingent), get(contingent))
	} else {
		r.addDuration(t, row, a.entry, get(contingent))
	}
	for _, cell := range row.Cells {
		c := t.at(cell.Column)
		if c != nil && !c.field.isList() && !slices.Contains([]field{name, title, agent, duration, contingent, deadline}, c.field) && t.key(c.field) != "" {
			a.entry.Add(t.key(c.field), r.value(c.heading, row, cell))
		}
	}
	r.addLists(t, row, a)
	r.addLimit(least, a.name.Text()+":start", get(notBefore))
	r.addLimit(most, a.name.Text()+":end", get(deadline))
	if s, ok := parseSetting(row); ok && s.field.isTime() && !who.Present() && s.text == a.name.Text() {
		r.warnf(a.name.Pos(), "%s is taken for an activity; if it is the plan's setting, write %s", source.Quote(s.text), source.Quote(s.text+":"))
	}
	r.entries[activities].Append(a.entry)
	return a
}

// addLimit bounds the time of an event from the start.
func (r *reader) addLimit(bound field, event string, limit tree.Value) {
	if limit.Present() {
		pos := limit.Pos()
		r.entries[constraints].Append(tree.Mapping(pos).Add(string(from), tree.Text(pos, "start")).Add(string(to), tree.Text(pos, event)).Add(string(bound), limit))
	}
}

// addDuration adds an activity's length, which is contingent if it is a range, unless the row says otherwise.
func (r *reader) addDuration(t *table, row grid.Row, entry, stated tree.Value) {
	before := len(r.problems)
	length, bounds := r.readDuration(t, row)
	if len(r.problems) > before { // stand in for it, so that the one mistake gives one message
		length, bounds = tree.Text(entry.Pos(), "0"), timelines.Bounds{}
	}
	if !stated.Present() && bounds.Min != bounds.Max {
		stated = tree.Text(length.Pos(), "true")
	}
	entry.Add(string(duration), length).Add(string(contingent), stated)
}

// readDuration reads the columns duration, min and max, of which a row may fill any.
func (r *reader) readDuration(t *table, row grid.Row) (tree.Value, timelines.Bounds) {
	before := len(r.problems)
	read := func(f field) (v tree.Value, b timelines.Bounds) {
		if c := t.column(f); c != nil {
			v = r.value(r.inRow(t, row, c), row, row.At(c.number))
			b, _, _ = timelines.ParseBounds(v.Text()) // value has said what is wrong
		}
		return v, b
	}
	whole, nominal := read(duration)
	low, lower := read(least)
	high, upper := read(most)
	switch {
	case len(r.problems) > before:
		return tree.Value{}, timelines.Bounds{}
	case !low.Present() && !high.Present():
		if !whole.Present() {
			r.errorf(r.pos(row, t.cell(row, duration, least, most)), "the activity needs a duration")
		}
		return whole, nominal
	case whole.Present() && (low.Present() && nominal.Min < lower.Min || high.Present() && nominal.Max > upper.Max):
		r.errorf(whole.Pos(), "the duration %s does not lie between the row's min and max", whole.Text())
	case !low.Present() && whole.Present():
		low, lower = tree.Text(whole.Pos(), nominal.Min.String()), nominal
	case !high.Present() && whole.Present():
		high, upper = tree.Text(whole.Pos(), nominal.Max.String()), nominal
	case !low.Present():
		low, lower = high, upper
		r.warnf(high.Pos(), "the row has no min, so the activity is taken to last exactly %s", upper.Max)
	case !high.Present():
		high, upper = low, lower
		r.warnf(low.Pos(), "the row has no max, so the activity is taken to last exactly %s", lower.Min)
	}
	if !low.Present() || !high.Present() {
		return tree.Value{}, timelines.Bounds{}
	}
	return tree.List(low.Pos(), low, high), timelines.Bounds{Min: lower.Min, Max: upper.Max}
}

// addLists adds a row's steps, predecessors and claims. Its warnings and cautions go before its steps.
func (r *reader) addLists(t *table, row grid.Row, a *activity) {
	continues := row.Number != a.entry.Pos().Line
	for _, f := range []field{warning, caution, steps, after, claims} {
		for _, cell := range row.Cells {
			c := t.columnOf(cell)
			if c == nil || c.field != f || continues && cell.Copied {
				continue
			}
			key, pos := f, r.pos(row, cell)
			if f == warning || f == caution {
				key = steps
			}
			if !a.entry.Get(string(key)).Present() {
				a.entry.Add(string(key), tree.List(pos))
			}
			list := a.entry.Get(string(key))
			if f == after && cell.Fault == "" {
				r.orders = append(r.orders, order{list, pos, cell.Text})
			} else {
				list.Append(r.value(c.heading, row, cell).Items()...)
			}
			if key == steps && a.agent != nil {
				a.agent.hasSteps = true
			}
		}
	}
}

// addHandles notes what a predecessor may be called: by its name, or by its ID.
func (r *reader) addHandles(name, id tree.Value) {
	for _, handle := range []tree.Value{name, id} {
		key := strings.ToLower(handle.Text())
		switch other, taken := r.handles[key]; {
		case key == "":
		case !taken:
			r.handles[key] = name.Text()
		case !strings.EqualFold(other, name.Text()):
			r.errorf(handle.Pos(), "%s already stands for the activity %s", source.Quote(handle.Text()), source.Quote(other))
		}
	}
}

// typedLink matches a predecessor as project planners export it: an ID, then a type such as FS and perhaps a lag.
var typedLink = regexp.MustCompile(`(?i)^(\d+) ?([FS]{2}(?: ?[-+].*)?)$`)

// addOrders reads the predecessors, once it is known which names have a comma in them.
func (r *reader) addOrders() {
	known := func(text string) bool { return r.handles[strings.ToLower(text)] != "" }
	for _, o := range r.orders {
		for _, item := range r.names(o.pos, o.text, known).Items() {
			if parts := typedLink.FindStringSubmatch(item.Text()); parts != nil && !known(item.Text()) && known(parts[1]) {
				if !strings.EqualFold(parts[2], "FS") {
					r.errorf(o.pos, "%s has a lag, or is not from a finish to a start; write it in a table of constraints, with the header from, to, min, max", source.Quote(item.Text()))
					continue
				}
				item = tree.Text(o.pos, parts[1])
			}
			if called := r.handles[strings.ToLower(item.Text())]; called != "" && !strings.EqualFold(called, item.Text()) {
				item = tree.Text(o.pos, called)
			}
			o.list.Append(item)
		}
	}
}
