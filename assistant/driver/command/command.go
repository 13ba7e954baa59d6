// Package command drives a machine by running a program for each command, with
// no shell in between.
package command

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"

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
	// Log takes each line that a program prints, made printable, from any goroutine.
	Log func(line string)
}

type runner struct {
	Config
	words []string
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
	return &runner{c, words}, nil
}

// Run implements driver.Driver. It returns once every program has ended.
func (r *runner) Run(ctx context.Context, commands <-chan driver.Command, reports chan<- driver.Report) error {
	var children sync.WaitGroup
	defer children.Wait()
	slots := make(chan struct{}, maxRunning)
	for {
		c, ok := wire.Next(ctx, commands)
		if !ok {
			return nil
		}
		if c.Action != driver.Begin && !r.All {
			c.Left() // there is nothing to send, so nothing can be in doubt
			continue
		}
		slots <- struct{}{} // the end of ctx frees every slot
		cmd, output, err := r.start(ctx, c)
		if err != nil {
			<-slots
			wire.Tell(ctx, reports, driver.Report{Event: wire.End(c), Failure: "the driver command did not start: " + err.Error()})
			continue
		}
		c.Left()
		children.Go(func() {
			r.attend(ctx, c, cmd, output, reports)
			<-slots
		})
	}
}

// start runs the program, with both its outputs on the pipe that it returns.
func (r *runner) start(ctx context.Context, c driver.Command) (*exec.Cmd, *os.File, error) {
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	values := fields(c)
	cmd := exec.Command(r.words[0], fill(r.words[1:], values)...)
	cmd.Env = os.Environ()
	for name, value := range values {
		cmd.Env = append(cmd.Env, "CUFF_"+strings.ToUpper(name)+"="+value)
	}
	output, input, err := os.Pipe()
	if err != nil {
		return nil, nil, err
	}
	defer input.Close()
	cmd.Stdout, cmd.Stderr = input, input
	isolate(cmd)
	if err := cmd.Start(); err != nil {
		output.Close()
		return nil, nil, err
	}
	return cmd, output, nil
}

// attend reports a program's exit, and stays until whatever it has put in the
// background has let go of the output too, or has been ended.
func (r *runner) attend(ctx context.Context, c driver.Command, cmd *exec.Cmd, output *os.File, reports chan<- driver.Report) {
	defer output.Close()
	gone := make(chan struct{})
	go func() {
		defer close(gone)
		var relaying sync.WaitGroup
		relaying.Go(func() { r.relay(c.Event, output) })
		if err := cmd.Wait(); err != nil {
			wire.Tell(ctx, reports, driver.Report{Event: wire.End(c), Failure: "the driver command failed: " + err.Error()})
		} else if r.ExitEnds && c.Action == driver.Begin && c.Contingent {
			wire.Tell(ctx, reports, driver.Report{Event: wire.End(c)})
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

// relay logs a program's output by the line. A long line comes in pieces.
func (r *runner) relay(event string, output io.Reader) {
	for lines := bufio.NewReader(output); ; {
		line, _, err := lines.ReadLine()
		if err != nil {
			return
		}
		r.Log(timelines.Printable(event + ": " + strings.ReplaceAll(string(line), "\t", "  ")))
	}
}
