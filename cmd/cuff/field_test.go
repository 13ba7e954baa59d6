//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/audit"
	"github.com/cuff/cuff/timelines/examples"
	"github.com/cuff/cuff/timelines/planfile"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// output is what a process has printed, over all its lives.
type output struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.text.String()
}

// process is the real program, which may be killed and started again.
type process struct {
	*testing.T
	args           []string
	via            []string // a command that runs the program elsewhere
	cmd            *exec.Cmd
	stdout, stderr output
}

func spawn(t *testing.T, args ...string) *process {
	p := &process{T: t, args: args}
	p.start()
	return p
}

func (p *process) start() {
	line := slices.Concat(p.via, []string{"cuff"}, p.args)
	p.cmd = exec.CommandContext(p.Context(), line[0], line[1:]...)
	p.cmd.WaitDelay = time.Second // a driver's program may outlive it
	p.cmd.Stdout, p.cmd.Stderr = &p.stdout, &p.stderr
	must(0, p.cmd.Start())
}

func (p *process) kill() {
	must(0, p.cmd.Process.Kill())
	_ = p.cmd.Wait() // it says that the process was killed
}

func (p *process) await(text string) {
	p.Helper()
	for range 12000 {
		if strings.Contains(p.stdout.String()+p.stderr.String(), text) {
			return
		}
		time.Sleep(5 * time.Millisecond)
	}
	p.Fatalf("cuff %v never said %q:\n%s%s", p.args, text, &p.stdout, &p.stderr)
}

func (p *process) wait() int {
	_ = p.cmd.Wait() // the status says it all
	return p.cmd.ProcessState.ExitCode()
}

func (p *process) rows() []mission.Row {
	var rows []mission.Row
	for line := range strings.Lines(p.stdout.String()) {
		var row mission.Row
		must(0, json.Unmarshal([]byte(line), &row))
		rows = append(rows, row)
	}
	return rows
}

func freeAddress() string {
	l := must(net.Listen("tcp", "127.0.0.1:0"))
	defer l.Close()
	return l.Addr().String()
}

// wires stands between the agents, and can cut or stall all that passes.
type wires struct {
	stall sync.RWMutex
	mu    sync.Mutex
	down  bool
	open  []net.Conn
}

// to returns an address that leads to another.
func (w *wires) to(t *testing.T, address string) string {
	l := must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { l.Close() })
	go func() {
		for in, err := l.Accept(); err == nil; in, err = l.Accept() {
			w.connect(in, address)
		}
	}()
	return l.Addr().String()
}

func (w *wires) connect(in net.Conn, address string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	out, err := net.Dial("tcp", address)
	if err != nil {
		in.Close()
		return
	}
	w.open = append(w.open, in, out)
	for _, pair := range [][2]net.Conn{{in, out}, {out, in}} {
		go func() {
			defer pair[0].Close()
			defer pair[1].Close()
			_, _ = io.Copy(stallable{pair[0], w}, pair[1]) // either end may go
		}()
	}
}

type stallable struct {
	net.Conn
	wires *wires
}

func (s stallable) Write(p []byte) (int, error) {
	s.wires.stall.RLock()
	defer s.wires.stall.RUnlock()
	s.wires.mu.Lock()
	down := s.wires.down
	s.wires.mu.Unlock()
	if down {
		return 0, net.ErrClosed
	}
	return s.Conn.Write(p)
}

func (w *wires) cut(down bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.down = down
	for _, c := range w.open {
		c.Close()
	}
	w.open = nil
}

