package requestfile

import (
	"math"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
	"github.com/cuff/cuff/timelines/source"
)

var requestKeys = []string{
	"name", "agent", "priority", "after", "during",
	"title", "duration", "alongside", "windows", "claims", "watts", "peak_watts", "data", "rates", "limits",
	"needs", "needs_at_start", "sets", "pass", "uhf", "asleep", "heaters", "steps",
}

// constraints reads what one agent's request asks for. Its name, place,
// priority and dependencies are left to the caller.
func (r *reader) constraints(f source.Fields, agent resource.AgentID) resource.Request {
	q := resource.Request{Agent: agent}
	q.Duration, q.Spread = duration(f.Need("duration"))
	q.Title, _ = f.Get("title").Text()
	q.Asleep, _ = f.Get("asleep").Bool()
	q.Windows = r.windows(f.Get("windows"))
	for _, c := range r.capacities.Claims(f.Get("claims")) {
		q.Claims = append(q.Claims, resource.Claim{Capacity: resource.CapacityID(c.Capacity), Amount: c.Amount})
	}
	q.Watts, q.PeakWatts = amount(f.Get("watts"), 0), amount(f.Get("peak_watts"), 0)
	if q.PeakWatts > 0 && q.PeakWatts < q.Watts {
		f.Get("peak_watts").Errorf("the peak of %g W is below the mean of %g W", q.PeakWatts, q.Watts)
	}
	r.readLevels(f, &q)
	r.readStates(f, &q)
	r.readUHF(f, &q)
	for _, n := range nameList(f.Get("heaters"), r.heaters.has) {
		if id, ok := r.heaters.read(n); ok && !slices.Contains(q.Heaters, resource.HeaterID(id)) {
			q.Heaters = append(q.Heaters, resource.HeaterID(id))
		}
	}
	for _, n := range items(f.Get("steps")) {
		q.Steps = append(q.Steps, n.Step())
	}
	return q
}

// duration reads one length or a range, as the longest and how much less the shortest is.
func duration(n source.Node) (longest, spread timelines.Time) {
	if !n.IsList() && !n.IsRange() {
		return positive(n, "a duration", timelines.Second), 0
	}
	switch b, ok := n.Bounds(); {
	case !ok:
	case b.Min < 0 || !b.Max.Finite():
		n.Errorf("a duration must be finite and not negative")
	case b.Max == 0:
		n.Errorf("a duration must be longer than 0")
	default:
		return b.Max, b.Width()
	}
	return timelines.Second, 0
}

func (r *reader) windows(n source.Node) (list []resource.Window) {
	for _, item := range ranges(n) {
		from, preferred, to := windowParts(item)
		b, ok := r.span(from, to)
		source.WarnOfUnits(from, preferred, to)
		if item.IsMapping() && !from.Present() && !to.Present() {
			b, ok = resource.Bounds{Max: r.problem.Horizon}, true
		}
		w := resource.Window{Bounds: b, Preferred: b.Min}
		if t, given := preferred.Time(); ok && given {
			if w.Preferred = t; b.Clamp(t) != t {
				preferred.Errorf("the preferred start %s is outside its window %s", t, b)
			}
		}
		list = append(list, w)
	}
	slices.SortStableFunc(list, func(a, b resource.Window) int { return byStart(a.Bounds, b.Bounds) })
	return list
}

func windowParts(n source.Node) (from, preferred, to source.Node) {
	if n.IsMapping() {
		f := n.Fields("a window", "from", "preferred", "to")
		return f.Get("from"), f.Get("preferred"), f.Get("to")
	}
	if times := n.OneOrMore(); len(times) == 3 {
		return times[0], times[1], times[2]
	}
	from, to = n.Ends("[from, to] or [from, preferred, to]")
	return from, preferred, to
}

