package main

import (
	"database/sql"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// justStopped copies a folder of journals that the release left unfinished, and
// moves their start so that the run has been going for a given real time.
func justStopped(t *testing.T, name string, going time.Duration) string {
	dir := t.TempDir()
	must(0, os.CopyFS(dir, os.DirFS(stored+"stopped/"+name)))
	start := time.Now().Add(-going).UTC().Format(time.RFC3339Nano)
	for _, path := range must(filepath.Glob(filepath.Join(dir, "*.journal"))) {
		db := must(sql.Open("sqlite", path))
		must(db.Exec("UPDATE run SET start = ?", start))
		must(0, db.Close())
	}
	return dir
}

// resumes demands that a process takes up a run, without its work so far, and carries it to its end.
func resumes(p *process, done, last string) {
	p.Helper()
	status := p.wait()
	if out := p.stdout.String(); status != exitOK || strings.Contains(out, done) || !strings.Contains(out, last) {
		p.Errorf("cuff %v: status %d\n%s%s", p.args, status, out, &p.stderr)
	}
}

func replaysWhole(t *testing.T, dir string, journals int) {
	t.Helper()
	if stdout, stderr, status := cuff("replay", dir); status != exitOK || strings.Count(stdout, "are identical") != journals {
		t.Errorf("replay: status %d\n%s%s", status, stdout, stderr)
	}
}

// This agent was killed, so its last entries are in SQLite's log.
func TestPromisedResumeOfAPlan(t *testing.T) {
	t.Parallel()
	dir := justStopped(t, "plan", time.Second/2)
	resumes(spawn(t, arguments(t, "run @stopped/chores.yaml --headless --speed 40 --tolerance 1h --journal "+dir)...), `"warm:start"`, `"stow:end"`)
	replaysWhole(t, dir, 1)
}

func TestPromisedResumeOfTwoAgents(t *testing.T) {
	t.Parallel()
	dir, here, there := justStopped(t, "pair", time.Second/2), freeAddress(), freeAddress()
	line := "run @stopped/pair.yaml --headless --speed 40 --tolerance 1h --journal " + dir
	arm := spawn(t, append(arguments(t, line), "--agent", "arm", "--listen", here, "--peer", there)...)
	rover := spawn(t, append(arguments(t, line), "--agent", "rover", "--listen", there, "--peer", here)...)
	resumes(arm, `"reach:start"`, `"stow:end"`)
	resumes(rover, `"drill:start"`, `"drill:end"`)
	replaysWhole(t, dir, 2)
}

func TestPromisedResumeOfRequests(t *testing.T) {
	t.Parallel()
	dir := justStopped(t, "requests", time.Second/2)
	resumes(spawn(t, arguments(t, "run @sol.yaml --headless --speed 100 --journal "+dir)...), `"image:start"`, `"drill:end"`)
	replaysWhole(t, dir, 1)
}

func TestPromisedResumeOfAMember(t *testing.T) {
	t.Parallel()
	dir := justStopped(t, "member", time.Second)
	p := spawn(t, arguments(t, "run @solo.yaml --headless --agent solo --speed 40 --journal "+dir)...)
	// A member that had forgotten its past would be elected in the first epoch again.
	resumes(p, `"epoch":1}`, `"event":"goal"`)
}
