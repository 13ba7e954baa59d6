package pipeline

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync/atomic"
	"time"

	"github.com/cuff/cuff/dispatch/cpu"
)

var errExited = errors.New("exited")

// order is what a program's process group can be told.
type order int

const (
	stop order = iota
	resume
	quit
	kill
)

// program is a node's running command.
type program struct {
	*conversation
	pid     int
	process *os.Process
	in, out *os.File
	fail    context.CancelCauseFunc
	reaped  atomic.Bool
	gone    chan struct{}
	used    time.Duration // the CPU time at the last survey
	lasted  time.Duration // the length of the last run
}

// startProgram starts a node's command and waits for its greeting. The program is
// ended when ctx is done, and fail, which cancels ctx, hears if it ends first.
// The calling thread must outlive it.
func startProgram(ctx context.Context, n *cpu.Node, dir string, fail context.CancelCauseFunc) (*program, error) {
	var theirs, ours [3]*os.File
	defer func() { closeAll(theirs[:]) }()
	for i := range theirs {
		var err error
		if ours[i], theirs[i], err = os.Pipe(); err != nil {
			closeAll(ours[:])
			return nil, err
		}
	}
	ours[0], theirs[0] = theirs[0], ours[0]
	cmd := exec.Command(n.Command[0], n.Command[1:]...)
	cmd.Dir, cmd.SysProcAttr = dir, groupAttr()
	cmd.Env = append(cmd.Environ(), "CUFF_NODE="+n.Name, "CUFF_PROTOCOL="+version)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = theirs[0], theirs[1], theirs[2]
	if err := cmd.Start(); err != nil {
		closeAll(ours[:])
		return nil, err
	}
	closeAll(theirs[:])
	p := &program{pid: cmd.Process.Pid, process: cmd.Process, in: ours[0], out: ours[1], fail: fail, gone: make(chan struct{})}
	// Fd makes a pipe block in the kernel, which then wakes this very thread.
	_, _ = p.in.Fd(), p.out.Fd()
	p.conversation = newConversation(p.out, p.in)
	go p.reap(cmd, ours[2], guard(p.pid))
	context.AfterFunc(ctx, p.end)
	if err := p.explain(ctx, p.greet()); err != nil {
		fail(err)
		p.close()
		return nil, err
	}
	return p, nil
}

func closeAll(files []*os.File) {
	for _, f := range files {
		_ = f.Close() // it may be nil, or closed already
	}
}

// reap waits for the program, ends what it left behind and says how it went.
func (p *program) reap(cmd *exec.Cmd, stderr *os.File, dismiss func()) {
	defer close(p.gone)
	defer stderr.Close()
	words := make(chan string, 1)
	go func() { words <- lastLine(bufio.NewReader(stderr)) }()
	err := errExited
	if status := cmd.Wait(); status != nil {
		err = fmt.Errorf("ended with %w", status)
	}
	p.signal(kill)
	p.reaped.Store(true)
	dismiss()
	select {
	case last := <-words:
		if last != "" {
			err = fmt.Errorf("%w: %s", err, last)
		}
	case <-time.After(grace / 5): // something outside the group holds the pipe
	}
	p.fail(err)
}

// lastLine reads to the end, and returns the start of the last line that is not blank.
func lastLine(r *bufio.Reader) (last string) {
	for {
		line, err := r.ReadSlice('\n')
		if text := strings.TrimSpace(string(line)); text != "" {
			last = excerpt(text)
		}
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return last
		}
	}
}

func (p *program) signal(o order) {
	if !p.reaped.Load() {
		signalGroup(p.process, o)
	}
}

func (p *program) pause(paused bool) {
	if paused {
		p.signal(stop)
	} else {
		p.signal(resume)
	}
}

// end asks the program to end, and then makes it.
func (p *program) end() {
	p.signal(quit)
	p.signal(resume)
	select {
	case <-p.gone:
	case <-time.After(grace):
		p.signal(kill)
	}
}

// close ends the program's input and returns once it is gone.
func (p *program) close() {
	p.fail(errExited)
	p.in.Close()
	<-p.gone
	p.out.Close()
}

func (p *program) run(ctx context.Context, in Trigger) (Result, error) {
	began := time.Now()
	out, err := p.exchange(in)
	p.lasted = time.Since(began)
	return out, p.explain(ctx, err)
}

// explain waits a moment after a broken pipe, since how the program ended says more.
func (p *program) explain(ctx context.Context, err error) error {
	if errors.Is(err, errClosed) {
		select {
		case <-ctx.Done():
		case <-time.After(grace):
		}
	}
	return err
}

// survey returns the program's threads and the CPU time that they have used since
// the last survey. Where the system does not tell, the last run's length stands in.
func (p *program) survey() ([]thread, time.Duration) {
	tasks, total, known := family(p.pid)
	if !known {
		return nil, p.lasted
	}
	used := max(0, total-p.used)
	p.used = total
	return tasks, used
}
