package field

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/comms"
)

// lobby is the session until there is an agent, and then stands in front of it.
type lobby struct {
	config    assistant.Config
	snapshots chan assistant.Snapshot

	mu      sync.Mutex
	waiting assistant.Snapshot
	abort   func()
	agent   *assistant.Agent
	liaison *console.Liaison // nil for an agent that is alone
}

func newLobby(c assistant.Config, name string) *lobby {
	plan := c.Mission.Plan
	l := &lobby{config: c, snapshots: make(chan assistant.Snapshot, 1)}
	l.waiting = assistant.Snapshot{Mission: cmp.Or(plan.Name, plan.File), Agent: name}
	if c.Screen {
		board := mission.NewBoard(plan, c.Mission.Parts[c.Part].Agent)
		l.waiting.Lanes = board.Lanes(0)
		l.waiting.Deadline, l.waiting.Margin = board.Deadline()
	}
	return l
}

// Snapshots implements assistant.Session.
func (l *lobby) Snapshots() <-chan assistant.Snapshot { return l.snapshots }

// Do implements assistant.Session.
func (l *lobby) Do(intent assistant.Intent) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.agent != nil {
		l.agent.Do(intent)
	} else if intent.Kind == assistant.Abort && l.abort != nil {
		l.abort()
	}
}

// Remark adds a line to the log, before the start or after it.
func (l *lobby) Remark(text string) {
	l.mu.Lock()
	agent := l.agent
	if agent == nil {
		l.note(text)
	}
	l.mu.Unlock()
	if agent != nil {
		agent.Remark(text)
	}
}

func (l *lobby) note(text string) {
	const kept = 100
	l.waiting.Log = append(slices.Clone(l.waiting.Log[max(0, len(l.waiting.Log)-kept):]), assistant.Entry{Kind: assistant.Noted, Text: text})
	if l.liaison != nil {
		l.liaison.Note(text)
	}
	if l.config.OnNote != nil {
		l.config.OnNote(mission.Note{Agent: l.waiting.Agent, Text: text})
	}
	if len(l.waiting.Missing) > 0 {
		l.show(l.waiting)
	}
}

// admit has a liaison pass on the log, from its beginning.
func (l *lobby) admit(liaison *console.Liaison) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.liaison = liaison
	for _, e := range l.waiting.Log {
		liaison.Note(e.Text)
	}
}

func (l *lobby) onAbort(abort func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.abort = abort
}

// wait shows whom the agent waits for, and why.
func (l *lobby) wait(w comms.Waiting) {
	l.mu.Lock()
	defer l.mu.Unlock()
	shown := len(l.waiting.Missing) > 0
	l.waiting.Missing, l.waiting.Why, l.waiting.Taken = w.For(), w.Why, time.Now()
	switch {
	case len(l.waiting.Missing) > 0:
		l.note(w.String())
	case shown: // over a slow link, agreeing takes a while
		l.waiting.Missing = []string{assistant.AgreedStart}
		l.show(l.waiting)
	}
}

// enter hands the session to the agent. What was said in the lobby stays in the log.
func (l *lobby) enter(agent *assistant.Agent) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.agent = agent
	said := l.waiting.Log
	go func() {
		for s := range agent.Snapshots() {
			s.Log = slices.Concat(said, s.Log)
			l.mu.Lock()
			l.show(s)
			l.mu.Unlock()
		}
		l.mu.Lock()
		defer l.mu.Unlock()
		l.shut()
	}()
}

// leave ends the session if no agent ever took it over.
func (l *lobby) leave() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.agent == nil {
		l.shut()
	}
}

// show replaces any snapshot that has not been read. The caller holds the lock.
func (l *lobby) show(s assistant.Snapshot) { runner.Offer(l.snapshots, s) }

// shut ends the snapshots. The caller holds the lock.
func (l *lobby) shut() {
	l.waiting.Missing = nil
	close(l.snapshots)
}
