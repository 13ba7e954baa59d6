// Package sol flies a request file on the real clock. It feeds facts to the pure
// core in package flex, runs the scheduler off the deciding goroutine, and
// carries the decisions to a driver, a journal and a screen.
package sol

import (
	"context"
	"sync"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/live"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/assistant/robot"
	"github.com/cuff/cuff/assistant/sim/flexsim"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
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

	durations []timelines.Time // by request, if they are simulated
}

// Simulate makes the driver a simulated machine on Clock, whose activities end
// as early as those of a flight in virtual time with the same seed.
func (c *Config) Simulate(seed uint64) {
	c.durations = flexsim.Config{Early: flexsim.PaperEarly}.Durations(c.Requests.Problem, seed)
	c.Driver = robot.NewDriver(robot.New(timelines.Robot, seed), c.Clock, nil)
}

// Agent flies one request file. It is an assistant.Session and a port.Agent.
type Agent struct {
	config  Config
	problem *resource.Problem
	names   *names
	core    *flex.Executive
	desk    *live.Desk
	past    *live.Past     // set while a journal is replayed
	now     timelines.Time // of the last input

	solving sync.WaitGroup
	solved  *flex.Run // the latest whose result is ready

	commands  int
	rows      []mission.Row
	generated []generated
	doubts    []journal.Entry
	log       []assistant.Entry
	snapshots chan assistant.Snapshot
}

// New returns an agent that has its first schedule, and does nothing until Fly.
func New(c Config) *Agent {
	p := c.Requests.Problem
	return &Agent{
		config: c, problem: p, names: newNames(p), core: flex.New(p, c.Requests.Options),
		desk: live.New(c.Clock, c.Driver, c.Journal), snapshots: make(chan assistant.Snapshot, 1),
	}
}

// Fly runs until nothing is left to do, or ctx ends, which is no error. A run
// that ctx cuts short stays open in its journal.
func (a *Agent) Fly(ctx context.Context) (Outcome, error) {
	err := a.desk.Run(ctx, live.Decider{
		Resume: a.resume, Serve: a.serve, TakeReport: a.takeReport,
		Completed: func() bool { return a.core.Done() && !a.core.Aborted() },
	})
	a.solving.Wait()
	outcome := a.conclude()
	if err == nil && a.config.Journal != nil && a.core.Done() {
		err = a.closeJournal(outcome)
	}
	return outcome, err
}

// serve sleeps until the next decision or fact, and never polls.
func (a *Agent) serve(ctx context.Context) error {
	timer, remind := time.NewTimer(0), time.NewTicker(live.Reminder)
	defer timer.Stop()
	defer remind.Stop()
	for _, text := range a.config.Remarks {
		a.note(false, text)
	}
	for {
		wake := a.catchUp()
		if err := a.desk.Flush(); err != nil || a.core.Done() {
			return err
		}
		timer.Reset(a.config.Clock.Until(wake))
		a.publish(nil)
		select {
		case <-ctx.Done():
			a.desk.TakeRequests() // a person who quits aborts and ends ctx at once
			return a.desk.Flush()
		case err := <-a.desk.Failed():
			return live.DriverStopped(err)
		case r := <-a.desk.Reports():
			a.takeReport(r)
		case <-a.desk.Requests():
			a.desk.TakeRequests()
		case <-remind.C:
			for _, alarm := range a.alarms() {
				a.note(true, "still: "+alarm)
			}
		case <-timer.C:
		}
	}
}

// catchUp does all that is due, and returns when the next thing will be.
func (a *Agent) catchUp() timelines.Time {
	for !a.core.Done() {
		next := flex.Input{Kind: flex.Tick, At: a.core.Wake()}
		if run := a.core.Scheduling(); run != nil && run == a.solved && run.Due <= next.At {
			next = flex.Input{Kind: flex.TakeUp, At: run.Due, Run: run.Number}
		}
		if next.At > a.config.Clock.Now() {
			return next.At
		}
		next.At = a.onTime(next.At)
		a.step(next, "")
	}
	return timelines.Inf
}

// onTime returns a past time if it is within the tolerance, so that the
// lateness of timers does not add up over a day, and otherwise the present.
func (a *Agent) onTime(t timelines.Time) timelines.Time {
	now := a.config.Clock.Now()
	if t > now || now-t > a.config.Requests.Options.Tolerance {
		return now
	}
	return t
}

// solve has the scheduler run. In a replay the recorded TakeUp does the work.
func (a *Agent) solve(run *flex.Run) {
	if a.past != nil {
		return
	}
	a.solving.Go(func() {
		run.Solve()
		a.desk.Post(func() {
			if run == a.core.Scheduling() { // or else it was restarted
				a.solved = run
			}
		})
	})
}
