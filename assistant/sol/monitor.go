package sol

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/time/rate"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/internal/telemetry"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// monitor stands between an agent and any consoles.
type monitor struct {
	agent *Agent
	name  string
	texts *rate.Limiter
	// last serves when the agent does not answer a look.
	last status.Status

	mu     sync.Mutex
	done   []telemetry.Note
	orders []status.OrderState
	// summary is nil until the run is over.
	summary *status.Summary
}

func newMonitor(a *Agent) *monitor {
	return &monitor{agent: a, name: Name(a.core.problem), texts: rate.NewLimiter(1, 5), last: status.Status{Phase: status.Countdown}}
}

func (m *monitor) open() (*comms.Beacon, error) {
	c := m.agent.core.config
	return telemetry.Open(telemetry.Config{
		Server: c.Server, Mission: c.Mission, Agent: m.name, Self: telemetry.Self{Kind: timelines.Robot, Remote: c.Remote}, Look: m.look, Do: m.do,
	})
}

// addRow logs the start or end of a request. What the scheduler added shows only in the lanes.
func (m *monitor) addRow(row journal.Entry) {
	if row.Event < 0 {
		return
	}
	c, verb := m.agent.core, "started: "
	if row.Word == string(dispatch.Observed) {
		verb = "finished: "
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.done = append(m.done, telemetry.Note{At: row.At, Text: verb + c.label(c.names.activity(resource.RequestID(row.Event)))})
}

func (m *monitor) conclude(summary status.Summary) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.summary = &summary
}

func (m *monitor) look(ctx context.Context) telemetry.View {
	if s, err := m.agent.loop.Peek(ctx); err == nil {
		m.last = s
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	s, clock := m.last, m.agent.core.config.Clock
	switch {
	case m.summary != nil:
		s.Broken, s.Finish = m.summary.Broken, m.summary.Finish
		if m.summary.Aborted {
			s.Phase = status.Aborted
		}
	case s.Phase == status.Finished || s.Phase == status.Aborted: // its last commands may yet fail
		s.Phase = status.Flying
	}
	return telemetry.View{
		Now: clock.Now(), Speed: clock.Speed(), State: telemetry.State{Phase: s.Phase, Alarms: telemetry.Abridge(s.Alarms)},
		Notes: s.Notes, Done: slices.Clip(m.done), Panels: map[string]json.RawMessage{
			telemetry.SchedulePanel: telemetry.Encode(telemetry.ScheduleOf(s)),
			telemetry.TeamworkPanel: telemetry.Encode(status.Teamwork{Team: []string{m.name}, Orders: m.orders}),
		},
	}
}

func (m *monitor) do(ctx context.Context, r telemetry.Request) error {
	switch r.Do {
	case telemetry.Say:
		if !m.texts.Allow() {
			return errors.New("it takes at most one text a second")
		}
		return m.agent.loop.Say(ctx, assistant.FromOperator+r.Text)
	case telemetry.Report:
		if !m.agent.core.config.Remote {
			return errors.New("it reports its own events, since it was not run with --remote")
		}
		return m.agent.Observe(ctx, []string{r.Event})
	case telemetry.Abort:
		return m.abort(ctx, status.Order{Kind: assistant.OrderAbort, To: r.To, By: r.By, Issued: r.Issued})
	}
	return fmt.Errorf("a run of requests takes no order %.40q", r.Do)
}

func (m *monitor) abort(ctx context.Context, o status.Order) error {
	loop := m.agent.loop
	return loop.Call(ctx, func() error {
		if m.agent.core.Ending() != "" {
			return errors.New("its run is over")
		}
		m.mu.Lock()
		m.orders = []status.OrderState{{Order: o, Acknowledged: []string{m.name}}}
		m.mu.Unlock()
		loop.Note(true, "the operator has aborted the run")
		return loop.Step(m.agent.core.config.Clock.Now(), runner.Intent{Kind: status.Abort})
	})
}
