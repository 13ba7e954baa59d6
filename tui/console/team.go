package console

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/timeline"
)

// team is the part of the mission that passes the filter, and the operator's place in it.
type team struct {
	filter string
	// agents, lanes and the chart's lanes have the same order.
	agents []console.Agent
	lanes  []timelines.Lane
	chart  *timeline.Chart
	// chosen names the selected agent, so that the cursor stays on it when others come and go.
	chosen string
}

// passes reports whether any of the texts holds the filter, in any letter case.
func (t *team) passes(texts ...string) bool {
	want := strings.ToLower(strings.TrimSpace(t.filter))
	return want == "" || slices.ContainsFunc(texts, func(s string) bool { return strings.Contains(strings.ToLower(s), want) })
}

// sift keeps the whole lane of an agent whose name passes, and of the others the activities that do.
func (m *model) sift() {
	m.agents, m.lanes = nil, nil
	for i, a := range m.snap.Agents {
		lane := m.snap.Lanes[i]
		if !m.passes(a.Name) {
			lane.Bars = slices.DeleteFunc(slices.Clone(lane.Bars), func(b timelines.Bar) bool { return !m.passes(b.Label) })
			if len(lane.Bars) == 0 {
				continue
			}
		}
		m.agents, m.lanes = append(m.agents, a), append(m.lanes, lane)
	}
	m.chart = timeline.New(m.lanes)
}

func (m *model) setFilter(text string) {
	m.filter = text
	m.sift()
}

// cursor returns the selected agent's place among those shown.
func (t *team) cursor() int {
	return max(0, slices.IndexFunc(t.agents, func(a console.Agent) bool { return a.Name == t.chosen }))
}

func (t *team) selected() (console.Agent, bool) {
	if len(t.agents) == 0 {
		return console.Agent{}, false
	}
	return t.agents[t.cursor()], true
}

func (t *team) choose(index int) {
	if len(t.agents) > 0 {
		t.chosen = t.agents[max(0, min(index, len(t.agents)-1))].Name
	}
}

// age spells how old the news of an agent is, in at most three cells up to 99 hours.
func (m *model) age(a console.Agent) string {
	age := a.Age + max(m.wall.Sub(m.snap.Taken), 0)
	switch {
	case age < 100*time.Second:
		return fmt.Sprintf("%ds", age/time.Second)
	case age < 100*time.Minute:
		return fmt.Sprintf("%dm", age/time.Minute)
	}
	return fmt.Sprintf("%dh", age/time.Hour)
}

// newsWidth holds the longest that news returns.
const newsWidth = 11

// news says in a word or two how an agent stands, and how far to trust that.
func (m *model) news(a console.Agent) string {
	t := m.theme
	switch {
	case a.Gone:
		return t.Bad.Bold(true).Render(" ✕ gone")
	case a.Phase == console.Absent:
		return t.Warn.Render(" ○ unheard")
	case a.Stale:
		return look.Badge(t.Warn, "STALE "+m.age(a))
	case a.Phase == console.Aborted:
		return t.Bad.Bold(true).Render(" ✕ stopped")
	case a.OnHold != nil || len(a.Holds) > 0:
		return t.Warn.Bold(true).Render(" ‖ " + m.age(a) + " ago")
	case len(a.Alarms) > 0:
		return t.Bad.Bold(true).Render(" ! " + m.age(a) + " ago")
	case a.Phase == console.Finished:
		return t.Good.Render(" ✓ ended")
	case a.Question != nil:
		return t.Warn.Bold(true).Render(" ? " + m.age(a) + " ago")
	}
	return t.Good.Render(" ● ") + t.Faint.Render(m.age(a)+" ago")
}

// alarms lists what is wrong anywhere in the mission. The filter never hides an alarm.
func (m *model) alarms() []string {
	var alarms, stale, questions, skipped []string
	if len(m.snap.Why) > 0 {
		alarms = append(alarms, m.snap.Why...)
	} else if m.snap.Notice != "" {
		alarms = append(alarms, m.snap.Notice)
	}
	for _, text := range m.snap.Broken {
		alarms = append(alarms, "BROKEN: "+text)
	}
	for _, a := range m.snap.Agents {
		if a.Gone {
			alarms = append(alarms, a.Name+" is gone: it stopped with work left")
		}
	}
	if m.ended() { // until then the word may only be on its way
		for _, text := range m.snap.Unconfirmed {
			alarms = append(alarms, "NOT CONFIRMED: "+text)
		}
	}
	for _, a := range m.snap.Agents {
		for _, alarm := range a.Alarms {
			alarms = append(alarms, a.Name+": "+alarm)
		}
		for _, text := range moreTime(a) {
			questions = append(questions, a.Name+" "+text)
		}
		if a.Question != nil {
			questions = append(questions, a.Name+" has to decide: "+a.Question.Title)
		}
		if a.Stale && !a.Gone {
			stale = append(stale, "No news of "+a.Name+" for "+m.age(a))
		}
	}
	for _, work := range m.snap.Skipped {
		skipped = append(skipped, "SKIPPED by "+work)
	}
	return slices.Concat(alarms, questions, stale, skipped)
}

// name makes an agent's name safe and short enough to share a line.
func name(agent string) string { return look.Cut(look.Clean(agent), 16) }

// span spells bounds on the mission's clock.
func span(b timelines.Bounds) string {
	switch {
	case !b.Min.Finite():
		return "unknown"
	case !b.Max.Finite():
		return "≥" + b.Min.Clock()
	case b.Min.Clock() == b.Max.Clock():
		return b.Min.Clock()
	}
	return b.Min.Clock() + "–" + b.Max.Clock()
}
