//go:build unix

package crew

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"reflect"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"

	"github.com/cuff/cuff/assistant"
)

// scripted shows a due prompt, and meets the first intent with an ending.
type scripted struct {
	snapshots chan assistant.Snapshot
	ending    func()
}

func (s *scripted) Snapshots() <-chan assistant.Snapshot { return s.snapshots }
func (s *scripted) Do(assistant.Intent)                  { s.ending() }

// TestMain lets the test binary stand in for the program.
func TestMain(m *testing.M) {
	ending := os.Getenv("CREW_TEST_ENDING")
	if ending == "" {
		os.Exit(m.Run())
	}
	ctx, cancel := context.WithCancel(context.Background())
	s := &scripted{snapshots: make(chan assistant.Snapshot, 2)}
	s.ending = map[string]func(){
		"summary": func() { s.snapshots <- state(over); close(s.snapshots) },
		"lost":    func() { close(s.snapshots) },
		"panic":   func() { panic("broken session") },
		"cancel":  cancel,
	}[ending]
	first := state(isDue)
	first.Taken, first.Speed = time.Now(), 0
	s.snapshots <- first
	fmt.Printf("TERM=%s result: %v.\n", os.Getenv("TERM"), Run(ctx, s))
}

// terminal records what a program writes, and never answers a query.
type terminal struct {
	sync.Mutex
	text string
}

func (o *terminal) record(from *os.File) {
	for buf := make([]byte, 4096); ; {
		n, err := from.Read(buf)
		if err != nil {
			return
		}
		o.Lock()
		o.text += string(buf[:n])
		o.Unlock()
	}
}

func (o *terminal) await(t *testing.T, want string) string {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(5 * ms) {
		o.Lock()
		text := o.text
		o.Unlock()
		if strings.Contains(text, want) {
			return text
		}
		if time.Now().After(deadline) {
			t.Fatalf("no %q in %q", want, text)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestTerminalIsRestored(t *testing.T) {
	for ending, c := range map[string]struct {
		signal os.Signal
		result string
	}{
		"summary": {nil, "<nil>"},
		"lost":    {nil, "the agent stopped"},
		"panic":   {nil, "the screen failed"},
		"cancel":  {nil, "context canceled"},
		"SIGTERM": {syscall.SIGTERM, "stopped by a signal"},
		"SIGHUP":  {syscall.SIGHUP, "stopped by a signal"},
	} {
		t.Run(ending, func(t *testing.T) {
			t.Parallel()
			keyboard, tty, err := pty.Open()
			check(t, err)
			defer func() { _, _ = tty.Close(), keyboard.Close() }()
			check(t, pty.Setsize(tty, &pty.Winsize{Cols: 80, Rows: 24}))
			before, err := term.GetState(int(keyboard.Fd()))
			check(t, err)

			cmd := exec.CommandContext(t.Context(), os.Args[0])
			cmd.Env = []string{"TERM=xterm-256color", "CREW_TEST_ENDING=" + ending}
			cmd.Stdin, cmd.Stdout, cmd.Stderr = tty, tty, tty
			cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
			check(t, cmd.Start())
			var out terminal
			go out.record(keyboard)

			out.await(t, "DO NOW")
			out.await(t, "\a")
			if c.signal != nil {
				err = cmd.Process.Signal(c.signal)
			} else {
				_, err = keyboard.WriteString("\r")
			}
			check(t, err)
			if ending == "summary" {
				out.await(t, "COMPLETE")
				_, err = keyboard.WriteString("q")
				check(t, err)
			}
			text := out.await(t, "TERM=xterm-256color result: "+c.result)
			check(t, cmd.Wait())

			after, err := term.GetState(int(keyboard.Fd()))
			check(t, err)
			undone := func(set, reset string) bool { return strings.LastIndex(text, reset) > strings.LastIndex(text, set) }
			if !reflect.DeepEqual(before, after) || !undone("\x1b[?1049h", "\x1b[?1049l") || !undone("\x1b[?25l", "\x1b[?25h") {
				t.Errorf("the terminal was not restored: %q", text)
			}
			if strings.Contains(text, "\x1b]11;?") || !strings.Contains(text, "38;5;") {
				t.Errorf("want colour, and no query for the background: %q", text)
			}
		})
	}
}
