package journal

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cuff/cuff/assistant/mission"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/planfile"
)

const dig = "activities:\n  - {name: dig, duration: [1, 2.000001], contingent: true, delay: [0, inf]}\n"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func identity(text string) Identity {
	plan, _, err := planfile.Parse("plan.yaml", []byte(text))
	return Identity{Mission: must(mission.New(must(plan, err))), Text: []byte(text), Speed: 1}
}

var sample = []Entry{
	{Kind: Input, Word: "tick"},
	{Kind: Row, At: 5, Event: 2, Word: "imagined", Known: timelines.Bounds{Min: 1, Max: timelines.Inf}, Number: 1},
	{Kind: Note, Text: "needle \x00\xff"},
}

func written(t *testing.T) (dir, path string) {
	dir = filepath.Join(t.TempDir(), "run #1?%")
	j := must(Open(dir, identity(dig)))
	must(0, errors.Join(j.SetStart(time.Unix(1e9, 7)), j.Commit(sample[:2]...), j.Jot(sample[2]), j.Close()))
	return dir, j.Path
}

func all(r *Reader) (entries []Entry) {
	for e, err := range r.Entries() {
		entries = append(entries, must(e, err))
	}
	return entries
}

func TestAJournalResumesWithThePlanSavedAnotherWay(t *testing.T) {
	dir, path := written(t)
	j := must(Open(dir, identity("\ufeff# a comment\r\n"+strings.ReplaceAll(dig, "\n", "\r\n"))))
	defer j.Close()
	if start, _ := j.Start(); !j.Resumed() || !start.Equal(time.Unix(1e9, 7)) || !slices.Equal(all(j.Reader), sample) {
		t.Errorf("start %v, entries %v", start, all(j.Reader))
	}
	if j.SetStart(time.Now()) == nil {
		t.Error("the start moved")
	}
	if _, err := Open(dir, identity(dig)); !errors.Is(err, ErrLocked) {
		t.Errorf("a second writer: %v", err)
	}
	must(0, j.Jot(sample[0]))
	r := must(Read(path))
	defer r.Close()
	if len(all(r)) != len(sample)+1 {
		t.Errorf("a reader sees %v", all(r))
	}
}

func TestARefusedJournalIsLeftAsItWas(t *testing.T) {
	edit := func(change func([]byte) []byte) func(string, *Identity) {
		return func(path string, _ *Identity) { must(0, os.WriteFile(path, change(must(os.ReadFile(path))), 0o644)) }
	}
	exec := func(statement string) func(string, *Identity) {
		return func(path string, _ *Identity) {
			db := must(connect(path, "mode=rw"))
			defer db.Close()
			must(db.Exec(statement))
		}
	}
	for name, c := range map[string]struct {
		spoil func(path string, id *Identity)
		want  error
	}{
		"plan":  {func(_ string, id *Identity) { *id = identity(strings.Replace(dig, "001", "002", 1)) }, ErrChanged},
		"speed": {func(_ string, id *Identity) { id.Speed = 2 }, ErrChanged},
		"seat":  {func(_ string, id *Identity) { id.Seated = true }, ErrChanged},
		"mode":  {func(_ string, id *Identity) { id.Options.Manual = true }, ErrChanged},
		"finished": {func(path string, id *Identity) {
			j := must(Open(filepath.Dir(path), *id))
			must(0, errors.Join(j.Commit(Entry{Kind: End, Word: string(Completed)}), j.Close()))
		}, ErrFinished},
		"text":       {edit(func([]byte) []byte { return []byte(strings.Repeat("notes\n", 200)) }), ErrForeign},
		"empty":      {edit(func([]byte) []byte { return nil }), ErrForeign},
		"database":   {exec("PRAGMA application_id = 7"), ErrForeign},
		"later":      {exec("PRAGMA user_version = 99"), ErrNewer},
		"cut short":  {edit(func(b []byte) []byte { return b[:len(b)/2] }), ErrDamaged},
		"one letter": {edit(func(b []byte) []byte { return bytes.ReplaceAll(b, []byte("needle"), []byte("noodle")) }), ErrDamaged},
		"header":     {edit(func(b []byte) []byte { return bytes.ReplaceAll(b, []byte(`"seed":0`), []byte(`"seed":1`)) }), ErrDamaged},
		"gap":        {exec("DELETE FROM entries WHERE seq = 2"), ErrDamaged},
		"no table":   {exec("DROP TABLE entries"), ErrDamaged},
	} {
		t.Run(name, func(t *testing.T) {
			dir, path := written(t)
			id := identity(dig)
			c.spoil(path, &id)
			before := must(os.ReadFile(path))
			for range 2 { // a refusal keeps no lock
				if _, err := Open(dir, id); !errors.Is(err, c.want) || !strings.Contains(err.Error(), path) {
					t.Errorf("got %v, want %v", err, c.want)
				}
			}
			if !bytes.Equal(before, must(os.ReadFile(path))) {
				t.Error("the file was changed")
			}
		})
	}
}

func TestAFullDiskLosesNothingThatWasCommitted(t *testing.T) {
	dir, _ := written(t)
	j := must(Open(dir, identity(dig)))
	must(j.db.Exec("PRAGMA max_page_count = 1")) // no fewer than it has
	if err := j.Commit(sample[0], Entry{Kind: Note, Text: strings.Repeat("x", 1<<16)}); !errors.Is(err, ErrFull) {
		t.Fatalf("got %v", err)
	}
	if j.Jot(sample[0]) == nil {
		t.Error("an entry was taken after a gap")
	}
	must(0, j.Close())
	j = must(Open(dir, identity(dig)))
	defer j.Close()
	if !slices.Equal(all(j.Reader), sample) {
		t.Errorf("entries: %v", all(j.Reader))
	}
}

func TestAgentsNeverShareAFile(t *testing.T) {
	seen := map[string]bool{}
	for _, agent := range []string{"ev1", "EV1", "../ev1", "a b", "a_b", "火星", "水星", strings.Repeat("x", 300), strings.Repeat("x", 301)} {
		name := fileName(agent)
		if seen[strings.ToLower(name)] || name != filepath.Base(name) || len(name) > 100 {
			t.Errorf("%q has the file %q", agent, name)
		}
		seen[strings.ToLower(name)] = true
	}
}

func BenchmarkCommit(b *testing.B) {
	j := must(Open(b.TempDir(), identity(dig)))
	defer j.Close()
	for b.Loop() {
		must(0, j.Commit(sample...))
	}
}
