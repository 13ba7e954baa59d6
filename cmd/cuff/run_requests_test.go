package main

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cuff/cuff/assistant/journal/asrun"
)

func TestRequestsSurviveKillsWithNothingSentTwice(t *testing.T) {
	t.Parallel()
	dir, text := t.TempDir(), "horizon: 24h\nagents: {left: {}, right: {}}\nrequests:\n"
	const requests = 40
	agent := func(i int) string { return []string{"left", "right"}[i%2] }
	for i := range requests {
		text += fmt.Sprintf("  - {name: r%d, agent: %s, priority: %d, duration: 60, claims: [tool]}\n", i, agent(i), i)
	}
	log := filepath.Join(dir, "commands")
	p := spawn(t, "run", writeTemp(t, "day.yaml", text), "--headless", "--journal", dir, "-p", freeAddress(), "--driver-ends", "exit",
		"--driver-command", fmt.Sprintf(`sh -c 'echo "$0" >> "$1"; sleep 0.02' {agent}/{event} %q`, log))
	p.await(`"r3:start"`)
	p.kill()
	running := cuffJSON[asrun.Report](t, exitOK, "report", dir).Unfinished
	p.start()
	p.await("resumed")
	for _, end := range running { // a real machine repeats what it said while the agent was down
		if _, stderr, status := cuff("observe", end, "-p", p.args[6]); status != exitOK {
			t.Fatal(stderr)
		}
	}
	if status := p.wait(); status != exitOK {
		t.Fatalf("status %d:\n%s", status, &p.stderr)
	}
	sent := string(must(os.ReadFile(log)))
	for i := range requests {
		event := fmt.Sprintf("r%d:start", i)
		if count := strings.Count(sent, agent(i)+"/"+event); count > 1 || count == 0 && !strings.Contains(p.stderr.String(), event) {
			t.Errorf("%s was commanded %d times:\n%s", event, count, &p.stderr)
		}
	}
	if !cuffJSON[replayJSON](t, exitOK, "replay", dir).Identical {
		t.Error("the replay differs")
	}
}

func TestFlagsForTheOtherKindOfFileAreRefused(t *testing.T) {
	day := writeTemp(t, "day.yaml", "horizon: 100\nrequests: [{name: a, priority: 1, duration: 1}]\n")
	for flag, args := range map[string][]string{"--peer": {"run", day}, "--cut-at": {"demo", "sol"}, "--cadence": {"demo", "handoff"}} {
		if _, stderr, status := cuff(append(args, flag, "7002")...); status != 2 || !strings.Contains(stderr, flag) {
			t.Errorf("%s: status %d: %s", flag, status, stderr)
		}
	}
}

func TestAConsoleWatchesARunOfRequestsAndReportsItsEnds(t *testing.T) {
	t.Parallel()
	day := writeTemp(t, "day.yaml", `
horizon: 10m
requests:
  - {name: dig, priority: 1, duration: 2m, claims: [arm]}
  - {name: scoop, priority: 2, duration: 2m, claims: [arm]}`)
	route := freeAddress()
	p := spawn(t, "run", day, "--headless", "--journal", t.TempDir(), "--listen", route, "--remote")
	p.await(`"dig:start"`)
	watcher := spawn(t, "console", day, "--peer", route, "--headless")
	watcher.await("started: dig")
	type status struct {
		Agents   []struct{ Activities []struct{ Label string } }
		Requests []struct{ Outcome, Reason string }
	}
	s := cuffJSON[status](t, exitNo, "console", "--peer", route, "--report", "dig:end", "--hold", "*")
	if got := fmt.Sprint(s); got != "{[{[{dig} {scoop}]}] [{refused a run of requests can be aborted, but not held} {done }]}" {
		t.Errorf("the console has %s", got)
	}
	watcher.await("finished: dig")
	cuffJSON[status](t, exitOK, "console", "--peer", route, "--abort", "*")
	if p.wait() != exitNo || watcher.wait() != exitNo || !strings.Contains(watcher.stderr.String(), "The mission aborted") {
		t.Errorf("the run said:\n%s\nand the console:\n%s", &p.stderr, &watcher.stderr)
	}
}

func TestNoCommandTakesAStartThatNeverLeftForBegun(t *testing.T) {
	t.Parallel()
	for kind, text := range map[string]string{
		"plan":     "activities: [{name: dig, duration: 60}]",
		"requests": "horizon: 10m\nrequests: [{name: dig, priority: 1, duration: 60}]",
		"team":     "agents: {bot: rover}\ncycle: {period: 10m, awake: 10m}\ntasks: {dig: {who: each-rover, command: dig, duration: 60s, goal: true}}",
	} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			dir, mute := t.TempDir(), must(net.Listen("tcp", "127.0.0.1:0"))
			defer mute.Close()
			p := spawn(t, "run", writeTemp(t, "dig.yaml", text), "--headless", "--speed", "10", "--journal", dir, "--rosbridge", "ws://"+mute.Addr().String())
			p.await("held up")
			must(0, p.cmd.Process.Signal(os.Interrupt))
			if p.wait() != exitNo || strings.Contains(p.stdout.String(), "dig:start") || strings.Contains(p.stderr.String(), "could not be stopped") {
				t.Errorf("the run said:\n%s%s", &p.stdout, &p.stderr)
			}
			report := cuffJSON[asrun.Report](t, exitNo, "report", dir)
			if len(report.Schedule) > 1 || len(report.Faults) != 1 || len(report.Agents[0].InDoubt) > 0 {
				t.Errorf("the report is %+v", report)
			}
			if said, _, _ := cuff("explain", dir); !strings.Contains(said, "never began") || !strings.Contains(said, "was never sent") {
				t.Errorf("explain says:\n%s", said)
			}
			if said, _, _ := cuff("replay", dir, "--json"); strings.Contains(said, `:start","agent"`) {
				t.Errorf("replay says:\n%s", said)
			}
		})
	}
}
