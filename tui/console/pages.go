package console

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/status"
	"github.com/cuff/cuff/tui/timeline"
)

// page fills the screen between the alarms and the footer, and keeps its own
// place while another is open. To add one, list it in newPages.
type page interface {
	title() string
	// view draws at most height lines.
	view(height int) []string
	// key takes the keys that the console as a whole has no use for.
	key(keys.Key)
	hints() []keys.Hint
}

// newPages returns the pages in the order of their tabs and number keys.
func newPages(m *model) []page {
	return []page{
		&lanesPage{m: m},
		&linksPage{m: m},
		&textPage{m: m, name: "Alarms", text: m.alarmText},
		&textPage{m: m, name: "Log", text: m.logText, pane: look.Pane{FromEnd: true}},
	}
}

// The places in newPages of the pages that have a shortcut.
const lanesTab, linksTab, logTab = 0, 1, 3

// hasRobots reports whether a robot team's page comes first. The lanes then take the place of the links.
func (m *model) hasRobots() bool {
	_, ok := m.pages[0].(*robotsPage)
	return ok
}

func (m *model) page() page {
	if m.over != nil {
		return m.over
	}
	return m.pages[m.open]
}

// textPage is lines in a box that scrolls.
type textPage struct {
	m    *model
	name string
	text func(width int) []string
	pane look.Pane
}

func (p *textPage) title() string { return p.name }

func (p *textPage) hints() []keys.Hint { return []keys.Hint{keys.Does("scroll", keys.Up, keys.Down)} }

func (p *textPage) view(height int) []string {
	return p.pane.Boxed(p.m.theme, p.name, p.text(p.m.width-look.BoxMargin), p.m.width, height)
}

func (p *textPage) key(k keys.Key) {
	p.pane.Scroll(keys.Stride(k, p.pane.Height))
	if k == keys.Follow && p.pane.FromEnd {
		p.pane.GotoBottom()
	}
}

// alarmText is every alarm in full, the holds and the orders, and then what became of the operator's requests.
func (m *model) alarmText(width int) []string {
	lines := status.AlarmList(m.theme, m.alarms(), width, m.height)
	section := func(title string, body []string) {
		if len(body) > 0 {
			lines = append(append(lines, "", m.theme.Rule(title, "", width)), body...)
		}
	}
	var holds, doubts []string
	for _, a := range m.snap.Agents {
		for _, text := range holdTexts(a) {
			holds = append(holds, look.Hang("‖ ", name(a.Name)+": "+text, width, m.height)...)
		}
	}
	for _, text := range m.snap.Unconfirmed {
		doubts = append(doubts, look.Hang("? ", look.Clean(text), width, m.height)...)
	}
	section("Holds", holds)
	if !m.ended() { // then they are among the alarms
		section("Not confirmed so far", doubts)
	}
	section("Orders, newest first", m.orderList("", width))
	section("Messages, newest first", m.messageList("", width))
	if len(m.snap.Requests) > 0 {
		lines = append(lines, "", m.theme.Rule("Your requests, newest first", "", width))
	}
	for _, r := range slices.Backward(m.snap.Requests) {
		lines = append(lines, m.request(r))
	}
	return lines
}

// log returns the entries that pass the filter, each with its agent's name.
func (m *model) log() []assistant.Entry {
	var entries []assistant.Entry
	for _, e := range m.snap.Log {
		if m.hasRobots() && m.snap.Rehearsal && strings.HasPrefix(e.Text, "INJECTED: ") {
			e.Agent = "simulator" // it has no link of its own, so an agent carries its notes
		}
		if m.passes(e.Agent, e.Text) {
			e.Text = cmp.Or(e.Agent, "console") + ": " + e.Text
			entries = append(entries, e.Entry)
		}
	}
	return entries
}

func (m *model) logText(width int) []string {
	var lines []string
	for _, e := range m.log() {
		lines = append(lines, status.Entry(m.theme, e, width, m.height)...)
	}
	return lines
}

func (m *model) helpText(width int) []string {
	hints := []keys.Hint{
		keys.Does("Select an agent or a link; scroll", keys.Up, keys.Down),
		keys.Does("Details of the selected agent; again, act on it", keys.Enter),
		keys.Does("Earlier, later", keys.Left, keys.Right),
		keys.Does("Zoom in, out", keys.ZoomIn, keys.ZoomOut),
		keys.Does("Follow now", keys.Follow),
		keys.Does("Show the whole plan", keys.Whole),
		keys.Does("Filter by agent or activity; Esc clears it", keys.Find),
		keys.Does("Next page; a number goes straight to one", keys.NextPage),
	}
	closing := "Read-only: this console only watches, and sends nothing."
	if !m.snap.ReadOnly && m.hasRobots() {
		closing = "On Team, a gauge is the room left to its limit; a, b, c are the zones of rovers 1, 2, 3."
		hints = append(hints,
			keys.Does("Give the go; asks first", keys.Go),
			keys.Does("On Team: fail or restore the agent, in a rehearsal", failKey),
			keys.Does("On Team: take the agent out, or put it back", dutyKey))
	} else if !m.snap.ReadOnly {
		closing = "Alarms lists your requests, and what became of each."
		hints = append(hints,
			keys.Does("Give the go; asks first", keys.Go),
			keys.Does("Hold, resume or abort one agent or all; go anyway", keys.Team),
			keys.Does("Report an event that the ground owns; asks first", keys.Report),
			keys.Does("Send a text to the selected agent, or to all", keys.Message),
			keys.Does("Cut or restore a link, in a rehearsal", keys.Radio),
			keys.Does("Delay a link, in a rehearsal", keys.Delay))
	}
	hints = append(hints, keys.Does("Quit. The mission goes on without the console.", keys.Quit))
	return slices.Concat(keys.List(m.theme, hints, width), []string{""}, look.Wrap(closing, width, 3), []string{""}, timeline.Legend(), []string{
		"",
		"● 2s ago   how old the news of an agent is, in real time",
		"! ?        it has an alarm; it has something to decide",
		"‖ ✕        it holds; it is gone, with work left",
		"○ unheard  no word from it yet; give each agent's --peer",
		"STALE      news is overdue, so the lane may be wrong",
		"margin     time to spare if the rest takes its longest",
	})
}
