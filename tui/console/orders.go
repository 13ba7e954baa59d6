package console

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
)

// orderShown is how long an order that all have acknowledged stays in the banner.
const orderShown = 20 * timelines.Second

// askAction offers all that can be done now, so that arrows and Enter reach it. The cursor starts on Back.
func (m *model) askAction() {
	c := &choice{m: m, state: "ACT", question: "Do what?", options: []option{{label: "Back"}}}
	offer := func(label string, do func()) { c.options = append(c.options, option{label, do}) }
	a, selected := m.selected()
	if s := m.snap; !s.ReadOnly && !m.ended() {
		if s.AwaitsGo {
			offer("Give the go…", m.askGo)
		}
		if selected && a.TakesNoOrders {
			c.detail = name(a.Name) + " cannot take orders."
		} else if selected && a.Phase < console.Finished && s.Phase != console.Meeting {
			c.options = slices.Concat(c.options, m.orderOptions(a.Name), m.holdOptions(a))
		}
		if len(s.Agents) > 1 && s.Phase != console.Meeting && !m.hasRobots() {
			c.options = append(c.options, m.orderOptions("")...)
		}
		if len(s.Reportable) > 0 {
			offer("Report an event…", m.askReport)
		}
		if selected && !m.hasRobots() {
			offer("Send a text to "+name(a.Name)+"…", m.askText)
		}
	}
	for i, p := range m.pages {
		if i != m.open {
			offer("See "+p.title(), func() { m.open, m.over = i, nil })
		}
	}
	m.dialog = c
}

func whom(to string) string { return name(cmp.Or(to, "everyone")) }

// orderOptions are for one agent or, with no name, for all.
func (m *model) orderOptions(to string) []option {
	send := func(kind console.IntentKind) func() {
		return func() { m.session.Do(console.Intent{Kind: kind, Agent: to}) }
	}
	return []option{
		{"Hold " + whom(to) + ": start nothing new", send(console.Hold)},
		{"Resume " + whom(to), send(console.Resume)},
		{"Abort " + whom(to) + "…", func() {
			m.dialog = m.confirm("? ABORT", "Abort "+whom(to)+"?", "Work under way is stopped. It cannot be called back.",
				option{"Yes, abort " + whom(to), send(console.Abort)})
		}},
	}
}

// holdOptions has one for each action that waits for peers.
func (m *model) holdOptions(a console.Agent) (options []option) {
	for i, h := range a.Holds {
		if !slices.ContainsFunc(a.Holds[:i], func(o assistant.Hold) bool { return o.Name == h.Name }) {
			options = append(options, option{"Go anyway: " + look.Clean(h.Action) + "…", func() { m.askGoAnyway(a, h) }})
		}
	}
	return options
}

// causes words all that an agent's event waits for, as things stand.
func (m *model) causes(agent, event string) string {
	var why []string
	for _, a := range m.snap.Agents {
		for _, h := range a.Holds {
			if a.Name == agent && h.Name == event {
				why = append(why, look.Clean(h.Why))
			}
		}
	}
	return strings.Join(slices.Compact(why), "; ")
}

func (m *model) askGoAnyway(a console.Agent, h assistant.Hold) {
	why := m.causes(a.Name, h.Name)
	switch {
	case a.Kind == timelines.Human && !a.Remote:
		m.say("The person at " + name(a.Name) + " decides that.")
		return
	case why == "":
		m.say("That hold is over.")
		return
	}
	m.dialog = m.confirm("? GO ANYWAY", "Let "+name(a.Name)+" go without word? "+look.Clean(h.Action),
		"That work may not be over: "+why+". This is recorded.", option{"Yes, I have made sure: go", func() {
			if m.causes(a.Name, h.Name) != why {
				m.say("The hold has changed. Nothing was sent.")
				return
			}
			m.session.Do(console.Intent{Kind: console.GoAnyway, Agent: a.Name, Event: h.Name})
		}})
}

