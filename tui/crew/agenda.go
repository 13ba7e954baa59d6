package crew

import (
	"slices"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
)

// longestAgenda bounds the cost of a frame.
const longestAgenda = 200

// agenda lists up to so many of the team's next activities, each with the time until it may start.
func (m *model) agenda(width, limit int) []string {
	var lines []string
	for _, a := range m.activities() {
		if a.Progress != timelines.Planned || len(lines) == limit {
			continue
		}
		who, style := " "+look.Clean(a.agent), m.theme.Text
		if a.agent == m.snap.Agent {
			who, style = "»"+look.Clean(a.agent), m.theme.Strong
		}
		lines = append(lines, look.Spread(style.Render(look.Fit(who, width/6)+" "+look.Clean(a.Label)), m.countdown(a), width))
	}
	if len(lines) == 0 {
		return []string{"Nothing is left to start."}
	}
	return lines
}

func (m *model) countdown(a activity) string {
	held := slices.ContainsFunc(m.snap.Holds, func(h assistant.Hold) bool { return h.Action == "Start: "+a.Label })
	if a.agent == m.snap.Agent && (held || m.snap.OnHold != nil) {
		return m.theme.Warn.Render("on hold")
	}
	soonest, latest := m.until(a.Start.Min).Clock(), m.until(a.Start.Max).Clock()
	if soonest == latest {
		return "in " + soonest
	}
	return "in " + soonest + "–" + latest
}
