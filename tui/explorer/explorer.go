// Package explorer is the screen on which a planner steps through a scheduling,
// and sees why each request is placed where it is, or not at all.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package explorer

import (
	"context"
	"os"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/explain"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/screen"
	"github.com/cuff/cuff/tui/internal/stage"
)

// Run shows a report until the user quits. It opens at the first of the chosen
// requests, or else at the first failure, and adds suggestions to the report as they are looked at.
func Run(ctx context.Context, r *explain.Report, chosen ...resource.RequestID) error {
	return screen.Run(ctx, newModel(look.For(os.Stdout), r, chosen))
}

type page uint8

const (
	whyPage page = iota
	schedulePage
	intervalsPage
	resourcesPage
	pages
)

type model struct {
	theme         *look.Theme
	report        *explain.Report
	width, height int

	// now is the step on show. A request that it has tried is looked at in earlier, at its turn.
	now, earlier *stage.Stage
	requests     []resource.RequestID
	turns        []int // by request; 0 for one that is not tried

	page            page
	help, seeking   bool
	selected, gauge int
	pane            look.Pane
	cursor          timelines.Time
	view            timelines.Bounds
}

// advice is the end of a search for suggestions.
type advice struct {
	request     resource.RequestID
	suggestions []explain.Suggestion
}

func newModel(t *look.Theme, r *explain.Report, chosen []resource.RequestID) *model {
	m := &model{
		theme: t, report: r, now: stage.New(r).Seek(len(r.Order())), earlier: stage.New(r), width: 80, height: 24,
		requests: stage.Requests(r), turns: make([]int, len(r.Problem.Requests)), view: timelines.Bounds{Max: r.Problem.Horizon},
	}
	for i, id := range r.Order() {
		m.turns[id] = i + 1
	}
	if chosen = slices.Concat(chosen, r.Schedule.Failed, m.requests); len(chosen) > 0 {
		m.choose(slices.Index(m.requests, chosen[0]))
	}
	return m
}

func (m *model) Init() tea.Cmd { return m.seek() }

func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.width, m.height = msg.Width, msg.Height
	case advice:
		m.report.Failure(msg.request).Suggestions, m.seeking = msg.suggestions, false
	case tea.KeyMsg:
		if m.press(msg) {
			return m, tea.Quit
		}
	}
	return m, m.seek()
}

// seek looks for the selected request's suggestions, one search at a time, while the screen stays live.
func (m *model) seek() tea.Cmd {
	if m.seeking || len(m.requests) == 0 {
		return nil
	}
	f := m.report.Failure(m.request())
	if f == nil || f.Suggestions != nil {
		return nil
	}
	m.seeking = true
	return func() tea.Msg { return advice{f.Request, m.report.Suggest(*f)} }
}

func (m *model) request() resource.RequestID { return m.requests[m.selected] }

// press takes the keys of a message, and reports whether one was to quit.
func (m *model) press(msg tea.KeyMsg) bool {
	if msg.Type == tea.KeyRunes && len(msg.Runes) > 1 && !msg.Paste {
		return slices.ContainsFunc(msg.Runes, func(r rune) bool { return m.press(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune{r}}) })
	}
	if by := map[string]int{"[": -1, ",": -1, "]": 1, ".": 1}[msg.String()]; by != 0 {
		m.step(by)
	}
	for _, k := range keys.Read(msg) {
		if k == keys.Quit {
			return true
		}
		if len(m.requests) > 0 && !m.turnPage(k) {
			m.key(k)
		}
	}
	return false
}

func (m *model) turnPage(k keys.Key) bool {
	to := m.page
	switch {
	case k == keys.Help:
	case k == keys.NextPage:
		to = (to + 1) % pages
	case k == keys.PreviousPage:
		to = (to + pages - 1) % pages
	case k >= keys.One && k < keys.One+keys.Key(pages):
		to = page(k - keys.One)
	case k != keys.Back:
		return false
	case !m.help:
		to = whyPage
	}
	m.page, m.help, m.pane = to, k == keys.Help && !m.help, look.Pane{}
	return true
}

func (m *model) key(k keys.Key) {
	by := keys.Moved(1, k, 3) - 1
	switch k {
	case keys.Up, keys.Down:
		switch {
		case m.help:
			m.pane.Scroll(by)
		case m.page == resourcesPage:
			m.gauge = keys.Moved(m.gauge, k, len(m.now.Gauges()))
		default:
			m.choose(keys.Moved(m.selected, k, len(m.requests)))
		}
	case keys.Left, keys.Right:
		if m.page == whyPage {
			m.step(by)
		} else {
			m.moveCursor(m.cursor + timelines.Time(by)*m.stride())
		}
	case keys.PageUp:
		m.leaf(-1)
	case keys.PageDown:
		m.leaf(1)
	case keys.ZoomIn:
		m.zoom(m.view.Width() / 2)
	case keys.ZoomOut:
		m.zoom(m.view.Width().Add(m.view.Width()))
	case keys.Whole:
		m.now.Seek(len(m.report.Order()))
		m.zoom(m.report.Problem.Horizon)
	case keys.No:
		m.nextFailure()
	case keys.Enter:
		m.jump()
	}
}

// leaf moves by half a screen through what is long on the page.
func (m *model) leaf(by int) {
	if by *= m.height / 2; m.page == schedulePage && !m.help {
		m.choose(max(0, min(m.selected+by, len(m.requests)-1)))
	} else {
		m.pane.Scroll(by)
	}
}

// step goes through the scheduling. The selection stays, so that one request's intervals can be seen to shrink.
func (m *model) step(by int) { m.now.Seek(m.now.Step() + by) }

// jump goes round the steps that matter to the selected request: the one from which it fails, its own, and the last.
func (m *model) jump() {
	stops := []int{m.turns[m.request()], len(m.report.Order())}
	if f := m.report.Failure(m.request()); f != nil {
		stops = slices.Insert(stops, 0, f.Step)
	}
	m.now.Seek(stops[max(0, slices.IndexFunc(stops, func(step int) bool { return step > m.now.Step() }))])
}

func (m *model) nextFailure() {
	for i := range m.requests {
		if next := (m.selected + 1 + i) % len(m.requests); m.report.Failure(m.requests[next]) != nil {
			m.choose(next)
			return
		}
	}
}

// choose selects a request, and puts the cursor where it starts or would like to.
func (m *model) choose(index int) {
	m.selected, m.pane = index, look.Pane{}
	id := m.request()
	if start, ok := m.report.Start(id); ok {
		m.moveCursor(start)
	} else if windows := m.report.Problem.Requests[id].Windows; len(windows) > 0 {
		m.moveCursor(windows[0].Preferred)
	}
}

func (m *model) stride() timelines.Time {
	return max(m.view.Width()/timelines.Time(m.ruler().Cells), timelines.Second).Round(timelines.Second)
}

func (m *model) moveCursor(to timelines.Time) {
	if m.cursor = max(0, min(to, m.report.Problem.Horizon)); m.view.Clamp(m.cursor) != m.cursor {
		m.zoom(m.view.Width())
	}
}

// zoom shows a length of time round the cursor.
func (m *model) zoom(length timelines.Time) {
	horizon := m.report.Problem.Horizon
	length = min(max(length, timelines.Minute), horizon)
	from := max(0, min(m.cursor-length/2, horizon-length))
	m.view = timelines.Bounds{Min: from, Max: from + length}
}
