package longlink

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
)

const (
	// A program that ends is run again after a pause, which doubles while it ends quickly.
	firstPause   = time.Second
	longestPause = 30 * time.Second
	// lastWords is how long it has to end of itself, once its input is closed.
	lastWords = time.Second
	// unwritten is how many datagrams may wait for it to read. Later ones would be stale, and are lost.
	unwritten = 8
)

// ProgramPath returns the path through a shell command.
func ProgramPath(command string) Path {
	// A program may put each datagram in an IP packet.
	return Path{Address: "exec:" + command, Radio: "exec:" + command, Overhead: overheadV4 + frameOverhead}
}

type program struct {
	command string
	receive Receiver
	frames  chan []byte
	stop    context.CancelFunc
	running sync.WaitGroup
}

// OverProgram returns a carrier that writes datagrams to a shell command, and reads them
// from it. The command is run again whenever it ends, and ended is told why.
func OverProgram(command string, receive Receiver, ended func(error)) Carrier {
	ctx, stop := context.WithCancel(context.Background())
	p := &program{command: command, receive: receive, frames: make(chan []byte, unwritten), stop: stop}
	p.running.Go(func() {
		for pause := firstPause; ; pause = min(2*pause, longestPause) {
			began := time.Now()
			err := p.run(ctx)
			if ctx.Err() != nil {
				return
			}
			ended(err)
			if time.Since(began) > longestPause {
				pause = firstPause
			}
			select {
			case <-ctx.Done():
				return
			case <-time.After(pause):
			}
		}
	})
	return p
}

// run returns why the program has ended.
func (p *program) run(ctx context.Context) error {
	killed, kill := context.WithCancel(context.Background())
	defer kill()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(lastWords, kill) })()
	cmd, complaint := shell(killed, p.command), &lastLine{}
	cmd.Stderr, cmd.WaitDelay = complaint, lastWords
	input, inputErr := cmd.StdinPipe()
	output, outputErr := cmd.StdoutPipe()
	if err := cmp.Or(inputErr, outputErr); err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	defer context.AfterFunc(killed, func() { _ = output.Close() })() // a grandchild may hold it open
	var writing sync.WaitGroup
	writing.Go(func() { p.write(ctx, killed, input) })
	p.read(output)
	// One that only sends may close its output, and is left to run.
	err := cmd.Wait()
	kill()
	writing.Wait()
	return fmt.Errorf("%w%s", cmp.Or(err, errors.New("it has ended")), complaint)
}

func (p *program) write(ctx, killed context.Context, input io.WriteCloser) {
	defer input.Close()
	for len(p.frames) > 0 || ctx.Err() == nil {
		select {
		case framed := <-p.frames:
			if _, err := input.Write(framed); errors.Is(err, os.ErrClosed) {
				return
			}
		case <-ctx.Done():
		case <-killed.Done():
			return
		}
	}
}

func (p *program) read(output io.Reader) {
	frames := bufio.NewScanner(output)
	frames.Split(splitFrames)
	for frames.Scan() {
		if datagram := unstuff(frames.Bytes()); len(datagram) > 0 {
			p.receive(ProgramPath(p.command), datagram)
		}
	}
}

func (p *program) Send(d Datagram) error {
	select {
	case p.frames <- frame(d.Data):
		return nil
	default:
		return errors.New("the program does not read its input")
	}
}

func (p *program) Close() {
	p.stop()
	p.running.Wait()
}

// lastLine keeps the end of what a program writes to its standard error.
type lastLine struct{ text []byte }

func (l *lastLine) Write(data []byte) (int, error) {
	const kept = 200
	l.text = append(l.text, data...)
	l.text = l.text[max(0, len(l.text)-kept):]
	return len(data), nil
}

// String returns the line after a colon, or nothing.
func (l *lastLine) String() string {
	text := strings.TrimSpace(strings.ToValidUTF8(string(l.text), ""))
	if text == "" {
		return ""
	}
	return ": " + text[strings.LastIndexByte(text, '\n')+1:]
}
