package assistant

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/robot"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/timelines"
)

// RehearsalConfig says how to rehearse a mission.
type RehearsalConfig struct {
	Mission *mission.Mission
	Options dispatch.Options
	Speed   float64
	Seed    uint64
	// Seat is the agent whose screen the user has, or NoAgent. Other people are simulated.
	Seat timelines.AgentID
	// Remote makes Seat an agent with no screen, whose person acts through Observe.
	Remote bool
	// Attend, if set, is given each agent before the start. What it returns is called after the end.
	Attend func(mission string, id timelines.AgentID, agent *Agent) (leave func(), err error)
	// Server, if set, serves in place of one of the rehearsal's own, and outlives it.
	Server *comms.Server
	// Countdown is the real time before the start.
	Countdown time.Duration
	// Blackout is when every link is cut and when restored. Either may be Inf.
	Blackout timelines.Bounds
	// OverrunAt, if set, is when a robot's work is made to run long, as by the intent RunLong.
	OverrunAt *timelines.Time
	// OnRow and OnNote are as in Config, for every agent's own events, one call at a time.
	OnRow  func(mission.Row)
	OnNote func(mission.Note)
}

// Rehearsal is a whole team in one process, on the real clock and over a real
// NATS server, with simulated robots and an injected radio delay.
type Rehearsal struct {
	config RehearsalConfig
	clock  *clock.Clock
	server *comms.Server
	radios []*comms.Radio
	agents []*Agent
	user   *Agent
	leave  []func()
	names  *timelines.Index
	// endings yields how each agent's own part ended.
	endings chan Phase
	// machines has each agent's simulated body, or nil.
	machines []*robot.Driver
	// overruns holds a request to make work run long.
	overruns chan struct{}

	mu     sync.Mutex
	cut    bool
	actual []timelines.Time
	// moved is when an event last came about.
	moved timelines.Time
}

// NewRehearsal sets a team up, and starts its clock. Run must follow.
func NewRehearsal(c RehearsalConfig) (*Rehearsal, error) {
	server := c.Server
	if server == nil {
		var err error
		if server, err = comms.Serve(comms.ServerConfig{}); err != nil {
			return nil, err
		}
	}
	const setUp = 50 * time.Millisecond // for the agents to connect
	plan := c.Mission.Plan
	r := &Rehearsal{config: c, server: server, clock: clock.New(time.Now().Add(c.Countdown+setUp), c.Speed)}
	r.names, r.endings = plan.Index(), make(chan Phase, len(c.Mission.Parts))
	r.machines, r.overruns = make([]*robot.Driver, len(c.Mission.Parts)), make(chan struct{}, 1)
	r.actual = slices.Repeat([]timelines.Time{timelines.Inf}, len(plan.Events))
	for i, part := range c.Mission.Parts {
		radio, err := comms.Join(comms.Config{
			Server: server, Mission: r.Mission(), Self: part.Agent, Agents: plan.Agents, Links: plan.Links,
			Clock: r.clock, Inject: true, Seed: c.Seed,
		})
		if err != nil {
			r.close()
			return nil, err
		}
		r.radios = append(r.radios, radio)
		r.agents = append(r.agents, New(r.configure(i, radio)))
		if part.Agent == c.Seat && !c.Remote {
			r.user = r.agents[i]
		}
		if c.Attend != nil {
			leave, err := c.Attend(r.Mission(), part.Agent, r.agents[i])
			if err != nil {
				r.close()
				return nil, err
			}
			r.leave = append(r.leave, leave)
		}
	}
	return r, nil
}

func (r *Rehearsal) configure(i int, radio *comms.Radio) Config {
	part, seed := &r.config.Mission.Parts[i], r.config.Seed
	who := r.config.Mission.Plan.Agent(part.Agent)
	c := Config{Mission: r.config.Mission, Part: i, Options: r.config.Options, Clock: r.clock, Radio: radio, OnFailure: AbortOnFailure, Injected: true}
	c.Linger = func(ctx context.Context) {
		standing, _ := r.agents[i].Glance(ctx) // it fails only once the rehearsal is over
		r.endings <- standing.Phase
		<-ctx.Done()
	}
	c.OnRow = func(row mission.Row) {
		if row.Agent == who.Name && (row.Event != "start" || i == 0) {
			r.locked(func() { r.witness(r.agents[i], row) })
		}
	}
	if r.config.OnNote != nil {
		c.OnNote = func(n mission.Note) { r.locked(func() { r.config.OnNote(n) }) }
	}
	if part.Agent == r.config.Seat && r.config.Remote {
		return c
	}
	if part.Agent == r.config.Seat {
		c.Screen, c.Options.Ask, c.OnFailure = true, true, AskOnFailure
		c.ToggleRadio = func() { r.locked(func() { r.setCut(!r.cut) }) }
		if who.Kind == timelines.Human {
			return c
		}
	}
	c.StandIn, c.Nature = StandIn(part.Program.Plan(), seed), Nature(seed)
	r.machines[i] = robot.NewDriver(robot.New(who.Kind, seed), r.clock, func(a timelines.Activity, at timelines.Time) {
		r.locked(func() { r.actual[part.Whole[a.End]] = at })
	})
	c.Driver = r.machines[i]
	return c
}

