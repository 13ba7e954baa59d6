package main

import (
	"fmt"
	"strings"
	"testing"
)

// numbered repeats a format with one number in it.
func numbered(format string, count int) string {
	var b strings.Builder
	for i := range count {
		fmt.Fprintf(&b, format, i)
	}
	return b.String()
}

func TestFilesPastALimitAreRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFiles(t, savedFiles, strings.Clone)
	for _, c := range []struct{ command, text, want string }{
		{"check", strings.Repeat("(a b c d)", 400_001), "2000000 lists and atoms"},
		{"check", "<graphml " + strings.Repeat(`a="" `, 1<<18) + "/>", "1 MiB"},
		{"check", "<graphml>" + strings.Repeat("<a>", 101), "100 levels"},
		{"check", `<!DOCTYPE graphml [<!ENTITY a "b">]><graphml><node id="&a;"/></graphml>`, "entity"},
		{"check", "agents:\n" + numbered("  a%d: {kind: rover}\n", 1001), "1000 agents"},
		{"check", "activities: [{name: a, duration: 1e999}]", "1000000000 seconds"},
		{"check", "procedure_name: p\ntasks:\n" + numbered("- {file: t%d.yml, roles: {a: b}}\n", 2001), "2000"},
		{"schedule", "horizon: 9\nrequests:\n" + numbered("- {name: r%d, duration: 1}\n", 10_001), "10000 requests"},
		{"simulate", "agents: {r: rover}\ntasks:\n" + numbered("  t%d: {who: r, command: sync, duration: 3}\n", 101), "100"},
		{"simulate yaml --observe", strings.Repeat(",", (4<<20)+1), "4 MiB"},
	} {
		path := writeTemp(t, "file", c.text)
		_, stderr, status := cuff(append(strings.Fields(c.command), path)...)
		if cause, placed := strings.CutPrefix(stderr, path+":"); status != exitBad || !placed || !strings.Contains(cause, c.want) {
			t.Errorf("%.30q: status %d, %.200q; want %q", c.text, status, stderr, c.want)
		}
	}
}
