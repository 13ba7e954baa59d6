package launch

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/console"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/sol"
	"github.com/cuff/cuff/assistant/team/teamlive"
	"github.com/cuff/cuff/assistant/team/teamsim"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
)

// These are the real times that demos take if no speed is given.
const (
	requestsDemoLength = 3 * timelines.Minute
	teamDemoLength     = 2 * timelines.Minute
)

// Demo flies a whole mission of any kind in this process, with simulated machines.
type Demo struct {
	// Speed is 0 for one that suits the mission.
	Speed float64
	Seed  uint64
	// At most one screen is set. OnRow and OnNote may be nil, and serve if none is.
	Crew    CrewScreen
	Console ConsoleScreen
	// Beside is as in a console.Config, and serves for a plan.
	Beside string
	OnRow  func(mission.Row)
	OnNote func(mission.Note)
}

// OnScreen reports whether a person watches.
func (d Demo) OnScreen() bool { return d.Crew != nil || d.Console != nil }

// userOf returns the agent whose place the user takes, or NoAgent.
func (d Demo) userOf(plan *timelines.Plan, agent string) (timelines.AgentID, error) {
	user := timelines.AgentID(max(0, slices.IndexFunc(plan.Agents, func(a timelines.Agent) bool { return a.Kind == timelines.Human })))
	var err error
	if agent != "" {
		user, err = plan.FindAgent(agent)
	}
	if !d.OnScreen() || d.Console != nil && agent == "" {
		user = timelines.NoAgent
	}
	return user, err
}

// Plan rehearses a plan, with the user as the agent of that name, or else as its first person.
// c has the options and the mishaps, and prepare makes a plan ready to fly.
func (d Demo) Plan(ctx context.Context, plan *timelines.Plan, agent string, c assistant.RehearsalConfig,
	prepare func(*timelines.Plan) (*mission.Mission, error),
) (record mission.Record, err error) {
	c.Speed, c.Seed, c.OnRow, c.OnNote = cmp.Or(d.Speed, 1), d.Seed, d.OnRow, d.OnNote
	c.Options.Tolerance = Tolerance(c.Speed)
	if c.Seat, err = d.userOf(plan, agent); err != nil {
		return record, err
	}
	if d.Crew != nil {
		plan = WithPerson(plan)
	}
	if c.Mission, err = prepare(plan); err != nil {
		return record, err
	}
	if d.OnScreen() {
		c.Countdown = Countdown(true, true)
	}
	if c.Server, err = comms.Serve(comms.ServerConfig{}); err != nil {
		return record, err
	}
	defer c.Server.Close()
	if d.Console != nil {
		c.Remote, c.Attend = true, console.Attend(c.Server, c.Seat)
	}
	rehearsal, err := assistant.NewRehearsal(c)
	if err != nil {
		return record, err
	}
	err = d.show(ctx, rehearsal.Session(), console.Config{Server: c.Server, Mission: rehearsal.Mission(), Plan: plan, Beside: d.Beside}, func(ctx context.Context) (err error) {
		record, err = rehearsal.Run(ctx)
		return err
	})
	return record, err
}

func (d Demo) show(ctx context.Context, user assistant.Session, watched console.Config, fly func(context.Context) error) error {
	if d.Console != nil {
		return d.Console.over(ctx, watched, fly)
	}
	return d.Crew.Over(ctx, user, fly)
}

// Requests flies a request file.
func (d Demo) Requests(ctx context.Context, requests *journal.Requests) (outcome sol.Outcome, err error) {
	speed := cmp.Or(d.Speed, float64(min(max(1, requests.Problem.Horizon/requestsDemoLength), Fastest)))
	requests.Options.Tolerance = Tolerance(speed)
	c := sol.Config{Requests: requests, Screen: d.Crew != nil, OnRow: d.OnRow, OnNote: d.OnNote, Mission: RequestsMission(requests.Problem)}
	if d.Console != nil {
		if c.Server, err = comms.Serve(comms.ServerConfig{}); err != nil {
			return outcome, err
		}
		defer c.Server.Close()
	}
	c.Clock = clock.New(time.Now().Add(Countdown(d.OnScreen(), false)), speed)
	c.Simulate(d.Seed)
	agent := sol.New(c)
	err = d.show(ctx, agent, console.Config{Server: c.Server, Mission: c.Mission}, func(ctx context.Context) (err error) {
		outcome, err = agent.Fly(ctx)
		return err
	})
	return outcome, err
}

// Team flies a robot team, whose only screen is the console.
func (d Demo) Team(ctx context.Context, world teamsim.Config) (result teamsim.Result, err error) {
	if d.Speed == 0 {
		d.Speed = float64(max(1, (SimulateTeam(world).Finish+teamDemoLength/2)/teamDemoLength))
	}
	demo := teamlive.Demo{World: world, Mission: TeamMission(world.Network), OnNote: d.OnNote}
	if demo.Server, err = comms.Serve(comms.ServerConfig{}); err != nil {
		return result, err
	}
	defer demo.Server.Close()
	demo.Clock = clock.New(time.Now().Add(Countdown(false, false)), d.Speed)
	err = d.Console.over(ctx, console.Config{Server: demo.Server, Mission: demo.Mission}, func(ctx context.Context) (err error) {
		result, err = demo.Run(ctx)
		return err
	})
	return result, err
}
