package teamlive

import (
	"context"
	"time"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/internal/moon"
	"github.com/cuff/cuff/assistant/internal/runner"
	"github.com/cuff/cuff/timelines"
)

// simulated is the driver of a member that has no real machine. It works on the
// deciding goroutine, since it reads and writes the member's shared state.
type simulated struct {
	*moon.Machine
	process *process
}

// Resume implements driver.Resumer. The machine has taken itself up from the shared state.
func (simulated) Resume([]driver.Command) []driver.Report { return nil }

// Run implements driver.Driver.
func (s simulated) Run(ctx context.Context, commands <-chan driver.Command, _ chan<- driver.Report) error {
	loop, clock := s.process.loop, s.process.clock
	timer := time.NewTimer(clock.Until(0))
	defer timer.Stop()
	for {
		var command *driver.Command
		select {
		case <-ctx.Done():
			return nil
		case <-timer.C:
		case c, open := <-commands:
			if !open {
				return nil
			}
			command = &c
		}
		next := make(chan timelines.Time, 1)
		if loop.Call(ctx, func() error {
			next <- s.work(clock.Now(), command)
			return nil
		}) != nil {
			return nil // the run is over
		}
		timer.Reset(clock.Until(<-next))
	}
}

// work carries out any command, gives the core what has happened, and returns when to work next.
func (s simulated) work(now timelines.Time, c *driver.Command) timelines.Time {
	if c != nil {
		s.Do(now, *c)
		c.Left()
	}
	for _, r := range s.Poll(now) {
		_ = s.process.loop.Step(now, runner.Report(r)) // only requests are refused
	}
	return s.Next()
}
