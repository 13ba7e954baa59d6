package crew

import (
	"slices"
	"strings"

	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/screen"
	"github.com/cuff/cuff/tui/internal/status"
	"github.com/cuff/cuff/tui/timeline"
)

const (
	minWidth, minHeight = screen.MinWidth, screen.MinHeight
	// From roomyHeight on, alarms, tasks and links may take more than a line each.
	roomyHeight = 22
	// From roomyWidth on, the header has room for the deadline beside the pace.
	roomyWidth = 80
	// From wideWidth on, the log stands beside the card.
	wideWidth = 120
	// minCard holds a headline, its timing and two steps.
	minCard = 6
	// fullCard holds the large clock and a checklist of usual length.
	fullCard = 14
)

func (m *model) tooSmall() bool { return m.width < minWidth || m.height < minHeight }

func (m *model) View() string {
	if m.tooSmall() {
		return strings.Join(look.Block(m.smallView(), m.width, m.height), "\n")
	}
	lines := m.top()
	height := m.bodyHeight()
	var body []string
	switch {
	case m.page != mainPage:
		body = m.pageView(height)
	case m.snap.Summary != nil:
		body = m.summaryView(height)
	default:
		body = m.mainView(height)
	}
	lines = slices.Concat(lines, look.Block(body, m.width, height), []string{m.footer()})
	return strings.Join(look.Block(lines, m.width, m.height), "\n")
}

// top is what stays in sight on every page: the clock, the alarms, an unread text and a prompt that is due.
func (m *model) top() []string {
	lines := append([]string{m.header()}, status.Alarms(m.theme, m.snap.Alarms, m.width, m.linesEach())...)
	text, _ := m.inbox()
	lines = append(lines, text...)
	if m.page != mainPage && due(m.snap) {
		c := m.promptCard(m.snap.Prompt)
		lines = append(lines, look.Spread(look.Badge(c.tone, c.state)+" "+c.headline, "Esc to go back ", m.width))
	}
	return lines
}

func (m *model) bodyHeight() int { return m.height - len(m.top()) - 1 }

func (m *model) linesEach() int {
	if m.height < roomyHeight {
		return 1
	}
	return m.height / 11
}

func (m *model) smallView() []string {
	var urgent []string
	switch q, asking := m.asking(); {
	case m.dialog.quit:
		return []string{q.title, m.theme.Option(q.choices[0].label, m.choice == 0), m.theme.Option(q.choices[1].label, m.choice == 1)}
	case asking:
		urgent = append(urgent, "DECIDE: "+q.title)
	case due(m.snap):
		c := m.promptCard(m.snap.Prompt)
		urgent = append(urgent, c.state+": "+c.headline)
	}
	return screen.TooSmall(m.width, m.height, urgent...)
}

// mainView shares out the height. The card comes first, and keeps its size from one state to the next.
func (m *model) mainView(height int) []string {
	others, links := m.otherTasks(m.linesEach()), append(m.orderLine(), m.links(m.linesEach())...)
	wide := m.width >= wideWidth
	room := height - len(others) - len(links)

	logRows, chartRows := 1, min(m.chart.Rows(), max(3, m.height/5))
	switch {
	case wide:
		logRows, chartRows = 0, min(m.chart.Rows(), max(3, m.height/3))
	case m.height >= roomyHeight:
		logRows = 4
	}
	if spaced := 2*m.chart.Rows() + 1; chartRows > 0 && room-logRows-spaced > fullCard {
		chartRows = spaced
	}
	if chartRows > 0 {
		chartRows++ // the axis
	}
	least := minCard
	if q, ok := m.asking(); ok {
		least = min(room, 2+len(m.questionText(q, m.cardWidth()-look.BoxMargin))+len(q.choices))
	}
	if t, ok := m.dominant(); ok && m.cardOf(t).remark != "" {
		least = max(least, min(room, minCard+1))
	}
	cardRows := max(room-logRows-chartRows, least)
	if !wide {
		cardRows = min(cardRows, max(m.height*9/20+2, least))
	}
	chartRows = min(chartRows, room-cardRows)

	var card []string
	if wide {
		card = m.wideCard(cardRows, least)
	} else {
		card = m.drawCard(m.width, cardRows)
	}
	return slices.Concat(card, others, m.lanes(chartRows), links, status.LogPane(m.theme, m.snap.Log, m.width, room-cardRows-chartRows))
}

