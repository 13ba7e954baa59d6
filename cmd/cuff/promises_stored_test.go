package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/comms"
	"github.com/cuff/cuff/comms/state"
)

func TestPromisedPlans(t *testing.T) {
	for _, name := range []string{"plan-v1.yaml", "share-v1.yaml", "program.rmpl"} {
		t.Run(name, func(t *testing.T) {
			out := filepath.Join(t.TempDir(), "out.yaml")
			if _, stderr, status := cuff("convert", stored+name, "-o", out); status != exitOK {
				t.Fatal(stderr)
			}
			var plan any
			must(0, yaml.Unmarshal(must(os.ReadFile(out)), &plan))
			keep(t, "read-"+name, valuesOf(plan, ""))
			cuffJSON[any](t, exitOK, "check", stored+name)
		})
	}
}

// The patterns pick what a file means, and leave out wording that may improve.
func TestPromisedResults(t *testing.T) {
	const (
		rows     = `^\$\.schedule\[\d+\]\.(event|agent|time|how)$`
		observed = `^\$\.schedule\[\d+\]\.(event|time)$`
	)
	for _, c := range []struct {
		name, line, pattern string
		status              int
	}{
		{"requests-v1", "schedule @requests-v1.yaml", `^\$\.(scheduled|generated|levels|failed\[\d+\]\.(name|blocked_by|conflicts))`, exitNo},
		{"pipeline-v1", "cpu plan @pipeline-v1.yaml --cores 2", `^\$\.(subchains|chains|shared)`, exitOK},
		{"observations-txt", "simulate @plan-v1.yaml --observe @observations.txt", observed, exitOK},
		{"observations-csv", "simulate @plan-v1.yaml --observe @observations.csv", observed, exitOK},
		{"requests-journal-v2", "replay @requests-journal-v2", rows + `|^\$\.(identical|inputs|decisions|dropped)`, exitOK},
		{"journal-v1", "report " + firstFormat, rows, exitOK},
	} {
		t.Run(c.name, func(t *testing.T) {
			keep(t, "read-"+c.name, valuesOf(cuffJSON[any](t, c.status, arguments(t, c.line)...), c.pattern))
		})
	}
}

// Which of two agents' rows of one instant comes first hangs on the radio's draws, so only the rows are promised.
func TestPromisedMissionOfATeam(t *testing.T) {
	place := regexp.MustCompile(`\[\d+\]`)
	got := valuesOf(cuffJSON[any](t, exitOK, "simulate", stored+"tasks-v1.yaml"), `^\$\.(goal_met|schedule\[\d+\]\.event)$`)
	want := strings.Split(strings.TrimSpace(string(must(os.ReadFile(stored+"../kept/read-tasks-v1.txt")))), "\n")
	for _, lines := range [][]string{got, want} {
		for i := range lines {
			lines[i] = place.ReplaceAllString(lines[i], "[]")
		}
		slices.Sort(lines)
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, and the release gave %q", got, want)
	}
}

func TestPromisedJournalOfAMember(t *testing.T) {
	r := must(journal.Read(stored + "member-journal-v1/solo.journal"))
	defer r.Close()
	lines := []string{fmt.Sprint("ending ", r.Ending)}
	for e, err := range r.Entries() {
		must(0, err)
		lines = append(lines, fmt.Sprintf("%02d %v at %d: %q %q", len(lines), e.Kind, int64(e.At), e.Word, e.Text))
	}
	// Opening a store may write to it.
	store := must(state.Open(writeTemp(t, "solo.state", string(must(os.ReadFile(stored+"member-journal-v1/solo.state"))))))
	defer store.Close()
	for _, e := range must(store.Load()) {
		lines = append(lines, fmt.Sprintf("state %s %d %s", e.Key, e.Version, e.Value))
	}
	keep(t, "read-member-journal-v1", lines)
}

func TestPromisedKeys(t *testing.T) {
	credentials := must(comms.LoadCredentials(stored + "keys-for-tests-only"))
	server := must(comms.Serve(comms.ServerConfig{Listen: "0", Credentials: credentials}))
	defer server.Close()
	if _, err := comms.Dial(server.URL(), credentials); err != nil {
		t.Error(err)
	}
}
