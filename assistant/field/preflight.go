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

// preflight is the session until there is an agent, and then stands in front of it.
type preflight struct {
	config    assistant.Config
	snapshots chan assistant.Snapshot

	mu        sync.Mutex
	waiting   assistant.Snapshot
	abort     func()
	agent     *assistant.Agent
	telemetry *console.Liaison // nil for an agent that is alone
}

func newPreflight(c assistant.Config, name string) *preflight {
	plan := c.Mission.Plan
	p := &preflight{config: c, snapshots: make(chan assistant.Snapshot, 1)}
	p.waiting = assistant.Snapshot{Mission: cmp.Or(plan.Name, plan.File), Agent: name}
	if c.Screen {
		board := mission.NewBoard(plan, c.Mission.Parts[c.Part].Agent)
		p.waiting.Lanes = board.Lanes(0)
		p.waiting.Deadline, p.waiting.Margin = board.Deadline()
	}
	return p
}

// Snapshots implements assistant.Session.
func (p *preflight) Snapshots() <-chan assistant.Snapshot { return p.snapshots }

// Do implements assistant.Session.
func (p *preflight) Do(intent assistant.Intent) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.agent != nil {
		p.agent.Do(intent)
	} else if intent.Kind == assistant.Abort && p.abort != nil {
		p.abort()
	}
}

// Remark adds a line to the log, before the start or after it.
func (p *preflight) Remark(text string) {
	p.mu.Lock()
	agent := p.agent
	if agent == nil {
		p.note(text)
	}
	p.mu.Unlock()
	if agent != nil {
		agent.Remark(text)
	}
}

func (p *preflight) note(text string) {
	const kept = 100
	p.waiting.Log = append(slices.Clone(p.waiting.Log[max(0, len(p.waiting.Log)-kept):]), assistant.Entry{Kind: assistant.Noted, Text: text})
	if p.telemetry != nil {
		p.telemetry.Note(text)
	}
	if p.config.OnNote != nil {
		p.config.OnNote(mission.Note{Agent: p.waiting.Agent, Text: text})
	}
	if len(p.waiting.Missing) > 0 {
		p.show(p.waiting)
	}
}

// admit has the telemetry pass on the log, from its beginning.
func (p *preflight) admit(telemetry *console.Liaison) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.telemetry = telemetry
	for _, e := range p.waiting.Log {
		telemetry.Note(e.Text)
	}
}

func (p *preflight) onAbort(abort func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.abort = abort
}

// wait shows whom the agent waits for, and why.
func (p *preflight) wait(w comms.Waiting) {
	p.mu.Lock()
	defer p.mu.Unlock()
	shown := len(p.waiting.Missing) > 0
	p.waiting.Missing, p.waiting.Why, p.waiting.Taken = w.For(), w.Why, time.Now()
	switch {
	case len(p.waiting.Missing) > 0:
		p.note(w.String())
	case shown: // over a slow link, agreeing takes a while
		p.waiting.Missing = []string{assistant.AgreedStart}
		p.show(p.waiting)
	}
}

// enter hands the session to the agent. What was said before stays in the log.
func (p *preflight) enter(agent *assistant.Agent) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.agent = agent
	said := p.waiting.Log
	go func() {
		for s := range agent.Snapshots() {
			s.Log = slices.Concat(said, s.Log)
			p.mu.Lock()
			p.show(s)
			p.mu.Unlock()
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		p.shut()
	}()
}

// leave ends the session if no agent ever took it over.
func (p *preflight) leave() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.agent == nil {
		p.shut()
	}
}

// show replaces any snapshot that has not been read. The caller holds the lock.
func (p *preflight) show(s assistant.Snapshot) { runner.Offer(p.snapshots, s) }

// shut ends the snapshots. The caller holds the lock.
func (p *preflight) shut() {
	p.waiting.Missing = nil
	close(p.snapshots)
}
