package teamlive

import (
	"context"
	"errors"
	"sync"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/internal/telemetry"
	"github.com/cuff/cuff/assistant/team/internal/core"
	"github.com/cuff/cuff/comms"
)

// monitor stands between a process and any consoles.
type monitor struct {
	meeting *comms.Meeting

	mu      sync.Mutex
	process *process // nil before the start and after the end
	last    telemetry.View
}

func (m *monitor) set(p *process, last telemetry.View) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.process, m.last = p, last
}

func (m *monitor) get() (*process, telemetry.View) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.process, m.last
}

func (m *monitor) look(ctx context.Context) telemetry.View {
	p, last := m.get()
	if p == nil {
		if last.Speed == 0 {
			w := m.meeting.Waiting()
			last.Phase, last.Missing, last.AwaitsGo, last.Why = status.Meeting, w.Missing, w.AwaitsGo, w.Why
		}
		return last
	}
	_ = p.loop.Call(ctx, func() error { // the last view serves if it is not answered
		m.set(p, p.view())
		return nil
	})
	_, last = m.get()
	return last
}

func (m *monitor) do(ctx context.Context, r telemetry.Request) error {
	p, _ := m.get()
	switch {
	case r.Do == telemetry.Go:
		m.meeting.Go()
		return nil
	case p == nil:
		return errors.New("it is not flying")
	}
	return p.loop.Request(ctx, core.SetOut(r.Do == telemetry.TakeOut))
}
