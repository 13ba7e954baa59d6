//go:build unix

package command_test

import (
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/driver/command"
	dt "github.com/cuff/cuff/assistant/driver/internal/drivertest"
	at "github.com/cuff/cuff/assistant/internal/agenttest"
)

func run(t *testing.T, c command.Config) (*dt.Rig, chan string) {
	lines := make(chan string, 100)
	c.Log = func(line string) { lines <- line }
	return dt.Run(t, at.Must(command.New(c))), lines
}

func TestACancelEndsTheProgramAndNeverRunsOneThatKnowsOnlyStarts(t *testing.T) {
	r, lines := run(t, command.Config{Line: `sh -c 'trap "echo halted; exit" TERM; echo working; while :; do sleep 0.02 & wait; done'`, ExitEnds: true})
	drill := dt.Begin("drill", true)
	r.Send(drill)
	dt.Next(t, lines)
	r.Send(drill.Cancellation(0))
	r.AwaitLeft("drill:start", "drill:end")
	r.Close()
	if got := dt.Next(t, lines); got != "drill:start: halted" || len(lines) > 0 || len(r.Reports) > 0 {
		t.Errorf("got %q, then %d lines and %d reports", got, len(lines), len(r.Reports))
	}
}

func TestAProgramThatTakesStopsGetsACancelAsOne(t *testing.T) {
	r, lines := run(t, command.Config{Line: `sh -c 'echo $CUFF_ACTION $CUFF_CANCEL'`, All: true})
	drill := dt.Begin("drill", true)
	r.Send(drill)
	first := dt.Next(t, lines)
	r.Send(drill.Cancellation(0))
	if second := dt.Next(t, lines); first != "drill:start: start false" || second != "drill:end: stop true" {
		t.Errorf("got %q and %q", first, second)
	}
}

func TestWorkThatCannotBeStoppedIsNamed(t *testing.T) {
	r, _ := run(t, command.Config{Line: "true"})
	r.Send(dt.Begin("heater", false).Cancellation(0))
	if got := dt.Next(t, r.Reports); got.Event != "heater:end" || !strings.Contains(got.Failure, "--driver-all") || len(r.Left) > 0 {
		t.Errorf("got %+v, and %d left", got, len(r.Left))
	}
}
