package crew

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/status"
)

func (m *model) header() string {
	t, s := m.theme, m.snap
	if !m.joined {
		return look.Badge(t.Text, "cuff")
	}
	right := look.Badge(t.Text, status.Clock(m.now(), 1))
	if s.Summary == nil {
		margin := status.Margin(t, s.Margin, s.Deadline)
		if m.pace() != "" && m.width < roomyWidth { // the deadline gives way
			margin = status.Spare(t, s.Margin, s.Deadline)
		}
		right = m.pace() + margin + look.Badge(t.Text, status.Clock(m.now(), s.Speed))
	}
	mission := s.Mission
	if m.replay { // the badge says so
		mission = strings.TrimPrefix(mission, "REPLAY: ")
	}
	left := look.Badge(t.Text, look.Cut(look.Clean(s.Agent), m.width/5)) + " " + t.Strong.Render(look.Clean(mission))
	if m.snap.Paused {
		left = look.Badge(t.Warn, "REPLAY PAUSED") + left
	} else if m.replay {
		left = look.Badge(t.Warn, "REPLAY") + left
	}
	if tag := " · rehearsal"; s.Rehearsal && look.Width(left+tag+right) < m.width {
		left += t.Faint.Render(tag)
	}
	return look.Spread(left, right, m.width)
}

// pace says how far the forecast of the end has moved since the start, if it has.
func (m *model) pace() string {
	switch behind := m.snap.Behind; {
	case behind >= timelines.Second:
		return m.theme.Warn.Render(behind.Clock()+" behind") + "  "
	case behind <= -timelines.Second:
		return m.theme.Good.Render((-behind).Clock()+" ahead") + "  "
	}
	return ""
}

func (m *model) radioAction() string {
	if slices.ContainsFunc(m.snap.Links, func(l assistant.LinkState) bool { return l.Cut }) {
		return "Restore radio"
	}
	return "Cut radio"
}

func (m *model) link(l assistant.LinkState, withDelay bool) string {
	// A peer has not finished if work here still waits for it, whatever its goodbye said.
	l.Gone = l.Gone || l.Left && slices.ContainsFunc(m.snap.Holds, func(h assistant.Hold) bool { return h.Peer == l.Peer })
	return status.Link(m.theme, look.Cut(look.Clean(l.Peer), 16), l, withDelay)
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
		if l.Up && !l.Cut || l.Left {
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
