package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestScheduleWarnsOfAHandoverByTheClock(t *testing.T) {
	const requests = `horizon: 1h
agents: {a: , b: }
links: [{between: all, delay: 5s-15s}]
requests:
  - {name: x, agent: a, duration: 5m-10m, windows: [[0, 0]], claims: uplink}
  - {name: y, agent: b, duration: 5m, windows: [[0, %s]], claims: uplink}
`
	plan := filepath.Join(t.TempDir(), "plan.yaml")
	tight := writeTemp(t, "tight.yaml", fmt.Sprintf(requests, "10m"))
	_, stderr, status := cuff("schedule", tight, "-o", plan, "--strict")
	if _, err := os.Stat(plan); status != 2 || err == nil {
		t.Errorf("--strict gives status %d, or wrote the plan: %s", status, stderr)
	}
	_, stderr, status = cuff("schedule", tight, "-o", plan)
	if want := "tight.yaml:6:5: warning: the start of y follows the end of x by the clock"; status != 0 || !strings.Contains(stderr, want) {
		t.Errorf("status %d and %q, want %q", status, stderr, want)
	}
	roomy := writeTemp(t, "roomy.yaml", fmt.Sprintf(requests, "10m15s"))
	if _, stderr, status = cuff("schedule", roomy, "-o", plan, "--strict"); status != 0 {
		t.Errorf("with time for word, status %d: %s", status, stderr)
	}
}

func TestASlipForAPersonsNameWarns(t *testing.T) {
	requests := writeTemp(t, "r.yaml", `horizon: 1h
agents: {ann: {kind: human}, r: }
requests: [{name: a, agent: ann, duration: 10m}, {name: b, agent: r, duration: 10m, claims: anne}]
`)
	if _, stderr, _ := cuff("schedule", requests); !strings.Contains(stderr, `"anne" is nearly "ann"`) {
		t.Errorf("got %q", stderr)
	}
}

func TestExplainGivesTheClockOnce(t *testing.T) {
	requests := writeTemp(t, "r.yaml", "horizon: 1h\nclock: 8am\nrequests: [{name: a, duration: 2h}]\n")
	if stdout, _, _ := cuff("explain", requests, "--headless"); strings.Count(stdout, "8:00:00 by the clock") != 1 {
		t.Errorf("got %s", stdout)
	}
}
