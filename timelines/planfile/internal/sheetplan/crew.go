package sheetplan

import (
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/cuff/cuff/internal/spelling"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/tree"
	"github.com/cuff/cuff/timelines/source"
)

// crew holds the agents: those of a table of agents, or else those that the activities name.
type crew struct {
	members   []*member
	byName    map[string]*member // in lower case
	spellings spelling.Names
	// listed is set if there is a table of agents.
	listed bool
	// nameless does the activities that name no agent, whose cells are in unowned.
	nameless *member
	unowned  []timelines.Pos
}

type member struct {
	name     tree.Value
	entry    tree.Value
	hasSteps bool
}

func newMember(name tree.Value) *member { return &member{name: name, entry: tree.Mapping(name.Pos())} }

func memberKey(name string) string { return strings.ToLower(norm.NFC.String(strings.TrimSpace(name))) }

func (c *crew) add(name tree.Value) *member {
	if c.byName == nil {
		c.byName = map[string]*member{}
	}
	m := newMember(name)
	c.members, c.byName[memberKey(name.Text())] = append(c.members, m), m
	return m
}

func (r *reader) readAgents(t *table) {
	r.crew.listed = true
	names := t.column(agent, name)
	for row := range r.rows(t) {
		cell := row.At(names.number)
		if cell.Text == "" {
			r.errorf(r.pos(row, cell), "the agent needs a name")
		}
		called := r.value(names.heading, row, cell)
		if !called.Present() {
			continue
		}
		m := r.crew.add(called)
		for _, cell := range row.Cells {
			if c := t.at(cell.Column); c != nil && t.key(c.field) != "" {
				m.entry.Add(t.key(c.field), r.value(c.heading, row, cell))
			}
		}
	}
}

var several = regexp.MustCompile(`(?i)[,;/+&\n]| and |^(all|both|everyone)$`)

// enrol returns the agent that an activity names in the cell at pos. It is nil if the table of agents lacks it.
func (r *reader) enrol(name tree.Value, pos timelines.Pos) *member {
	c := &r.crew
	if !name.Present() {
		if c.unowned = append(c.unowned, pos); c.nameless == nil {
			c.nameless = newMember(tree.Text(pos, "agent"))
		}
		return c.nameless
	}
	if m := c.byName[memberKey(name.Text())]; m != nil || c.listed {
		return m
	}
	if several.MatchString(name.Text()) {
		r.errorf(pos, "%s seems to be several agents, and an activity has one; give each a row, or list it in a table of agents if it is one", source.Quote(name.Text()))
	}
	if other := c.spellings.Add(name.Text()); other != "" {
		r.warnf(pos, "%s is taken for another agent than %s; list both in a table of agents if that is meant", source.Quote(name.Text()), source.Quote(other))
	}
	return c.add(name)
}

// describe gives an agent what an activity's row says of it.
func (r *reader) describe(m *member, f field, value tree.Value) {
	if m == nil || !value.Present() {
		return
	}
	same := func(a, b string) bool {
		first, err := timelines.ParseTime(a)
		second, _ := timelines.ParseTime(b)
		return strings.EqualFold(a, b) || err == nil && first == second
	}
	switch old := m.entry.Get(string(f)); {
	case !old.Present():
		m.entry.Add(string(f), value)
	case !same(old.Text(), value.Text()):
		r.errorf(value.Pos(), "the %s of %s is already given as %s on line %d", f, source.Quote(m.name.Text()), source.Quote(old.Text()), old.Pos().Line)
	}
}

// addCrew adds the agents, and the radio between them.
func (r *reader) addCrew() {
	c := &r.crew
	r.placeNameless()
	all, names := tree.Mapping(timelines.Pos{}), tree.List(timelines.Pos{})
	for _, m := range c.members {
		if m.hasSteps && !c.listed && !m.entry.Get(string(agentKind)).Present() {
			m.entry.Add(string(agentKind), tree.Text(m.name.Pos(), string(timelines.Human)))
		}
		all.Append(m.name, m.entry)
		names.Append(m.name)
	}
	r.entries[agents] = all
	switch {
	case !r.radio.Present():
	case len(r.entries[links].Items()) > 0:
		r.errorf(r.radio.Pos(), "the radio is given here and by a table of links; keep one of them")
	case len(c.members) < 2:
		r.warnf(r.radio.Pos(), `the radio joins agents, and the plan has only one; a column "delay" says how late it learns of an activity's end`)
	default:
		pos := r.radio.Pos()
		r.entries[links].Append(tree.Mapping(pos).Add(string(between), tree.List(pos, names.Items()...)).Add(string(delay), r.radio))
	}
}

// placeNameless settles whose the activities are that name no agent.
func (r *reader) placeNameless() {
	switch c := &r.crew; {
	case c.nameless == nil:
	case len(c.members) > 1:
		for _, pos := range c.unowned {
			r.errorf(pos, "the activity needs an agent, since the plan has several")
		}
		for _, entry := range r.entries[activities].Items() { // so that the one mistake gives one message
			if !entry.Get(string(agent)).Present() {
				entry.Add(string(agent), c.members[0].name)
			}
		}
	case len(c.members) == 1:
		r.describe(c.members[0], agentKind, c.nameless.entry.Get(string(agentKind)))
		r.describe(c.members[0], reaction, c.nameless.entry.Get(string(reaction)))
	case c.nameless.entry.Get(string(agentKind)).Present() || c.nameless.entry.Get(string(reaction)).Present():
		c.members = []*member{c.nameless}
	}
}