// witness passes on an agent's own row. While the radio is cut it also shows
// the user what their agent cannot know: that the others carry on.
func (r *Rehearsal) witness(agent *Agent, row mission.Row) {
	r.moved = r.clock.Now()
	if r.config.OnRow != nil {
		r.config.OnRow(row)
	}
	if !r.cut || r.user == nil || r.user == agent {
		return
	}
	if e, ok := r.names.Lookup(row.Event); ok {
		line := status.Entry{At: row.Time, Kind: status.Noted, Text: "unheard, seen by the simulator: " + r.user.core.News(e)}
		r.user.loop.Enqueue(func() { r.user.loop.Log(line) })
	}
}

func (r *Rehearsal) locked(do func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	do()
}

func (r *Rehearsal) setCut(cut bool) {
	r.cut = cut
	for _, radio := range r.radios {
		for _, link := range radio.Links() {
			if cut {
				radio.Cut(link.Peer)
			} else {
				radio.Restore(link.Peer)
			}
		}
	}
}

// Mission returns the name under which the agents are on their server.
func (r *Rehearsal) Mission() string {
	return cmp.Or(r.config.Mission.Plan.Name, r.config.Mission.Plan.File, "rehearsal")
}

// Session returns the user's agent, or nil if the user is none.
func (r *Rehearsal) Session() Session {
	if r.user == nil {
		return nil
	}
	return userSession{r.user, r}
}

// Run flies until every agent has finished, one has aborted with no console there, all that are left
// hold with no person to release them, or ctx ends, and judges the run by the true times.
func (r *Rehearsal) Run(ctx context.Context) (mission.Record, error) {
	defer r.close()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	defer time.AfterFunc(r.clock.Until(r.config.Blackout.Min), func() { r.locked(func() { r.setCut(true) }) }).Stop()
	defer time.AfterFunc(r.clock.Until(r.config.Blackout.Max), func() { r.locked(func() { r.setCut(false) }) }).Stop()
	var running sync.WaitGroup
	errs := make([]error, len(r.agents))
	for i, a := range r.agents {
		running.Go(func() {
			errs[i] = a.loop.Run(ctx)
			stop()
		})
	}
	if at := r.config.OverrunAt; at != nil {
		defer time.AfterFunc(r.clock.Until(*at), r.requestOverrun).Stop()
	}
	running.Go(func() { r.makeOverruns(ctx) })
	if r.user != nil {
		running.Go(func() { r.showHolds(ctx) })
	}
	if r.config.Seat == timelines.NoAgent && r.config.Attend == nil {
		running.Go(func() {
			r.awaitDeadlock(ctx)
			stop()
		})
	}
	for range r.agents {
		select {
		case phase := <-r.endings:
			if phase == Aborted && r.config.Attend == nil { // an operator stays to see how the others take it
				stop()
			}
		case <-ctx.Done():
		}
	}
	stop()
	running.Wait()
	record := r.record()
	if r.user != nil {
		r.user.core.Reveal(r.actual)
		r.user.conclude(record)
	}
	return record, errors.Join(errs...)
}

// record takes true times from the simulated machines, and where there is none
// from the person who acted or reported.
func (r *Rehearsal) record() mission.Record {
	var settled []mission.Settlement
	var notes []mission.Note
	var skipped []string
	for _, a := range r.agents {
		settled = append(settled, a.core.Settled()...)
		notes = append(notes, a.loop.Notes()...)
		skipped = append(skipped, a.core.Skipped()...)
	}
	for _, s := range settled {
		if s.How == dispatch.Executed || s.How == dispatch.Observed && !r.actual[s.Event].Finite() {
			r.actual[s.Event] = s.At
		}
	}
	record := mission.NewRecord(r.config.Mission.Plan, settled, r.actual, notes)
	record.Skipped = slices.Compact(slices.Sorted(slices.Values(skipped)))
	return record
}

func (r *Rehearsal) close() {
	for _, leave := range r.leave {
		leave()
	}
	for _, radio := range r.radios {
		radio.Close()
	}
	if r.config.Server == nil {
		r.server.Close()
	}
}
