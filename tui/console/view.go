package console

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/charmbracelet/lipgloss"

	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/screen"
	"github.com/cuff/cuff/tui/internal/status"
)

// outcomeTime is how long the outcome of a request stays above the footer.
const outcomeTime = 8 * time.Second

func (m *model) tooSmall() bool { return m.width < screen.MinWidth || m.height < screen.MinHeight }

func (m *model) View() string {
	var lines []string
	if m.tooSmall() {
		lines = screen.TooSmall(m.width, m.height, look.Count(len(m.alarms()), "alarm")+".")
	} else {
		top, bottom := m.top(), m.bottom()
		if m.dialog != nil { // a question must be read whole, so the rest gives way
			bottom = bottom[len(bottom)-1:]
			top = top[:min(len(top), m.height-1-dialogHeight)]
		}
		height := m.height - len(top) - len(bottom)
		lines = slices.Concat(top, m.body(height), bottom)
	}
	return strings.Join(look.Block(lines, m.width, m.height), "\n")
}

// body is exactly height lines: the page, and over its foot any dialog.
func (m *model) body(height int) []string {
	lines := make([]string, height)
	copy(lines, m.page().view(height))
	if m.dialog != nil {
		box := m.dialog.view(height)
		copy(lines[max(height-len(box), 0):], box)
	}
	return lines
}

// top is what stays in sight on every page.
func (m *model) top() []string {
	alarms := m.alarms()
	return slices.Concat([]string{m.header(), m.tabs(len(alarms))}, status.Alarms(m.theme, alarms, m.width, max(1, m.height/16)),
		m.troubleLine(), m.orderLine(), m.banner())
}

func (m *model) header() string {
	t, s := m.theme, m.snap
	left, right := look.Badge(t.Text, "console"), ""
	if s.ReadOnly {
		left += look.Badge(t.Warn, "READ-ONLY")
	}
	left += " " + t.Strong.Render(look.Clean(s.Mission))
	if s.Phase != console.Absent {
		speed := s.Speed
		if m.ended() {
			speed = 1
		}
		right = status.Margin(t, s.Margin, s.Deadline) + look.Badge(t.Text, status.Clock(m.now(), speed))
	}
	if tag := " · rehearsal"; s.Rehearsal && look.Width(left+tag+right) < m.width {
		left += t.Faint.Render(tag)
	}
	return look.Spread(left, right, m.width)
}

func (m *model) tabs(alarms int) string {
	t := m.theme
	var left, right string
	for i, p := range m.pages {
		if label := strconv.Itoa(i+1) + " " + p.title(); i == m.open {
			left += t.Strong.Render("[" + label + "]")
		} else {
			left += t.Faint.Render(" " + label + " ")
		}
	}
	if m.snap.Phase != console.Absent && (!m.hasRobots() || m.ended()) {
		right = t.Faint.Render("finish ") + span(m.snap.Finish) + " "
	}
	stale := 0
	for _, a := range m.snap.Agents {
		if a.Stale {
			stale++
		}
	}
	// The banner has room for few alarms, and stale lanes may be scrolled out of sight.
	if stale > 0 && alarms > 1 {
		right = look.Badge(t.Warn, strconv.Itoa(stale)+" STALE") + " " + right
	}
	if look.Width(left+right) >= m.width {
		left = t.Strong.Render(fmt.Sprintf("[%d/%d %s]", m.open+1, len(m.pages), m.pages[m.open].title()))
	}
	return look.Spread(left, right, m.width)
}