// Each agent is killed just after it has begun an activity that leaves it time
// to come back, which keeps the run within the model.
func TestThreeProcessesSurviveCutsStallsAndKills(t *testing.T) {
	t.Parallel()
	example, dir := must(examples.Find("handoff")), t.TempDir()
	path := writeTemp(t, example.File, string(example.Text))
	names, addresses := []string{"ev1", "rover", "arm"}, []string{freeAddress(), freeAddress(), freeAddress()}
	var w wires
	team := map[string]*process{}
	for i, name := range names {
		args := []string{"run", path, "--agent", name, "--headless", "--speed", "6", "--tolerance", "6", "--journal", dir, "--listen", addresses[i]}
		for _, peer := range slices.Delete(slices.Clone(addresses), i, i+1) {
			args = append(args, "--peer", w.to(t, peer))
		}
		team[name] = spawn(t, args...)
	}
	restart := func(name, after string) {
		team[name].await(`"event":"` + after + `"`)
		team[name].kill()
		team[name].start()
	}
	restart("rover", "drive:start")
	team["rover"].await(`"drill:start"`)
	w.cut(true)
	restart("ev1", "flag:start")
	team["rover"].await(`"deliver:start"`)
	w.cut(false)
	restart("arm", "pick:start")
	w.stall.Lock()
	team["arm"].await(`"scan:start"`)
	w.stall.Unlock()

	plan, _, err := planfile.Load(path)
	actual := slices.Repeat([]timelines.Time{timelines.Inf}, len(must(plan, err).Events))
	for _, name := range names {
		p := team[name]
		if status := p.wait(); status != exitOK || !strings.Contains(p.stderr.String(), "resumed from the journal") {
			t.Errorf("%s ended with status %d:\n%s", name, status, &p.stderr)
		}
		for _, row := range p.rows() {
			if row.Agent == name {
				actual[must(plan.Index().Find(row.Event))] = *row.Actual
			}
		}
	}
	if broken := audit.Check(plan, actual); len(broken) > 0 || slices.Contains(actual, timelines.Inf) {
		t.Errorf("true times %v break %v", actual, broken)
	}
	if commands := commandsIn(dir); len(commands) != len(plan.Activities) || len(slices.Compact(commands)) != len(plan.Activities) {
		t.Errorf("%d activities got the commands %v", len(plan.Activities), commands)
	}
	for _, args := range [][]string{{"report", dir}, {"replay", dir, "--agent", "rover", "--headless"}} {
		if stdout, stderr, status := cuff(args...); status != exitOK {
			t.Errorf("%s: status %d\n%s%s", args[0], status, stdout, stderr)
		}
	}
}

func commandsIn(dir string) []string {
	var commands []string
	for _, path := range must(journal.Find(dir)) {
		r := must(journal.Read(path))
		for entry, err := range r.Entries() {
			if must(entry, err).Kind == journal.Command {
				commands = append(commands, entry.Text)
			}
		}
		r.Close()
	}
	slices.Sort(commands)
	return commands
}

// The count of commands is kept outside the agent, by the commands themselves.
func TestARealCommandIsNeverSentTwice(t *testing.T) {
	t.Parallel()
	dir, plan := t.TempDir(), "activities:\n  - {name: a0, duration: [0.02, inf]}\n"
	const activities = 150
	for i := 1; i < activities; i++ {
		plan += fmt.Sprintf("  - {name: a%d, duration: [0.02, inf], after: a%d}\n", i, i-1)
	}
	log := filepath.Join(dir, "commands")
	p := spawn(t, "run", writeTemp(t, "plan.yaml", plan), "--headless", "--tolerance", "1m",
		"--journal", dir, "--driver-command", fmt.Sprintf(`sh -c 'echo "$0" >> "$1"' ~A %q`, log))
	for i := range 10 {
		p.await(fmt.Sprintf(`"a%d:end"`, 7*i+1))
		time.Sleep(time.Duration(i) * 300 * time.Microsecond)
		p.kill()
		p.start()
	}
	// On a busy machine a kill may leave a stop in doubt, which is a fault.
	status := p.wait()
	if excused := status == exitNo && strings.Contains(p.stderr.String(), "could not be stopped"); status != exitOK && !excused {
		t.Fatalf("status %d:\n%s", status, &p.stderr)
	}
	sent := string(must(os.ReadFile(log)))
	for i := range activities {
		count := strings.Count(sent, fmt.Sprintf("+A%d::START+", i))
		if inDoubt := strings.Contains(p.stderr.String(), fmt.Sprintf("in doubt: the command for the start of a%d ", i)); count > 1 || count == 0 && !inDoubt {
			t.Errorf("a%d was commanded %d times:\n%s", i, count, &p.stderr)
		}
	}
}

func TestPlansWrittenApartMeetAndTradeFacts(t *testing.T) {
	t.Parallel()
	a, b, port := freeAddress(), freeAddress(), freeAddress()
	common := []string{"run", "--headless", "--journal", t.TempDir()}
	sender := spawn(t, append(common, writeTemp(t, "crew.yaml", `
activities: [{name: bolt, duration: [0, 10m], contingent: true}]`), "--listen", a, "--peer", b, "-p", port)...)
	sender.await("waiting for a peer")
	receiver := spawn(t, append(common, writeTemp(t, "robot.yaml", `
activities:
  - {name: bolt, duration: [0, 10m], contingent: true, delay: [0, 1m]}
  - {name: ghost, duration: [0, 0.1], contingent: true, delay: [0, inf]}
  - {name: lift, duration: 0.1, after: bolt}`), "--listen", b, "--peer", a)...)
	receiver.await("awaits ghost:end, which nobody sends")
	sender.await(`"bolt:start"`)
	if _, stderr, status := cuff("observe", "+BOLT::END+", "-p", port); status != exitOK {
		t.Fatal(stderr)
	}
	if sender.wait() != exitOK || receiver.wait() != exitOK || !strings.Contains(receiver.stdout.String(), `"lift:end"`) {
		t.Errorf("%s%s%s", &sender.stderr, &receiver.stdout, &receiver.stderr)
	}
}
