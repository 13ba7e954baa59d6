package journal

import (
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
	"syscall"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

const (
	applicationID = 0x43554646 // "CUFF"
	// version is the latest format. Format 2 added request files, and 3 their
	// Rules, task networks, and a plan's holds.
	version = 3
)

const schema = `
CREATE TABLE run (
	header     TEXT NOT NULL,    -- JSON
	sum        INTEGER NOT NULL, -- CRC-32 of header
	plan_file  TEXT NOT NULL,
	plan_text  BLOB,
	share_yaml TEXT NOT NULL,
	start      TEXT              -- RFC 3339, once the agents have met
);
CREATE TABLE entries (
	seq    INTEGER PRIMARY KEY,
	kind   TEXT NOT NULL,
	at     INTEGER NOT NULL,     -- microseconds of plan time, as are lo and hi
	event  INTEGER NOT NULL,     -- indexes the events of the header's share
	word   TEXT NOT NULL,
	text   TEXT NOT NULL,
	lo     INTEGER NOT NULL,
	hi     INTEGER NOT NULL,
	number INTEGER NOT NULL,
	sum    INTEGER NOT NULL
);`

// Why a journal cannot be used. Every such error names the file.
var (
	ErrChanged  = errors.New("is of a different run")
	ErrFinished = errors.New("is of a run that is over")
	ErrLocked   = errors.New("is in use by another process")
	ErrDamaged  = errors.New("is damaged")
	ErrForeign  = errors.New("is not a cuff journal")
	ErrNewer    = errors.New("has a later format")
	ErrFull     = errors.New("cannot be written: the disk is full")
)

const afresh = "give --journal another directory to start afresh"

// connect opens one connection, whose cache is small since entries are read once.
func connect(path, query string) (*sql.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: query + "&_pragma=cache_size(-128)"}
	db, err := sql.Open("sqlite", uri.String())
	if err == nil {
		db.SetMaxOpenConns(1)
	}
	return db, err
}

// patient waits out another connection's brief hold on the file.
const patient = "&_pragma=busy_timeout(5000)"

// lock holds a transaction open on an empty database beside the journal. The
// system ends that with the process, and the journal itself stays readable.
func lock(path string) (*sql.DB, error) {
	// The wait covers a killed process that the system has yet to clear away.
	db, err := connect(path+lockSuffix, "_pragma=busy_timeout(300)&_pragma=journal_mode(off)")
	if err != nil {
		return nil, err
	}
	if _, err = db.Exec("BEGIN EXCLUSIVE"); err != nil {
		_ = db.Close() // nothing was written
		if code(err) == codes.SQLITE_BUSY {
			err = fmt.Errorf("%w: this agent is already running", ErrLocked)
		}
		return nil, err
	}
	return db, nil
}

// code returns SQLite's primary result code for an error, or 0.
func code(err error) int {
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		return e.Code() & 0xff
	}
	return 0
}

func damaged(cause error) error {
	return fmt.Errorf("%w (%w); it has been left as it is", ErrDamaged, cause)
}

// explain puts an error in the user's words, after the file's name.
func explain(path string, err error) error {
	switch c := code(err); {
	case err == nil:
		return nil
	case c == codes.SQLITE_FULL || errors.Is(err, syscall.ENOSPC):
		err = fmt.Errorf("%w; make room, and the same command resumes", ErrFull)
	case errors.Is(err, ErrDamaged):
	case c == codes.SQLITE_NOTADB:
		err = ErrForeign
	case c == codes.SQLITE_CORRUPT:
		err = damaged(err)
	case c == codes.SQLITE_IOERR:
		err = fmt.Errorf("cannot be read or written: the disk is full or failing (%w)", err)
	case c == codes.SQLITE_CANTOPEN || c == codes.SQLITE_READONLY:
		err = fmt.Errorf("cannot be opened: see to the permissions and free space of its directory (%w)", err)
	case !isOneOf(err, ErrChanged, ErrFinished, ErrLocked, ErrForeign, ErrNewer):
		err = fmt.Errorf("cannot be used: %w", err)
	}
	return fmt.Errorf("journal %s %w", path, err)
}

func isOneOf(err error, targets ...error) bool {
	for _, target := range targets {
		if errors.Is(err, target) {
			return true
		}
	}
	return false
}
