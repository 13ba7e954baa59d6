package console

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/status"
	"github.com/cuff/cuff/tui/timeline"
)

// brief is the selected agent in one line.
func (m *model) brief() string {
	a, _ := m.selected()
	doing := cmp.Or(look.Clean(a.Doing), a.Phase.String())
	if texts := ticks(a); len(texts) > 0 {
		doing = strings.Join(texts, " · ")
	}
	if texts := holdTexts(a); len(texts) > 0 {
		doing = m.theme.Warn.Render("holds: ") + texts[0]
	}
	if a.Stale || a.Gone {
		doing = m.theme.Warn.Render("when last heard: ") + doing
	}
	return m.theme.Strong.Render("»"+name(a.Name)) + "  " + doing
}

// detailText is all that is known of the selected agent.
func (m *model) detailText(width int) []string {
	t := m.theme
	a, ok := m.selected()
	if !ok {
		return []string{"No agent is selected."}
	}
	about := "  " + strings.TrimPrefix(fmt.Sprintf("%s · %s", a.Kind, a.Phase), " · ")
	if a.Remote {
		about += " · reported from a console"
	}
	if a.TakesNoOrders {
		about += " · takes no orders"
	}
	lines := []string{look.Spread(t.Strong.Render(look.Clean(a.Name))+t.Faint.Render(about), m.news(a), width)}
	if a.Doing != "" {
		lines = append(lines, look.Wrap(look.Clean(a.Doing), width, m.height)...)
	}
	for _, text := range slices.Concat(ticks(a), moreTime(a)) {
		lines = append(lines, look.Hang("· ", look.Clean(text), width, m.height)...)
	}
	for _, text := range holdTexts(a) {
		lines = append(lines, look.Paint(t.Warn, look.Hang("‖ Holds: ", text, width, m.height))...)
	}
	if len(a.Alarms) > 0 || len(holdTexts(a)) == 0 {
		lines = append(lines, status.AlarmList(t, a.Alarms, width, m.height)...)
	}
	if q := a.Question; q != nil {
		lines = append(lines, look.Paint(t.Warn, look.Hang("? ", look.Clean(q.Title), width, m.height))...)
		for _, text := range slices.Concat(q.Detail, q.Choices) {
			lines = append(lines, look.Hang("  · ", look.Clean(text), width, m.height)...)
		}
	}
	var links []string
	for _, l := range m.snap.Links {
		if l.To == a.Name || l.From == a.Name {
			links = append(links, m.link(l, true))
		}
	}
	section := func(title string, body []string) {
		if len(body) > 0 {
			lines = append(append(lines, t.Rule(title, "", width)), body...)
		}
	}
	ahead, done := activityText(m.lanes[m.cursor()].Bars, width)
	section("Orders, newest first", m.orderList(a.Name, width))
	section("Messages, newest first", m.messageList(a.Name, width))
	section("Under way and to come", ahead)
	section("Links", links)
	section("Over, newest first", done)
	return lines
}

func activityText(bars []timelines.Bar, width int) (ahead, done []string) {
	bars = slices.SortedStableFunc(slices.Values(bars), func(a, b timelines.Bar) int { return cmp.Compare(a.Start.Min, b.Start.Min) })
	for _, b := range bars {
		times := fmt.Sprintf("%s → %s", span(b.Start), span(b.End))
		sign := timeline.Sign(b.Progress)
		if b.Skipped {
			sign = "✕ skipped:"
		}
		line := look.Spread(sign+" "+look.Clean(b.Label), times, min(width, 100))
		if b.Progress == timelines.Finished || b.Progress == timelines.Presumed {
			done = append(done, line)
		} else {
			ahead = append(ahead, line)
		}
	}
	slices.Reverse(done)
	return ahead, done
}
