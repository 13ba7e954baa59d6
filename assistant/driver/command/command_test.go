//go:build unix

package command_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/driver/command"
	at "github.com/cuff/cuff/assistant/internal/agenttest"
)

func fly(t *testing.T, plan string, c command.Config) (*at.Flight, *at.Log[string]) {
	log := new(at.Log[string])
	c.Log = log.Add
	return at.Fly(t, plan, assistant.Config{Driver: at.Must(command.New(c))}), log
}

func TestAnExitEndsTheActivityAndOutputIsMadePrintable(t *testing.T) {
	f, log := fly(t, at.Drill, command.Config{Line: `sh -c 'printf "\033[2J%s %s $CUFF_ACTIVITY" "$@"' sh ~A ~A`, ExitEnds: true})
	if r, want := f.Record(), []string{`drill:start: \x1b[2J+DRILL::START+ +DRILL::END+ drill`}; !r.OK() || !slices.Equal(log.All(), want) {
		t.Errorf("%+v, with the output %q", r, log.All())
	}
}

func TestAllCommandsRunAndTheLastMayFinish(t *testing.T) {
	for all, want := range map[bool][]string{
		false: {"scan:start: start"},
		true:  {"photo: mark", "scan:end: stop", "scan:start: start"},
	} {
		f, log := fly(t, at.Steps, command.Config{Line: `sh -c 'sleep 0.3; echo $CUFF_ACTION'`, All: all})
		f.Settled("photo")
		if err := f.Observe(t.Context(), []string{"over"}); err != nil {
			t.Fatal(err)
		}
		if r := f.Record(); !r.OK() || !slices.Equal(slices.Sorted(slices.Values(log.All())), want) {
			t.Errorf("%+v, with the output %q", r, log.All())
		}
	}
}

func TestAFailureHasItsStatus(t *testing.T) {
	garbage := filepath.Join(t.TempDir(), "garbage")
	if err := os.WriteFile(garbage, []byte{0}, 0o755); err != nil {
		t.Fatal(err)
	}
	for line, want := range map[string]string{"sh -c 'exit 3'": "exit status 3", "'" + garbage + "'": "did not start"} {
		if f, _ := fly(t, at.Drill, command.Config{Line: line}); !strings.Contains(f.Failure(), want) {
			t.Errorf("%s: %s", line, f.Failure())
		}
	}
}

func TestASlowProgramBlocksNothingAndAnAbortLeavesNoChild(t *testing.T) {
	t.Parallel()
	f, log := fly(t, at.Steps, command.Config{Line: `sh -c 'trap "" TERM; sleep 60 & echo $!; wait'`})
	f.Settled("photo")
	at.Eventually(t, "the child", func() bool { return len(log.All()) > 0 })
	pid := strings.TrimPrefix(log.All()[0], "scan:start: ")
	alive := func() bool {
		state, _ := exec.Command("ps", "-o", "stat=", "-p", pid).Output()
		return len(state) > 0 && !strings.Contains(string(state), "Z")
	}
	if !alive() {
		t.Skip("ps does not show the child")
	}
	f.Do(assistant.Intent{Kind: assistant.Abort})
	f.Record()
	at.Eventually(t, "the child's end", func() bool { return !alive() })
}
