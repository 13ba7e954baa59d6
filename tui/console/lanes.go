package console

import (
	"math"
	"slices"
	"sort"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/status"
	"github.com/cuff/cuff/tui/timeline"
)

// lanesPage is the whole team on one timeline.
type lanesPage struct {
	m *model
	// across is how much time the width shows, or 0 to suit the plan.
	across timelines.Time
	// from is the left edge while the view is pinned. Otherwise it follows now.
	from   timelines.Time
	pinned bool
	// top is the first row, and room how many were last drawn. owners holds each row's lane.
	top, room int
	owners    []int
}

func (p *lanesPage) title() string { return "Lanes" }

func (p *lanesPage) hints() []keys.Hint {
	hints := []keys.Hint{keys.Does("details", keys.Enter), keys.Does("pan", keys.Left, keys.Right), keys.Does("zoom", keys.ZoomIn, keys.ZoomOut)}
	if p.pinned || p.across != 0 {
		hints[1] = keys.Does("follow", keys.Follow)
	}
	return hints
}

func (p *lanesPage) chartWidth() int { return p.m.width - newsWidth - 1 }

// whole is the end of all there is to see. A deadline far past the plan would squash it.
func (p *lanesPage) whole() timelines.Time {
	m := p.m
	end := max(m.chart.Span().Max, m.now())
	if m.snap.Deadline <= end+end/4 {
		return max(end, m.snap.Deadline)
	}
	return end
}

func (p *lanesPage) window() timelines.Bounds {
	now, whole, across := max(p.m.now(), 0), p.whole(), p.across
	if across == 0 && p.m.hasRobots() { // its shortest tasks would set too close a scale
		across = 8 * timelines.Minute
	} else if across == 0 {
		if across = p.m.chart.Follow(now, p.chartWidth()).Width(); across >= p.m.chart.Span().Max {
			across = whole
		}
	}
	across = min(across, whole)
	from := p.from
	if !p.pinned {
		// Moving by whole cells keeps the bars from changing length as they slide.
		cell := max(across/timelines.Time(p.m.chart.Cells(p.chartWidth())), 1)
		from = (now - across/5) / cell * cell
	}
	from = timelines.Bounds{Max: whole - across}.Clamp(from)
	return timelines.Bounds{Min: from, Max: from + across}
}

func (p *lanesPage) key(k keys.Key) {
	const closest = 2 * timelines.Second
	w := p.window()
	switch k {
	case keys.Left:
		p.from, p.pinned = w.Min-w.Width()/4, true
	case keys.Right:
		p.from, p.pinned = w.Min+w.Width()/4, true
	case keys.ZoomIn:
		p.zoom(w, max(w.Width()/2, closest))
	case keys.ZoomOut:
		p.zoom(w, w.Width()*2)
	case keys.Whole:
		p.across, p.pinned = timelines.Inf, false
	case keys.Follow:
		p.across, p.pinned = 0, false
	case keys.Enter:
		p.m.over = &actionPage{textPage{m: p.m, name: "Details", text: p.m.detailText}}
	default:
		p.move(keys.Stride(k, p.room))
	}
}

// zoom keeps the middle of a pinned view where it is.
func (p *lanesPage) zoom(w timelines.Bounds, across timelines.Time) {
	p.across, p.from = across, w.Min+(w.Width()-across)/2
}

// move takes the cursor to another lane, after scrolling through one that is taller than the screen.
func (p *lanesPage) move(by int) {
	at := p.m.cursor()
	first, end := p.rowsOf(at)
	if end-first > p.room && (by > 0 && p.top+p.room < end || by < 0 && p.top > first) {
		p.top += by
		return
	}
	p.m.choose(at + by)
}

func (p *lanesPage) rowsOf(lane int) (first, end int) {
	return sort.SearchInts(p.owners, lane), sort.SearchInts(p.owners, lane+1)
}

// view gives the lanes all the height they need, short of a line each for the selected agent, the radio and the log.
func (p *lanesPage) view(height int) []string {
	const fixed = 2 // the axis, and the rule below the lanes
	m := p.m
	if len(m.agents) == 0 {
		if len(m.snap.Agents) == 0 {
			return status.LogPane(m.theme, m.log(), m.width, height)
		}
		return []string{"", " No agent or activity matches the filter."}
	}
	window, now := p.window(), max(m.now(), 0)
	chart, _ := m.chart.Mark(m.cursor()).Squeeze(math.MaxInt, window)
	below := slices.Concat([]string{m.brief()}, m.radio())
	p.owners = chart.Owners()
	room := max(height-fixed-len(below)-max(1, height/6), 1)
	p.room = min(room, len(p.owners))

	first, end := p.rowsOf(m.cursor())
	lowest, highest := min(first, end-p.room), max(first, end-p.room)
	p.top = max(0, min(max(p.top, lowest), highest, len(p.owners)-p.room))

	v := timeline.View{Width: p.chartWidth(), Range: window, Top: p.top, Rows: p.room, Deadline: &m.snap.Deadline, Now: &now}
	v.Spaced = 3*p.room <= room
	lines := p.withNews(chart.Draw(m.theme, v), v.Spaced)
	lines = slices.Concat(lines, []string{p.rule(window)}, below)
	return append(lines, status.LogPane(m.theme, m.log(), m.width, height-len(lines))...)
}

// withNews sets the age of each agent's news beside the first row of its lane.
func (p *lanesPage) withNews(lines []string, spaced bool) []string {
	m, each := p.m, 1
	if spaced {
		each = 2
	}
	lines[0] += m.theme.Faint.Render("  news")
	for i, lane := range p.owners[p.top : p.top+p.room] {
		if i == 0 || lane != p.owners[p.top+i-1] {
			lines[(i+1)*each] += " " + m.news(m.agents[lane])
		}
	}
	return lines
}

func (p *lanesPage) rule(window timelines.Bounds) string {
	t := p.m.theme
	title := t.Faint.Render(span(window) + " following now")
	if p.pinned {
		title = t.Warn.Render(span(window) + " not following")
	}
	return t.Rule(title, look.Position(p.top, p.room, len(p.owners)), p.m.width)
}