// wideCard sets the log beside the card, and what is coming up below it if there is room.
func (m *model) wideCard(height, least int) []string {
	const minAgenda, aroundSteps = 4, 9
	t, _ := m.dominant()
	left, right := m.cardWidth(), m.width-m.cardWidth()
	rows := max(fullCard, least, len(t.steps)+aroundSteps)
	if height-rows < minAgenda {
		rows = height
	}
	column := m.drawCard(left, rows)
	if rows < height {
		agenda := look.Box{Tone: m.theme.Faint, Title: "Coming up"}
		column = append(column, agenda.Draw(m.agenda(left-look.BoxMargin, height-rows-2), left, height-rows)...)
	}
	log := look.Box{Tone: m.theme.Faint, Title: "Log"}
	return look.Beside(column, left, log.Draw(status.LogTail(m.theme, m.snap.Log, right-look.BoxMargin, height-2, 3), right, height))
}

func (m *model) cardWidth() int {
	if m.width >= wideWidth {
		return m.width * 3 / 5
	}
	return m.width
}

// lanes draws the timeline around the present in exactly height lines.
func (m *model) lanes(height int) []string {
	if height < 2 {
		return make([]string, height)
	}
	v := m.chartView()
	v.Range = m.chart.Follow(*v.Now, m.width)
	if end := m.chart.Span().Max; v.Range.Min == 0 && v.Range.Max >= end && m.snap.Deadline <= end+end/4 {
		v.Range.Max = max(v.Range.Max, m.snap.Deadline)
	}
	chart, hidden := m.chart.Squeeze(height-1, v.Range)
	v.Spaced = 2*chart.Rows() < height
	lines := chart.Draw(m.theme, v)
	if hidden > 0 {
		lines[0] = look.Spread(lines[0], m.theme.Faint.Render("+"+look.Count(hidden, "row")), m.width)
	}
	return look.Block(lines, m.width, height)
}

func (m *model) chartView() timeline.View {
	v := timeline.View{Width: m.width, Deadline: &m.snap.Deadline}
	if m.snap.Summary == nil {
		v.Now = new(max(m.now(), 0))
	}
	return v
}

func (m *model) footer() string {
	if m.wall.Before(m.notice.until) {
		return " " + m.theme.Warn.Bold(true).Render(m.notice.text)
	}
	return keys.Footer(m.theme, m.hints(), m.width)
}

func (m *model) hints() []keys.Hint {
	back, scroll := keys.Does("back", keys.Back), keys.Does("scroll", keys.Up, keys.Down)
	menu := keys.Does("menu", keys.Back)
	switch {
	case m.draft != nil:
		return []keys.Hint{keys.Does("send", keys.Enter), keys.Does("cancel", keys.Back)}
	case m.page == menuPage:
		return []keys.Hint{keys.Does("move", keys.Up, keys.Down), keys.Does("choose", keys.Enter), back}
	case m.page == timelinePage:
		return []keys.Hint{keys.Does("earlier, later", keys.Left, keys.Right), scroll, keys.Does("zoom", keys.Enter), back}
	case m.page != mainPage:
		return []keys.Hint{scroll, back}
	case m.inDialog():
		if q, _ := m.asking(); q.yesOrNo {
			return []keys.Hint{keys.Does("yes", keys.Yes), keys.Does("no", keys.No), back}
		}
		return []keys.Hint{keys.Does("move", keys.Up, keys.Down), keys.Does("choose", keys.Enter), back}
	case m.snap.Summary != nil:
		return []keys.Hint{keys.Does("leave", keys.Enter), scroll, menu, keys.Does("log", keys.Log), keys.Does("timeline", keys.Timeline)}
	case m.replay:
		return m.replayHints()
	}
	hints := []keys.Hint{menu, keys.Does("help", keys.Help)}
	if m.target().kind == onStep {
		hints = hints[1:]
	}
	if m.undoable() != nil {
		hints = []keys.Hint{keys.Does("undo the report", keys.Back)}
	}
	if m.unacknowledged() {
		hints = append(hints, keys.Does("acknowledge", keys.Acknowledge))
	}
	if m.workShown() != nil {
		hints = append(hints, keys.Does("problem", keys.Problem))
	}
	if m.snap.Rehearsal {
		hints = append(hints, keys.Does(strings.ToLower(m.radioAction()), keys.Radio), keys.Does("overrun", keys.Overrun))
	}
	hints = append(hints, keys.Does("next up", keys.Upcoming))
	if m.canOrder() {
		hints = append(hints, keys.Does("hold", keys.Team))
	}
	if len(m.tasks()) > 1 && m.snap.Question == nil {
		hints = append(hints, keys.Does("switch", keys.Left, keys.Right))
	}
	return append(hints, keys.Does("timeline", keys.Timeline), keys.Does("quit", keys.Quit), keys.Does("log", keys.Log))
}
