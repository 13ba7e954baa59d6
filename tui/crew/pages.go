package crew

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/status"
	"github.com/cuff/cuff/tui/timeline"
)

type page uint8

const (
	mainPage page = iota
	menuPage
	helpPage
	logPage
	timelinePage
	statusPage
	questionPage
	agendaPage
)

var shortcuts = map[keys.Key]page{keys.Help: helpPage, keys.Log: logPage, keys.Timeline: timelinePage, keys.Upcoming: agendaPage}

// pager is which page is open, and where the user is in it.
type pager struct {
	page page
	pane look.Pane
	// item is the menu's cursor.
	item int
	// zoom counts halvings of the timeline's range, and pan is how far that has been moved.
	zoom int
	pan  timelines.Time
}

type menuItem struct {
	label    string
	shortcut keys.Key
	do       func()
}

func (m *model) menu() []menuItem {
	open := func(p page) func() { return func() { m.pager = pager{page: p} } }
	items := []menuItem{{"Back", keys.Back, m.closePage}}
	if m.unacknowledged() {
		items = append(items, menuItem{"Acknowledge the alarms", keys.Acknowledge, func() { m.closePage(); m.acknowledge() }})
	}
	if m.workShown() != nil {
		items = append(items, menuItem{"More time, failed, skip", keys.Problem, m.askTrouble})
	}
	if m.records() && m.lastText() != "" {
		items = append(items, menuItem{"Reply to the operator", keys.Report, m.askReply})
	}
	if m.canOrder() {
		items = append(items, menuItem{"Hold, resume or abort", keys.Team, m.askWhom}, menuItem{"Leave a note", keys.Write, m.askNote})
	}
	items = append(items, []menuItem{
		{"Coming up", keys.Upcoming, open(agendaPage)},
		{"Full log", keys.Log, open(logPage)},
		{"Timeline", keys.Timeline, open(timelinePage)},
		{"Alarms, links, orders", keys.None, open(statusPage)},
		{"Help", keys.Help, open(helpPage)},
	}...)
	if m.snap.Question != nil {
		items = append(items, menuItem{"Question in full", keys.None, open(questionPage)})
	}
	if m.snap.Rehearsal && !m.replay && m.snap.Summary == nil {
		items = append(items, menuItem{"Make a robot run long", keys.Overrun, func() { m.runLong(); m.closePage() }})
		items = append(items, menuItem{m.radioAction(), keys.Radio, func() { m.toggleRadio(); m.closePage() }})
	}
	if len(m.unread) > 0 {
		items = append(items, menuItem{"Mark the text as read", keys.Message, func() { m.closePage(); m.markSeen() }})
	}
	return append(items, menuItem{"Quit", keys.Quit, m.quit})
}

func (m *model) closePage() {
	m.pager = pager{}
	m.arm(reactTime)
}

func (m *model) togglePage(p page) {
	if m.page == p {
		m.closePage()
	} else {
		m.pager = pager{page: p}
	}
}

func (m *model) pageKey(k keys.Key) {
	switch {
	case k == keys.Back:
		m.closePage()
	case m.page == menuPage:
		items := m.menu()
		if k == keys.Up && m.item == 0 {
			m.item = len(items) // Quit is one press away
		}
		if m.item = keys.Moved(m.item, k, len(items)); k == keys.Enter {
			items[m.item].do()
		}
	case m.page == timelinePage && (k == keys.Left || k == keys.Right || k == keys.Enter):
		m.moveTimeline(k)
	case k == keys.Enter:
		m.closePage()
	default:
		m.scrollBy(k)
	}
}

// scrollBy lets the arrows to the sides turn a page, for a pad with no other keys.
func (m *model) scrollBy(k keys.Key) {
	switch k {
	case keys.Left:
		k = keys.PageUp
	case keys.Right:
		k = keys.PageDown
	}
	m.pane.Scroll(keys.Stride(k, m.pane.Height))
}

func (m *model) pageView(height int) []string {
	if m.page == timelinePage {
		return m.timelineView(height - 2 - len(timeline.Legend()))
	}
	title, lines := m.pageText()
	m.pane.FromEnd = m.page == logPage
	if m.page == menuPage {
		m.pane.YOffset = look.Around(m.item, len(lines), height-2)
	}
	return m.pane.Boxed(m.theme, title, lines, m.width, height)
}

