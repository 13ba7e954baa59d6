// Package journal keeps one agent's run on disk, in a SQLite file: the plan,
// each input of the dispatcher in order, and what was decided. That is enough
// to resume the run after a crash, to replay it, and to report on it.
package journal

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/cuff/cuff/assistant/mission"
)

const (
	extension  = ".journal"
	lockSuffix = "-lock"
	walSuffix  = "-wal"
)

// Journal is a journal that this process alone may add to. As a Reader it holds
// what earlier processes wrote. Commit and Jot are safe for concurrent use.
type Journal struct {
	*Reader
	lock    *sql.DB
	resumed bool

	mu      sync.Mutex
	insert  *sql.Stmt
	seq     int64
	syncing bool
	over    bool
	failure error
}

// Open creates the agent's journal in dir, or takes up the one that is there.
// It changes nothing in a journal that it refuses.
func Open(dir string, id Identity) (*Journal, error) {
	header := id.header()
	path := filepath.Join(dir, fileName(header.Agent))
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, explain(path, err)
	}
	held, err := lock(path)
	if err != nil {
		return nil, explain(path, err)
	}
	j := &Journal{lock: held, resumed: exists(path), syncing: true}
	if err := j.open(path, header, id.Text, id.Delivers); err != nil {
		_ = held.Close() // nothing was written
		return nil, explain(path, err)
	}
	if id.Requests != nil { // a run that is resumed keeps the rules that it began with
		id.Requests.Rules = j.Requests.Rules
		if j.resumed {
			id.Requests.Problem = j.Requests.Problem
		}
	}
	return j, nil
}

// fileName spells an agent's name so that any file system takes it. A name
// that had to be changed gets a checksum, which keeps it apart from others.
func fileName(agent string) string {
	const longest = 64
	name := strings.Map(func(r rune) rune {
		if r <= unicode.MaxASCII && (unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-') {
			return unicode.ToLower(r)
		}
		return '_'
	}, agent)
	if name != agent || len(name) > longest {
		name = fmt.Sprintf("%.*s-%08x", longest, name, crc32.ChecksumIEEE([]byte(agent)))
	}
	return name + extension
}

func (j *Journal) open(path string, header Header, text []byte, delivers bool) (err error) {
	if !j.resumed {
		if err := create(path, header, text); err != nil {
			return err
		}
	}
	if j.Reader, err = read(path, "mode=ro"); err != nil {
		return err
	}
	if j.resumed && j.recordsText(text) {
		header = j.reread(header)
	}
	if err := j.db.Close(); err != nil {
		return err
	}
	if j.Ending != "" && (!delivers || j.admit(header) != nil) {
		return fmt.Errorf("%w (%s); 'cuff replay' and 'cuff report' read it, or %s", ErrFinished, j.Ending, afresh)
	}
	if err := j.admit(header); err != nil {
		return err
	}
	if j.db, err = connect(path, "mode=rw"+patient+"&_pragma=journal_mode(wal)&_pragma=synchronous(full)&_pragma=fullfsync(1)"); err != nil {
		return err
	}
	j.seq = j.entries
	if j.insert, err = j.db.Prepare("INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"); err != nil {
		_ = j.db.Close() // nothing was written
	}
	return err
}

// create makes the file under another name, so that a crash leaves a whole journal or none.
func create(path string, header Header, text []byte) error {
	if exists(path + walSuffix) {
		return fmt.Errorf("it is gone, but its latest entries are in %s; put it back, or %s", path+walSuffix, afresh)
	}
	encoded, err := json.Marshal(header)
	var share []byte
	switch {
	case header.Requests != nil:
		text = header.Requests.Text
	case header.Network != nil:
		text = header.Network.Text
	case err == nil:
		share, err = asYAML(header.Share)
	}
	if err != nil {
		return err
	}
	draft := path + "-draft"
	if err := os.Remove(draft); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	defer func() { _ = os.Remove(draft) }() // it is gone already if all went well
	db, err := connect(draft, "_pragma=journal_mode(off)")
	if err != nil {
		return err
	}
	_, err = db.Exec(fmt.Sprintf("BEGIN; PRAGMA application_id = %d; PRAGMA user_version = %d; %s", applicationID, version, schema))
	if err == nil {
		_, err = db.Exec("INSERT INTO run VALUES (?, ?, ?, ?, ?, NULL)", string(encoded), crc32.ChecksumIEEE(encoded), header.File(), text, string(share))
	}
	if err == nil {
		_, err = db.Exec("COMMIT")
	}
	if err = cmp.Or(err, db.Close()); err != nil {
		return err
	}
	return os.Rename(draft, path) // SQLite syncs the directory when it makes its log there
}

