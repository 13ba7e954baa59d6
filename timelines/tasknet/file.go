package tasknet

import (
	"regexp"
	"slices"
	"strings"

	"github.com/cuff/cuff/internal/addressbook"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// version is the value of the key "format".
const version = 1

// Limits on the size of a file.
const (
	maxBytes  = 1 << 20
	maxAgents = 64
	// maxItems caps the tasks, and each list or mapping within one.
	maxItems = 100
	maxLinks = maxAgents * maxAgents
	maxName  = 64
)

var (
	tasksKey  = regexp.MustCompile(`(?mi)^\{?\s{0,4}["']?tasks["']?\s*:`)
	agentsKey = regexp.MustCompile(`(?mi)^\s{0,4}["']?agents["']?\s*:`)
	// otherKeys mark plans, request files, and Maestro procedures, which have tasks too.
	otherKeys = []string{"activities", "events", "constraints", "requests", "procedure_name", "columns"}
	fileKeys  = []string{"format", "name", "agents", "links", "cycle", "rounds", "readings", "limits", "background", "asleep", "world", "tasks", "keys", "addresses"}
	ownKeys   = []string{"agents", "format", "world", "cycle", "limits"}
)

// Is reports whether data is meant as a task network, sound or not.
func Is(data []byte) bool {
	text, err := source.Decode("", data)
	if err != nil || !strings.Contains(strings.ToLower(text), "tasks") { // spares a large plan a second parsing
		return false
	}
	doc, err := source.ParseYAML("", text)
	if err != nil {
		return tasksKey.MatchString(text) && agentsKey.MatchString(text)
	}
	has := doc.Root().Has
	return has("tasks") && slices.ContainsFunc(ownKeys, has) && !slices.ContainsFunc(otherKeys, has)
}

// Parse is Read without the warnings.
func Parse(file string, data []byte) (*Network, error) {
	network, _, err := Read(file, data)
	return network, err
}

// Read reads the YAML or JSON form that docs/task-networks.md describes, and returns
// any warnings. An error is a timelines.Problems that lists all that is wrong with the file.
func Read(file string, data []byte) (*Network, timelines.Problems, error) {
	if len(data) > maxBytes {
		return nil, nil, timelines.Problems{{File: file, Cause: "the file is past the limit of 1 MiB for a task network"}}
	}
	doc, err := source.DecodeYAML(file, data)
	if err != nil {
		return nil, nil, err
	}
	r := reader{doc: doc, net: &Network{File: file}}
	r.read(doc.Root())
	if err := doc.Problems.Err(); err != nil {
		return nil, doc.Warnings, err
	}
	return r.net, doc.Warnings, nil
}

type reader struct {
	doc *source.Document
	net *Network
	// agents and tasks are the names declared, in the order of their IDs.
	agents, tasks []string
	// readings are charge, temperature and those declared.
	readings []string
}

func (r *reader) read(root source.Node) {
	if !root.IsMapping() || !root.Has("tasks") && slices.ContainsFunc(otherKeys, root.Has) {
		root.Errorf("this is not a task network: expected YAML or JSON with the keys agents and tasks")
		return
	}
	top := root.Fields("a task network", fileKeys...)
	if format, ok := top.Get("format").Int(); ok && format != version {
		r.doc.Problems = nil // another format's keys are not mistakes
		top.Get("format").Errorf("the file is in format %d, and this version of cuff reads only format %d", format, version)
		return
	}
	net := r.net
	net.Name, _ = top.Get("name").Text()
	r.team(top.Need("agents"))
	r.links(top.Get("links"))
	addressbook.Read(r.doc, top.Get("addresses"), top.Get("keys"), r.agents) // only for its mistakes: they are no part of the network
	net.Cycle = cycle(top.Get("cycle"))
	rounds, _ := top.Get("rounds").Choice(string(Once), string(Repeat))
	net.Rounds = Rounds(rounds)
	r.declareReadings(top.Get("readings"))
	limits := top.Get("limits").Fields("the limits", "min_charge", "max_temperature")
	net.Limits = Limits{
		number(limits.Get("min_charge"), 0, 99, DefaultMinCharge),
		number(limits.Get("max_temperature"), -maxReading, maxReading, DefaultMaxTemperature),
	}
	net.Background = r.rates(top.Get("background").Fields("the rates", r.readings...))
	if net.Asleep = net.Background; top.Get("asleep").Present() {
		net.Asleep = r.rates(top.Get("asleep").Fields("the rates", r.readings...))
	}
	net.World = world(top.Get("world"))
	r.readTasks(top.Need("tasks"))
}

var agentName = regexp.MustCompile(`^[\pL\pN_-]+$`)

func (r *reader) team(n source.Node) {
	list, ok := n.Entries()
	if ok && len(list) == 0 {
		n.Errorf("a task network needs at least one agent")
	}
	for _, e := range capped(n, list, maxAgents) {
		switch Who(strings.ToLower(e.Key)) {
		case Leader, EachRover, EveryAgent:
			r.doc.Problems.Addf(r.doc.File, e.Pos, "an agent cannot be called %s, which has a meaning of its own under \"who\"", source.Quote(e.Key))
		}
		if !agentName.MatchString(e.Key) || len(e.Key) > maxName {
			r.doc.Problems.Addf(r.doc.File, e.Pos, "an agent's name must be from 1 to %d letters, digits, - and _", maxName)
		}
		kind, _ := e.Value.Choice(string(Rover), string(Base))
		r.agents = append(r.agents, e.Key)
		r.net.Agents = append(r.net.Agents, Agent{e.Key, Kind(kind), e.Pos})
	}
}

func (r *reader) links(n source.Node) {
	list, _ := n.List()
	known := map[Link]bool{}
	for _, item := range capped(n, list, maxLinks) {
		names := item.Names(nil)
		if len(names) < 2 {
			item.Errorf("expected two agents or more in links, such as [base, rover1]")
		}
		var joined []timelines.AgentID
		for _, name := range capped(item, names, maxAgents) {
			if id, ok := find(name, "agent", r.agents); ok && slices.Contains(joined, timelines.AgentID(id)) {
				item.Errorf("a link must join two different agents")
			} else if ok {
				joined = append(joined, timelines.AgentID(id))
			}
		}
		for i, a := range joined {
			for _, b := range joined[i+1:] {
				if link := (Link{min(a, b), max(a, b)}); !known[link] {
					known[link], r.net.Links = true, append(r.net.Links, link)
				}
			}
		}
	}
}

// declareReadings reads a list of names, or names with the values at which a simulated machine starts.
func (r *reader) declareReadings(n source.Node) {
	r.readings = []string{string(Charge), string(Temperature)}
	declare := func(name string, pos timelines.Pos, initial float64) {
		switch name = strings.ToLower(name); {
		case name == string(Charge) || name == string(Temperature):
			r.doc.Problems.Addf(r.doc.File, pos, "every machine has the reading %s; name only the others here", name)
		case name == string(Team) || !commandName.MatchString(name) || len(name) > maxName:
			r.doc.Problems.Addf(r.doc.File, pos, "%s cannot name a reading: expected up to %d ASCII letters and digits, with - _ or . between them, and not \"team\"", source.Quote(name), maxName)
		case !slices.Contains(r.readings, name):
			r.readings = append(r.readings, name)
			r.net.Readings = append(r.net.Readings, Reading{name, initial})
		}
	}
	if n.IsMapping() {
		entries, _ := n.Entries()
		for _, e := range capped(n, entries, maxItems) {
			declare(e.Key, e.Pos, number(e.Value, -maxOther, maxOther, 0))
		}
		return
	}
	for _, item := range capped(n, n.OneOrMore(), maxItems) {
		if name, ok := item.Name(); ok {
			declare(name, item.Pos(), 0)
		}
	}
}

func cycle(n source.Node) Cycle {
	f := n.Fields("the cycle", "period", "awake")
	c := Cycle{Period: length(f.Get("period"), DefaultPeriod)}
	c.Awake = length(f.Get("awake"), min(DefaultAwake, c.Period))
	source.WarnOfUnits(f.Get("period"), f.Get("awake"))
	if c.Awake > c.Period {
		f.Get("awake").Errorf("the agents cannot be awake for longer than the period, which is %s", c.Period)
	}
	return c
}

func world(n source.Node) World {
	f := n.Fields("the world", "width", "height", "obstacles", "sun", "sun_rate", "goal", "deviation")
	w := World{
		Width:     number(f.Get("width"), 6, 100, 24),
		Height:    number(f.Get("height"), 6, 100, 14),
		Obstacles: number(f.Get("obstacles"), 0, 0.5, 0.08),
		Sun:       number(f.Get("sun"), 0, 180, 60),
		SunRate:   number(f.Get("sun_rate"), 0, 180, 0.5),
		Deviation: number(f.Get("deviation"), 0.5, 20, 2),
	}
	x, y := f.Get("goal").Pair("a place in metres, such as [20, 7]")
	w.Goal = Place{number(x, 0, w.Width, w.Width-3), number(y, 0, w.Height, w.Height/2)}
	return w
}
