// Package sol flies a request file on the real clock. It puts the pure executive
// of package flex on the runner, which carries its decisions to a driver, a
// journal and a screen.
package sol

import (
	"context"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/robot"
	"github.com/cuff/cuff/assistant/sim/flexsim"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/timelines"
)

// Config says what to fly, and with what.
type Config struct {
	Requests *journal.Requests
	Clock    *clock.Clock
	// Driver takes the commands of every agent in the file. If it is nil, ends
	// must be reported through Do or Observe.
	Driver driver.Driver
	// Journal, if set, records the run, which first takes up what it holds.
	// Clock must count from its Start. The agent does not close it.
	Journal *journal.Journal
	// Remarks open the log.
	Remarks []string
	// Screen makes the agent publish Snapshots.
	Screen bool
	// OnRow and OnNote, if set, are told of the run as it goes, in order and off the deciding goroutine.
	OnRow  func(mission.Row)
	OnNote func(mission.Note)
	// Server, if set, opens the run to consoles under the name Mission. Remote lets them report the ends of requests.
	Server  *comms.Server
	Mission string
	Remote  bool

	durations []timelines.Time // by request, if they are simulated
}

// Simulate makes the driver a simulated machine on Clock, whose activities end
// as early as those of a flight in virtual time with the same seed.
func (c *Config) Simulate(seed uint64) {
	c.durations = flexsim.Config{Options: c.Requests.Options, Early: flexsim.PaperEarly}.Durations(c.Requests.Problem, seed)
	c.Driver = robot.NewDriver(robot.New(timelines.Robot, seed), c.Clock, nil)
}

// Agent flies one request file. It is an assistant.Session and a port.Agent.
type Agent struct {
	core  *core
	loop  *runner.Loop[noMessage]
	front *assistant.Front
	// monitor is nil unless consoles may watch.
	monitor *monitor
}

// New returns an agent that has its first schedule, and does nothing until Fly.
func New(c Config) *Agent {
	a := &Agent{core: newCore(c)}
	config := runner.LoopConfig[noMessage]{
		Core: a.core, Agent: Name(c.Requests.Problem), Clock: c.Clock, Driver: c.Driver, Journal: c.Journal,
		Tolerance: c.Requests.Options.Tolerance, Screen: c.Screen, OnNote: c.OnNote, Findings: a.findings,
	}
	if c.Server != nil {
		a.monitor = newMonitor(a)
	}
	if c.OnRow != nil || a.monitor != nil {
		config.OnRow = a.showRow
	}
	a.loop = runner.NewLoop(config)
	a.front = assistant.NewFront(a.loop)
	for _, text := range c.Remarks {
		a.loop.Enqueue(func() { a.loop.Note(false, text) })
	}
	return a
}

func (a *Agent) showRow(row journal.Entry) {
	if a.monitor != nil {
		a.monitor.addRow(row)
	}
	if c := a.core.config; c.OnRow != nil {
		c.OnRow(c.Requests.Row(row))
	}
}

// Fly runs until nothing is left to do, or ctx ends, which is no error. A run
// that ctx cuts short stays open in its journal. Then, as on an abort, the
// driver is told to stop what is under way.
func (a *Agent) Fly(ctx context.Context) (Outcome, error) {
	if a.monitor != nil {
		shown, err := a.monitor.open()
		if err != nil {
			a.loop.Abandon()
			return Outcome{}, err
		}
		defer a.core.config.Server.Linger(ctx, 0, func(string) {})
		defer shown.Close()
	}
	err := a.loop.Run(ctx)
	return a.conclude(), err
}

// Snapshots implements assistant.Session.
func (a *Agent) Snapshots() <-chan assistant.Snapshot { return a.front.Snapshots() }

// Do implements assistant.Session.
func (a *Agent) Do(intent assistant.Intent) { a.front.Do(intent) }

// Remark adds a line to the log. It waits for that, briefly, so that a
// talkative caller cannot pile up work for the deciding goroutine.
func (a *Agent) Remark(text string) { a.loop.Remark(text) }

// Observe takes word that requests have ended: all of them, or none and a Refusal.
func (a *Agent) Observe(ctx context.Context, events []string) error {
	return a.front.Observe(ctx, events)
}

// Fail takes word that the activity that should end with an event has failed.
func (a *Agent) Fail(ctx context.Context, event, reason string) error {
	return a.front.Fail(ctx, event, reason)
}

// Choose takes only "abort", since the scheduler leaves no question to a person.
func (a *Agent) Choose(ctx context.Context, question *int, choice string) error {
	return a.front.Choose(ctx, question, choice)
}

// State returns how the run stands.
func (a *Agent) State(ctx context.Context) (assistant.State, error) { return a.front.State(ctx) }