// Resumed reports whether the journal was there before Open.
func (j *Journal) Resumed() bool { return j.resumed }

// SetStart records the real instant of time zero. Call it before the agent flies.
func (j *Journal) SetStart(start time.Time) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.seq > 0 && !j.start.IsZero() && !j.start.Equal(start) {
		return explain(j.Path, errors.New("its run has started, so the start cannot move"))
	}
	err := j.setSyncing(true)
	if err == nil {
		_, err = j.db.Exec("UPDATE run SET start = ?", start.UTC().Format(time.RFC3339Nano))
	}
	if err == nil {
		j.start = start
	}
	return explain(j.Path, err)
}

// SetRun records what comms.Meeting.Run gives. Call it before SetStart.
func (j *Journal) SetRun(run int64) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	header := j.Header
	header.Run = run
	encoded, err := json.Marshal(header)
	if err == nil {
		_, err = j.db.Exec("UPDATE run SET header = ?, sum = ?", string(encoded), crc32.ChecksumIEEE(encoded))
	}
	if err == nil {
		j.Header = header
	}
	return explain(j.Path, err)
}

// GoByClock replaces the share with that of a mission from mission.ByClock. Call it before SetStart.
func (j *Journal) GoByClock(m *mission.Mission) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.seq > 0 {
		return explain(j.Path, errors.New("its run has started, so the share cannot change"))
	}
	header, part := j.Header, m.Parts[j.Part]
	header.Plan, header.Share, header.Whole, header.ByClock = m.Plan, part.Program.Plan(), part.Whole, true
	encoded, err := json.Marshal(header)
	if err != nil {
		return explain(j.Path, err)
	}
	share, err := asYAML(header.Share)
	if err == nil {
		_, err = j.db.Exec("UPDATE run SET header = ?, sum = ?, share_yaml = ?", string(encoded), crc32.ChecksumIEEE(encoded), string(share))
	}
	if err == nil {
		j.Header = header
	}
	return explain(j.Path, err)
}

// Commit adds entries, all or none, and returns once they and all before them
// would survive a loss of power. After one failure, every write fails.
func (j *Journal) Commit(entries ...Entry) error { return j.add(entries, true) }

// Jot is Commit without the wait for the disk. The entries survive the death
// of the process, but not always that of the machine.
func (j *Journal) Jot(entries ...Entry) error { return j.add(entries, false) }

func (j *Journal) add(entries []Entry, durable bool) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.failure == nil {
		j.failure = explain(j.Path, j.write(entries, durable))
	}
	return j.failure
}

func (j *Journal) write(entries []Entry, durable bool) error {
	if err := j.setSyncing(durable); err != nil {
		return err
	}
	tx, err := j.db.Begin()
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // it does nothing after a commit
	insert := tx.Stmt(j.insert)
	for _, e := range entries {
		j.seq++
		if _, err := insert.Exec(j.seq, e.Kind, e.At, e.Event, e.Word, e.Text, e.Known.Min, e.Known.Max, e.Number, e.sum(j.seq)); err != nil {
			return err
		}
		j.over = j.over || e.Kind == End
	}
	return tx.Commit()
}

func (j *Journal) setSyncing(on bool) (err error) {
	switch {
	case on == j.syncing:
	case on:
		_, err = j.db.Exec("PRAGMA synchronous = full")
	default:
		_, err = j.db.Exec("PRAGMA synchronous = normal")
	}
	j.syncing = on
	return err
}

// Close folds the log into the journal, so that the one file may be copied, and unlocks it.
func (j *Journal) Close() error {
	j.mu.Lock()
	defer j.mu.Unlock()
	_ = j.insert.Close() // it holds nothing that could be lost
	// With a reader present or the disk full this fails, and the log stays.
	_, _ = j.db.Exec("PRAGMA busy_timeout = 0; PRAGMA journal_mode = delete")
	err := cmp.Or(j.db.Close(), j.lock.Close())
	if j.over && j.failure == nil {
		_ = os.Remove(j.Path + lockSuffix) // no process will write again, so none needs it
	}
	return explain(j.Path, err)
}
