package sol

import (
	"slices"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/dispatch/flex"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// noMessage is what the core says to peers: it has none.
type noMessage struct{}

// core is a runner.Core.
type core struct {
	config    Config
	problem   *resource.Problem
	names     *names
	executive *flex.Executive

	ready runner.Ready[noMessage]
	now   timelines.Time // of the input in hand
	last  timelines.Time // of the executive's last input
	// lastEnd is the time of the last row or failure.
	lastEnd timelines.Time

	solved    *flex.Run // the latest whose result is ready
	rows      []mission.Row
	generated []generated
	failures  map[resource.RequestID]string
}

// solved says that a run of the scheduler has its result.
type solved struct{ run *flex.Run }

func (solved) IsInput() {}

func newCore(c Config) *core {
	p := c.Requests.Problem
	return &core{config: c, problem: p, names: newNames(p), executive: flex.New(p, c.Requests.Options), failures: map[resource.RequestID]string{}}
}

func (c *core) Step(now timelines.Time, in runner.Input) *runner.Ready[noMessage] {
	c.ready.Reset()
	c.now = now
	switch in := in.(type) {
	case runner.Tick:
		next := c.next()
		next.At = c.onTime(next.At)
		c.step(next, "")
	case solved:
		if in.run == c.executive.Scheduling() { // or else it was restarted
			c.solved = in.run
		}
	case runner.Report:
		c.takeReport(driver.Report(in))
	case runner.Intent:
		c.obey(status.Intent(in))
	case runner.Observe:
		c.ready.Refusal = c.takeEnds(in.Events, "")
	case runner.Fail:
		c.ready.Refusal = c.takeEnds([]string{in.Event}, in.Reason)
	case runner.Choose:
		c.ready.Refusal = c.choose(in)
	case runner.Recorded:
		if in.Kind == journal.Input {
			c.step(flex.Input{Kind: flex.InputKind(in.Word), At: in.At, Request: resource.RequestID(in.Event), Run: in.Number}, in.Text)
		}
	case runner.Resumed:
		c.resume(in)
	}
	return &c.ready
}

func (c *core) Wake() timelines.Time {
	if c.executive.Done() {
		return timelines.Inf
	}
	return c.next().At
}

func (c *core) Ending() journal.Ending {
	switch {
	case c.executive.Aborted():
		return journal.Aborted
	case c.executive.Done():
		return journal.Completed
	}
	return ""
}

// next returns the next input that time alone will bring.
func (c *core) next() flex.Input {
	wake := c.executive.Wake()
	if run := c.executive.Scheduling(); run != nil && run == c.solved && run.Due <= wake {
		return flex.Input{Kind: flex.TakeUp, At: run.Due, Run: run.Number}
	}
	return flex.Input{Kind: flex.Tick, At: wake}
}

// onTime returns a past time if it is within the tolerance, so that the
// lateness of timers does not add up over a day, and otherwise the present.
func (c *core) onTime(t timelines.Time) timelines.Time {
	if t > c.now || c.now-t > c.config.Requests.Options.Tolerance {
		return c.now
	}
	return t
}

// solve has the scheduler run. In a replay the recorded TakeUp does the work.
func (c *core) solve(run *flex.Run) {
	c.ready.Jobs = append(c.ready.Jobs, func() runner.Input {
		run.Solve()
		return solved{run}
	})
}

// resume goes on from where the journal ends.
func (c *core) resume(r runner.Resumed) {
	if run := c.executive.Scheduling(); run != nil {
		c.solve(run)
	}
	for _, report := range slices.Concat(r.Cancelled, r.Missed) {
		if id, err := c.names.ending(report.Event); err == nil {
			c.end(id, min(report.At, c.now), report.Failure)
		} else if !r.Simulated && !c.executive.Done() {
			c.takeReport(report)
		}
	}
}
