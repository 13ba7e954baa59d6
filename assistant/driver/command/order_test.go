//go:build unix

package command_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant"
	"github.com/cuff/cuff/assistant/driver/command"
	dt "github.com/cuff/cuff/assistant/driver/internal/drivertest"
	at "github.com/cuff/cuff/assistant/internal/agenttest"
)

const instant = `
activities:
  - {name: a-last, duration: 0, after: m-mid}
  - {name: m-mid, duration: 0, after: z-first}
  - {name: z-first, duration: 0}`

func TestCommandsOfOneInstantTakeEffectInCausalOrder(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		plan, slow string
		all        bool
		want       string
	}{
		"stop, then start": {
			"activities: [{name: pump, duration: 0.3}, {name: vent, duration: 0.3, after: pump}]", "pump:end", true,
			"pump:start pump:end vent:start vent:end",
		},
		"no durations": {instant, "z-first:*", true, "z-first:start z-first:end m-mid:start m-mid:end a-last:start a-last:end"},
		"starts alone": {instant, "z-first:*", false, "z-first:start m-mid:start a-last:start"},
		"bare events":  {"{events: [fire, arm], constraints: [{from: fire, to: arm, min: -5, max: 0}]}", "arm", true, "arm fire"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			log := new(at.Log[string])
			d := at.Must(command.New(command.Config{
				Line: `sh -c 'case $CUFF_EVENT in ` + c.slow + `) sleep 0.2;; esac; echo $CUFF_EVENT >> "$0"; cat "$0" | xargs' ` + t.TempDir() + "/acts",
				All:  c.all, Plan: at.Mission(c.plan).Plan, Timeout: time.Minute, Log: log.Add,
			}))
			at.Fly(t, c.plan, assistant.Config{Driver: d}).Record()
			if !slices.ContainsFunc(log.All(), func(line string) bool { return strings.HasSuffix(line, ": "+c.want) }) {
				t.Errorf("got %q", log.All())
			}
		})
	}
}

func TestASlowStopHoldsUpOnlyWhatFollowsIt(t *testing.T) {
	t.Parallel()
	plan := at.Mission("activities: [{name: pump, duration: 1}, {name: vent, duration: 1, after: pump}, {name: lamp, duration: 1}]").Plan
	r, lines := run(t, command.Config{Line: "sleep 60", All: true, Plan: plan, Timeout: time.Second})
	r.Send(dt.Stop(dt.Begin("pump", false)), dt.Begin("lamp", false), dt.Begin("vent", false))
	r.AwaitLeft("pump:end", "lamp:start")
	if got := dt.Next(t, lines); !strings.HasPrefix(got, "vent:start: goes ahead, though the program for pump:end") {
		t.Error(got)
	}
	r.AwaitLeft("vent:start")
}

func TestAStopDoesNotOvertakeAStartThatWasHeldUp(t *testing.T) {
	t.Parallel()
	r, lines := run(t, command.Config{Line: `sh -c 'test $CUFF_ACTION = stop || sleep 0.4; echo $CUFF_ACTION >> "$0"; cat "$0" | xargs' ` + t.TempDir() + "/acts",
		All: true, Timeout: time.Minute, Clock: at.Clock()})
	start := dt.Begin("vent", false)
	stop := dt.Stop(start)
	stop.Due = start.Duration.Max
	r.Send(start, stop)
	if got := dt.Next(t, lines); got != "vent:start: start" {
		t.Error(got)
	}
}

func TestWhatFollowsAFailedProgramIsNotRun(t *testing.T) {
	t.Parallel()
	const vent = "{name: vent, duration: 1m, after: pump}"
	for failing, plan := range map[string]string{
		"pump:end":   "activities: [{name: pump, duration: 0.1}, " + vent + "]",
		"pump:start": "activities: [{name: pump, duration: 0}, " + vent + "]",
		"arm":        "{events: [arm], activities: [{name: vent, duration: 1m}], constraints: [{from: arm, to: 'vent:start'}]}",
	} {
		t.Run(failing, func(t *testing.T) {
			t.Parallel()
			f, log := fly(t, plan, command.Config{Line: `sh -c 'echo ran; test $CUFF_EVENT != ` + failing + `'`, All: true, Plan: at.Mission(plan).Plan, Timeout: time.Minute})
			if why := f.Failure(); !strings.Contains(why, "kept back") {
				t.Error(why)
			}
			if ran := strings.Join(log.All(), "\n"); strings.Contains(ran, "vent:start") {
				t.Errorf("ran %q", ran)
			}
		})
	}
}
