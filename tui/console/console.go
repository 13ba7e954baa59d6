// Package console is the operator's screen: every agent's lane, the age of its
// news, the links, the alarms and the log. It draws a session's snapshots and
// turns keys into intents, and decides nothing about the mission.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package console

import (
	"context"
	"errors"
	"os"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/screen"
	"github.com/cuff/cuff/tui/internal/status"
)

// Run shows s on the terminal. It returns nil once the operator has left, which
// sends nothing to the mission. If ctx ends it returns ctx's error, and after a
// signal to stop one that wraps context.Canceled. The terminal is restored in every case.
func Run(ctx context.Context, s console.Session) error {
	done := make(chan struct{})
	defer close(done)
	m := newModel(s, look.For(os.Stdout), time.Now)
	m.done = done
	if err := screen.Run(ctx, m); err != nil {
		return err
	}
	if m.lost && ctx.Err() == nil {
		return errors.New("the console stopped; the mission is not affected")
	}
	return nil
}

// noticeTime is how long the footer says what became of a key.
const noticeTime = 3 * time.Second

type model struct {
	session console.Session
	theme   *look.Theme
	clock   func() time.Time
	done    <-chan struct{}

	width, height int
	// wall is the real time of the message in hand.
	wall time.Time
	snap console.Snapshot
	team

	pages []page
	open  int
	// over is a page that covers the open one until Esc, or nil.
	over page
	// dialog takes every key while it is not nil.
	dialog  dialog
	repeats keys.Filter

	notice   string
	noticeAt time.Time
	// talk is the message that last came or was read, at talkAt.
	talk   console.Message
	talkAt time.Time

	ring, leave, lost bool
}

func newModel(s console.Session, theme *look.Theme, clock func() time.Time) *model {
	m := &model{session: s, theme: theme, clock: clock, wall: clock()}
	m.pages = newPages(m)
	m.take(console.Snapshot{Deadline: timelines.Inf})
	return m
}

func (m *model) Init() tea.Cmd { return tea.Batch(m.listen, screen.NextTick()) }

func (m *model) listen() tea.Msg { return screen.Receive(m.session.Snapshots(), m.done) }

func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	m.wall = m.clock()
	var next tea.Cmd
	switch msg := msg.(type) {
	case console.Snapshot:
		if m.take(msg); m.ring {
			return m, tea.Batch(m.listen, screen.Bell)
		}
		next = m.listen
	case screen.Tick:
		next = screen.NextTick()
	case screen.Closed:
		m.leave, m.lost = true, !m.leave
	case tea.KeyMsg:
		m.typed(msg)
	case tea.WindowSizeMsg:
		m.width, m.height = msg.Width, msg.Height
	}
	if m.leave {
		next = tea.Quit
	}
	return m, next
}

// take puts a new snapshot on the screen.
func (m *model) take(snap console.Snapshot) {
	old, before := m.snap, calls(m.snap)
	m.snap = snap
	m.ring = m.takeTalk(old)
	for call := range calls(snap) {
		m.ring = m.ring || !before[call]
	}
	if snap.Team != nil && !m.hasRobots() {
		m.pages, m.open = slices.Insert(slices.Delete(m.pages, linksTab, linksTab+1), 0, page(&robotsPage{m})), 0
	}
	m.sift()
}

// call is a reason to look up. Alarms are told apart by count, since their text may hold a running time.
type call struct {
	agent, event    string
	alarm, question int
	stale, gone     bool
	broken, skipped int
	until           timelines.Time
}

func calls(s console.Snapshot) map[call]bool {
	all := map[call]bool{}
	for i := range s.Broken {
		all[call{broken: i + 1}] = true
	}
	for i := range s.Skipped {
		all[call{skipped: i + 1}] = true
	}
	for _, a := range s.Agents {
		for i := range a.Alarms {
			all[call{agent: a.Name, alarm: i + 1}] = true
		}
		for _, e := range a.Extensions {
			all[call{agent: a.Name, event: e.Event, until: e.Until}] = true
		}
		if a.Question != nil {
			all[call{agent: a.Name, question: a.Question.ID}] = true
		}
		if a.Stale || a.Gone {
			all[call{agent: a.Name, stale: !a.Gone, gone: a.Gone}] = true
		}
	}
	for _, r := range s.Reportable {
		if r.Prompt && !s.ReadOnly {
			all[call{agent: r.Agent, event: r.Event}] = true
		}
	}
	return all
}

// now returns the plan time, run on from the last snapshot.
func (m *model) now() timelines.Time {
	return status.RunOn(m.snap.Now, m.wall.Sub(m.snap.Taken), m.snap.Speed)
}

func (m *model) ended() bool { return m.snap.Phase >= console.Finished }

func (m *model) say(text string) { m.notice, m.noticeAt = text, m.wall }
