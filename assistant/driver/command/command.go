// Package command drives a machine by running a program for each command, with
// no shell in between.
package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/cuff/cuff/assistant/clock"
	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/driver/internal/wire"
	"github.com/cuff/cuff/timelines"
)

const (
	// maxRunning is how many programs may run at once. The next waits its turn.
	maxRunning = 256
	// killGrace is how long a program has between being asked to end and being made to.
	killGrace = 2 * time.Second
)

// Config says what to run, and when.
type Config struct {
	// Line is the program and its arguments, quoted as for a shell, with placeholders.
	Line string
	// All runs it for stops and bare events as well as for starts.
	All bool
	// ExitEnds takes a successful exit as the end of a contingent activity.
	ExitEnds bool
	// Plan, if set, says which commands follow which. Each waits for the programs of those
	// that it follows. With no plan, a start follows every stop and bare event of its instant.
	Plan *timelines.Plan
	// Timeout is how long the program of a stop or a bare event is waited for so; 0 means 5 s.
	Timeout time.Duration
	// Clock, if set, lets a start that left late have its planned time before its own stop.
	Clock *clock.Clock
	// Log takes each line that a program prints, made printable, from any goroutine.
	Log func(line string)
}

type runner struct {
	Config
	words []string
	order *wire.Order
}

// New returns a driver, or an error if the line names no program that can be run.
func New(c Config) (driver.Driver, error) {
	words, err := split(c.Line)
	if err != nil {
		return nil, err
	}
	if placeholder.MatchString(words[0]) {
		return nil, errors.New("a placeholder may stand in an argument, but not in the program's name")
	}
	if _, err := exec.LookPath(words[0]); err != nil {
		return nil, fmt.Errorf("cannot run %q: %w", words[0], errors.Unwrap(err))
	}
	c.Timeout = cmp.Or(c.Timeout, defaultTimeout)
	return &runner{c, words, wire.NewOrder(c.Plan)}, nil
}

// CallsLeft tells the agent that a command with no call of Left has not left.
func (*runner) CallsLeft() {}

// Run implements driver.Driver. It returns once every program has ended.
func (r *runner) Run(ctx context.Context, commands <-chan driver.Command, reports chan<- driver.Report) error {
	s := &session{runner: r, reports: reports, slots: make(chan struct{}, maxRunning), begun: map[activity]*program{}}
	s.interlock = wire.NewInterlock(r.order)
	defer s.children.Wait()
	for {
		c, ok := wire.Next(ctx, commands)
		if !ok {
			return nil
		}
		if c.Action == driver.Stop {
			s.noteStop(c)
		}
		switch {
		case c.Cancel:
			s.cancel(ctx, c)
		case c.Action == driver.Begin || r.All:
			s.awaitTurn(ctx, c)
			if !s.interlock.Bars(ctx, reports, c) {
				s.launch(ctx, c)
			}
		default:
			c.Left() // there is nothing to send, so nothing can be in doubt
		}
	}
}

// session is one call of Run.
type session struct {
	*runner
	reports   chan<- driver.Report
	children  sync.WaitGroup
	slots     chan struct{}
	interlock *wire.Interlock
	begun     map[activity]*program // the latest to start each
	recent    []*program            // those that a command may have to wait for
}

type activity struct{ agent, name string }

// program is one run of the line.
type program struct {
	command  driver.Command
	launched time.Time
	// brief says that it only gives an order, and is no lasting work.
	brief bool
	// stop asks it to end, after which its exit is not reported.
	stop context.CancelFunc
	// exited is closed at its exit, and gone once all that it started has let go of its output too.
	exited, gone chan struct{}
}

func (s *session) fail(ctx context.Context, c driver.Command, why string) {
	wire.Tell(ctx, s.reports, wire.Report(c, why))
}

// launch runs the program for a command.
func (s *session) launch(ctx context.Context, c driver.Command) {
	if wire.Closed(c.Withdrawn) {
		c.Drop()
		return
	}
	select {
	case s.slots <- struct{}{}: // the end of ctx frees every slot
	case <-c.Withdrawn:
		c.Drop()
		return
	}
	cmd, output, err := s.start(ctx, c)
	if err != nil {
		<-s.slots
		s.interlock.Fail(c)
		s.fail(ctx, c, "the driver command did not start: "+err.Error())
		return
	}
	c.Left()
	ctx, stop := context.WithCancel(ctx)
	p := &program{command: c, launched: time.Now(), brief: c.Action != driver.Begin, stop: stop, exited: make(chan struct{}), gone: make(chan struct{})}
	s.recent = append(s.recent, p)
	if c.Action == driver.Begin {
		s.begun[activity{c.Agent, c.Activity.Name}] = p
	}
	s.children.Go(func() {
		defer stop()
		s.attend(ctx, p, cmd, output)
		<-s.slots
	})
}

// cancel ends the program that began an activity. The line is run for the cancel
// only with All: any other program would take it for a start.
func (s *session) cancel(ctx context.Context, c driver.Command) {
	p := s.begun[activity{c.Agent, c.Activity.Name}]
	running := p != nil && !wire.Closed(p.gone)
	if running {
		p.stop()
	}
	switch {
	case s.All:
		s.launch(ctx, c)
	case s.interlock.KeptBack(c):
		c.Left()
	case running:
		s.children.Go(func() {
			select {
			case <-p.gone:
				c.Left()
			case <-time.After(2 * killGrace):
				s.fail(ctx, c, "the driver command, or something that it started, would not end")
			}
		})
	case p != nil && s.ExitEnds && c.Contingent:
		c.Left() // the program was the work, and is over
	default:
		s.fail(ctx, c, "its program is not running here, and without --driver-all none is run for a stop")
	}
}

// start runs the program, with both its outputs on the pipe that it returns.
func (r *runner) start(ctx context.Context, c driver.Command) (*exec.Cmd, *output, error) {
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	values := fields(c)
	cmd := exec.Command(r.words[0], fill(r.words[1:], values)...)
	cmd.Env = os.Environ()
	for name, value := range values {
		cmd.Env = append(cmd.Env, "CUFF_"+strings.ToUpper(name)+"="+value)
	}
	output, err := newOutput()
	if err != nil {
		return nil, nil, err
	}
	cmd.Stdout, cmd.Stderr = output.writer, output.writer
	isolate(cmd)
	if err := cmd.Start(); err != nil {
		output.Close()
		return nil, nil, err
	}
	return cmd, output, nil
}

// attend reports a program's exit, and stays until whatever it has put in the
// background has let go of the output too, or has been ended.
func (s *session) attend(ctx context.Context, p *program, cmd *exec.Cmd, output *output) {
	c, gone := p.command, p.gone
	defer output.Close()
	go func() {
		defer close(gone)
		var relaying sync.WaitGroup
		relaying.Go(func() { s.relay(ctx, c, output) })
		exit := cmd.Wait()
		if exit != nil {
			s.interlock.Fail(c) // before what waits for the exit is let go
		}
		close(p.exited)
		if err := cmp.Or(exit, output.catchUp(c)); err != nil {
			s.fail(ctx, c, "the driver command failed: "+err.Error())
		} else if s.ExitEnds && c.Action == driver.Begin && c.Contingent {
			wire.Tell(ctx, s.reports, wire.Report(c, ""))
		}
		relaying.Wait()
	}()
	select {
	case <-gone:
		return
	case <-ctx.Done():
	}
	for _, force := range []bool{false, true} {
		end(cmd.Process, force)
		select {
		case <-gone:
			end(cmd.Process, true) // any of its group that ignored the request
			return
		case <-time.After(killGrace):
		}
	}
}
