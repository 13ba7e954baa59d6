package requestfile

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/claimfile"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/source"
)

// loneAgent names the agent of a file that declares none.
const loneAgent = "rover"

// agentKeys stand under each agent, or at the top of a file with no "agents".
var agentKeys = []string{"kind", "battery", "peak_power", "sleep", "data"}

func (r *reader) readAgents(top source.Fields) {
	declared := r.agents.declared(top)
	if len(declared) == 0 {
		r.lone = true
		r.readAgent(loneAgent, "", top)
		return
	}
	for _, key := range agentKeys {
		top.Get(key).Errorf(`in a file with "agents", %q belongs under each agent`, key)
	}
	for _, e := range declared {
		prefix := ""
		if len(declared) > 1 {
			prefix = e.Key + " "
		}
		r.readAgent(e.Key, prefix, e.Value.Fields("an agent", agentKeys...))
	}
}

// readAgent puts a prefix before the names of the agent's own resources.
func (r *reader) readAgent(name, prefix string, f source.Fields) {
	kind, _ := f.Get("kind").Choice(string(timelines.Human), string(timelines.Rover), string(timelines.Arm), string(timelines.Robot))
	a := resource.Agent{Name: name, Kind: cmp.Or(timelines.AgentKind(kind), timelines.Robot), Battery: resource.None, Power: resource.None}
	store := resource.LevelID(resource.None)
	if n := f.Get("battery"); n.Present() {
		a.Battery = r.addLevel(n, readBattery(prefix+"battery", n))
	}
	if n := f.Get("data"); n.Present() {
		store = r.addLevel(n, readStore(prefix+"data", n))
	}
	if n := f.Get("peak_power"); n.Present() {
		a.Power = resource.CapacityID(r.capacities.Add(n, prefix+"peak power", amount(n, 0), claimfile.Power))
	}
	if n := f.Get("sleep"); n.Present() {
		a.Sleep = r.readSleep(n)
	}
	r.agents.add(name)
	r.problem.Agents, r.stores = append(r.problem.Agents, a), append(r.stores, store)
}

// agent reads the key "agent", which is needed only if there are several.
func (r *reader) agent(f source.Fields) resource.AgentID {
	if len(r.problem.Agents) > 1 {
		f.Need("agent")
	}
	id, _ := r.agents.read(f.Get("agent"))
	return resource.AgentID(id)
}

func readBattery(name string, n source.Node) resource.Level {
	f := n.Fields("a battery", "capacity", "initial", "minimum", "source")
	l := unlimited(name, "Wh", resource.Energy)
	l.Ceiling = amount(f.Need("capacity"), maxNumber)
	l.Initial, l.Min = amount(f.Get("initial"), l.Ceiling), amount(f.Get("minimum"), 0)
	l.Drift = drift(f.Get("source"), "[from, watts]")
	return l
}

func readStore(name string, n source.Node) resource.Level {
	f := n.Fields("a data store", "capacity", "initial", "unit")
	unit, _ := f.Get("unit").Text()
	l := unlimited(name, cmp.Or(unit, "Mbit"), resource.Data)
	l.Floor, l.Max, l.Initial = 0, amount(f.Need("capacity"), maxNumber), amount(f.Get("initial"), 0)
	return l
}

func (r *reader) readSleep(n source.Node) *resource.Sleep {
	f := n.Fields("sleep", "wakeup", "shutdown", "min_awake", "min_sleep", "awake_watts", "starts", "rested", "forced")
	s := &resource.Sleep{Watts: amount(f.Get("awake_watts"), 0)}
	s.Wakeup, _ = length(f.Get("wakeup"))
	s.Shutdown, _ = length(f.Get("shutdown"))
	s.MinAwake, _ = length(f.Get("min_awake"))
	s.MinSleep, _ = length(f.Get("min_sleep"))
	s.Rested, _ = length(f.Get("rested"))
	starts, _ := f.Get("starts").Choice("awake", "asleep")
	if s.StartsAwake = starts == "awake"; s.StartsAwake {
		f.Get("rested").Errorf(`"rested" is only for an agent that starts asleep`)
		if s.Shutdown > r.problem.Horizon {
			f.Get("shutdown").Errorf("the agent starts awake, and cannot shut down by the horizon")
		}
	}
	for _, item := range ranges(f.Get("forced")) {
		b, ok := r.span(item.Ends("[from, to]"))
		if ok && s.StartsAwake && b.Min < max(s.MinAwake, s.Shutdown, timelines.Second) {
			item.Errorf("the agent starts awake, and cannot be asleep by %s", b.Min)
		}
		if b.Width() > 0 {
			s.Forced = append(s.Forced, b)
		}
	}
	slices.SortFunc(s.Forced, byStart)
	return s
}

func byStart(a, b resource.Bounds) int { return cmp.Compare(a.Min, b.Min) }

// span reads a range of the problem's time. An absent or infinite end is the start or the horizon.
func (r *reader) span(from, to source.Node) (resource.Bounds, bool) {
	before := len(r.doc.Problems)
	var b resource.Bounds
	if t, ok := from.Time(); ok && t != -timelines.Inf {
		b.Min, _ = length(from)
	}
	b.Max = max(b.Min, r.problem.Horizon)
	if t, ok := to.Time(); ok && t < b.Min {
		to.Errorf("the range ends at %s, before it starts at %s", t, b.Min)
	} else if ok && t.Finite() {
		b.Max = t
	}
	if !from.Present() && !to.Present() || len(r.doc.Problems) > before {
		return resource.Bounds{}, false
	}
	source.WarnOfUnits(from, to)
	r.warnOfElapsed(from, to)
	return b, true
}
