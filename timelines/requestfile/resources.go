package requestfile

import (
	"math"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/claimfile"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/source"
)

// reader holds the resources that a document declares, and reads constraints that
// name them. It adds mistakes to the document, and its results are sound only if that has none.
type reader struct {
	problem  *resource.Problem
	warnings timelines.Problems
	// inSeconds says that the horizon is a bare number, so that other times may well be.
	inSeconds bool
	// lone says that the file declares no agents.
	lone bool

	doc                                     *source.Document
	capacities                              claimfile.Table
	agents, levels, states, heaters, passes names
	stores                                  []resource.LevelID // each agent's data, or None
	values                                  []stateValues
}

// stateValues are those that a state may have. Unless the file lists them, any will do.
type stateValues struct {
	names
	listed bool
}

// fileKeys are those of the top level.
var fileKeys = slices.Concat([]string{"format", "name", "requests", "horizon", "day", "clock", "agents", "links", "capacities", "levels", "states", "heaters"}, agentKeys)

// newReader reads the horizon, agents and resources from the top level.
func newReader(doc *source.Document, top source.Fields, legacy bool) *reader {
	r := &reader{
		problem: &resource.Problem{File: doc.File, Legacy: legacy}, doc: doc, capacities: claimfile.Table{Whole: legacy},
		agents: names{kind: "agent", key: "agents"},
		levels: names{kind: "level", key: "levels"}, states: names{kind: "state", key: "states"},
		heaters: names{kind: "heater", key: "heaters"}, passes: names{kind: "kind of pass"},
	}
	r.problem.Horizon = positive(top.Need("horizon"), "the horizon", timelines.MaxTime)
	r.problem.Day = positive(top.Get("day"), "a day", 24*timelines.Hour)
	r.inSeconds = digits.MatchString(top.Get("horizon").Spelt())
	r.problem.Clock = r.timesOfDay(top.Get("clock"))[0]
	r.readAgents(top)
	r.readLinks(top.Get("links"))
	r.capacities.Declare(top)
	for _, e := range r.levels.declared(top) {
		r.readLevel(e)
	}
	for _, e := range r.states.declared(top) {
		r.readState(e)
	}
	for _, e := range r.heaters.declared(top) {
		r.readHeater(e)
	}
	return r
}

func (r *reader) warnf(pos timelines.Pos, format string, args ...any) {
	r.warnings.Addf(r.doc.File, pos, format, args...)
}

// listCapacities comes last, since each new name that is claimed adds a unit resource.
func (r *reader) listCapacities() {
	kinds := map[claimfile.Origin]resource.CapacityKind{claimfile.Claimed: resource.Unit, claimfile.Declared: resource.Shared, claimfile.Power: resource.PeakPower}
	for id, c := range r.capacities.Capacities {
		r.problem.Capacities = append(r.problem.Capacities, resource.Capacity{Name: c.Name, Kind: kinds[r.capacities.Origins[id]], Limit: c.Limit})
	}
}

func (r *reader) addLevel(at source.Node, l resource.Level) resource.LevelID {
	id := r.levels.add(l.Name)
	if id < len(r.problem.Levels) {
		at.Errorf("the name %s is taken by an agent's battery or data", source.Quote(l.Name))
	} else {
		r.problem.Levels = append(r.problem.Levels, l)
	}
	if least, most := max(l.Min, l.Floor), min(l.Max, l.Ceiling); least > most {
		at.Errorf("%s has no room: its lower limit %g is above its upper limit %g", source.Quote(l.Name), least, most)
	} else if l.Initial < l.Floor || l.Initial > l.Ceiling || l.Kind == resource.Data && l.Initial > l.Max {
		at.Errorf("%s cannot start at %g, which is outside its range", source.Quote(l.Name), l.Initial)
	} else if l.Initial < least || l.Initial > most {
		r.warnf(at.Pos(), "%s starts at %g, which is past its limit already", source.Quote(l.Name), l.Initial)
	}
	return resource.LevelID(id)
}

func unlimited(name, unit string, kind resource.LevelKind) resource.Level {
	inf := math.Inf(1)
	return resource.Level{Name: name, Unit: unit, Kind: kind, Min: -inf, Max: inf, Floor: -inf, Ceiling: inf}
}

func (r *reader) readLevel(e source.Entry) {
	f := e.Value.Fields("a level", "unit", "initial", "min", "max", "floor", "ceiling", "drift")
	unit, _ := f.Get("unit").Text()
	l := unlimited(e.Key, unit, resource.General)
	l.Min, l.Max = number(f.Get("min"), l.Min), number(f.Get("max"), l.Max)
	l.Floor, l.Ceiling = number(f.Get("floor"), l.Floor), number(f.Get("ceiling"), l.Ceiling)
	l.Initial = number(f.Need("initial"), min(max(0, l.Min, l.Floor), l.Max, l.Ceiling))
	l.Drift = drift(f.Get("drift"), "[from, change in an hour]")
	r.addLevel(e.Value, l)
}

// readState takes the initial value alone, or a mapping that also lists the others.
func (r *reader) readState(e source.Entry) {
	initial, values := e.Value, stateValues{names: names{kind: "value"}}
	if e.Value.IsMapping() {
		f := e.Value.Fields("a state", "initial", "values")
		initial = f.Need("initial")
		for _, n := range nameList(f.Get("values"), func(string) bool { return f.Get("values").IsList() || strings.ContainsAny(initial.Spelt(), ",;") }) {
			if value, ok := n.Name(); ok {
				values.add(value)
				values.listed = true
			}
		}
	}
	value, _ := values.value(initial)
	if r.states.add(e.Key) == len(r.values) {
		r.problem.States, r.values = append(r.problem.States, resource.State{Name: e.Key, Initial: value}), append(r.values, values)
	}
}

func (v *stateValues) value(n source.Node) (string, bool) {
	value, ok := n.Name()
	if ok && v.listed {
		_, ok = v.find(value, n)
	}
	if !ok {
		return "", false
	}
	return v.firstSpelling(value, n), true
}

func (r *reader) readHeater(e source.Entry) {
	f := e.Value.Fields("a heater", "agent", "preheat", "preheat_watts", "maintenance_watts", "operable")
	h := resource.Heater{Name: e.Key, Agent: r.agent(f)}
	h.PreheatWatts, h.SteadyWatts = amount(f.Get("preheat_watts"), 0), amount(f.Get("maintenance_watts"), 0)
	table(f.Get("preheat"), "[time of day, length]", r.timesOfDay, func(from timelines.Time, at, value source.Node) {
		if from >= r.problem.Day {
			at.Errorf("%s is not a time of day, as a day lasts %s", from, r.problem.Day)
		}
		t, _ := length(value)
		h.Preheats = append(h.Preheats, resource.Preheat{From: from, Length: t})
	})
	for _, n := range ranges(f.Get("operable")) {
		ends := r.timesOfDay(n.Ends("[from, to]"))
		from, to := ends[0], ends[1]
		if from > to { // through midnight
			h.Operable = append(h.Operable, resource.Bounds{Max: to})
			to = r.problem.Day
		}
		h.Operable = append(h.Operable, resource.Bounds{Min: from, Max: to})
	}
	slices.SortFunc(h.Operable, byStart)
	if r.heaters.add(e.Key) == len(r.problem.Heaters) {
		r.problem.Heaters = append(r.problem.Heaters, h)
	}
}
