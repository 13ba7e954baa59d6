package state

import (
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

const (
	applicationID = 0x43554653 // "CUFS"
	formatVersion = 1
)

const schema = `
CREATE TABLE entries (
	origin  INTEGER NOT NULL,
	key     TEXT NOT NULL,
	version INTEGER NOT NULL,
	sum     INTEGER NOT NULL, -- CRC-32 of value
	value   TEXT NOT NULL,    -- JSON
	PRIMARY KEY (origin, key)
);`

// Why a file cannot be used. Every such error names the file.
var (
	ErrForeign = errors.New("is not a cuff state file")
	ErrDamaged = errors.New("is damaged")
	ErrNewer   = errors.New("has a later format")
	ErrLocked  = errors.New("is in use by another process")
)

// File is a Store in a SQLite file, which no other process may use while it is open.
type File struct {
	path string
	db   *sql.DB
}

// Open creates the file and its directory, or takes up the one that is there
// and checks all of it. It changes nothing in a file that it refuses.
func Open(path string) (*File, error) {
	f := &File{path: path}
	if err := f.connect(); err != nil {
		return nil, f.explain(err)
	}
	if err := f.prepare(); err != nil {
		_ = f.db.Close() // this undoes what was begun
		return nil, f.explain(err)
	}
	return f, nil
}

func (f *File) connect() error {
	path, err := filepath.Abs(f.path)
	if err != nil {
		return err
	}
	if info, err := os.Stat(path); err == nil && (!info.Mode().IsRegular() || info.Size() == 1) {
		return ErrForeign // SQLite would wait for ever on a pipe, and takes one byte for an empty file
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	// The timeout covers a killed process that the system has yet to clear away.
	options := url.Values{"_pragma": {"busy_timeout(300)", "locking_mode(exclusive)", "synchronous(full)", "fullfsync(1)"}}
	if f.db, err = sql.Open("sqlite", "file:"+url.PathEscape(filepath.ToSlash(path))+"?"+options.Encode()); err == nil {
		f.db.SetMaxOpenConns(1) // the lock belongs to the connection
	}
	return err
}

// prepare takes the lock, and gives an empty file its table in one transaction.
func (f *File) prepare() error {
	if _, err := f.db.Exec("BEGIN EXCLUSIVE"); err != nil {
		return err
	}
	var application, format, tables int
	err := f.db.QueryRow("SELECT *, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version").Scan(&application, &format, &tables)
	switch {
	case err != nil:
	case application == 0 && format == 0 && tables == 0:
		_, err = f.db.Exec(fmt.Sprintf("PRAGMA application_id = %d; PRAGMA user_version = %d; %s", applicationID, formatVersion, schema))
	case application != applicationID:
		err = ErrForeign
	case format > formatVersion:
		err = fmt.Errorf("%w, %d, and this cuff reads up to %d; use the cuff that wrote it", ErrNewer, format, formatVersion)
	default:
		err = f.verify()
	}
	if err == nil {
		_, err = f.db.Exec("COMMIT")
	}
	return err
}

func (f *File) verify() error {
	var verdict string
	err := f.db.QueryRow("PRAGMA integrity_check(1)").Scan(&verdict)
	if err == nil && verdict != "ok" {
		err = errors.New("it fails SQLite's own check")
	}
	if err == nil {
		_, err = f.read()
	}
	if err != nil {
		return damaged(err)
	}
	return nil
}

// Load implements Store.
func (f *File) Load() ([]Entry, error) {
	entries, err := f.read()
	return entries, f.explain(err)
}

func (f *File) read() ([]Entry, error) {
	rows, err := f.db.Query("SELECT origin, key, version, sum, value FROM entries ORDER BY origin, key")
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var entries []Entry
	for rows.Next() {
		var e Entry
		if err := rows.Scan(&e.Origin, &e.Key, &e.Version, &e.Sum, (*[]byte)(&e.Value)); err != nil {
			return nil, err
		}
		if err := e.check(); err != nil {
			return nil, err
		}
		entries = append(entries, e)
	}
	return entries, rows.Err()
}

// Save implements Store. The entry survives a loss of power.
func (f *File) Save(e Entry) error {
	_, err := f.db.Exec("INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?, ?)", e.Origin, e.Key, e.Version, e.Sum, string(e.Value))
	return f.explain(err)
}

// Close unlocks the file.
func (f *File) Close() error { return f.explain(f.db.Close()) }

func damaged(cause error) error {
	return fmt.Errorf("%w (%w); move it away to start afresh", ErrDamaged, cause)
}

// explain puts an error in the user's words, after the file's name.
func (f *File) explain(err error) error {
	if err == nil {
		return nil
	}
	code := 0
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		code = e.Code() & 0xff
	}
	switch {
	case errors.Is(err, ErrDamaged), errors.Is(err, ErrForeign), errors.Is(err, ErrNewer):
	case code == codes.SQLITE_NOTADB:
		err = ErrForeign
	case code == codes.SQLITE_CORRUPT:
		err = damaged(err)
	case code == codes.SQLITE_BUSY:
		err = ErrLocked
	case code == codes.SQLITE_FULL:
		err = errors.New("cannot be written: the disk is full")
	default:
		err = fmt.Errorf("cannot be used: %w", err)
	}
	return fmt.Errorf("shared state %s %w", f.path, err)
}
