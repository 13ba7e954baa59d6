// Package cpuview is the live screen of a running pipeline: each chain's measured
// response time against the predicted one, the nodes, the cores and a log.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package cpuview

import (
	"context"
	"os"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/cuff/cuff/assistant/pipeline"
	"github.com/cuff/cuff/dispatch/cpu"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/screen"
)

// refresh is slower than other screens', since drawing takes CPU time from the pipeline.
const refresh = 500 * time.Millisecond

// Snapshot is what the screen draws.
type Snapshot struct {
	pipeline.Stats
	// Note is a line on what the application is achieving, or empty.
	Note string
}

// Run shows what poll returns until the user quits or ctx ends.
func Run(ctx context.Context, app *cpu.App, poll func() Snapshot) error {
	return screen.Run(ctx, newModel(look.For(os.Stdout), app, poll))
}

type page uint8

const (
	overviewPage page = iota
	logPage
	helpPage
)

type model struct {
	theme         *look.Theme
	app           *cpu.App
	poll          func() Snapshot
	now           Snapshot
	routine       routine
	width, height int
	page          page
	pane          look.Pane
}

func newModel(t *look.Theme, app *cpu.App, poll func() Snapshot) *model {
	m := &model{theme: t, app: app, poll: poll, width: 80, height: 24}
	m.take(poll())
	return m
}

func (m *model) take(s Snapshot) {
	m.routine.observe(s.Stats)
	s.Events = m.routine.among(s.Events)
	m.now = s
}

func (m *model) Init() tea.Cmd {
	return tea.Tick(refresh, func(time.Time) tea.Msg { return m.poll() })
}

func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.width, m.height = msg.Width, msg.Height
	case Snapshot:
		m.take(msg)
		return m, m.Init()
	case tea.KeyMsg:
		for _, k := range keys.Read(msg) {
			if k == keys.Quit {
				return m, tea.Quit
			}
			m.press(k)
		}
	}
	return m, nil
}

func (m *model) press(k keys.Key) {
	if to, ok := map[keys.Key]page{keys.Log: logPage, keys.Help: helpPage, keys.Back: overviewPage}[k]; ok {
		if to == m.page {
			to = overviewPage
		}
		m.page, m.pane = to, look.Pane{}
	}
	m.pane.Scroll(keys.Stride(k, m.height/2))
}
