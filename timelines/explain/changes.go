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
	var best, written Suggestion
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
		best, reach = a.widened(found.Start, false)
		written, _ = a.widened(found.Start, true)
	}
	if best.apply == nil {
		return
	}
	// In a file, a window's preferred start moves with its opening unless it is written out.
	if _, ok := a.upToTurn(written); ok {
		a.confirm(best)
	}
}

// widened stretches the nearest window to a start, and says by how much.
func (a *adviser) widened(start resource.Time, keepPreferred bool) (Suggestion, resource.Time) {
	windows, nearest, gap := slices.Clone(a.request.Windows), 0, timelines.Inf
	for i, w := range windows {
		if d := max(w.Min-start, start-w.Max); d < gap {
			nearest, gap = i, d
		}
	}
	w := &windows[nearest]
	verb, key, was := "close", "to", Ranges(resource.Intervals{w.Bounds})
	if start < w.Min {
		verb, key = "open", "from"
	}
	if w.Preferred == w.Min && !keepPreferred {
		w.Preferred = min(w.Min, start)
	}
	w.Bounds = resource.Bounds{Min: min(w.Min, start), Max: max(w.Max, start)}
	text := fmt.Sprintf("widen %s's window %s by %v, to %s at %s", a.request.Name, was, gap, verb, Clock(start))
	return a.own(Widen, value(start.Seconds()), text, func(r *resource.Request) { r.Windows = windows }, key), gap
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
		s := Suggestion{Change: Promote, Subject: a.request.Name, Value: value(float64(priority)), Keys: []string{"priority"}, With: names(a.Problem, ids[1:]), Text: text}
		s.apply = func(p *resource.Problem) {
			for _, id := range ids {
				p.Requests[id].Priority = priority
			}
		}
		if a.confirm(s) {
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

// shorten keeps the amounts that the file gives as totals, such as the data
// stored, and the lower end of a range for as long as that is the lower.
func (a *adviser) shorten() {
	by := func(seconds int64) func(*resource.Request) {
		return func(r *resource.Request) {
			cut := resource.Time(seconds) * timelines.Second
			r.Duration, r.Spread = r.Duration-cut, max(r.Spread-cut, 0)
			r.Rates = slices.Clone(r.Rates)
			for i, rate := range r.Rates {
				if rate.Total != 0 {
					r.Rates[i].Rate = rate.Total / r.Duration.Seconds()
				}
			}
		}
	}
	if n, ok := least(int64(a.request.Duration.Seconds()*mostCut), func(n int64) bool { return a.probe(by(n)).Placed }); ok {
		cut := resource.Time(n) * timelines.Second
		left := a.request.Duration - cut
		to := left.String()
		if a.request.Spread > cut {
			to = fmt.Sprintf("[%v, %v]", a.request.Duration-a.request.Spread, left)
		}
		a.confirm(a.own(Shorten, value(left.Seconds()), fmt.Sprintf("shorten %s by %v, to %s", a.request.Name, cut, to), by(n), "duration"))
	}
}

func (a *adviser) short(cause resource.Cause) bool {
	return slices.ContainsFunc(a.Reasons, func(r Reason) bool { return r.Cause == cause })
}

// dim cuts the request's peak if power is short, and otherwise its mean draw if energy is.
func (a *adviser) dim() {
	mean, peak := a.request.Watts, a.request.PeakWatts
	if a.short(resource.NoPower) && a.cut(max(mean, peak), peak > 0) {
		return
	}
	if a.short(resource.NoEnergy) {
		a.cut(mean, false)
	}
}

// cut lowers the request's peak, or its mean, from what it was. The mean is never left above the peak.
func (a *adviser) cut(was float64, peak bool) bool {
	to := func(left float64) func(*resource.Request) {
		return func(r *resource.Request) {
			r.Watts = min(r.Watts, left)
			if peak {
				r.PeakWatts = left
			}
		}
	}
	n, ok := least(int64(min(was*mostCut, mostUnits)), func(n int64) bool { return a.probe(to(asWritten(was - float64(n)))).Placed })
	if !ok {
		return false
	}
	left, what, keys := asWritten(was-float64(n)), "mean", []string{"watts"}
	if peak {
		what, keys = "peak", []string{"peak_watts"}
	}
	text := fmt.Sprintf("cut %s's %s power from %s W to %s W", a.request.Name, what, exact(was), exact(left))
	if peak && left < a.request.Watts {
		text, keys = text+", and its mean with it", append(keys, "watts")
	}
	return a.confirm(a.own(Dim, value(left), text, to(left), keys...))
}

// drop leaves out one request that is in the way: the last tried of those that
// will do. A file that lacked one on which another depends could not be read.
func (a *adviser) drop() {
	const mostTries = 3
	tries := 0
	for _, id := range slices.Backward(a.order[:a.Turn-1]) {
		name := a.Problem.Requests[id].Name
		if a.starts[id] == unplaced || !slices.Contains(a.BlockedBy, name) || a.dependedOn(id) {
			continue
		}
		if tries++; tries > mostTries || a.confirm(Suggestion{Change: Drop, Subject: name, Text: "leave out " + name, apply: func(p *resource.Problem) {
			r := &p.Requests[id]
			r.Windows, r.After, r.During = []resource.Window{{Bounds: timelines.Exactly(p.Horizon), Preferred: p.Horizon}}, nil, nil
		}}) {
			return
		}
	}
}

func (a *adviser) dependedOn(id resource.RequestID) bool {
	for i := range a.Problem.Requests {
		if r := &a.Problem.Requests[i]; slices.Contains(r.After, id) || slices.Contains(r.During, id) {
			return true
		}
	}
	return false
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
		subjects = append(subjects, r.Subject)
	}
	for _, cause := range []resource.Cause{resource.ShortSleep, resource.ShortAwake} {
		if a.short(cause) {
			a.relaxSleep(cause)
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
			l := limit{c.Name, "limit", "capacities", ""}
			if c.Kind == resource.PeakPower {
				l.key, l.unit = "peak_power", "W"
			}
			a.move(l, c.Limit, max(c.Limit, 1), func(p *resource.Problem, v float64) { p.Capacities[i].Limit = v })
		}
	}
	for i, l := range a.Problem.Levels {
		switch {
		case !slices.Contains(subjects, l.Name):
		case l.Kind == resource.Energy:
			a.move(limit{l.Name, "minimum", "minimum", l.Unit}, l.Min, -l.Min, func(p *resource.Problem, v float64) { p.Levels[i].Min = v })
		case l.Kind == resource.Data:
			a.move(limit{l.Name, "capacity", "capacity", l.Unit}, l.Max, l.Max, func(p *resource.Problem, v float64) { p.Levels[i].Max = v })
		case falls(&a.request, resource.LevelID(i)):
			a.move(limit{l.Name, "minimum", "min", l.Unit}, l.Min, -math.Abs(l.Min), func(p *resource.Problem, v float64) { p.Levels[i].Min = v })
		default:
			a.move(limit{l.Name, "maximum", "max", l.Unit}, l.Max, math.Abs(l.Max), func(p *resource.Problem, v float64) { p.Levels[i].Max = v })
		}
	}
}

func (a *adviser) relaxSleep(cause resource.Cause) {
	id := a.request.Agent
	agent := a.Problem.Agents[id]
	was, l := agent.Sleep.MinSleep.Seconds(), limit{agent.Name, "least sleep", "min_sleep", "s"}
	if cause == resource.ShortAwake {
		was, l = agent.Sleep.MinAwake.Seconds(), limit{agent.Name, "least awake time", "min_awake", "s"}
	}
	a.move(l, was, -was, func(p *resource.Problem, v float64) {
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

// limit names a shared limit: whose it is, what a sentence calls it, and its key in a file.
type limit struct{ subject, what, key, unit string }

// move shifts a limit by whole units, as far as reach. Requests placed earlier
// may take up what that frees, so each try schedules from the beginning.
func (a *adviser) move(l limit, was, reach float64, set func(*resource.Problem, float64)) {
	change, verb := RaiseLimit, "raise"
	if reach < 0 {
		change, verb = LowerLimit, "lower"
	}
	by := func(n int64) Suggestion {
		to := asWritten(was + math.Copysign(float64(n), reach))
		text := fmt.Sprintf("%s the %s of %s from %s to %s", verb, l.what, l.subject, exact(was), exact(to))
		if l.unit != "" {
			text += " " + l.unit
		}
		return Suggestion{Change: change, Subject: l.subject, Value: &to, Keys: []string{l.key}, Text: text, apply: func(p *resource.Problem) { set(p, to) }}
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
