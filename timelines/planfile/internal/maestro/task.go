package maestro

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

const (
	maxTaskSize = 1 << 20
	// These bound a whole procedure, in which a task counts each time that it is used.
	maxBytes  = 32 << 20
	maxValues = 1_000_000
)

type task struct {
	file, title string
	roles       []role
	steps       source.Node
}

type role struct {
	name             string
	duration, offset timelines.Time
	pos              timelines.Pos
}

func (r *reader) spent() bool { return r.bytes > maxBytes || r.values > maxValues }

// task returns the task that a procedure names at a node, or nil after adding a problem.
func (r *reader) task(name string, at source.Node) *task {
	project := filepath.Join(filepath.Dir(r.doc.File), "..")
	file := filepath.Join(project, "tasks", name)
	if t, known := r.tasks[file]; known {
		return t
	}
	if cause := vet(project, name, file); cause != "" {
		at.Errorf("the task file %s %s", source.Quote(name), cause)
		return nil
	}
	r.onRead(file)
	t, err := r.readTask(file)
	problems, _ := errors.AsType[timelines.Problems](err)
	r.doc.Problems = append(r.doc.Problems, problems...)
	if r.spent() {
		at.Errorf("the task files are past the limit of %d MiB in all", maxBytes>>20)
		t = nil
	}
	r.tasks[file] = t
	return t
}

// vet says why a task's file may not be read, or returns "".
func vet(project, name, file string) string {
	const outside = "is outside the project's folder"
	if strings.HasPrefix(name, "/") || !filepath.IsLocal(filepath.Join("tasks", name)) {
		return outside
	}
	info, err := os.Stat(file)
	switch {
	case errors.Is(err, os.ErrNotExist):
		return "is not in " + filepath.Join(project, "tasks")
	case err != nil:
		return "cannot be read: " + errors.Unwrap(err).Error()
	case !within(project, file):
		return outside
	case !info.Mode().IsRegular():
		return "is not a plain file"
	case info.Size() > maxTaskSize:
		return "is past the limit of 1 MiB"
	}
	return ""
}

// within reports whether a file is still in a folder once all links are followed.
func within(folder, file string) bool {
	var resolved [2]string
	for i, p := range []string{folder, file} {
		p, err := filepath.EvalSymlinks(p)
		if err == nil && !filepath.IsAbs(p) {
			var here string
			if here, err = os.Getwd(); err == nil {
				here, err = filepath.EvalSymlinks(here)
			}
			p = filepath.Join(here, p)
		}
		if err != nil {
			return false
		}
		resolved[i] = p
	}
	rel, err := filepath.Rel(resolved[0], resolved[1])
	return err == nil && filepath.IsLocal(rel)
}

func (r *reader) readTask(file string) (*task, error) {
	data, err := source.Read(file)
	if err != nil {
		return nil, err
	}
	r.bytes += len(data)
	doc, err := source.DecodeYAML(file, data)
	if err != nil {
		return nil, err
	}
	r.docs = append(r.docs, doc)
	top := taskShape.read(doc.Root())
	t := &task{file: file, steps: top["steps"]}
	t.title, _ = top["title"].Text()
	for n := range top["roles"].Items() {
		if len(t.roles) == maxRoles {
			n.Errorf("the task is past the limit of %d roles", maxRoles)
			break
		}
		t.readRole(n)
	}
	if len(t.roles) == 0 && len(doc.Problems) == 0 {
		doc.Root().Errorf(`a task needs at least one entry under "roles"`)
	}
	if err := doc.Problems.Err(); err != nil {
		return nil, err
	}
	return t, nil
}

func (t *task) hasRole(name string) bool {
	return slices.ContainsFunc(t.roles, func(r role) bool { return strings.EqualFold(r.name, name) })
}

func (t *task) readRole(n source.Node) {
	fields := roleShape.read(n)
	name, ok := fields["name"].Name()
	switch {
	case n.IsMapping() && !fields["name"].Present():
		n.Errorf(`a role needs the key "name"`)
	case !ok:
	case t.hasRole(name):
		n.Errorf("the role %s is declared twice", source.Quote(name))
	default:
		role := role{name: name, pos: n.Pos()}
		if d := fields["duration"]; !undecided(d) {
			f := d.Fields(durationShape.what, durationShape.keys...)
			role.duration = length(f)
			role.offset = length(f.Get("offset").Fields("an offset", "hours", "minutes", "seconds"))
		}
		if role.duration < 0 {
			fields["duration"].Errorf("a duration cannot be negative")
		} else if role.duration == 0 {
			n.Warnf("the role %s has no duration, so it takes no time", source.Quote(name))
		}
		t.roles = append(t.roles, role)
	}
}

// undecided reports whether a value is absent, empty or "TBD".
func undecided(n source.Node) bool {
	if n.IsMapping() || n.IsList() {
		return false
	}
	if !n.Present() || n.Listable() {
		return true
	}
	return strings.EqualFold(n.Spelt(), "TBD")
}

func length(f source.Fields) (total timelines.Time) {
	for key, unit := range map[string]timelines.Time{"hours": timelines.Hour, "minutes": timelines.Minute, "seconds": timelines.Second} {
		n := f.Get(key)
		if undecided(n) {
			continue
		}
		count, _ := n.Float()
		if t := timelines.Seconds(count * unit.Seconds()); max(t, -t) > timelines.MaxTime {
			n.Errorf("this is past the limit of %s seconds", timelines.MaxTime.Number())
		} else {
			total += t
		}
	}
	return total
}
