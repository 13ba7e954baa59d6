//go:build unix

package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant/team/teamlive"
	"github.com/cuff/cuff/timelines/examples"
)

func (p *process) events(suffix string) (events []teamlive.Event) {
	for line := range strings.Lines(p.stdout.String()) {
		var e teamlive.Event
		if json.Unmarshal([]byte(line), &e) == nil && strings.HasSuffix(e.Event, suffix) {
			events = append(events, e)
		}
	}
	return events
}

// writeSurvey saves the survey, on a small ground.
func writeSurvey(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "survey.yaml")
	small := regexp.MustCompile(`width: \d+, height: \d+`).ReplaceAll(must(examples.Find("survey")).Text, []byte("width: 12, height: 8"))
	must(0, os.WriteFile(path, small, 0o600))
	return path
}

func TestTeamDemoGivesTheSimulatedResult(t *testing.T) {
	flags := []string{"--json", "--seed", "3", "--fault", "lose-leader@30"}
	simulated := spawn(t, append([]string{"simulate", writeSurvey(t)}, flags...)...)
	flown := spawn(t, append([]string{"demo", writeSurvey(t), "--speed", "1000000"}, flags...)...)
	if simulated.wait() != 0 || flown.wait() != 0 || simulated.stdout.String() != flown.stdout.String() {
		t.Errorf("simulated %.2000s%s\nbut flew %.2000s%s", &simulated.stdout, &simulated.stderr, &flown.stdout, &flown.stderr)
	}
}

// spawnSurvey starts the survey's four agents.
func spawnSurvey(t *testing.T, speed string) (agents []*process) {
	path, dir := writeSurvey(t), t.TempDir()
	addresses := []string{lastingAddress(), lastingAddress(), lastingAddress(), lastingAddress()}
	for i, name := range []string{"base", "rover1", "rover2", "rover3"} {
		args := []string{"run", path, "--agent", name, "--speed", speed, "--journal", dir, "--listen", addresses[i]}
		for _, peer := range addresses {
			args = append(args, "--peer", peer)
		}
		agents = append(agents, spawn(t, args...))
	}
	return agents
}

// awaitPlanning returns the agent that plans in the latest epoch, once that is above the one given.
func awaitPlanning(t *testing.T, agents []*process, above uint64) (leader *process, epoch uint64) {
	for range 12000 {
		for _, p := range agents {
			for _, e := range p.events("planning") {
				if e.Epoch > max(above, epoch) {
					leader, epoch = p, e.Epoch
				}
			}
		}
		if leader != nil {
			return leader, epoch
		}
		time.Sleep(5 * time.Millisecond)
	}
	t.Fatalf("nobody plans after epoch %d:\n%s%s", above, &agents[0].stdout, &agents[0].stderr)
	return nil, 0
}

func TestTeamOutlivesItsLeader(t *testing.T) {
	t.Parallel()
	agents := spawnSurvey(t, "50")
	agents[1].await(`"command":"explore"`)
	leader, epoch := awaitPlanning(t, agents, 0)
	leader.kill()
	awaitPlanning(t, slices.DeleteFunc(slices.Clone(agents), func(p *process) bool { return p == leader }), epoch)
	leader.start()
	leader.await("resumed from the journal")
	begun := map[string]bool{}
	for _, p := range agents {
		if p.await("The goal is met."); p.wait() != 0 {
			t.Errorf("cuff %v failed:\n%s", p.args, &p.stderr)
		}
		for _, e := range p.events(":start") {
			if key := e.Agent + e.Task + e.Event; begun[key] {
				t.Errorf("%+v began twice", e)
			} else {
				begun[key] = true
			}
		}
	}
}

func TestTeamTaskFailsWithItsDriver(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "alone.yaml")
	must(0, os.WriteFile(path, []byte("agents: {solo: rover}\ntasks:\n  dig: {who: each-rover, command: dig, duration: 10m}\n"), 0o600))
	p := spawn(t, "run", path, "--speed", "20", "--journal", t.TempDir(), "--driver-command", "false")
	defer p.kill()
	p.await("dig:end")
	if end := p.events("dig:end")[0]; !strings.Contains(end.Failure, "status 1") {
		t.Errorf("it ended with %+v", end)
	}
}
