package explain

import (
	"fmt"
	"math"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

func value(v float64) *float64 { return &v }

// widen finds the start that is nearest to any window from outside it.
func (a *adviser) widen() {
	var best Suggestion
	reach := a.Problem.Horizon
	for range 2 { // energy and heat are sampled, and more finely over a shorter reach
		found := a.probe(func(r *resource.Request) {
			r.Windows = nil
			for _, w := range a.request.Windows {
				r.Windows = append(r.Windows,
					resource.Window{Bounds: resource.Bounds{Min: w.Min - reach, Max: w.Min}, Preferred: w.Min},
					resource.Window{Bounds: resource.Bounds{Min: w.Max, Max: w.Max + reach}, Preferred: w.Max})
			}
		})
		if !found.Placed || len(a.request.Windows) == 0 {
			break
		}
		best, reach = a.widened(found.Start)
	}
	if best.apply != nil {
		a.confirm(best)
	}
}

// widened stretches the nearest window to a start, and says by how much.
func (a *adviser) widened(start resource.Time) (Suggestion, resource.Time) {
	windows, nearest, gap := slices.Clone(a.request.Windows), 0, timelines.Inf
	for i, w := range windows {
		if d := max(w.Min-start, start-w.Max); d < gap {
			nearest, gap = i, d
		}
	}
	w := &windows[nearest]
	verb, was := "close", Ranges(resource.Intervals{w.Bounds})
	if start < w.Min {
		verb = "open"
	}
	w.Bounds = resource.Bounds{Min: min(w.Min, start), Max: max(w.Max, start)}
	text := fmt.Sprintf("widen %s's window %s by %v, to %s at %s", a.request.Name, was, gap, verb, Clock(start))
	return a.own(Widen, value(start.Seconds()), text, func(r *resource.Request) { r.Windows = windows }), gap
}

// promote tries the priorities that put the request before the step from which
// it fails, and then before others in its way. What it depends on comes along.
func (a *adviser) promote() {
	const mostTries = 6
	var priorities []int
	for _, id := range a.order[:a.Step] {
		if r := &a.Problem.Requests[id]; slices.Contains(a.BlockedBy, r.Name) {
			priorities = append(priorities, r.Priority, r.Priority-1)
		}
	}
	slices.Sort(priorities)
	priorities = slices.DeleteFunc(slices.Compact(priorities), func(n int) bool { return n >= a.request.Priority })
	slices.Reverse(priorities)
	for _, priority := range priorities[:min(len(priorities), mostTries)] {
		ids := a.below(priority)
		text := fmt.Sprintf("raise %s's priority from %d to %d", a.request.Name, a.request.Priority, priority)
		if len(ids) > 1 {
			text += ", and with it that of " + list(names(a.Problem, ids[1:]), len(ids))
		}
		if a.confirm(Suggestion{Change: Promote, Subject: a.request.Name, Value: value(float64(priority)), Text: text, apply: func(p *resource.Problem) {
			for _, id := range ids {
				p.Requests[id].Priority = priority
			}
		}}) {
			return
		}
	}
}

// below returns the request, and all that it depends on that would go after a priority.
func (a *adviser) below(priority int) []resource.RequestID {
	ids := []resource.RequestID{a.Request}
	for i := 0; i < len(ids); i++ {
		r := &a.Problem.Requests[ids[i]]
		for _, other := range slices.Concat(r.After, r.During) {
			if a.Problem.Requests[other].Priority > priority && !slices.Contains(ids, other) {
				ids = append(ids, other)
			}
		}
	}
	return ids
}

// mostCut is the share of its duration or power past which a request is no longer the same.
const mostCut = 0.75

func (a *adviser) shorten() {
	by := func(seconds int64) func(*resource.Request) {
		return func(r *resource.Request) { r.Duration -= resource.Time(seconds) * timelines.Second }
	}
	if n, ok := least(int64(a.request.Duration.Seconds()*mostCut), func(n int64) bool { return a.probe(by(n)).Placed }); ok {
		cut := resource.Time(n) * timelines.Second
		left := a.request.Duration - cut
		a.confirm(a.own(Shorten, value(left.Seconds()), fmt.Sprintf("shorten %s by %v, to %v", a.request.Name, cut, left), by(n)))
	}
}

func (a *adviser) short(cause resource.Cause) bool {
	return slices.ContainsFunc(a.Reasons, func(r Reason) bool { return r.Cause == cause })
}

// dim cuts the request's peak if power is short, and otherwise its mean draw if energy is.
func (a *adviser) dim() {
	was, what := a.request.Watts, "mean"
	if a.short(resource.NoPower) {
		was, what = max(was, a.request.PeakWatts), "peak"
	} else if !a.short(resource.NoEnergy) {
		return
	}
	by := func(watts int64) func(*resource.Request) {
		return func(r *resource.Request) {
			if r.Watts = min(r.Watts, was-float64(watts)); what == "peak" {
				r.PeakWatts = was - float64(watts)
			}
		}
	}
	if n, ok := least(int64(min(was*mostCut, mostUnits)), func(n int64) bool { return a.probe(by(n)).Placed }); ok {
		left := was - float64(n)
		a.confirm(a.own(Dim, value(left), fmt.Sprintf("cut %s's %s power from %s W to %s W", a.request.Name, what, exact(was), exact(left)), by(n)))
	}
}

// drop leaves out one request that is in the way: the last tried of those that will do.
func (a *adviser) drop() {
	const mostTries = 3
	tries := 0
	for _, id := range slices.Backward(a.order[:a.Turn-1]) {
		name := a.Problem.Requests[id].Name
		if a.starts[id] == unplaced || !slices.Contains(a.BlockedBy, name) || slices.Contains(slices.Concat(a.request.After, a.request.During), id) {
			continue
		}
		if tries++; tries > mostTries || a.confirm(Suggestion{Change: Drop, Subject: name, Text: "leave out " + name, apply: func(p *resource.Problem) {
			p.Requests[id].Windows = []resource.Window{{Bounds: timelines.Exactly(p.Horizon), Preferred: p.Horizon}}
		}}) {
			return
		}
	}
}

// release lifts one constraint of the request, which is the last resort.
func (a *adviser) release() {
	var tried []string
	for _, clash := range a.Clashes {
		for _, part := range clash.Parts {
			what, edit := lift(a.Problem, part)
			if edit != nil && !slices.Contains(tried, what) && a.probe(edit).Placed {
				a.confirm(a.own(Release, nil, "lift "+a.request.Name+"'s "+what, edit))
			}
			tried = append(tried, what)
		}
	}
}

func lift(p *resource.Problem, part Part) (string, func(*resource.Request)) {
	switch part.Constraint {
	case resource.Dependency:
		is := func(id resource.RequestID) bool { return p.Requests[id].Name == part.Subject }
		return "dependency on " + part.Subject, func(r *resource.Request) {
			r.After, r.During = slices.DeleteFunc(slices.Clone(r.After), is), slices.DeleteFunc(slices.Clone(r.During), is)
		}
	case resource.StateNeed:
		return "requirement on " + part.Subject, func(r *resource.Request) {
			r.Needs = slices.DeleteFunc(slices.Clone(r.Needs), func(n resource.Need) bool { return p.States[n.State].Name == part.Subject })
		}
	case resource.UHFPass:
		return "UHF rule", func(r *resource.Request) { r.UHF = resource.UHF{} }
	}
	return "", nil
}

// relax eases each shared limit that the request ran into.
func (a *adviser) relax() {
	var subjects []string
	for _, r := range a.Reasons {
		if subjects = append(subjects, r.Subject); r.Cause == resource.ShortSleep || r.Cause == resource.ShortAwake {
			a.relaxSleep(r.Cause)
		}
	}
	for _, clash := range a.Clashes {
		for _, part := range clash.Parts {
			if part.Constraint == resource.SharedClaim || part.Constraint == resource.DataVolume {
				subjects = append(subjects, part.Subject)
			}
		}
	}
	for i, c := range a.Problem.Capacities {
		if c.Kind != resource.Unit && slices.Contains(subjects, c.Name) {
			unit := map[resource.CapacityKind]string{resource.PeakPower: "W"}[c.Kind]
			a.move(c.Name, "limit", unit, c.Limit, max(c.Limit, 1), func(p *resource.Problem, v float64) { p.Capacities[i].Limit = v })
		}
	}
	for i, l := range a.Problem.Levels {
		switch {
		case !slices.Contains(subjects, l.Name):
		case l.Kind == resource.Energy:
			a.move(l.Name, "minimum", l.Unit, l.Min, -l.Min, func(p *resource.Problem, v float64) { p.Levels[i].Min = v })
		case falls(&a.request, resource.LevelID(i)):
			a.move(l.Name, "minimum", l.Unit, l.Min, -math.Abs(l.Min), func(p *resource.Problem, v float64) { p.Levels[i].Min = v })
		default:
			a.move(l.Name, "maximum", l.Unit, l.Max, math.Abs(l.Max), func(p *resource.Problem, v float64) { p.Levels[i].Max = v })
		}
	}
}

func (a *adviser) relaxSleep(cause resource.Cause) {
	id := a.request.Agent
	agent := a.Problem.Agents[id]
	was, what := agent.Sleep.MinSleep.Seconds(), "least sleep"
	if cause == resource.ShortAwake {
		was, what = agent.Sleep.MinAwake.Seconds(), "least awake time"
	}
	a.move(agent.Name, what, "s", was, -was, func(p *resource.Problem, v float64) {
		sleep := *agent.Sleep
		if p.Agents[id].Sleep = &sleep; cause == resource.ShortAwake {
			sleep.MinAwake = timelines.Seconds(v)
		} else {
			sleep.MinSleep = timelines.Seconds(v)
		}
	})
}

// mostUnits bounds a search, however large the quantity.
const mostUnits = 1 << 30

// move shifts a limit by whole units, as far as reach. Requests placed earlier
// may take up what that frees, so each try schedules from the beginning.
func (a *adviser) move(subject, what, unit string, was, reach float64, set func(*resource.Problem, float64)) {
	change, verb := RaiseLimit, "raise"
	if reach < 0 {
		change, verb = LowerLimit, "lower"
	}
	by := func(n int64) Suggestion {
		to := was + math.Copysign(float64(n), reach)
		text := fmt.Sprintf("%s the %s of %s from %s to %s", verb, what, subject, exact(was), exact(to))
		if unit != "" {
			text += " " + unit
		}
		return Suggestion{Change: change, Subject: subject, Value: &to, Text: text, apply: func(p *resource.Problem) { set(p, to) }}
	}
	if math.IsInf(was, 0) {
		return
	}
	if n, ok := least(int64(min(math.Abs(reach), mostUnits)), func(n int64) bool {
		_, placed := a.upToTurn(by(n))
		return placed
	}); ok {
		a.confirm(by(n))
	}
}
