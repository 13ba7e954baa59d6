package pipeline

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/cuff/cuff/dispatch/cpu"
)

func scripted(node int, script string) *cpu.App {
	app := pair()
	app.Nodes[node].Command = []string{"sh", "-c", script}
	return app
}

func TestProgramReadsAndWrites(t *testing.T) {
	app := scripted(1, `printf 'ready 1\r\n'; while read -r word name text; do case $word in
		input) got="$name=$text";; run) echo mode quick; printf 'done %s\r\n' "$CUFF_NODE $got";; esac; done`)
	app.Nodes[0].Inputs = []cpu.NodeID{1}
	for _, plain := range []bool{false, true} {
		var echoed atomic.Bool
		p, land := fly(t, Config{App: app, NoRealTime: plain, Funcs: map[string]Func{"sense": func(_ context.Context, in Trigger) (Result, error) {
			echoed.CompareAndSwap(false, string(in.Inputs["act"]) == "act sense=two lines")
			return Result{Output: []byte("two\nlines")}, nil
		}}})
		s := await(t, p, func(Stats) bool { return echoed.Load() })
		land()
		if s.Nodes[1].CPU <= 0 || s.Nodes[1].Restarts > 0 || p.nodes[1].samples[0].mode != "quick" {
			t.Errorf("%+v", s)
		}
	}
}

func TestFailedProgramIsRestarted(t *testing.T) {
	for want, script := range map[string]string{
		"exit status 3: no lens":       `echo ready 1; read x; echo no lens >&2; exit 3`,
		`"ready 2" in place of`:        `echo ready 2; cat >/dev/null`,
		`"hello" in place of "done"`:   `echo ready 1; read x; echo hello; cat >/dev/null`,
		"wrote a line of over":         `echo ready 1; read x; printf 'done '; head -c 2000000 /dev/zero; cat >/dev/null`,
		"closed its standard input or": `echo ready 1; exec >&-; cat >/dev/null`,
		"hung":                         `echo ready 1; trap '' TERM; sleep 60`,
		"did not say":                  `sleep 60`,
	} {
		cfg := Config{App: scripted(1, script)}
		if strings.Contains(script, "sleep") {
			cfg.Hang = 300 * ms
		}
		p, land := fly(t, cfg)
		await(t, p, func(s Stats) bool { return told(s, want) && s.Nodes[1].Restarts > 0 })
		land()
	}
}

// stubborn ignores both SIGTERM and the end of input, has a child, and stops them both.
const stubborn = `trap '' TERM HUP; sleep 60 & echo ready 1; read x; echo $$ $! >tmp; mv tmp pids; kill -s STOP 0; wait`

func eventually(t *testing.T, what string, ok func() bool) {
	t.Helper()
	for limit := time.Now().Add(30 * time.Second); !ok(); time.Sleep(5 * ms) {
		if time.Now().After(limit) {
			t.Fatal("gave up waiting for", what)
		}
	}
}

func expectNoSurvivor(t *testing.T, dir string, end func()) {
	t.Helper()
	var pids []byte
	eventually(t, "the program", func() bool { pids, _ = os.ReadFile(filepath.Join(dir, "pids")); return len(pids) > 0 })
	end()
	for pid := range strings.FieldsSeq(string(pids)) {
		eventually(t, "the end of "+pid, func() bool {
			stat, err := os.ReadFile("/proc/" + pid + "/stat")
			return err != nil || strings.Contains(string(stat), ") Z ")
		})
	}
}

func TestNoChildOutlivesTheRun(t *testing.T) {
	dir := t.TempDir()
	_, land := fly(t, Config{App: scripted(0, stubborn), Dir: dir})
	expectNoSurvivor(t, dir, land)
}

func TestNoChildOutlivesAKill(t *testing.T) {
	if dir := os.Getenv("PIPELINE_TEST_DIR"); dir != "" {
		fly(t, Config{App: scripted(0, stubborn), Dir: dir})
		time.Sleep(time.Minute)
		return
	}
	dir := t.TempDir()
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), "PIPELINE_TEST_DIR="+dir)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	expectNoSurvivor(t, dir, func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
}

// A node sees from inside that it is pinned, and real-time exactly if the pipeline says so.
func TestEnforcementIsAsStated(t *testing.T) {
	for _, plain := range []bool{false, true} {
		var fifo, loose atomic.Bool
		p, land := fly(t, Config{App: pair(), NoRealTime: plain, Funcs: map[string]Func{"act": func(context.Context, Trigger) (Result, error) {
			policy, _, _ := syscall.RawSyscall(syscall.SYS_SCHED_GETSCHEDULER, 0, 0, 0)
			fifo.CompareAndSwap(false, policy&0xff == 1)
			status, err := os.ReadFile("/proc/thread-self/status")
			loose.CompareAndSwap(false, !strings.Contains(string(status), "Cpus_allowed_list:\t"+strconv.Itoa(UsableCores()[0])+"\n"))
			return Result{}, err
		}}})
		s := await(t, p, func(s Stats) bool { return s.Nodes[1].Runs > 5 && fifo.Load() == (s.Enforcement == RealTime) })
		land()
		if loose.Load() || plain && s.Enforcement != Nice {
			t.Errorf("unpinned: %v, under %s", loose.Load(), s.Enforcement)
		}
	}
}
