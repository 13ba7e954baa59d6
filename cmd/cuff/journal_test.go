package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/assistant/journal/asrun"
	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

// firstFormat holds a run of the demo in which each agent was killed twice.
// Every release must go on reading it, so it is never made anew.
const firstFormat = "testdata/journal-v1"

func TestJournalsOfTheFirstFormat(t *testing.T) {
	r := cuffJSON[asrun.Report](t, exitOK, "report", firstFormat)
	last := r.Constraints[len(r.Constraints)-1]
	if len(r.Schedule) != 29 || len(r.Warnings) != 0 || last.To != "stow:end" || last.Margin.Round(timelines.Second) != 87*timelines.Second {
		t.Errorf("report: %+v", r)
	}
	if stdout, stderr, status := cuff("replay", firstFormat); status != exitOK || strings.Count(stdout, "are identical") != 3 {
		t.Errorf("replay: status %d\n%s%s", status, stdout, stderr)
	}
	if r := cuffJSON[asrun.Report](t, exitOK, "report", firstFormat+"/rover.journal"); !slices.Equal(r.Missing, []string{"ev1", "arm"}) {
		t.Errorf("missing: %v", r.Missing)
	}
}

// recorded writes the journal of a plan whose events came at the given seconds.
// Those that are contingent were heard from a peer.
func recorded(t *testing.T, dir, agent, text string, start int64, times map[string]float64) {
	t.Helper()
	plan, _, err := planfile.Parse(agent+".yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	m, err := mission.New(plan)
	if err != nil {
		t.Fatal(err)
	}
	j, err := journal.Open(dir, journal.Identity{Mission: m, Agent: agent, Speed: 1})
	if err != nil {
		t.Fatal(err)
	}
	entries := []journal.Entry{{Kind: journal.Input, Word: "tick", At: timelines.Minute}, {Kind: journal.Row, Word: "executed"}}
	for name, seconds := range times {
		e, _ := plan.Index().Lookup(name)
		row := journal.Entry{Kind: journal.Row, Event: e, At: timelines.Seconds(seconds), Word: "executed"}
		if row.Known = timelines.Exactly(row.At); m.Parts[0].Program.Contingent(e) {
			row.Word, row.Known.Min = "observed", 0
		}
		entries = append(entries, row)
	}
	if err := errors.Join(j.SetStart(time.Unix(start, 0)), j.Jot(entries...), j.Close()); err != nil {
		t.Fatal(err)
	}
}

func TestReportJoinsSeparatePlansByName(t *testing.T) {
	const (
		caller   = `{name: "<script>", events: [call], activities: [{name: "-1+1", title: "</svg><b>", duration: [1, 2]}]}`
		listener = `{events: [call, reply], constraints: [{from: start, to: call, min: 0, max: 9, contingent: true, delay: [0, 5]}, {from: call, to: reply, max: 6}]}`
	)
	dir, late := t.TempDir(), t.TempDir()
	recorded(t, dir, "listener", listener, 1000, map[string]float64{"call": 5, "reply": 8})
	status := func(want int) asrun.Status {
		return cuffJSON[asrun.Report](t, want, "report", dir).Constraints[slices.Index([]int{-1, exitOK, exitNo}, want)].Status
	}
	if got := status(exitOK); got != asrun.Uncertain {
		t.Errorf("by the listener alone: %s", got)
	}
	recorded(t, dir, "caller", caller, 1000, map[string]float64{"call": 1, "-1+1:start": 0, "-1+1:end": 1})
	if got := status(exitNo); got != asrun.Broken {
		t.Errorf("with the caller's own time: %s", got)
	}

	text, _, _ := cuff("report", dir, "--format", "csv")
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || !strings.Contains(text, ",'-1+1:end,") || !slices.ContainsFunc(rows, func(r []string) bool { return r[10] == "-1" && r[11] == "broken" }) {
		t.Errorf("CSV: %v\n%s", err, text)
	}
	if page, _, _ := cuff("report", dir, "--format", "html"); strings.Count(page, "</svg>") != 1 || strings.Contains(page, "<script") || strings.Contains(page, "<b>") {
		t.Errorf("page:\n%s", page)
	}
	if stdout, _, status := cuff("replay", dir, "--agent", "caller"); status != exitNo || !strings.Contains(stdout, "DIFFERS") {
		t.Errorf("a replay of made-up rows: status %d\n%s", status, stdout)
	}
	recorded(t, late, "third", caller, 9000, nil)
	if _, stderr, status := cuff("report", dir, late); status != exitBad || !strings.Contains(stderr, "different runs") {
		t.Errorf("status %d: %s", status, stderr)
	}
}

func TestAKilledAgentRepeatsNoCommand(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh to serve as a driver")
	}
	const jobs = 20
	dir, text := t.TempDir(), "activities:\n  - {name: job0, duration: [0.1, inf]}\n"
	for i := 1; i < jobs; i++ {
		text += fmt.Sprintf("  - {name: job%d, duration: [0.1, inf], after: job%d}\n", i, i-1)
	}
	plan, log := filepath.Join(dir, "plan.yaml"), filepath.Join(dir, "log")
	out, err := os.OpenFile(log, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	if err = errors.Join(err, os.WriteFile(plan, []byte(text), 0o600)); err != nil {
		t.Fatal(err)
	}
	defer out.Close()
	printed := func() string {
		data, _ := os.ReadFile(log) // the checks below fail if it cannot be read
		return string(data)
	}
	for life := 1; life <= 5; life++ {
		agent := exec.CommandContext(t.Context(), "cuff", "run", plan, "--headless", "--journal", dir, "--driver-command", `sh -c 'echo sent "$0" >> log' ~A`)
		agent.Dir, agent.Stdout, agent.Stderr = dir, out, out
		if err := agent.Start(); err != nil {
			t.Fatal(err)
		}
		if life < 5 {
			for limit := time.Now().Add(time.Minute); !strings.Contains(printed(), fmt.Sprintf(`"job%d:start"`, 3*life)) && time.Now().Before(limit); {
				time.Sleep(time.Millisecond)
			}
			_ = agent.Process.Kill() // on a loaded machine it may have finished
		}
		_ = agent.Wait() // the journal says how it went
	}
	r := cuffJSON[asrun.Report](t, exitOK, "report", dir)
	for i := range jobs {
		name := fmt.Sprintf("job%d:start", i)
		sent := strings.Count(printed(), "sent "+timelines.KirkName(name))
		if sent > 1 || sent == 0 && !slices.Contains(r.Agents[0].InDoubt, name) || !strings.Contains(printed(), `"`+name+`"`) {
			t.Fatalf("%s was sent %d times\n%s", name, sent, printed())
		}
	}
	if again := cuffJSON[replayJSON](t, exitOK, "replay", dir); r.Agents[0].State != "completed" || !again.Identical {
		t.Errorf("%+v\n%s", r.Agents, printed())
	}
}
