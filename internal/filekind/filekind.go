// Package filekind tells from a file's content what kind of thing it is, and so which reader and core it is for.
package filekind

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/cuff/cuff/timelines/planfile"
	"github.com/cuff/cuff/timelines/requestfile"
	"github.com/cuff/cuff/timelines/source"
	"github.com/cuff/cuff/timelines/tasknet"
)

// Kind is what a file is meant as, sound or not, in the words of a message.
type Kind string

// The kinds. Whatever is none of the others counts as a plan, whose reader knows the most formats.
const (
	Plan     Kind = "a plan"
	Requests Kind = "a request file"
	Network  Kind = "a task network"
	Pipeline Kind = "a CPU pipeline"
	Journal  Kind = "a journal"
)

// File is a file that has been read.
type File struct {
	Path string
	Text []byte
	Kind Kind
}

// Read reads a file just once, for it may be a pipe.
func Read(path string) (File, error) {
	text, err := source.Read(path)
	return File{path, text, Of(text)}, err
}

const sqliteMagic = "SQLite format 3\x00"

// Of tells the kind of a file's content.
func Of(data []byte) Kind {
	kind := byKeys(data)
	// Those that are not valid YAML are told by a line such as "Requests:", which a cell may hold too.
	if (kind == Requests || kind == Network) && planfile.IsTable(data) {
		return Plan
	}
	return kind
}

func byKeys(data []byte) Kind {
	switch {
	case bytes.HasPrefix(data, []byte(sqliteMagic)):
		return Journal
	case tasknet.Is(data):
		return Network
	case requestfile.Is(data):
		return Requests
	case isPipeline(data):
		return Pipeline
	}
	return Plan
}

var chainsKey = regexp.MustCompile(`(?i)chains["']?\s*:`)

func isPipeline(data []byte) bool {
	text, err := source.Decode("", data)
	if err != nil || !strings.Contains(strings.ToLower(text), "chains") || !chainsKey.MatchString(text) { // spares a large plan a second parsing
		return false
	}
	doc, err := source.ParseYAML("", text)
	return err == nil && doc.Root().Has("nodes") && (doc.Root().Has("subchains") || doc.Root().Has("chains"))
}

// HoldsJournals reports whether a path is a directory, or is named or begins as a journal does.
// A journal may be too large to Read.
func HoldsJournals(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() { // a pipe can be read only once
		return err == nil && info.IsDir()
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // it was only read
	head, _ := io.ReadAll(io.LimitReader(file, int64(len(sqliteMagic))))
	return string(head) == sqliteMagic || strings.EqualFold(filepath.Ext(path), ".journal")
}
