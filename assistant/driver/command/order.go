package command

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/driver/internal/wire"
	"github.com/cuff/cuff/timelines"
)

const (
	// headStart is how long a start's program has to take effect. It may be the
	// work itself, so nothing can wait for its exit.
	headStart      = 100 * time.Millisecond
	defaultTimeout = 5 * time.Second
)

// noteStop sees whether a stop comes at the very instant of its start, whose program is then no lasting work.
func (s *session) noteStop(c driver.Command) {
	if p := s.begun[activity{c.Agent, c.Activity.Name}]; p != nil && p.command.Due == c.Due {
		p.brief = true
	}
}

// patience is how long after its launch a program keeps c waiting.
func (s *session) patience(p *program, c driver.Command) time.Duration {
	if p.brief {
		return s.Timeout
	}
	// A start that was held up finds its stop due already. Were that to overtake it, the machine would stay on.
	if s.Clock != nil && c.Action == driver.Stop && c.Activity.Name == p.command.Activity.Name {
		planned := min(c.Due-p.command.Due, s.Clock.Span(s.Timeout))
		return max(headStart, time.Duration(float64(planned)/s.Clock.Speed())*time.Microsecond)
	}
	return headStart
}

// awaitStop waits for a team's task and its stop to exit, so that neither undoes the cleanup.
func (s *session) awaitStop(ctx context.Context, task string) {
	ctx, cancel := context.WithTimeout(ctx, 2*killGrace)
	defer cancel()
	for _, p := range slices.AppendSeq(slices.Clone(s.recent), maps.Values(s.begun)) {
		if t := p.command.Task; t != nil && t.ID == task {
			select {
			case <-p.exited:
			case <-ctx.Done():
			}
		}
	}
}

// awaitTurn waits for the programs that c follows. Starting them in order is not
// enough, since two that run together may act in either order.
func (s *session) awaitTurn(ctx context.Context, c driver.Command) {
	if c.Task != nil && c.Task.Cleanup {
		s.awaitStop(ctx, c.Task.ID)
	}
	s.recent = slices.DeleteFunc(s.recent, func(p *program) bool {
		return wire.Closed(p.exited) || time.Since(p.launched) > s.Timeout
	})
	for _, p := range s.recent {
		left := s.patience(p, c) - time.Since(p.launched)
		if left <= 0 || !s.order.Follows(c, p.command) {
			continue
		}
		select {
		case <-p.exited:
		case <-c.Withdrawn:
		case <-ctx.Done():
		case <-time.After(left):
			if p.brief {
				s.Log(timelines.Printable(fmt.Sprintf("%s: goes ahead, though the program for %s still runs after %s", c.Event, p.command.Event, s.Timeout)))
			}
		}
	}
}
