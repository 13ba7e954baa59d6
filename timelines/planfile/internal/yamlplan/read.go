// Package yamlplan reads and writes the YAML form of a plan, of which JSON is a
// special case. docs/plans.md describes the form.
package yamlplan

import (
	_ "embed"
	"slices"
	"strings"

	"github.com/cuff/cuff/internal/addressbook"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/claimfile"
	"github.com/cuff/cuff/timelines/internal/linkfile"
	"github.com/cuff/cuff/timelines/source"
)

// version is the value of the key "format".
const version = 1

// Schema is the JSON Schema of the form.
//
//go:embed plan.schema.json
var Schema string

// The keys of each kind of mapping. Schema must list the same.
var (
	planKeys       = []string{"format", "name", "deadline", "clock_error", "self", "agents", "links", "capacities", "activities", "events", "constraints", "clusters", "keys", "addresses"}
	agentKeys      = []string{"kind", "reaction"}
	linkKeys       = linkfile.Keys
	activityKeys   = []string{"name", "title", "agent", "duration", "contingent", "delay", "observable", "awaited", "after", "interlock", "claims", "alongside", "start", "end", "contract", "steps", "drive", "drill", "move"}
	eventKeys      = []string{"name", "agent", "hidden", "aliases"}
	constraintKeys = []string{"from", "to", "min", "max", "contingent", "delay", "observable", "interlock", "contract", "role", "basis", "promise", "awaited", "lag"}
)

// maxHints caps the searches for a near match, each of which scans the plan.
const maxHints = 5

type reader struct {
	doc        *source.Document
	plan       *timelines.Plan
	warnings   timelines.Problems
	agents     map[string]timelines.AgentID // by lower-case name
	index      *timelines.Index
	capacities claimfile.Table
	// When a declaration is unreadable, an unknown name is no news.
	lostAgents, lostEvents bool
	isShare                bool
	misses                 map[miss]string // the messages that have a near match
}

type miss struct{ kind, name string }

// Read returns the plan, not yet validated, and warnings. Beside an error it
// may return the part of the plan that was sound.
func Read(doc *source.Document) (*timelines.Plan, timelines.Problems, error) {
	if !doc.Root().IsMapping() {
		doc.Root().Errorf("this is not a plan: expected RMPL, GraphML, or YAML or JSON with keys such as activities and constraints")
		return nil, nil, doc.Problems
	}
	top := doc.Root().Fields("a plan", planKeys...)
	if format, ok := top.Get("format").Int(); ok && format != version {
		doc.Problems = nil // another format's keys are not mistakes
		top.Get("format").Errorf("the plan is in format %d, and this version of cuff reads only format %d", format, version)
		return nil, nil, doc.Problems
	}
	r := reader{
		doc: doc, plan: timelines.New(doc.File),
		agents: map[string]timelines.AgentID{}, misses: map[miss]string{},
		lostAgents: top.Excused("agents"), lostEvents: top.Excused("activities") || top.Excused("events"),
	}
	r.read(top)
	return r.plan, r.warnings, doc.Problems.Err()
}

func (r *reader) read(top source.Fields) {
	r.plan.Name, _ = top.Get("name").Text()
	r.readAgents(top.Get("agents"))
	self := r.agent(top.Get("self"))
	r.isShare = self != timelines.NoAgent
	r.plan.Links = linkfile.Read(r.doc, top.Get("links"), linkfile.Agents{Count: len(r.plan.Agents), Has: r.isAgent, Find: r.agent})
	r.readClockError(top.Get("clock_error"))
	r.checkAddresses(top)
	r.capacities.Declare(top)
	activities := r.declare(top.Get("activities"), top.Get("events"))
	r.plan.Capacities = r.capacities.Capacities
	for id, f := range activities {
		r.addTiming(&r.plan.Activities[id], f)
	}
	for n := range top.Get("constraints").Items() {
		if r.readConstraint(n); len(r.plan.Constraints) > timelines.MaxConstraints {
			break // Validate says so
		}
	}
	for n := range top.Get("clusters").Items() {
		r.readCluster(n)
	}
	r.assignAgents()
	r.addDeadline(top.Get("deadline"), self)
	r.capacities.WarnOfSlips()
	// Whether each peer's event has its cause can be judged only of the whole plan.
	if len(r.doc.Problems) == 0 {
		r.plan.Self = self
		r.warnOfIdleInterlocks()
	}
}

