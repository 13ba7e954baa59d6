// Package outfile writes the files that commands make, and never over a journal or a user's own plan.
package outfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/cuff/cuff/internal/filekind"
)

// Same reports whether two paths are of one regular file.
func Same(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	return errFirst == nil && errSecond == nil && first.Mode().IsRegular() && os.SameFile(first, second)
}

// isJournal reports whether a path is that of a journal, or of a file that SQLite keeps beside one.
func isJournal(path string) bool {
	for _, suffix := range []string{"-wal", "-shm", "-lock"} {
		path = strings.TrimSuffix(path, suffix)
	}
	info, err := os.Stat(path)
	return err == nil && !info.IsDir() && filekind.HoldsJournals(path)
}

// Replace writes a file whole or not at all.
func Replace(path string, data []byte) error {
	if isJournal(path) {
		return fmt.Errorf("%s belongs to a journal, and is not overwritten", path)
	}
	old, err := os.Stat(path)
	mode, target := fs.FileMode(0o644), path
	if err == nil {
		if !old.Mode().IsRegular() { // a pipe or a device must stay what it is
			return os.WriteFile(path, data, mode)
		}
		if target, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
		mode = old.Mode().Perm()
	}
	draft := filepath.Join(filepath.Dir(target), ".cuff-"+rand.Text())
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err == nil {
		defer func() { _ = os.Remove(draft) }() // it is gone already if all went well
		_, err = file.Write(data)
		if err = cmp.Or(err, file.Sync(), file.Close()); err == nil {
			err = os.Rename(draft, target)
		}
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, cmp.Or(errors.Unwrap(err), err))
	}
	return nil
}