// banner says what the mission waits for, or how it ended.
func (m *model) banner() []string {
	t, s := m.theme, m.snap
	line := func(tone lipgloss.Style, state, text, offer string, k keys.Key) []string {
		if offer != "" && !s.ReadOnly {
			offer = t.Strong.Render(k.String()) + " " + offer + " "
		} else {
			offer = ""
		}
		return []string{look.Spread(look.Badge(tone, state)+" "+look.Clean(text), offer, m.width)}
	}
	switch {
	case s.Phase == console.Absent:
		return line(t.Text, "STAND BY", "No agent has been heard yet.", "", keys.None)
	case m.ended() && len(s.Broken) > 0:
		return line(t.Bad, "✕ BROKEN", "The mission "+s.Phase.String()+", with "+look.Count(len(s.Broken), "thing")+" broken.", "", keys.None)
	case s.Phase == console.Finished && !s.CaughtUp:
		return line(t.Text, "ENDED", "The history is still coming.", "", keys.None)
	case s.Phase == console.Finished && len(s.Unconfirmed) > 0:
		return line(t.Warn, "? ENDED", look.Count(len(s.Unconfirmed), "constraint")+" NOT CONFIRMED.", "", keys.None)
	case s.Phase == console.Finished && len(s.Skipped) > 0:
		return line(t.Warn, "? ENDED", look.Count(len(s.Skipped), "task")+" SKIPPED, and so not done.", "", keys.None)
	case s.Phase == console.Finished:
		return line(t.Good, "✓ ENDED", "Every agent has finished.", "", keys.None)
	case s.Phase == console.Aborted && len(s.Unconfirmed) > 0:
		return line(t.Bad, "✕ STOPPED", "Ended early. "+look.Count(len(s.Unconfirmed), "constraint")+" NOT CONFIRMED.", "", keys.None)
	case s.Phase == console.Aborted:
		return line(t.Bad, "✕ STOPPED", "The mission ended before its plan did.", "", keys.None)
	case len(s.Missing) > 0:
		return line(t.Text, "STAND BY", "Waiting for "+strings.Join(s.Missing, ", "), "", keys.None)
	case s.AwaitsGo:
		return line(t.Good, "READY", "The team waits for the go.", "give the go", keys.Go)
	case len(s.Reportable) == 0:
		return nil
	}
	r, tone, state := s.Reportable[0], t.Info, "IN PROGRESS"
	if r.Prompt {
		tone, state = t.Good, "▶ DUE"
	}
	text := r.Agent + " · " + r.Action + " · " + span(r.Window)
	if more := len(s.Reportable) - 1; more > 0 {
		text += fmt.Sprintf(" · +%d more", more)
	}
	return line(tone, state, text, "report", keys.Report)
}

// bottom is the filter in force, the requests in hand and the keys.
func (m *model) bottom() []string {
	const mostRequests = 2
	t := m.theme
	var lines []string
	for _, r := range m.snap.Requests {
		if r.Outcome == console.Pending || m.wall.Sub(r.Changed) < outcomeTime {
			lines = append(lines, " "+m.request(r))
		}
	}
	lines = append(lines, m.talkLine()...)
	lines = lines[max(0, len(lines)-mostRequests):]
	if m.filter != "" {
		count := fmt.Sprintf("%d of %s · Esc clears ", len(m.agents), look.Count(len(m.snap.Agents), "agent"))
		lines = append(lines, look.Spread(look.Badge(t.Info, "FILTER")+" "+look.Clean(m.filter), t.Faint.Render(count), m.width))
	}
	return append(lines, m.footer())
}

func (m *model) request(r console.Request) string {
	t, text := m.theme, look.Clean(r.What)
	if r.Reason != "" {
		text = look.Cut(text, m.width/3) + ": " + look.Clean(r.Reason)
	}
	switch r.Outcome {
	case console.Pending:
		return t.Info.Render("… sending ") + text
	case console.Done:
		return t.Good.Render("✓ done ") + text
	}
	return t.Bad.Bold(true).Render("! "+r.Outcome.String()+" ") + text
}

func (m *model) footer() string {
	switch {
	case m.notice != "" && m.wall.Sub(m.noticeAt) < noticeTime:
		return " " + m.theme.Warn.Bold(true).Render(m.notice)
	case m.dialog != nil:
		return keys.Footer(m.theme, m.dialog.hints(), m.width)
	}
	hints := append([]keys.Hint{keys.Does("help", keys.Help), keys.Does("quit", keys.Quit)}, m.page().hints()...)
	if m.over != nil {
		hints = append(hints, keys.Does("back", keys.Back))
	}
	if !m.snap.ReadOnly && !m.ended() && !m.hasRobots() {
		hints = slices.Insert(hints, 3, keys.Does("hold", keys.Team))
		hints = append(hints, keys.Does("message", keys.Message))
	}
	hints = append(hints, keys.Does("filter", keys.Find), keys.Does("page", keys.NextPage))
	return keys.Footer(m.theme, hints, m.width)
}
