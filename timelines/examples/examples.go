// Package examples holds the plans, request files, task networks and pipelines that are built into cuff.
package examples

import (
	"embed"
	"fmt"
	"io/fs"
	"path"
	"strings"

	"github.com/cuff/cuff/timelines"
)

//go:embed pipelines plans requests robots tasks
var files embed.FS

// Kind says what an example is, and so which commands take it. Each kind has a folder of that name.
type Kind string

// The kinds of example.
const (
	Plan     Kind = "plans"
	Requests Kind = "requests"
	Tasks    Kind = "tasks"
	Pipeline Kind = "pipelines"
)

// Example is one file. Its first line is a comment that says what it shows.
type Example struct {
	Name, File, Summary string
	Kind                Kind
	Text                []byte
}

// Robot returns the file of the program that can be a task network's machines, if the example has one.
func (e Example) Robot() (file string, text []byte) {
	text, err := files.ReadFile("robots/" + e.Name + ".sh")
	if err != nil {
		return "", nil
	}
	return e.Name + ".sh", text
}

// All returns the examples in order of kind, and then of name.
func All() []Example {
	var all []Example
	var paths []string
	for _, kind := range []Kind{Plan, Requests, Tasks, Pipeline} {
		some, _ := fs.Glob(files, string(kind)+"/*") // the pattern is sound, and embedded files always read
		paths = append(paths, some...)
	}
	for _, p := range paths {
		text, _ := files.ReadFile(p)
		first, _, _ := strings.Cut(string(text), "\n")
		file := path.Base(p)
		all = append(all, Example{strings.TrimSuffix(file, path.Ext(file)), file, strings.Trim(first, "#; \r"), Kind(path.Dir(p)), text})
	}
	return all
}

// Find returns an example by its name or its file's.
func Find(name string) (Example, error) {
	var names []string
	for _, e := range All() {
		if strings.EqualFold(name, e.Name) || strings.EqualFold(name, e.File) {
			return e, nil
		}
		names = append(names, e.Name)
	}
	return Example{}, fmt.Errorf("unknown example %q%s", name, timelines.Suggest(name, names))
}
