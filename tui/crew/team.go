package crew

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// orderShown is how long an order that all have acknowledged stays on the main page.
const orderShown = 20 * timelines.Second

// holdsOf returns what keeps an action waiting for peers, the gravest first.
func (m *model) holdsOf(event timelines.EventID) []assistant.Hold {
	return slices.DeleteFunc(slices.Clone(m.snap.Holds), func(h assistant.Hold) bool { return h.Event != event })
}

// holdCard shows an action that waits for peers, however long that takes.
func (m *model) holdCard(holds []assistant.Hold) card {
	c := card{tone: m.theme.Warn, state: "‖ HOLD: DO NOT START", headline: look.Clean(holds[0].Action), button: "Go anyway…"}
	if holds[0].Grave {
		c.tone = m.theme.Bad
	}
	if !strings.HasPrefix(c.headline, "Start") {
		c.state = "‖ HOLD: NOT YET"
	}
	since := holds[0].Since
	var causes []string
	for _, h := range holds {
		since, causes = min(since, h.Since), append(causes, look.Clean(h.Why))
	}
	if !holds[0].Grave { // news of a delay may come long before the action could have begun
		since = max(since, m.lastOwnEnd())
	}
	c.detail = "Why: " + strings.Join(slices.Compact(causes), "; ")
	m.timeHold(&c, since)
	return c
}

// lastOwnEnd returns when the agent last finished an activity, or 0.
func (m *model) lastOwnEnd() (last timelines.Time) {
	for _, l := range m.snap.Lanes {
		for _, b := range l.Bars {
			if l.Own && b.Progress == timelines.Finished {
				last = max(last, b.End.Min)
			}
		}
	}
	return last
}

// orderCard shows that an order keeps the agent from starting its next action.
func (m *model) orderCard(o *assistant.Order, action string) card {
	c := card{tone: m.theme.Warn, state: "‖ ON HOLD", headline: "Start nothing, by order of " + look.Clean(o.By), button: "Resume…"}
	c.detail = "Next, once resumed: " + look.Clean(action)
	m.timeHold(&c, max(o.Issued, 0))
	return c
}

// timeHold says since when a hold has lasted, and what it costs.
func (m *model) timeHold(c *card, since timelines.Time) {
	c.clock, c.caption = max(m.now()-since, 0).Clock(), "held so far"
	c.remark = "Since " + since.Clock()
	switch margin := m.snap.Margin; {
	case !m.snap.Deadline.Finite() || !margin.Finite():
		c.remark += "; what follows slips"
	case margin < 0:
		c.remark += "; margin -" + (timelines.Second - 1 - margin).Clock()
	default:
		c.remark += "; margin +" + margin.Clock()
	}
}

func whom(to string) string { return look.Clean(cmp.Or(to, "everyone")) }

// orderText words an order, with who has not heard it first, since the line may be cut.
func orderText(o assistant.OrderState) string {
	text := string(o.Kind) + " " + whom(o.To) + ", by " + look.Clean(o.By)
	if len(o.Unheard) > 0 {
		text += " · NOT HEARD: " + look.Clean(strings.Join(o.Unheard, ", "))
	}
	if len(o.Acknowledged) > 0 {
		text += " · ✓ " + look.Clean(strings.Join(o.Acknowledged, ", "))
	}
	return text
}

// orderLine shows the latest order while it holds anyone, has not reached someone, or is fresh.
func (m *model) orderLine() []string {
	if len(m.snap.Orders) == 0 {
		return nil
	}
	o, style := m.snap.Orders[len(m.snap.Orders)-1], m.theme.Text
	switch {
	case len(o.Unheard) > 0:
		style = m.theme.Warn.Bold(true)
	case o.Kind != assistant.OrderHold && m.now() > o.Issued.Add(orderShown):
		return nil
	}
	return []string{m.theme.Faint.Render(" Order  ") + style.Render(orderText(o))}
}

// orderList sets every order in full, the latest first.
func (m *model) orderList(width int) (lines []string) {
	for _, o := range slices.Backward(m.snap.Orders) {
		lines = append(lines, look.Hang(" "+max(o.Issued, 0).Clock()+" ", orderText(o), width, m.height)...)
	}
	return lines
}

// standing says how an agent stands with the latest order that is for it.
func (m *model) standing(agent string) string {
	if slices.Contains(m.snap.Gone, agent) {
		return "gone"
	}
	for _, o := range slices.Backward(m.snap.Orders) {
		if slices.Contains(o.Unheard, agent) {
			return string(o.Kind) + ": NOT HEARD"
		}
		if slices.Contains(o.Acknowledged, agent) {
			return string(o.Kind) + ": acknowledged"
		}
	}
	return ""
}

func (m *model) canOrder() bool { return len(m.snap.Team) > 0 && !m.replay && m.snap.Summary == nil }

// askWhom opens the list of those who can be given an order.
func (m *model) askWhom() {
	if !m.canOrder() {
		m.say("No order can be given here.")
		return
	}
	if len(m.snap.Team) == 1 {
		m.askOrder("")
		return
	}
	m.open(func() (question, bool) {
		q := question{state: "TEAM", title: "Hold, resume or abort whom?"}
		q.choices = []choice{{label: "Back"}, {label: "Everyone", do: func() { m.askOrder("") }}}
		for _, agent := range m.snap.Team {
			label := strings.TrimSpace(look.Fit(look.Clean(agent), 16) + " " + m.standing(agent))
			q.choices = append(q.choices, choice{label: label, do: func() { m.askOrder(agent) }})
		}
		return q, true
	})
}

func (m *model) issue(kind assistant.OrderKind, to string) func() {
	return func() { m.send(assistant.Intent{Kind: assistant.Issue, Order: assistant.Order{Kind: kind, To: to}}) }
}

func (m *model) askOrder(to string) {
	m.open(func() (question, bool) {
		return question{state: "TEAM", title: "Which order for " + whom(to) + "?", choices: []choice{
			{label: "None"},
			{label: "Hold: start nothing new; running work goes on", do: m.issue(assistant.OrderHold, to)},
			{label: "Resume", do: m.issue(assistant.OrderResume, to), final: true},
			{label: "Abort…", do: func() { m.askAbort(to) }},
		}}, true
	})
}

func (m *model) askAbort(to string) {
	m.open(func() (question, bool) {
		return confirmation("? ABORT", "Abort the run for "+whom(to)+"?", "No, keep going", "Yes, abort", m.issue(assistant.OrderAbort, to),
			"Work under way is stopped. This cannot be called back."), true
	})
}

// askResume offers to lift the order that the agent is on hold by.
func (m *model) askResume() {
	m.open(func() (question, bool) {
		o := m.snap.OnHold
		if o == nil {
			return question{}, false
		}
		return confirmation("? RESUME", "Resume "+whom(o.To)+"?", "No, keep holding", "Yes, resume", m.issue(assistant.OrderResume, o.To),
			look.Clean(o.By)+" ordered the hold at "+max(o.Issued, 0).Clock()+"."), true
	})
}
