package crew

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/charmbracelet/lipgloss"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

func (m *model) header() string {
	t, s := m.theme, m.snap
	if !m.joined {
		return look.Badge(t.Text, "cuff")
	}
	clock := "T+" + m.now().Clock()
	if m.now() < 0 {
		clock = "T-" + m.until(0).Clock()
	}
	switch {
	case s.Summary != nil || s.Speed == 1:
	case s.Speed == 0:
		clock += " held"
	default:
		clock += " ×" + strconv.FormatFloat(s.Speed, 'g', 4, 64)
	}
	right := m.margin() + look.Badge(t.Text, clock)
	left := look.Badge(t.Text, look.Cut(look.Clean(s.Agent), m.width/5)) + " " + t.Strong.Render(look.Clean(s.Mission))
	if tag := " · rehearsal"; s.Rehearsal && look.Width(left+tag+right) < m.width {
		left += t.Faint.Render(tag)
	}
	return look.Spread(left, right, m.width)
}

func (m *model) margin() string {
	t, s := m.theme, m.snap
	if !s.Deadline.Finite() || s.Summary != nil {
		return ""
	}
	text := t.Faint.Render("margin ") + t.Good.Render("+"+s.Margin.Clock())
	switch {
	case !s.Margin.Finite():
		text = t.Faint.Render("margin unknown")
	case s.Margin < 0:
		text = t.Bad.Bold(true).Render("! margin " + s.Margin.Add(1-timelines.Second).Clock())
	}
	return text + t.Faint.Render(" to "+s.Deadline.Clock()) + " "
}

func (m *model) alarms(limit int) []string {
	all := m.snap.Alarms
	var lines []string
	for i, alarm := range all[:min(limit, len(all))] {
		more := ""
		if i == limit-1 && len(all) > limit {
			more = fmt.Sprintf("+%d more ", len(all)-limit)
		}
		lines = append(lines, m.theme.Bad.Reverse(true).Bold(true).Render(look.Spread(" ! "+look.Clean(alarm), more, m.width)))
	}
	return lines
}

func (m *model) radioAction() string {
	if slices.ContainsFunc(m.snap.Links, func(l assistant.LinkState) bool { return l.Cut }) {
		return "Restore radio"
	}
	return "Cut radio"
}

func (m *model) link(l assistant.LinkState, withDelay bool) string {
	t, peer := m.theme, look.Cut(look.Clean(l.Peer), 16)
	text := t.Good.Render("●") + " " + peer + " up"
	switch {
	case l.Cut:
		text = t.Bad.Bold(true).Render("✕ " + peer + " CUT")
	case !l.Up:
		text = t.Warn.Bold(true).Render("○ " + peer + " SILENT")
	}
	if !withDelay {
		return text
	}
	delay := l.Delay.Min.String()
	switch {
	case !l.Delay.Max.Finite():
		delay += "+"
	case l.Delay.Width() > 0:
		delay += "–" + l.Delay.Max.String()
	}
	if l.Injected {
		delay += " sim"
	}
	return text + t.Faint.Render(" "+delay)
}

// links shows the radio in at most limit lines. When short of room it leaves
// out the delays, and then links that are well.
func (m *model) links(limit int) []string {
	if len(m.snap.Links) == 0 {
		return nil
	}
	flow := func(links []assistant.LinkState, withDelay bool) []string {
		lines := []string{m.theme.Faint.Render(" Radio")}
		for _, l := range links {
			text := "  " + m.link(l, withDelay)
			if look.Width(lines[len(lines)-1]+text) > m.width {
				lines = append(lines, "      ")
			}
			lines[len(lines)-1] += text
		}
		return lines
	}
	for _, withDelay := range []bool{true, false} {
		if lines := flow(m.snap.Links, withDelay); len(lines) <= limit {
			return lines
		}
	}
	var ill, well []assistant.LinkState
	for _, l := range m.snap.Links {
		if l.Up && !l.Cut {
			well = append(well, l)
		} else {
			ill = append(ill, l)
		}
	}
	lines := flow(slices.Concat(ill, well), false)
	lines = lines[:min(limit, len(lines))]
	lines[len(lines)-1] = look.Spread(lines[len(lines)-1], fmt.Sprintf("%d/%d up", len(well), len(m.snap.Links)), m.width)
	return lines
}

func (m *model) entryTag(kind assistant.EntryKind) (string, lipgloss.Style) {
	switch kind {
	case assistant.Confirmed:
		return "✓ confirmed", m.theme.Good
	case assistant.Heard:
		return "« heard", m.theme.Info
	case assistant.Assumed:
		return "? assumed", m.theme.Warn
	case assistant.Alarmed:
		return "! alarm", m.theme.Bad.Bold(true)
	}
	return "· note", m.theme.Faint
}

func (m *model) entry(e assistant.Entry, width, limit int) []string {
	tag, style := m.entryTag(e.Kind)
	return look.Hang(m.theme.Faint.Render(e.At.Clock())+" "+style.Render(look.Fit(tag, 12)), look.Clean(e.Text), width, limit)
}

// logTail returns the newest entries that fit, giving each at most wrap lines.
func (m *model) logTail(width, height, wrap int) []string {
	var lines []string
	for _, e := range slices.Backward(m.snap.Log) {
		entry := m.entry(e, width, wrap)
		if len(lines)+len(entry) > height {
			break
		}
		lines = append(entry, lines...)
	}
	return lines
}

func (m *model) logPane(height int) []string {
	var lines []string
	if height > 2 {
		lines = append(lines, m.theme.Rule(m.theme.Faint.Render("Log"), "", m.width))
	}
	for _, line := range m.logTail(m.width-1, height-len(lines), 1) {
		lines = append(lines, " "+line)
	}
	return lines
}