// orderText words an order, with those who do not obey it first, since the line may be cut.
func orderText(o console.Order) string {
	text := string(o.Kind) + " " + whom(o.To)
	add := func(label string, names []string) {
		if len(names) > 0 {
			text += " · " + label + " " + strings.Join(names, ", ")
		}
	}
	add("NOT HEARD:", o.Unheard)
	add("CANNOT OBEY:", o.Unable)
	add("✓", o.Acknowledged)
	add("ended:", o.Ended)
	return look.Clean(text + " · by " + o.By)
}

// orderLine shows the latest order that someone has not heard, or else the latest while it holds anyone or is fresh.
func (m *model) orderLine() []string {
	t, orders := m.theme, m.snap.Orders
	if len(orders) == 0 || m.ended() {
		return nil
	}
	for _, o := range slices.Backward(orders) {
		if len(o.Unheard) > 0 {
			return []string{look.Badge(t.Warn, "ORDER") + " " + t.Warn.Bold(true).Render(orderText(o))}
		}
	}
	o := orders[len(orders)-1]
	if o.Kind != assistant.OrderHold && m.now() > o.Issued.Add(orderShown) {
		return nil
	}
	return []string{look.Badge(t.Info, "ORDER") + " " + orderText(o)}
}

// orderList sets out the orders that are for an agent, or with no name all of them, the newest first.
func (m *model) orderList(agent string, width int) (lines []string) {
	for _, o := range slices.Backward(m.snap.Orders) {
		if agent == "" || o.To == "" || o.To == agent {
			lines = append(lines, look.Hang(max(o.Issued, 0).Clock()+" ", orderText(o), width, m.height)...)
		}
	}
	return lines
}

// holdTexts words each thing that keeps an agent waiting.
func holdTexts(a console.Agent) (texts []string) {
	if o := a.OnHold; o != nil {
		texts = append(texts, look.Clean("by order of "+o.By+", since "+max(o.Issued, 0).Clock()))
	}
	for _, h := range a.Holds {
		texts = append(texts, look.Clean(h.Why+" · "+h.Action+" waits since "+h.Since.Clock()))
	}
	return texts
}

// troubleLine has a badge each for what is broken, who is gone and who holds, so that none hides another.
func (m *model) troubleLine() []string {
	t := m.theme
	if m.ended() {
		return nil
	}
	var gone, held []string
	var line, why, cause string
	for _, a := range m.snap.Agents {
		if a.Gone {
			gone = append(gone, a.Name)
		} else if texts := holdTexts(a); len(texts) > 0 {
			held, why = append(held, a.Name), cmp.Or(why, texts[0])
			if a.OnHold != nil || a.Holds[0].Grave { // the other holds only follow from such a one
				cause = cmp.Or(cause, texts[0])
			}
		}
	}
	names := func(all []string) string {
		if text := look.Clean(strings.Join(all, ", ")); len(all) > 1 && look.Width(text) <= 14 {
			return text
		} else if len(all) > 1 {
			return look.Count(len(all), "agent")
		}
		return look.Cut(name(all[0]), 14)
	}
	if len(m.snap.Broken) > 0 {
		line += look.Badge(t.Bad, "✕ BROKEN")
	}
	if len(gone) > 0 {
		line += look.Badge(t.Bad, "✕ GONE "+names(gone))
	}
	if len(held) > 0 {
		line += look.Badge(t.Warn, "‖ HOLD "+names(held)) + " " + cmp.Or(cause, why)
	}
	if line == "" {
		return nil
	}
	return []string{line}
}

// actionPage is a page on which Enter offers the actions.
type actionPage struct{ textPage }

func (p *actionPage) hints() []keys.Hint {
	return append([]keys.Hint{keys.Does("act", keys.Enter)}, p.textPage.hints()...)
}

func (p *actionPage) key(k keys.Key) {
	if k == keys.Enter {
		p.m.askAction()
	} else {
		p.textPage.key(k)
	}
}
