package console

import (
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// shortField is how many characters a filter or a delay may have.
const shortField = 40

func (m *model) askQuit() {
	if m.ended() {
		m.leave = true
		return
	}
	if m.snap.Hosting {
		m.dialog = m.confirm("? QUIT", "Stop the rehearsal?", "The team runs in this program, so leaving ends its mission.",
			option{"Yes, stop it", func() { m.leave = true }})
		return
	}
	c := m.confirm("? QUIT", "Leave the console?", "The mission goes on without it, and you can join again.",
		option{"Yes, leave", func() { m.leave = true }})
	c.at, m.dialog = 1, c // leaving does no harm
}

func (m *model) askFilter() {
	input := m.theme.Input(shortField)
	input.SetValue(m.filter)
	m.dialog = &field{
		m: m, state: "FILTER", prompt: "Part of an agent's or an activity's name", input: input,
		verb: "keep", accept: func(string) string { return "" }, changed: m.setFilter,
	}
}

func (m *model) askGo() {
	if !m.snap.AwaitsGo {
		m.say("The mission is not waiting for the go.")
		return
	}
	m.dialog = m.confirm("? GO", "Give the go?", "It cannot be called back.",
		option{"Yes, start the mission", func() { m.session.Do(console.Intent{Kind: console.Go}) }})
}

func (m *model) askReport() {
	switch all := m.snap.Reportable; len(all) {
	case 0:
		m.say("Nothing is waiting for a report from the ground.")
	case 1:
		m.confirmReport(all[0])
	default:
		c := &choice{m: m, state: "REPORT", question: "Which has happened?"}
		for _, r := range all {
			label := name(r.Agent) + " · " + look.Clean(r.Action) + " · " + span(r.Window)
			c.options = append(c.options, option{label, func() { m.confirmReport(r) }})
		}
		m.dialog = c
	}
}

func (m *model) confirmReport(r console.Reportable) {
	detail := "The plan expects it at " + span(r.Window) + ". A report cannot be called back."
	if m.now() < r.Window.Min {
		detail = "TOO EARLY. " + detail
	}
	m.dialog = m.confirm("? REPORT", "Report “"+look.Clean(r.Action)+"” for "+name(r.Agent)+"?", detail, option{"Yes, report it", func() {
		if !slices.ContainsFunc(m.snap.Reportable, func(o console.Reportable) bool { return o.Agent == r.Agent && o.Event == r.Event }) {
			m.say("That no longer waits for a report. Nothing was sent.")
			return
		}
		m.session.Do(console.Intent{Kind: console.Report, Agent: r.Agent, Event: r.Event})
	}})
}

func (m *model) askText() {
	a, ok := m.selected()
	if !ok {
		m.say("No agent is selected.")
		return
	}
	f, to := &field{m: m, state: "MESSAGE", input: m.theme.Input(console.MaxText), verb: "send"}, ""
	readdress := func() {
		if to == "" {
			to, f.prompt, f.tab.label = a.Name, "To "+name(a.Name), "to everyone"
		} else {
			to, f.prompt, f.tab.label = "", "To everyone", "to "+name(a.Name)
		}
	}
	readdress()
	f.tab.do = readdress
	f.accept = func(text string) string {
		if text == "" {
			return "Type a text first, or press Esc."
		}
		m.session.Do(console.Intent{Kind: console.Say, Agent: to, Text: text})
		return ""
	}
	m.dialog = f
}

func between(l console.Link) string { return name(l.From) + " and " + name(l.To) }

func (m *model) askCut(l console.Link) {
	send := func(kind console.IntentKind) func() {
		return func() { m.session.Do(console.Intent{Kind: kind, Agent: l.From, Peer: l.To}) }
	}
	c := &choice{m: m, state: "LINK", question: "The link between " + between(l) + ", both ways", options: []option{
		{"Cut it", send(console.Cut)}, {"Restore it, with the plan's delay", send(console.Restore)},
	}}
	if l.Cut {
		c.at = 1
	}
	m.dialog = c
}

func (m *model) askDelay(l console.Link) {
	m.dialog = &field{
		m: m, state: "DELAY", prompt: "Between " + between(l) + ", such as 20s or 5s-15s", input: m.theme.Input(shortField), verb: "set",
		accept: func(text string) string {
			delay, ok := parseDelay(text)
			if !ok {
				return "Give a time or a range, low to high: 20s or 5s-15s."
			}
			m.session.Do(console.Intent{Kind: console.Delay, Agent: l.From, Peer: l.To, Delay: delay})
			return ""
		},
	}
}

func parseDelay(text string) (delay timelines.Bounds, ok bool) {
	delay, _, err := timelines.ParseBounds(strings.Replace(text, ",", ", ", 1)) // here a comma always parts two times
	return delay, err == nil && delay.Min >= 0 && delay.Max.Finite()
}
