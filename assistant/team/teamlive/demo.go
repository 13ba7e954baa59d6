package teamlive

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/internal/telemetry"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/team/teamsim"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
)

// stride is how far a demo's world is played at a time.
const stride = 250 * timelines.Millisecond

// Demo is a whole team in one process. The clock only paces it, and each packet
// is waited for, so its result is that of the simulation.
type Demo struct {
	// World's Carry is the demo's to set.
	World   teamsim.Config
	Server  *comms.Server
	Mission string
	Clock   *clock.Clock
	// OnNote may be nil.
	OnNote func(mission.Note)
}

// rehearsal is a Demo under way, which consoles look at from other goroutines.
type rehearsal struct {
	Demo
	mu    sync.Mutex
	world *teamsim.World
	notes [][]mission.Note // by agent
}

// Run plays until the mission is over or ctx ends.
func (d Demo) Run(ctx context.Context) (teamsim.Result, error) {
	c := &carrier{names: names(d.World.Network)}
	defer c.close()
	if err := c.open(d.Server, d.Mission); err != nil {
		return teamsim.Result{}, err
	}
	d.World.Carry = c.carry
	s := &rehearsal{Demo: d, world: teamsim.New(d.World), notes: make([][]mission.Note, len(c.names))}
	for i := range c.names {
		id := timelines.AgentID(i)
		shown, err := telemetry.OpenMember(telemetry.Config{
			Server: d.Server, Mission: d.Mission, Self: telemetry.Self{Rehearsal: true},
			Look: func(context.Context) telemetry.View { return s.look(id) },
			Do:   func(_ context.Context, r telemetry.Request) error { return s.do(id, r.Do) },
		}, d.World.Network, id)
		if err != nil {
			return teamsim.Result{}, err
		}
		defer shown.Close()
	}
	for t, done := timelines.Time(0), false; !done && c.err == nil && ctx.Err() == nil; t += stride {
		if wait := d.Clock.Until(t); wait > 0 {
			select {
			case <-ctx.Done():
			case <-time.After(wait):
			}
		}
		done = s.play(t, c.names)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.world.Result(), c.err
}

func (s *rehearsal) play(until timelines.Time, names []string) (done bool) {
	s.mu.Lock()
	s.world.RunUntil(until)
	notes, done := s.world.Notes(), s.world.Done()
	for _, n := range notes {
		i := max(0, slices.Index(names, n.Agent)) // the first agent speaks for the simulator
		s.notes[i] = append(s.notes[i], n)
	}
	s.mu.Unlock()
	for _, n := range notes {
		if s.OnNote != nil {
			s.OnNote(n)
		}
	}
	return done
}

func (s *rehearsal) look(id timelines.AgentID) telemetry.View {
	s.mu.Lock()
	defer s.mu.Unlock()
	sight := s.world.Statuses()[id]
	v := telemetry.View{
		Panels: panelsOf(s.World.Network, id, sight.Status, !sight.Alive, sight.Picture), State: telemetry.State{Phase: status.Flying},
		Now: min(s.Clock.Now(), s.world.Now()+stride), Speed: s.Clock.Speed(), Notes: s.notes[id],
	}
	switch {
	case v.Now < 0:
		v.Phase = status.Countdown
	case s.world.Done() && s.world.Result().GoalMet:
		v.Phase, v.Now = status.Finished, s.world.Now()
	case s.world.Done():
		v.Phase = status.Aborted
	}
	return v
}

var faultKinds = map[telemetry.Verb]teamsim.FaultKind{
	telemetry.Fail: teamsim.Lose, telemetry.Revive: teamsim.Restore, telemetry.TakeOut: teamsim.TakeOut, telemetry.PutBack: teamsim.PutBack,
}

func (s *rehearsal) do(id timelines.AgentID, kind telemetry.Verb) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if kind != telemetry.Revive && !s.world.Statuses()[id].Alive {
		return errors.New("it has failed")
	}
	if fault, ok := faultKinds[kind]; ok {
		s.world.Inject(teamsim.Fault{Kind: fault, At: s.world.Now(), Agents: []string{s.World.Network.Agents[id].Name}})
	}
	return nil
}
