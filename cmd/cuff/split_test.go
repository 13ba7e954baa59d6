package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/agree"
	"github.com/cuff/cuff/timelines/examples"
)

func TestTheThesisListingsAgreeOnlyOverALopsidedRadio(t *testing.T) {
	astronaut, robot := listing(t, 5), listing(t, 6)
	r := cuffJSON[agree.Result](t, exitOK, "check", astronaut, robot)
	want := fmt.Sprintf("[{%[1]s %[2]s [5s, 15s]} {%[2]s %[1]s [0s, 1s]}]", astronaut, robot)
	if len(r.Matches) != 3 || fmt.Sprint(r.Radios) != want {
		t.Errorf("%+v", r)
	}
}

func TestSharesCheckAndFlyAloneAndTogether(t *testing.T) {
	handoff, err := examples.Find("handoff")
	if err != nil {
		t.Fatal(err)
	}
	team, dir := writeTemp(t, "team.yaml", string(handoff.Text)), t.TempDir()
	together := []string{"check"}
	for _, s := range cuffJSON[splitResult](t, exitOK, "split", team, "-o", dir).Shares {
		together = append(together, s.File)
		for _, args := range [][]string{{"check"}, {"simulate"}, {"run", "--headless", "--simulate"}} {
			if stdout, stderr, status := cuff(append(args, s.File)...); status != exitOK {
				t.Errorf("%v %s: status %d\n%s%s", args, s.Agent, status, stdout, stderr)
			}
		}
	}
	if r := cuffJSON[agree.Result](t, exitOK, together...); len(r.Matches) == 0 {
		t.Errorf("%+v", r)
	}
	if r := cuffJSON[agree.Result](t, exitNo, "check", together[1], together[1]); len(r.Findings) == 0 {
		t.Errorf("%+v", r)
	}
	cuffJSON[splitResult](t, exitOK, "split", team, "-o", dir)
	if err := os.WriteFile(together[1], []byte("mine"), 0o644); err != nil {
		t.Fatal(err)
	}
	if _, stderr, status := cuff("split", team, "-o", dir); status != exitBad || !strings.Contains(stderr, "there already") {
		t.Errorf("status %d: %s", status, stderr)
	}
}

func TestSharesStayInTheirFolder(t *testing.T) {
	team := writeTemp(t, "team.yaml", `agents: {"../up": {}, up: {}, "UP!": {}, nul: {}, "..": {}, "月\n": {}}
activities: [{name: a, agent: "月\n", duration: 1}, {name: b, agent: up, duration: 1, after: a}]`)
	dir := filepath.Join(t.TempDir(), "new")
	var names []string
	together := []string{"check"}
	for _, s := range cuffJSON[splitResult](t, exitOK, "split", team, "-o", dir).Shares {
		names, together = append(names, strings.TrimPrefix(s.File, dir+string(filepath.Separator))), append(together, s.File)
	}
	if got := strings.Join(names, " "); got != "up.yaml up-2.yaml UP-3.yaml agent-nul.yaml agent.yaml agent-2.yaml" {
		t.Error(got)
	}
	cuffJSON[agree.Result](t, exitOK, together...)
}

func TestAFailedSplitIsExplainedAndWritesNothing(t *testing.T) {
	team := writeTemp(t, "team.yaml", `agents: {a: {}, b: {}}
links: [{between: [a, b], delay: [0, 30]}]
activities: [{name: x, agent: a, duration: [1, 99], contingent: true}, {name: y, agent: b, duration: 1}]
constraints: [{from: "x:end", to: "y:start", min: 5, max: 20}]`)
	dir := filepath.Join(t.TempDir(), "new")
	stdout, _, status := cuff("split", team, "-o", dir)
	if _, err := os.Stat(dir); err == nil || status != exitNo || !strings.Contains(stdout, "team.yaml:2: cut the max delay of the link from a to b from 30s to 15s") {
		t.Errorf("status %d, folder %v:\n%s", status, err, stdout)
	}
}

func TestARobotFliesWithinWhatItsDispatchGuarantees(t *testing.T) {
	for seed := range uint64(40) {
		rng := rand.New(rand.NewPCG(seed, 0))
		robot := fmt.Sprintf("agents: {r: {kind: robot, reaction: %d}}\nactivities:\n", rng.IntN(2))
		for i, after := range []string{"", "t0", "t0", "t1", "t2, t3"} {
			robot += fmt.Sprintf("  - {name: t%d, agent: r, duration: [%d, %d], contingent: true, delay: [%d, %d], after: [%s]}\n",
				i, rng.IntN(5), 5+rng.IntN(15), rng.IntN(2), 1+rng.IntN(8), after)
		}
		anchor, path := fmt.Sprintf("t%d:%s", rng.IntN(4), []string{"start", "end"}[rng.IntN(2)]), writeTemp(t, "robot.yaml", robot)
		peer := writeTemp(t, "peer.yaml", fmt.Sprintf(`events: [%[1]q, "t4:end"]
constraints:
  - {from: start, to: %[1]q, max: 999, contingent: true, delay: [0, inf]}
  - {from: %[1]q, to: "t4:end", max: 999, contingent: true, delay: [0, inf]}`, anchor))
		matches := cuffJSON[agree.Result](t, exitOK, "check", path, peer).Matches
		for run := range 15 {
			actual := map[string]timelines.Time{}
			for _, row := range cuffJSON[mission.Record](t, exitOK, "simulate", path, "--seed", fmt.Sprint(run)).Schedule {
				actual[row.Event] = *row.Actual
			}
			for _, m := range matches {
				if took := actual[m.Event] - actual[m.Anchor]; len(matches) != 2 || m.Guaranteed.Clamp(took) != took {
					t.Fatalf("seed %d, run %d: took %s, but %s\n%s", seed, run, took, m.Text, robot)
				}
			}
		}
	}
}
