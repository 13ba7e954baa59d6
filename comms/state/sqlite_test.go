package state

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func contents(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

func fileOf(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "rover.state")
	must(t, os.WriteFile(path, data, 0o600))
	return path
}

func replicaAt(t *testing.T, path string) (*Replica, *File) {
	t.Helper()
	f, err := Open(path)
	must(t, err)
	t.Cleanup(func() { _ = f.Close() })
	r, err := New(1, f)
	must(t, err)
	return r, f
}

func TestFileLastsAndIsLocked(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new dir", "rövér #1 100%.state")
	for _, value := range []string{"1", "2.0"} {
		r, f := replicaAt(t, path)
		if _, err := Open(path); !errors.Is(err, ErrLocked) {
			t.Fatalf("a second Open gave %v", err)
		}
		r.Put("pose", json.RawMessage(value))
		must(t, errors.Join(r.Err(), f.Close()))
	}
	r, f := replicaAt(t, path)
	if e := r.entries[0]; string(e.Value) != "2.0" || e.Version != 2 || len(contents(t, path)) == 0 {
		t.Fatalf("read back %+v", e)
	}
	_, err := f.db.Exec("PRAGMA max_page_count = 1")
	must(t, err)
	r.Put("map", json.RawMessage(strings.Repeat("1", maxValue)))
	if err := r.Err(); err == nil || !strings.Contains(err.Error(), path+" cannot be written: the disk is full") {
		t.Fatalf("a full disk gave %v", err)
	}
}

func TestVersion1IsRead(t *testing.T) {
	r, _ := replicaAt(t, fileOf(t, contents(t, "testdata/version1.state")))
	if pose, seen := r.Get(1, "pose"), r.Get(2, "map"); string(pose) != `{"x":3,"y":4}` || string(seen) != `["..#","#.."]` || r.entries[0].Version != 2 {
		t.Fatalf("read %+v", r.entries)
	}
}

func TestBadFilesAreRefusedAndLeftAlone(t *testing.T) {
	good := contents(t, "testdata/version1.state")
	altered := func(statement string) []byte {
		path := fileOf(t, good)
		db, err := sql.Open("sqlite", path)
		must(t, err)
		_, err = db.Exec(statement)
		must(t, errors.Join(err, db.Close()))
		return contents(t, path)
	}
	for name, c := range map[string]struct {
		data []byte
		want error
	}{
		"text":            {[]byte("rovers: 3\n"), ErrForeign},
		"one byte":        {[]byte("\n"), ErrForeign},
		"another program": {altered("PRAGMA application_id = 0"), ErrForeign},
		"later":           {altered("PRAGMA user_version = 2"), ErrNewer},
		"no table":        {altered("DROP TABLE entries"), ErrDamaged},
		"cut short":       {good[:len(good)/2], ErrDamaged},
		"changed value":   {bytes.ReplaceAll(good, []byte(`"x":3`), []byte(`"x":7`)), ErrDamaged},
		"changed key":     {bytes.Replace(good, []byte("map"), []byte("mop"), 1), ErrDamaged},
	} {
		path := fileOf(t, c.data)
		if _, err := Open(path); !errors.Is(err, c.want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
		if !bytes.Equal(contents(t, path), c.data) {
			t.Errorf("%s: the file was changed", name)
		}
	}
	if _, err := Open(t.TempDir()); !errors.Is(err, ErrForeign) {
		t.Errorf("a directory gave %v", err)
	}
}
