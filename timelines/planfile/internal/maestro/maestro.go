// Package maestro reads the spacewalk procedures of NASA's Maestro as team
// plans. A procedure lists tasks and casts actors in their roles; each task is
// a file of its own, with a duration for each role and the steps.
package maestro

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

const (
	maxTasks  = 2000
	maxActors = 100
	maxRoles  = 16
	maxName   = 100
)

// Timing is what a procedure leaves unsaid.
type Timing struct {
	// Spread is the fraction by which a duration may run short or long.
	Spread float64
	// Delay is that of the radio between any two actors.
	Delay timelines.Bounds
	// Reaction, unless nil, is how long each actor may take to act on a prompt.
	Reaction *timelines.Time
}

// Detect reports whether a document is a procedure, or one of its tasks.
func Detect(doc *source.Document) bool {
	root := doc.Root()
	return !root.Has("activities") && (isProcedure(root) || root.Has("roles") && root.Has("steps"))
}

func isProcedure(root source.Node) bool {
	return root.Has("procedure_name") || root.Has("tasks") && root.Has("columns")
}

type reader struct {
	doc    *source.Document
	plan   *timelines.Plan
	timing Timing
	onRead func(path string)
	roster roster
	docs   []*source.Document // of the tasks
	tasks  map[string]*task   // by path; nil if the file is unusable
	// busy holds the ends of each actor's latest task.
	busy  map[timelines.AgentID][]timelines.EventID
	names map[string]int // the uses of each activity name, in lower case
	// bytes and values are the task text and the steps that have been read.
	bytes, values int
}

// Read returns the plan of a procedure, whose tasks it reads from the disk.
func Read(doc *source.Document, timing Timing, onRead func(path string)) (*timelines.Plan, timelines.Problems, error) {
	if !isProcedure(doc.Root()) {
		doc.Root().Errorf("this is one task of a Maestro procedure; give the file under procedures/ that lists it")
		return nil, nil, doc.Problems
	}
	r := reader{
		doc: doc, plan: timelines.New(doc.File), timing: timing, onRead: onRead,
		tasks: map[string]*task{}, busy: map[timelines.AgentID][]timelines.EventID{}, names: map[string]int{},
	}
	top := procedureShape.read(doc.Root())
	r.roster = readRoster(top["columns"])
	r.plan.Name, _ = top["procedure_name"].Text()
	entries, ok := top["tasks"].List()
	switch {
	case len(entries) > maxTasks:
		entries[maxTasks].Errorf("the procedure is past the limit of %d tasks", maxTasks)
		entries = nil
	case len(entries) == 0 && (ok || !top["tasks"].Present()):
		doc.Root().Errorf(`a procedure needs at least one entry under "tasks"`)
	}
	for _, entry := range entries {
		if !r.spent() && len(doc.Problems) < source.MaxProblems {
			r.readEntry(entry)
		}
	}
	if err := doc.Problems.Err(); err != nil {
		return nil, r.warnings(), err
	}
	r.link()
	return r.plan, r.warnings(), nil
}

// warnings returns those of the tasks. The procedure's own are in its document.
func (r *reader) warnings() (all timelines.Problems) {
	for _, doc := range r.docs {
		all = append(all, doc.Warnings[:min(len(doc.Warnings), source.MaxProblems-len(all))]...)
	}
	return all
}

// cast gives the actor of each role, by the role's name in lower case.
type cast map[string]string

// actor returns who is meant by a name, which is a role's or already an actor's.
func (c cast) actor(name string) string {
	name = strings.TrimSpace(name)
	return cmp.Or(c[strings.ToLower(name)], name)
}

func (r *reader) readEntry(entry source.Node) {
	before := len(r.doc.Problems)
	fields := entryShape.read(entry)
	file, ok := fields["file"].Name()
	if !ok {
		if len(r.doc.Problems) == before {
			entry.Errorf(`a task needs the key "file"`)
		}
		return
	}
	file = strings.ReplaceAll(file, `\`, "/")
	actors := cast{}
	casting, _ := fields["roles"].Entries()
	for _, e := range casting {
		name, ok := e.Value.Name()
		if len(name) > maxName {
			e.Value.Errorf("an actor's name is past the limit of %d bytes", maxName)
		} else if doubt := r.roster.doubt(name); ok && doubt != "" {
			e.Value.Warnf("the actor %s %s, and is taken for a person of that name", source.Quote(name), doubt)
		} else if !r.roster.has(name) && len(r.roster.names) < 3*maxActors {
			r.roster.names = append(r.roster.names, name)
		}
		actors[strings.ToLower(e.Key)] = name
	}
	sound := len(r.doc.Problems) == before
	if t := r.task(file, fields["file"]); t != nil && sound {
		for _, e := range casting {
			if !t.hasRole(e.Key) {
				e.Warnf("%s declares no role %s, so %s has no part in it", t.file, source.Quote(e.Key), actors.actor(e.Key))
			}
		}
		r.addTask(t, strings.TrimSuffix(file, path.Ext(file)), actors, entry)
	}
}

// addTask adds an activity for each role, to follow its actor's last task.
func (r *reader) addTask(t *task, name string, actors cast, entry source.Node) {
	var parts []part
	for _, role := range t.roles {
		actor := actors[strings.ToLower(role.name)]
		if actor == "" {
			entry.Errorf("no actor fills the role %s, which %s declares on line %d", source.Quote(role.name), t.file, role.pos.Line)
		} else if agent, ok := r.agent(actor, entry); ok {
			parts = append(parts, part{role: role, agent: agent})
		}
	}
	if len(parts) < len(t.roles) {
		return
	}
	lists := r.checklists(t, actors, parts)
	if r.spent() {
		entry.Errorf("the procedure is past the limit of %d MiB of text or %d values in its steps", maxBytes>>20, maxValues)
	}
	for i, p := range parts {
		id := r.plan.AddActivity(timelines.Activity{
			Name:  r.unique(name + "/" + r.plan.Agents[p.agent].Name),
			Title: actors.expand(t.title), Agent: p.agent, Steps: lists[i], Pos: entry.Pos(),
		}, r.timing.duration(p.duration))
		parts[i].start, parts[i].end = r.plan.Activities[id].Start, r.plan.Activities[id].End
	}
	r.follow(parts, entry.Pos())
	r.join(parts, entry.Pos())
}

func (r *reader) agent(name string, entry source.Node) (timelines.AgentID, bool) {
	id := slices.IndexFunc(r.plan.Agents, func(a timelines.Agent) bool { return strings.EqualFold(a.Name, name) })
	if id < 0 {
		if id = len(r.plan.Agents); id == maxActors {
			entry.Errorf("the procedure is past the limit of %d actors", maxActors)
			return timelines.NoAgent, false
		}
		r.plan.Agents = append(r.plan.Agents, timelines.Agent{Name: name, Kind: timelines.Human, Reaction: r.timing.reaction(), Pos: entry.Pos()})
	}
	return timelines.AgentID(id), true
}

// unique numbers a name from its second use on.
func (r *reader) unique(name string) string {
	key := strings.ToLower(name)
	if r.names[key]++; r.names[key] == 1 {
		return name
	}
	return r.unique(fmt.Sprintf("%s#%d", name, r.names[key]))
}
