package journal

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"iter"
	"os"
	"path/filepath"
	"strings"
	"time"

	codes "modernc.org/sqlite/lib"

	"github.com/cuff/cuff/timelines"
)

// Reader is a journal as it stood when it was opened. Its agent may still be writing.
type Reader struct {
	Header
	Path string
	// Ending is empty unless the run is over, and Last is then the time of the
	// last input. Otherwise it is the last time at which the agent is known to have run.
	Ending Ending
	Last   timelines.Time

	db      *sql.DB
	start   time.Time
	entries int64
}

// Find returns the journals in a directory, by name, or the path itself if it is a file.
func Find(path string) ([]string, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", timelines.Printable(path), errors.Unwrap(err))
	}
	if !info.IsDir() {
		return []string{path}, nil
	}
	files, err := os.ReadDir(path)
	var found []string
	for _, f := range files {
		if strings.EqualFold(filepath.Ext(f.Name()), extension) && !f.IsDir() && !strings.HasPrefix(f.Name(), ".") {
			found = append(found, filepath.Join(path, f.Name()))
		}
	}
	if err == nil && len(found) == 0 {
		err = fmt.Errorf("%s holds no journal; 'cuff run --journal DIR' writes one", path)
	}
	return found, err
}

// Read opens a journal without changing it, and checks every entry.
func Read(path string) (*Reader, error) {
	r, err := read(path, "mode=ro")
	if c := code(err); (c == codes.SQLITE_CANTOPEN || c == codes.SQLITE_READONLY) && !exists(path+walSuffix) {
		r, err = read(path, "mode=ro&immutable=1") // a medium that takes no index file beside it
	}
	return r, explain(path, err)
}

func read(path, mode string) (*Reader, error) {
	// SQLite would delete the log that lies beside an empty file, and wait for ever on a pipe.
	if info, err := os.Stat(path); err != nil {
		return nil, err
	} else if !info.Mode().IsRegular() || info.Size() == 0 {
		return nil, ErrForeign
	}
	db, err := connect(path, mode+patient)
	if err != nil {
		return nil, err
	}
	r := &Reader{Path: path, db: db}
	for _, stage := range []func() error{r.checkFormat, r.loadHeader, r.checkEntries} {
		if err := stage(); err != nil {
			_ = db.Close() // nothing was written
			return nil, err
		}
	}
	return r, nil
}

func (r *Reader) checkFormat() error {
	var application, format int
	var verdict string
	switch err := r.db.QueryRow("SELECT * FROM pragma_application_id, pragma_user_version").Scan(&application, &format); {
	case err != nil:
		return err
	case application != applicationID:
		return ErrForeign
	case format > version:
		return fmt.Errorf("%w, %d, and this cuff reads up to %d; use the cuff that wrote it", ErrNewer, format, version)
	}
	if err := r.db.QueryRow("PRAGMA quick_check(1)").Scan(&verdict); err != nil || verdict == "ok" {
		return err
	}
	return damaged(errors.New("it fails SQLite's own check"))
}

func (r *Reader) loadHeader() error {
	var header []byte
	var sum uint32
	var start sql.NullString
	err := r.db.QueryRow("SELECT header, sum, start, (SELECT coalesce(max(seq), 0) FROM entries) FROM run").Scan(&header, &sum, &start, &r.entries)
	if err == nil && crc32.ChecksumIEEE(header) != sum {
		err = errors.New("its header fails its checksum")
	}
	if err == nil && start.Valid {
		r.start, err = time.Parse(time.RFC3339Nano, start.String)
	}
	if err == nil {
		err = json.Unmarshal(header, &r.Header)
	}
	if err == nil {
		r.upgrade()
		err = r.validate()
	}
	if err != nil {
		return damaged(err)
	}
	return nil
}

func (r *Reader) checkEntries() error {
	var alive timelines.Time
	for e, err := range r.scan {
		switch {
		case err != nil:
			return err
		case e.Kind == End:
			r.Ending = Ending(e.Word)
		case e.Kind == Input, e.Kind == Command && r.Team: // a member may record no inputs
			r.Last = e.At
		case e.Dated():
			alive = max(alive, e.At)
		}
	}
	if r.Ending == "" {
		r.Last = max(r.Last, alive)
	}
	return nil
}

// Start returns the real instant of time zero, or false if the run has not been given one.
func (r *Reader) Start() (time.Time, bool) { return r.start, !r.start.IsZero() }

// Entries yields the entries in order, and stops after an error.
func (r *Reader) Entries() iter.Seq2[Entry, error] {
	return func(yield func(Entry, error) bool) {
		r.scan(func(e Entry, err error) bool { return yield(e, explain(r.Path, err)) })
	}
}

// scan reads a page at a time, so that a slow reader holds up no writer.
func (r *Reader) scan(yield func(Entry, error) bool) {
	const pageSize = 512
	for done := int64(0); done < r.entries; done += pageSize {
		page, err := r.page(done, min(done+pageSize, r.entries))
		if err != nil {
			yield(Entry{}, damaged(err))
			return
		}
		for _, e := range page {
			if !yield(e, nil) {
				return
			}
		}
	}
}

func (r *Reader) page(after, last int64) ([]Entry, error) {
	rows, err := r.db.Query("SELECT kind, at, event, word, text, lo, hi, number, sum FROM entries WHERE seq > ? AND seq <= ? ORDER BY seq", after, last)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var page []Entry
	for seq := after + 1; seq <= last; seq++ {
		var e Entry
		var sum uint32
		if !rows.Next() || rows.Scan(&e.Kind, &e.At, &e.Event, &e.Word, &e.Text, &e.Known.Min, &e.Known.Max, &e.Number, &sum) != nil ||
			e.sum(seq) != sum || !r.holds(e) {
			return nil, cmp.Or(rows.Err(), fmt.Errorf("entry %d is missing or altered", seq))
		}
		page = append(page, e)
	}
	return page, nil
}

// Close lets go of the file.
func (r *Reader) Close() error { return r.db.Close() }

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
