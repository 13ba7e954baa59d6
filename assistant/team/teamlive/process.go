package teamlive

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"strings"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/moon"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/internal/teamrow"
	"github.com/cuff/cuff/assistant/internal/telemetry"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/team/internal/core"
	"github.com/cuff/cuff/assistant/team/internal/duty"
	"github.com/cuff/cuff/assistant/team/task"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/comms/state"
)

// process is a Flight under way.
type process struct {
	Flight
	roundTrip time.Duration
	name      string
	journal   *journal.Journal
	clock     *clock.Clock
	core      *core.Core
	loop      *runner.Loop[core.Message]
	// moon is nil for a real machine.
	moon *moon.Machine
}

func (p *process) fly(ctx context.Context, socket *comms.Socket, d driver.Driver, m *monitor) (o Outcome, err error) {
	store, err := state.Open(strings.TrimSuffix(p.journal.Path, filepath.Ext(p.journal.Path)) + ".state")
	if err != nil {
		return o, err
	}
	defer func() { err = errors.Join(err, store.Close()) }()
	machine := p.machine(d != nil)
	p.core, err = core.New(core.Config{
		Network: p.Network, Self: p.Self, Store: store, Machine: machine, Speed: p.Speed, Record: p.journal.Network.Parsed != nil,
		RoundTrip: p.clock.Span(p.roundTrip),
	})
	if err != nil {
		return o, err
	}
	if machine == journal.SimulatedMachine {
		p.moon = moon.NewMachine(moon.NewGround(p.Network, p.Seed), p.Self, p.core.Board(), max(0, p.clock.Now()))
		d = simulated{p.moon, p}
	}
	t := &transport{process: p, socket: socket, names: names(p.Network), settled: make(chan struct{}), heard: map[string]time.Time{}}

	// The loop outlives ctx, for the member's cleanups have yet to run then.
	flying, leave := context.WithCancel(context.WithoutCancel(ctx))
	defer leave()
	parted := make(chan struct{})
	p.loop = runner.NewLoop(runner.LoopConfig[core.Message]{
		Core: p.core, Agent: p.name, Clock: p.clock, Driver: d, Journal: p.journal, Transport: t,
		Tolerance: max(duty.Grace, p.clock.Span(time.Second)), // a team's tasks keep no finer time
		OnRow:     p.printRow, OnNote: p.OnNote, Linger: func(ctx context.Context) {
			select {
			case <-parted:
			case <-ctx.Done():
			}
		},
	})
	go func() {
		defer close(parted)
		if !p.part(ctx, flying, t) {
			leave()
		}
	}()
	go p.followTrip(flying, m.meeting)
	m.set(p, p.view())
	p.Port.Attach(portAgent{assistant.NewFront(p.loop), p.loop})
	err = p.loop.Run(flying)
	leave()
	<-parted
	m.set(nil, p.view())
	member := p.core.Member()
	return Outcome{GoalMet: member.Done(), GaveUp: member.GaveUp(), Faults: p.loop.Faults()}, cmp.Or(err, member.Err())
}

// part waits until the member has settled, which it makes it do if ctx ends, and
// then for its peers. It reports whether the run has an ending, and so ends of itself.
func (p *process) part(ctx, flying context.Context, t *transport) (ended bool) {
	defer context.AfterFunc(ctx, func() { p.loop.Deliver(p.clock.Now(), core.Quit{}) })()
	select {
	case <-t.settled:
	case <-flying.Done():
		return false
	}
	over := false
	_ = p.loop.Call(context.WithoutCancel(ctx), func() error { // if the run is over, so is the need to know
		ended = p.core.Ending() != ""
		over = p.core.Member().Done() || p.core.Member().GaveUp() != ""
		return nil
	})
	if over {
		t.sayFarewell(ctx, p.Linger+farewellTrips*p.roundTrip)
	}
	return ended
}

func (p *process) printRow(e journal.Entry) {
	r := teamrow.Parse(e.Text)
	p.OnEvent(Event{
		Event: r.Event, Agent: r.Agent, Time: e.At, How: r.How, Task: r.Task, Command: task.Command(r.Command), Failure: r.Failure,
		Leader: r.Leader, Survivor: r.Survivor, Epoch: r.Epoch,
	})
}

// view is for the deciding goroutine, or for before and after its run.
func (p *process) view() telemetry.View {
	s, member := p.loop.Status(status.Brief), p.core.Member().Status()
	if member.GaveUp != "" {
		s.Phase = status.Aborted
	}
	var picture moon.Picture
	if p.moon != nil {
		picture = p.moon.Picture()
	}
	return telemetry.View{
		Now: s.Now, Speed: p.Speed, State: telemetry.State{Phase: s.Phase, Alarms: s.Alarms}, Notes: s.Notes,
		Panels: panelsOf(p.Network, p.Self, member, false, picture),
	}
}

// portAgent adds to the port what only a team's machine says.
type portAgent struct {
	*assistant.Front
	loop *runner.Loop[core.Message]
}

// Report implements the port's reporter.
func (a portAgent) Report(ctx context.Context, r driver.Report) error {
	err := a.loop.Request(ctx, core.Report(r))
	if refusal, ok := errors.AsType[*status.Refusal](err); ok {
		return (*assistant.Refusal)(refusal)
	}
	return err
}
