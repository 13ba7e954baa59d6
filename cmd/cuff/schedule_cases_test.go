package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestScheduleCases(t *testing.T) {
	for _, c := range []struct {
		line         string
		status       int
		want, unwant string
	}{
		{"simulate nominal-drop --early 0", exitOK, "drill:end", "ropped"},
		{"explain shorten", exitNo, "raise the capacity of data from 500 to 600", "shorten video"},
		{"explain blockers", exitNo, "by early\n", "noon"},
		{"explain three-windows", exitNo, "9:00:00–10:00:00, blocked by open", "--improve"},
		{"schedule three-windows", exitNo, "window + resource, energy (battery), window + state; blocked by relay, heat, open", "--improve"},
		{"schedule data", exitOK, "placed 2 of 2", "--improve"},
		{"schedule two", exitNo, "--improve' would place more", "The search"},
		{"schedule two --json", exitNo, `"improvable":true`, "improved"},
		{"schedule two --improve", exitOK, "let in morning, and moved anytime", "would place more"},
		{"schedule two --improve -o -", exitOK, "morning", "The search"},
		{"simulate two --improve --early 0", exitOK, "morning:end", "ropped"},
	} {
		args := strings.Fields(c.line)
		args[1] = filepath.Join("testdata", "requests", args[1]+".yaml")
		if out, _, status := cuff(args...); status != c.status || !strings.Contains(out, c.want) || strings.Contains(out, c.unwant) {
			t.Errorf("%s: status %d, and\n%s", c.line, status, out)
		}
	}
}

// The first release wrote both journals, of a file that it schedules wrongly. It was interrupted in the second.
func TestPromisedRulesOfAnEarlierRequestJournal(t *testing.T) {
	dir := filepath.Dir(writeTemp(t, "rover.journal", string(must(os.ReadFile(stored+"requests-journal-v2-open/rover.journal")))))
	if _, stderr, status := cuff("run", stored+"requests-faults.yaml", "--headless", "--speed", "2000", "--journal", dir); status == 2 || !strings.Contains(stderr, "resumed") {
		t.Fatalf("status %d: %s", status, stderr)
	}
	for _, journals := range []string{stored + "requests-journal-v2-faults", dir} {
		if out, stderr, _ := cuff("replay", journals, "--json"); !strings.Contains(out, `"identical":true`) || !strings.Contains(out, `"film"`) {
			t.Errorf("%s: %s%s", journals, out, stderr)
		}
	}
}
