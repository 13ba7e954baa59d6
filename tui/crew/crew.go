// Package crew is the screen of a person who flies a plan: one dominant
// prompt, the team's timeline, the radio and a log. It draws a session's
// snapshots and turns keys into intents, and decides nothing about the plan.
//
// Deprecated: this package serves only the cuff command. It keeps working, but is not for new programs.
package crew

import (
	"context"
	"errors"
	"os"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/tui/internal/keys"
	"github.com/cuff/cuff/tui/internal/look"
	"github.com/cuff/cuff/tui/internal/screen"
	"github.com/cuff/cuff/tui/internal/status"
	"github.com/cuff/cuff/tui/timeline"
)

// Run shows s on the terminal. It returns nil once the user has left the
// summary, or has quit in mid-run, which sends Abort. If ctx ends it returns
// ctx's error, and after a signal to stop one that wraps context.Canceled;
// neither sends Abort. The terminal is restored in every case.
func Run(ctx context.Context, s assistant.Session) error { return run(ctx, s, false) }

// Watch is Run for an agent that is a machine, whose actions the user does not confirm.
func Watch(ctx context.Context, s assistant.Session) error { return run(ctx, s, true) }

func run(ctx context.Context, s assistant.Session, machine bool) error {
	done := make(chan struct{})
	defer close(done)
	m := newModel(s, look.For(os.Stdout), time.Now)
	m.done, m.machine = done, machine
	if w, ok := s.(warned); ok {
		m.session = w.Session
		m.warn(w.warnings)
	}
	_, m.replay = s.(*assistant.Replay)
	if err := screen.Run(ctx, m); err != nil {
		return err
	}
	return m.err
}

type model struct {
	session assistant.Session
	theme   *look.Theme
	clock   func() time.Time
	done    <-chan struct{}
	// replay says that the run is a recording, which no key can change.
	replay bool
	// machine says that the agent acts by itself, and the user looks on.
	machine bool

	width, height int
	// wall is the real time of the message in hand.
	wall time.Time
	// joined says that a snapshot has come.
	joined bool
	snap   assistant.Snapshot
	chart  *timeline.Chart
	asRun  asRun

	focus
	pager
	guard
	bell
	dialog dialog
	// draft, if set, is being typed.
	draft *draft
	// choice is the cursor in a dialog or a question, or noChoice.
	choice int
	notice notice
	// unread holds the operator's texts, oldest first, until the user has seen them.
	unread []string
	// warnings are those about the plan's file, which head the log.
	warnings []assistant.Entry

	ring, leave bool
	err         error
}

// notice says in the footer, for a moment, what became of a key.
type notice struct {
	text  string
	until time.Time
}

func newModel(s assistant.Session, theme *look.Theme, clock func() time.Time) *model {
	return &model{
		session: s, theme: theme, clock: clock, wall: clock(), chart: timeline.New(nil),
		focus: focus{step: onButton, ticks: map[tick]bool{}},
		bell:  bell{acknowledged: map[string]bool{}, warned: map[timelines.EventID]timelines.Time{}},
	}
}

func (m *model) Init() tea.Cmd { return tea.Batch(m.listen, screen.NextTick()) }

func (m *model) listen() tea.Msg { return screen.Receive(m.session.Snapshots(), m.done) }

func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	if m.leave {
		return m, nil
	}
	m.wall = m.clock()
	m.settle()
	var next tea.Cmd
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.width, m.height = msg.Width, msg.Height
	case tea.KeyMsg:
		if m.draft != nil {
			m.typed(msg)
			break
		}
		for _, k := range keys.Read(msg) {
			m.key(k)
		}
	case assistant.Snapshot:
		m.take(msg)
		next = m.listen
	case screen.Tick:
		m.remind()
		next = screen.NextTick()
	case screen.Closed:
		if m.snap.Summary == nil {
			m.leave, m.err = true, errors.New("the agent stopped before the run was over")
		}
	}
	if m.leave {
		return m, tea.Quit
	}
	if m.ring {
		m.ring, m.rung, next = false, m.wall, tea.Batch(next, screen.Bell)
	}
	return m, next
}

// take puts a new snapshot on the screen.
func (m *model) take(snap assistant.Snapshot) {
	old, before := m.snap, m.target()
	if m.acts() {
		snap = addressed(snap)
	}
	if len(m.warnings) > 0 {
		snap.Log = slices.Concat(m.warnings, snap.Log)
	}
	m.snap, m.chart, m.asRun, m.joined = snap, timeline.New(snap.Lanes), asRun{}, true

	fellDue := due(snap) && (!due(old) || old.Prompt.Event != snap.Prompt.Event)
	asked := snap.Question != nil && (old.Question == nil || old.Question.ID != snap.Question.ID)
	ended := snap.Summary != nil && old.Summary == nil
	told := m.collect(old.Log)
	alarmed := m.takeAlarms(old.Alarms)
	m.ring = !m.replay && (fellDue || asked || told || alarmed)
	m.refocus(fellDue)
	if asked || ended {
		m.pager = pager{}
		m.closeDialog()
	}
	if ended {
		m.draft = nil
	}
	m.dropMoot()
	if after := m.target(); after != before {
		m.notice = notice{}
		m.changed(before, after)
	}
}

// acts reports whether the user is the agent.
func (m *model) acts() bool { return !m.machine && !m.replay }

// addressed calls the agent "you" where the plan gives it no name.
func addressed(s assistant.Snapshot) assistant.Snapshot {
	if nameless := new(timelines.Plan).Agent(0).Name; len(s.Lanes) == 1 && s.Lanes[0].Agent == nameless {
		s.Lanes = slices.Clone(s.Lanes)
		s.Agent, s.Lanes[0].Agent = "you", "you"
	}
	return s
}

func due(s assistant.Snapshot) bool { return s.Prompt != nil && s.Prompt.Due }

// now returns the plan time, run on from the last snapshot.
func (m *model) now() timelines.Time {
	if m.snap.Summary != nil {
		return m.snap.Summary.Finish
	}
	if m.snap.Paused {
		return m.snap.Now
	}
	return status.RunOn(m.snap.Now, m.wall.Sub(m.snap.Taken), m.snap.Speed)
}

// until returns the time left to t, rounded up so that a countdown shows 00:00 only when it is over.
func (m *model) until(t timelines.Time) timelines.Time {
	return max(t.Add(-m.now()), 0).Add(timelines.Second - 1)
}

func (m *model) say(text string) { m.notice = notice{text, m.wall.Add(2 * time.Second)} }
