//go:build unix

package main

import (
	"context"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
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
	return openTerminalOf(t, pty.Winsize{Cols: 80, Rows: 24}, args...)
}

func openTerminalOf(t *testing.T, size pty.Winsize, args ...string) *terminal {
	t.Helper()
	term := &terminal{T: t, cmd: exec.CommandContext(t.Context(), "cuff", args...), screen: vt.NewEmulator(int(size.Cols), int(size.Rows))}
	term.cmd.Env = append(os.Environ(), "TERM=xterm-256color")
	var err error
	if term.tty, err = pty.StartWithSize(term.cmd, &size); err != nil {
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
	for range 200 { // its last output may still be on its way
		if _, alternate := t.shows(); !alternate {
			return
		}
		time.Sleep(50 * time.Millisecond)
	}
	t.Error("the terminal was left on the alternate screen")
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

// A program that asks its terminal a question waits seconds for one that does not answer.
// Looking for the questions finds that with no stopwatch.
func TestNoCommandWaitsForATerminalToAnswer(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if _, stderr, status := cuff("examples", "-o", dir); status != exitOK {
		t.Fatal(stderr)
	}
	// Each line is a command, and what its screen, if it has one, shows before it is stopped.
	lines := [][2]string{
		{"run handoff.yaml --agent rover --headless --speed 1000 --journal runs"},
		{"--help"}, {"version"}, {"completion bash"}, {"examples"}, {"schema"}, {"check late-report.yaml"}, {"show handoff.yaml"},
		{"simulate handoff.yaml"}, {"split handoff.yaml"}, {"convert airlock.rmpl"}, {"generate lanes --events 20"}, {"schedule sol.yaml"},
		{"keygen -o keys"}, {"report runs"}, {"cpu plan vr.yaml --cores 2"}, {"bench --help"}, {"observe --help"},
		{"demo", "GET READY"}, {"run airlock.rmpl --journal person", " you "}, {"replay runs --speed 1", "REPLAY"}, {"explain sol.yaml", "quit"},
		{"demo sol", "no key is needed"}, {"demo --console", "Lanes"}, {"console --help"},
	}
	for _, cmd := range newRoot().Commands() {
		if !slices.ContainsFunc(lines, func(line [2]string) bool { return strings.Fields(line[0])[0] == cmd.Name() }) {
			t.Errorf("%s is not tried", cmd.Name())
		}
	}
	query := regexp.MustCompile(`\x1b(\][0-9;]+\?|\[\??[56]n|\[[>=]?0?c|\[\?[0-9]+\$p|\[\?u|\[>0?q)`)
	for _, line := range lines {
		if asked := query.FindString(onMuteTerminal(t, dir, line[0], line[1])); asked != "" {
			t.Errorf("cuff %s asks the terminal %q", line[0], asked)
		}
	}
}

// onMuteTerminal returns what a command writes until it ends, or shows the text if there is one.
func onMuteTerminal(t *testing.T, dir, line, text string) string {
	t.Helper()
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	cmd := exec.CommandContext(ctx, "cuff", strings.Fields(line)...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "TERM=xterm-256color", "CI=")
	tty, err := pty.StartWithSize(cmd, &pty.Winsize{Cols: 100, Rows: 24})
	if err != nil {
		t.Skipf("no pseudo-terminal: %v", err)
	}
	defer tty.Close()
	var out string
	shown := func() bool { return text != "" && strings.Contains(out, text) }
	for chunk := make([]byte, 1<<16); err == nil && !shown(); {
		var n int
		n, err = tty.Read(chunk)
		out += string(chunk[:n])
	}
	if shown() {
		stop()
	}
	_ = cmd.Wait() // its status is judged below
	if status := cmd.ProcessState.ExitCode(); !shown() && (text != "" || status != exitOK && status != exitNo) {
		t.Errorf("cuff %s: %v, and it wrote:\n%q", line, cmd.ProcessState, out)
	}
	return out
}

func TestAFlightOutlivesTheReaderOfItsOutput(t *testing.T) {
	t.Parallel()
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer writer.Close()
	reader.Close()
	plan := writeTemp(t, "plan.yaml", "activities: [{name: dig, duration: [1, 2], contingent: true}]")
	cmd := exec.CommandContext(t.Context(), "cuff", "run", plan, "--headless", "--speed", "20", "--tolerance", "1m", "--journal", t.TempDir())
	cmd.Stdout = writer
	if err := cmd.Run(); err != nil {
		t.Error(err)
	}
}
