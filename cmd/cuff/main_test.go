package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts the real program on the tests' PATH, as cuff.
func TestMain(m *testing.M) {
	// The race detector otherwise keeps each process for a second at its exit.
	if err := os.Setenv("GORACE", "atexit_sleep_ms=0"); err != nil {
		panic(err)
	}
	// The parallel tests mostly wait on a real clock, so more can run than there are cores. The command line still overrides this.
	if err := flag.Set("test.parallel", "8"); err != nil {
		panic(err)
	}
	testscript.Main(m, map[string]func(){"cuff": main})
}

// TestScripts runs the sessions in testdata/script. In them, "status N ARGS..."
// runs cuff and demands that exit status.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", os.Getenv("GORACE"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status},
	})
}

func status(ts *testscript.TestScript, _ bool, args []string) {
	got := "0"
	if err := ts.Exec("cuff", args[1:]...); err != nil {
		got = strconv.Itoa(exitCode(err))
	}
	if got != args[0] {
		ts.Fatalf("exit status %s, want %s", got, args[0])
	}
}

// cuff runs a command in this process.
func cuff(args ...string) (stdout, stderr string, status int) {
	var out, errs bytes.Buffer
	status = execute(args, &out, &errs)
	return out.String(), errs.String(), status
}

// cuffJSON runs a command with --json, and demands an exit status.
func cuffJSON[T any](t *testing.T, status int, args ...string) (result T) {
	t.Helper()
	stdout, stderr, got := cuff(append(args, "--json")...)
	if err := json.Unmarshal([]byte(stdout), &result); err != nil || got != status {
		t.Fatalf("cuff %v: status %d, want %d; %v\n%s%s", args, got, status, err, stdout, stderr)
	}
	return result
}

// shared returns the files of outside data that match a pattern.
func shared(t *testing.T, pattern string) []string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join("../../../shared", pattern))
	if len(paths) == 0 {
		t.Skipf("../shared/%s is absent", pattern)
	}
	return paths
}

func writeTemp(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func exitCode(err error) int {
	var exit *exec.ExitError
	if errors.As(err, &exit) {
		return exit.ExitCode()
	}
	return -1
}
