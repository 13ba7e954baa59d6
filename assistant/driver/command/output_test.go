//go:build unix

package command_test

import (
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/driver"
	"github.com/cuff/cuff/assistant/driver/command"
	dt "github.com/cuff/cuff/assistant/driver/internal/drivertest"
)

func runTask(t *testing.T, script string) (*dt.Rig, chan string) {
	r, lines := run(t, command.Config{Line: `sh -c '` + script + `' sh {command} {inputs}`, ExitEnds: true})
	water := dt.Begin("water", true)
	water.Task = &driver.Task{ID: "1.0.7", Command: "water-row", Inputs: []byte(`{"fill":{"cart":"a b"}}`)}
	r.Send(water)
	return r, lines
}

func TestATasksCommandAndInputsReachTheProgram(t *testing.T) {
	_, lines := runTask(t, `echo "$1 $CUFF_COMMAND $2 $CUFF_TASK"`)
	if got := dt.Next(t, lines); got != `water:start: water-row water-row {"fill":{"cart":"a b"}} 1.0.7` {
		t.Error(got)
	}
}

func TestFeedbackComesBeforeTheEndThoughAChildHoldsThePipe(t *testing.T) {
	r, _ := runTask(t, `sleep 60 & printf "{\"readings\": {\"tank\": 3}, \"result\": [1]}"`)
	first, second := dt.Next(t, r.Reports), dt.Next(t, r.Reports)
	if f := first.Feedback; first.Event != "" || f == nil || f.Readings["tank"] != 3 || string(f.Result) != "[1]" {
		t.Errorf("first %+v", first)
	}
	if second != (driver.Report{Event: "water:end", Task: "1.0.7"}) {
		t.Errorf("then %+v", second)
	}
}

func TestFeedbackThatCannotBeReadFailsTheTask(t *testing.T) {
	for script, want := range map[string]string{
		`echo "{\"readings\": {\"tank\": \"full\"}}"`: "cannot be read",
		`printf "{\"result\": \"%070000d\"}" 1`:       "over 64 KiB",
	} {
		r, _ := runTask(t, script)
		if got := dt.Next(t, r.Reports); !strings.Contains(got.Failure, want) {
			t.Errorf("%s: %+v", script, got)
		}
	}
}

func TestACleanupWaitsForItsTaskToStop(t *testing.T) {
	const line = `sh -c '$CUFF_CLEANUP && exec echo cleaning; trap "sleep 0.3; echo stopped; exit" TERM; echo working; while :; do sleep 0.02 & wait; done'`
	r, lines := run(t, command.Config{Line: line, ExitEnds: true})
	water, cleanup := dt.Begin("water", true), dt.Begin("water-cleanup", true)
	water.Task, cleanup.Task = &driver.Task{ID: "1.0.7"}, &driver.Task{ID: "1.0.7", Cleanup: true}
	r.Send(water)
	dt.Next(t, lines)
	r.Send(water.Cancellation(0), cleanup)
	if got := dt.Next(t, lines) + ", " + dt.Next(t, lines); got != "water:start: stopped, water-cleanup:start: cleaning" {
		t.Error(got)
	}
}
