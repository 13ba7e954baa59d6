//go:build unix

package main

import (
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
)

// terminal is the real program on a pseudo-terminal that answers no query.
type terminal struct {
	*testing.T
	cmd    *exec.Cmd
	tty    *os.File
	mu     sync.Mutex
	screen *vt.Emulator
}

func openTerminal(t *testing.T, args ...string) *terminal {
	t.Helper()
	term := &terminal{T: t, cmd: exec.CommandContext(t.Context(), "cuff", args...), screen: vt.NewEmulator(80, 24)}
	term.cmd.Env = append(os.Environ(), "TERM=xterm-256color")
	var err error
	if term.tty, err = pty.StartWithSize(term.cmd, &pty.Winsize{Cols: 80, Rows: 24}); err != nil {
		t.Skipf("no pseudo-terminal: %v", err)
	}
	t.Cleanup(func() { term.tty.Close() })
	go func() { _, _ = io.Copy(io.Discard, term.screen) }() // its answers
	go func() { _, _ = io.Copy(term, term.tty) }()
	return term
}

func (t *terminal) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.screen.Write(p)
}

func (t *terminal) shows() (text string, alternate bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.screen.String(), t.screen.IsAltScreen()
}

// await presses the keys, if any, about once a second until the screen shows the text.
func (t *terminal) await(keys, text string) {
	t.Helper()
	for i := range 1200 {
		if screen, _ := t.shows(); strings.Contains(screen, text) {
			return
		}
		if keys != "" && i%24 == 0 {
			_, _ = t.tty.WriteString(keys) // a program that has gone shows below
		}
		time.Sleep(50 * time.Millisecond)
	}
	screen, _ := t.shows()
	t.Fatalf("the screen never showed %q:\n%s", text, screen)
}

// exit demands an exit status, and the terminal as it was.
func (t *terminal) exit(status int) {
	t.Helper()
	if _ = t.cmd.Wait(); t.cmd.ProcessState.ExitCode() != status {
		t.Errorf("%v, want status %d", t.cmd.ProcessState, status)
	}
	if _, alternate := t.shows(); alternate {
		t.Error("the terminal was left on the alternate screen")
	}
}

func TestAPersonFliesAPlanInATerminal(t *testing.T) {
	t.Parallel()
	term := openTerminal(t, "run", writeTemp(t, "plan.yaml", `
activities:
  - {name: bolt, title: Drive the bolt, duration: [0, 10m], contingent: true, steps: [Seat the socket]}`))
	term.await("", "DO NOW")
	term.await("", "Seat the socket")
	term.await("\r", "IN PROGRESS")
	term.await("1", "COMPLETE")
	term.await("q", "with every constraint kept.")
	term.exit(exitOK)
}

func TestTheDemoCutsTheRadioAndQuitsInATerminal(t *testing.T) {
	t.Parallel()
	term := openTerminal(t, "demo")
	term.await("", "Prepare a bag")
	term.await("c", "CUT")
	term.await("q", "Stop the run?")
	term.await("y", "Stopped before")
	term.exit(exitNo)
}