func (m *model) pageText() (title string, lines []string) {
	width := m.width - look.BoxMargin
	switch m.page {
	case menuPage:
		for i, item := range m.menu() {
			lines = append(lines, m.theme.Option(look.Spread(item.label, item.shortcut.String(), 28), i == m.item))
		}
		return "Menu", lines
	case logPage:
		for _, e := range m.snap.Log {
			lines = append(lines, status.Entry(m.theme, e, width, m.height)...)
		}
		return "Log", lines
	case agendaPage:
		return "Coming up", m.agenda(width, longestAgenda)
	case statusPage:
		return "Alarms, links and orders", m.statusText(width)
	case questionPage:
		q, _ := m.asking()
		lines = m.questionText(q, width)
		for _, choice := range q.choices {
			lines = append(lines, look.Wrap(choice.label, width, m.height)...)
		}
		return "Question", lines
	}
	return "Help", m.helpText(width)
}

func (m *model) statusText(width int) []string {
	lines := append(status.AlarmList(m.theme, m.snap.Alarms, width, m.height), "")
	for _, l := range m.snap.Links {
		lines = append(lines, m.link(l, true))
	}
	return slices.Concat(lines, []string{""}, m.orderList(width))
}

func (m *model) helpText(width int) []string {
	hints := []keys.Hint{
		keys.Does("Do what the big box says. Only then does it count.", keys.Enter),
		keys.Does("Move through the checklist; Enter ticks a step", keys.Up, keys.Down),
		keys.Does("Switch between the prompt and your activities", keys.Left, keys.Right),
		keys.Labelled("Report that an activity is done", keys.One.String()+"–"+keys.Nine.String()),
		keys.Does("Undo a report, go back, or open the menu: all below", keys.Back),
		keys.Does("Ask for more time, say that it failed, or skip it", keys.Problem),
		keys.Does("Acknowledge the alarms, which stops the bell", keys.Acknowledge),
		keys.Does("What is coming up", keys.Upcoming),
		keys.Does("Hold, resume or abort one agent or all", keys.Team),
		keys.Does("Cut or restore the radio, in a rehearsal", keys.Radio),
		keys.Does("Make a robot's work run long, in a rehearsal", keys.Overrun),
		keys.Does("Mark a text as read", keys.Message),
		keys.Does("Reply to the operator", keys.Report),
		keys.Does("Write a note in the record", keys.Write),
		keys.Does("Full log", keys.Log),
		keys.Does("Whole timeline", keys.Timeline),
		keys.Does("This help", keys.Help),
		keys.Does("Quit; asks first in mid-run", keys.Quit),
	}
	if m.replay {
		hints = []keys.Hint{
			keys.Does("Pause, or play on", keys.Enter),
			keys.Does("Step to the last or the next thing that happened", keys.Up, keys.Down),
			keys.Does("Jump back or on by a twentieth of the run", keys.Left, keys.Right),
			keys.Does("Go back, or open the menu", keys.Back), keys.Does("Full log", keys.Log),
			keys.Does("What is coming up", keys.Upcoming),
			keys.Does("Whole timeline", keys.Timeline), keys.Does("End the replay", keys.Quit),
		}
	}
	return slices.Concat(keys.List(m.theme, hints, width), []string{""}, timeline.Legend(), []string{
		"",
		"✓ confirmed  you did it or saw it yourself",
		"« heard      a teammate said so over the radio",
		"? assumed    never reported; taken to have happened",
		"margin       time to spare if the rest takes its longest",
		"behind       how much later the end is than first forecast",
		"sim          the link's delay or faults are simulated",
	})
}

// timelineRange returns the whole plan, or a part of it around the present moved by the pan.
func (m *model) timelineRange() timelines.Bounds {
	whole := max(m.chart.Span().Max, m.now())
	span := whole >> m.zoom
	from := timelines.Bounds{Max: whole - span}.Clamp(m.now() - span/4 + m.pan)
	return timelines.Bounds{Min: from, Max: from + span}
}

func (m *model) moveTimeline(k keys.Key) {
	r := m.timelineRange()
	if k == keys.Enter {
		// Zoom in until a few bars fill the width, and then start over.
		if m.zoom++; r.Width()*2 <= m.chart.Follow(0, m.width).Width() {
			m.zoom, m.pan = 0, 0
		}
		return
	}
	by := r.Width() / 4
	if k == keys.Left {
		by = -by
	}
	m.pan = r.Min + by - (m.now() - r.Width()/4)
}

func (m *model) timelineView(height int) []string {
	total := m.chart.Rows()
	_, position := m.pane.Show(make([]string, total), height)
	v := m.chartView()
	v.Range, v.Top, v.Rows = m.timelineRange(), m.pane.YOffset, height
	v.Spaced = 2*total <= height
	title := m.theme.Strong.Render("Timeline") + " " + v.Range.Min.Clock() + "–" + v.Range.Max.Clock()
	lines := []string{look.Spread(" "+title, position, m.width)}
	lines = append(lines, look.Block(m.chart.Draw(m.theme, v), m.width, height+1)...)
	for _, line := range timeline.Legend() {
		lines = append(lines, " "+m.theme.Faint.Render(line))
	}
	return lines
}