// level finds the level that a key names. An agent's own need not bear its name.
func (r *reader) level(e source.Entry, agent resource.AgentID) (resource.LevelID, bool) {
	id, ok := r.levels.lookup(r.problem.Agents[agent].Name + " " + e.Key)
	if !ok {
		id, ok = r.levels.find(e.Key, e.Value)
	}
	return resource.LevelID(id), ok
}

func (r *reader) readLevels(f source.Fields, q *resource.Request) {
	add := func(at source.Node, level resource.LevelID, rate, total float64) {
		if slices.ContainsFunc(q.Rates, func(other resource.Rate) bool { return other.Level == level }) {
			at.Errorf("the request changes %s twice", source.Quote(r.problem.Levels[level].Name))
		} else if rate != 0 {
			q.Rates = append(q.Rates, resource.Rate{Level: level, Rate: rate, Total: total})
		}
	}
	if n, store := f.Get("data"), r.stores[q.Agent]; store == resource.None {
		n.Errorf(`the agent has nowhere to store data; give it "data: {capacity: ...}"`)
	} else {
		total := number(n, 0)
		add(n, store, total/q.Duration.Seconds(), total)
	}
	for _, e := range entries(f.Get("rates")) {
		if level, ok := r.level(e, q.Agent); ok {
			add(e.Value, level, number(e.Value, 0)*perHour, 0)
		}
	}
	for _, e := range entries(f.Get("limits")) {
		limits := e.Value.Fields("a limit", "min", "max")
		level, ok := r.level(e, q.Agent)
		l := resource.Limit{Level: level, Min: number(limits.Get("min"), math.Inf(-1)), Max: number(limits.Get("max"), math.Inf(1))}
		if l.Min > l.Max {
			e.Value.Errorf("min %g is above max %g", l.Min, l.Max)
		} else if ok {
			q.Limits = append(q.Limits, l)
		}
	}
}

// stateValues reads a mapping of states to values.
func (r *reader) stateValues(n source.Node) (list []resource.Effect) {
	for _, e := range entries(n) {
		if id, ok := r.states.find(e.Key, e.Value); ok {
			if value, ok := r.values[id].value(e.Value); ok {
				list = append(list, resource.Effect{State: resource.StateID(id), Value: value})
			}
		}
	}
	return list
}

func (r *reader) readStates(f source.Fields, q *resource.Request) {
	q.Sets = r.stateValues(f.Get("sets"))
	for _, key := range []string{"needs", "needs_at_start"} {
		for _, e := range r.stateValues(f.Get(key)) {
			if slices.ContainsFunc(q.Needs, func(n resource.Need) bool { return n.State == e.State }) {
				f.Get(key).Errorf(`the state %s is under "needs" already`, source.Quote(r.problem.States[e.State].Name))
			}
			q.Needs = append(q.Needs, resource.Need{State: e.State, Value: e.Value, AtStart: key != "needs"})
		}
	}
}

func (r *reader) readUHF(f source.Fields, q *resource.Request) {
	if q.Pass = r.passKind(f.Get("pass")); q.Pass == resource.AnyPass {
		f.Get("pass").Errorf(`a pass needs a kind of its own, such as "relay"`)
	}
	if !f.Get("uhf").Present() {
		return
	}
	uhf := f.Get("uhf").Fields("uhf", "avoid", "within")
	q.UHF.Within = r.passKind(uhf.Get("within"))
	for _, n := range nameList(uhf.Get("avoid"), func(kind string) bool { return r.problem.Legacy || r.passes.has(kind) }) {
		kind := r.passKind(n)
		if kind != "" && q.UHF.Within != "" && (kind == q.UHF.Within || kind == resource.AnyPass) {
			n.Errorf("the request cannot both avoid a pass and lie within it")
		}
		q.UHF.Avoid = append(q.UHF.Avoid, kind)
	}
}

func (r *reader) passKind(n source.Node) string {
	switch kind, ok := n.Name(); {
	case !ok:
		return ""
	case strings.EqualFold(kind, "any"):
		return resource.AnyPass
	default:
		return r.passes.firstSpelling(kind, n)
	}
}
