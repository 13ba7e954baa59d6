// Package field flies one agent as a program of its own: it meets the agent's
// peers, agrees on the start, flies, and stays until its facts are delivered.
package field

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/port"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/comms/fault"
	"github.com/cuff/cuff/timelines"
)

// Config says what to fly, and among whom.
type Config struct {
	// Agent lacks only its clock, driver and radio.
	Agent assistant.Config
	Speed float64
	// Driver makes the agent's driver, or nil, once there is a clock.
	Driver func(*clock.Clock) (driver.Driver, error)
	// Reports says whether something at hand reports one of the agent's own contingent events.
	Reports func(timelines.EventID) bool
	// Port may be nil.
	Port *port.Server
	// Countdown is the real time from agreeing on the start to the start, beyond what slow links need.
	Countdown time.Duration
	// StartAt, if set, fixes the start, and nobody is waited for.
	StartAt time.Time
	// Network is nil for an agent that is alone.
	Network *Network
	// ByClock, if set, is the same for the shares of mission.ByClock, which the team flies
	// if one of its agents knows no others. Only what depends on the mission is read.
	ByClock *Config
}

// Network says how an agent finds its peers.
type Network struct {
	Server  *comms.Server
	Mission string
	// Team lists the plan's agents. If it is empty, any Size agents are the team.
	Team []string
	Size int
	Name string
	// Allowance is how far apart the agents' clocks may be.
	Allowance time.Duration
	WaitForGo bool
	// Remote lets a console confirm the agent's prompts and report its activities' ends.
	Remote bool
	// Linger is the longest that a finished agent waits for its facts to be delivered.
	Linger time.Duration
	// LingerForLinks adds to that as long as its links take.
	LingerForLinks bool
	Inject         bool
	Faults         fault.Rules
	Seed           uint64
}

// Flight is one agent from before the meeting to the end of its run. It is an
// assistant.Session.
type Flight struct {
	config Config
	part   *mission.Part
	plan   *timelines.Plan // the part's
	// unowned lists the events that the agent awaits and nobody at the meeting sends.
	unowned []string
	// byClock says that the share is that of Config.ByClock.
	byClock bool
	// heldAtRoll is how many of the agent's facts its peers had when it came.
	heldAtRoll map[string]int
	findings   findings
	*preflight
}

// New returns a flight that does nothing until Run.
func New(c Config) *Flight {
	part := &c.Agent.Mission.Parts[c.Agent.Part]
	f := &Flight{config: c, part: part, plan: part.Program.Plan()}
	if f.beganByClock() {
		f.goByClock()
	}
	f.preflight = newPreflight(c.Agent, f.name())
	return f
}

func (f *Flight) name() string {
	if n := f.config.Network; n != nil {
		return n.Name
	}
	return f.plan.Agent(f.part.Agent).Name
}

// Run flies until the agent's part is over or ctx ends. If ctx ends before the
// start, the error is ctx's.
func (f *Flight) Run(ctx context.Context) (mission.Record, error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	defer f.leave()
	f.onAbort(func() { stop(nil) })
	start, meeting, err := f.meet(ctx)
	if meeting != nil {
		defer meeting.Close()
		defer f.lingerOnLongLinks(ctx)
	}
	if f.telemetry != nil {
		defer f.telemetry.Close()
	}
	if err != nil {
		return mission.Record{}, err
	}
	c := f.config.Agent
	c.Clock = clock.New(start, f.config.Speed)
	if f.over() {
		c.StandIn, c.Nature, c.OnFailure = nil, nil, assistant.AskOnFailure
		f.Remark(fmt.Sprintf("this agent's run is over (%s), so nothing is flown: it only trades facts with its peers; for a new run, give another --journal", c.Journal.Ending))
	} else if c.Driver, err = f.config.Driver(c.Clock); err != nil {
		return mission.Record{}, err
	}
	if meeting == nil {
		return f.fly(ctx, assistant.New(c), c.Clock)
	}
	if c.Radio, err = f.join(c.Clock); err != nil {
		return mission.Record{}, err
	}
	defer c.Radio.Close()
	f.callRoll(ctx, c.Radio, c.Clock, meeting)
	if err := ctx.Err(); err != nil {
		return mission.Record{}, err
	}
	f.heldAtRoll = c.Radio.Held()
	c.Injected, c.NoteDelays, c.Review = f.config.Network.Inject, true, f.findings.addTo
	c.Linger = func(ctx context.Context) { f.linger(ctx, c, meeting) }
	agent := assistant.New(c)
	f.judgeStart(c.Clock, agent, meeting.Attended())
	go f.watchSplit(ctx, agent, meeting)
	go f.watchClocks(ctx, agent, meeting, stop)
	record, err := f.fly(ctx, agent, c.Clock)
	if why := context.Cause(ctx); errors.Is(why, errClocks) {
		return mission.Record{}, why
	}
	if len(record.Unfinished) > 0 {
		f.farewell(ctx, c.Radio)
	}
	if f.over() && len(c.Radio.Held()) == 0 {
		record.Faults = append(record.Faults, "no peer was heard, so no fact is known to have been delivered")
	}
	return record, err
}