func (r *reader) readAgents(n source.Node) {
	entries, ok := n.Entries()
	r.lostAgents = r.lostAgents || n.Present() && !ok
	for _, e := range entries {
		f := e.Value.Fields("an agent", agentKeys...)
		a := timelines.Agent{Name: e.Key, Kind: timelines.Robot, Pos: e.Pos}
		if kind, ok := f.Get("kind").Choice(string(timelines.Human), string(timelines.Rover), string(timelines.Arm), string(timelines.Robot)); ok {
			a.Kind = timelines.AgentKind(kind)
		}
		a.Reaction, _ = f.Get("reaction").Time()
		r.agents[strings.ToLower(a.Name)] = timelines.AgentID(len(r.plan.Agents))
		r.plan.Agents = append(r.plan.Agents, a)
	}
}

func (r *reader) readClockError(n source.Node) {
	switch skew, ok := n.Time(); {
	case !ok:
	case skew < 0 || !skew.Finite():
		n.Errorf("clock_error must be finite and not negative")
	case len(r.plan.Agents) < 2 && !r.lostAgents:
		n.Warnf("clock_error does nothing here: it dates facts between agents, and the plan names no team")
	default:
		r.plan.ClockError = &skew
	}
}

// checkAddresses finds their mistakes with the plan's. They are no part of it, and whoever flies it reads them anew.
func (r *reader) checkAddresses(top source.Fields) {
	var team []string
	if len(r.plan.Agents) > 1 && !r.lostAgents {
		for _, a := range r.plan.Agents {
			team = append(team, a.Name)
		}
	}
	addressbook.Read(r.doc, top.Get("addresses"), top.Get("keys"), team)
}

func (r *reader) isAgent(name string) bool {
	_, known := r.agents[strings.ToLower(name)]
	return known
}

// agent returns the agent that n names, or NoAgent.
func (r *reader) agent(n source.Node) timelines.AgentID {
	name, ok := n.Name()
	if id, known := r.agents[strings.ToLower(name)]; known {
		return id
	}
	switch {
	case !ok || r.lostAgents:
	case len(r.agents) == 0:
		n.Errorf(`unknown agent %s: the plan declares none under "agents"`, source.Quote(name))
	default:
		r.unknown(n, miss{"agent", name}, func() string {
			var names []string
			for _, a := range r.plan.Agents {
				names = append(names, a.Name)
			}
			return "unknown agent " + source.Quote(name) + timelines.Suggest(name, names)
		})
	}
	return timelines.NoAgent
}

// event returns the event that n names, or NoEvent.
func (r *reader) event(n source.Node) timelines.EventID {
	name, ok := n.Name()
	if !ok {
		return timelines.NoEvent
	}
	id, ok := r.index.Lookup(name)
	if !ok && !r.lostEvents {
		r.unknown(n, miss{"event", name}, func() string {
			if slices.Contains([]string{"end", "finish", "done", "deadline"}, strings.ToLower(name)) {
				return "unknown event " + source.Quote(name) + `; to bound the whole plan, write "deadline: TIME" at its top`
			}
			_, err := r.index.Find(name)
			return err.Error()
		})
	}
	return id
}

// unknown reports an undeclared name, with the costly message of explain for the first few.
func (r *reader) unknown(n source.Node, m miss, explain func() string) {
	message, ok := r.misses[m]
	switch {
	case ok:
	case len(r.misses) < maxHints:
		message = explain()
		r.misses[m] = message
	default:
		message = "unknown " + m.kind + " " + source.Quote(m.name)
	}
	n.Errorf("%s", message)
}