func (f *Flight) fly(ctx context.Context, agent *assistant.Agent, c *clock.Clock) (mission.Record, error) {
	f.config.Port.Attach(agent)
	f.enter(agent)
	if f.telemetry != nil {
		f.telemetry.Attach(agent, f.unowned)
	}
	go watchClock(ctx, c, c.Start(), agent)
	return agent.Fly(ctx)
}

// watchClock ticks on whole seconds from the start, when a heartbeat wakes the process anyway.
func watchClock(ctx context.Context, c *clock.Clock, start time.Time, agent *assistant.Agent) {
	time.Sleep((time.Until(start)%time.Second + time.Second) % time.Second)
	c.Watch(ctx, func(gap time.Duration) {
		agent.Remark(fmt.Sprintf("this machine slept or stood still for %s", timelines.Seconds(gap.Seconds()).Clock()))
	})
}

// meet settles the start, and has it on disk before anything can follow from it.
func (f *Flight) meet(ctx context.Context) (time.Time, *comms.Meeting, error) {
	journal := f.config.Agent.Journal
	start, resumed := f.config.StartAt, false
	var run int64
	if journal != nil {
		if recorded, ok := journal.Start(); ok {
			start, resumed, run = recorded, true, journal.Run
		}
	}
	var meeting *comms.Meeting
	if n := f.config.Network; n != nil {
		var err error
		meeting, err = comms.OpenMeeting(comms.MeetConfig{
			Server: n.Server, Mission: n.Mission, Hello: f.hello(), Team: n.Team, Size: n.Size,
			Allowance: f.allowance(), ClockError: f.config.Agent.Mission.Plan.ClockError, Delays: f.delays(),
			Countdown: f.config.Countdown, Start: start, Run: run, WaitForGo: n.WaitForGo,
			OnChange: f.config.Port.Meeting, OnWait: f.wait,
		})
		if err != nil {
			return start, nil, err
		}
		if err = f.attend(meeting); err == nil {
			err = meeting.Wait(ctx)
		}
		if err == nil {
			err = f.follow(meeting)
		}
		if err != nil {
			return start, meeting, err
		}
		if start.IsZero() {
			start = meeting.Start()
			f.review(meeting.Members())
		}
	}
	if start = cmp.Or(start, time.Now().Add(f.config.Countdown)); resumed || journal == nil {
		return start, meeting, nil
	}
	if meeting != nil && meeting.Run() != start.UnixMicro() {
		if err := journal.SetRun(meeting.Run()); err != nil {
			return start, meeting, err
		}
	}
	return start, meeting, journal.SetStart(start)
}

// attend opens the flight to consoles.
func (f *Flight) attend(meeting *comms.Meeting) error {
	n := f.config.Network
	telemetry, err := console.NewLiaison(console.LiaisonConfig{
		Server: n.Server, Mission: n.Mission, Agent: n.Name, Plan: f.config.Agent.Mission.Plan, Kind: f.plan.Agent(f.part.Agent).Kind,
		Remote: n.Remote, Rehearsal: n.Inject, Meeting: meeting, Log: f.Remark,
	})
	if err == nil {
		f.admit(telemetry)
	}
	return err
}

func (f *Flight) join(c *clock.Clock) (*comms.Radio, error) {
	heard, err := f.heardBefore()
	if err != nil {
		return nil, err
	}
	n := f.config.Network
	config := comms.Config{
		Server: n.Server, Mission: n.Mission, Self: f.part.Agent, Agents: f.plan.Agents, Links: f.plan.Links,
		Clock: c, Inject: n.Inject, Faults: n.Faults, Seed: n.Seed, Heard: heard, Skew: f.plan.Skew(),
	}
	if n.Team != nil {
		config.Owner = f.owners()
	} else {
		config.Self, config.Agents, config.Open = 0, []timelines.Agent{{Name: n.Name}}, true
	}
	injected := slices.ContainsFunc(f.plan.Links, func(l timelines.Link) bool { return l.Delay.Max > 0 })
	if n.Inject && injected || len(n.Faults) > 0 {
		f.Remark("the radio's delay or faults are INJECTED, as in a rehearsal")
	}
	return comms.Join(config)
}
