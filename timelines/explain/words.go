package explain

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// Clock writes a time of the problem as hours, minutes and seconds from its start.
func Clock(t resource.Time) string {
	if t < 0 {
		return "-" + Clock(-t)
	}
	s := int64(t / timelines.Second)
	return fmt.Sprintf("%d:%02d:%02d", s/3600, s/60%60, s%60) + strings.TrimRight(fmt.Sprintf(".%06d", int64(t%timelines.Second)), ".0")
}

// Amount writes a quantity with no more digits than a planner needs.
func Amount(v float64) string {
	if math.Abs(v) < 1 {
		return strconv.FormatFloat(math.Round(v*1e3)/1e3+0, 'f', -1, 64)
	}
	return strconv.FormatFloat(math.Round(v*10)/10, 'f', -1, 64)
}

// exact writes a value that is to be copied into a file.
func exact(v float64) string { return strconv.FormatFloat(v, 'g', 12, 64) }

// asWritten returns a value as a file would have it, once exact's text is copied there.
func asWritten(v float64) float64 {
	written, _ := strconv.ParseFloat(exact(v), 64) // it reads all that it writes
	return written
}

func quantity(v float64, unit string) string { return strings.TrimSpace(Amount(v) + " " + unit) }

// list joins some items, and counts those past the most that it shows.
func list(items []string, most int) string {
	if len(items) > most+1 {
		items = append(slices.Clone(items[:most]), fmt.Sprintf("%d more", len(items)-most))
	}
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// Ranges writes a set of times, or the first few of a long one.
func Ranges(set resource.Intervals) string {
	if len(set) == 0 {
		return "never"
	}
	items := make([]string, len(set))
	for i, b := range set[:min(len(set), 4)] {
		if items[i] = Clock(b.Min); b.Max > b.Min {
			items[i] += "–" + Clock(b.Max)
		}
	}
	return list(items, 3)
}

// describe says what one constraint asks, and what it allows.
func (s scene) describe(part Part) string {
	by := func(verb string) string {
		if len(part.By) == 0 {
			return ""
		}
		return verb + list(part.By, 5)
	}
	allows := "; that allows a start " + Ranges(part.Starts)
	if len(part.Starts) == 0 {
		allows = "; that allows no start"
	}
	switch part.Constraint {
	case resource.InWindow:
		if len(part.Starts) == 0 {
			return "its windows leave no start that is still to come and ends by " + Clock(s.problem.Horizon)
		}
		return "it must start " + Ranges(part.Starts)
	case resource.Dependency:
		return s.describeDependency(part.Subject)
	case resource.UnitClaim:
		return "it needs " + part.Subject + by(", held by ") + allows
	case resource.SharedClaim:
		c := s.claim(part.Subject)
		return fmt.Sprintf("it needs %s of the %s %s", Amount(c.Amount), Amount(s.problem.Capacities[c.Capacity].Limit), part.Subject) + by(", shared with ") + allows
	case resource.StateNeed:
		return fmt.Sprintf("it needs %s to be %s", part.Subject, s.need(part.Subject).Value) + by(", which hangs on ") + allows
	case resource.StateEffect:
		return fmt.Sprintf("it leaves %s %s", part.Subject, s.effect(part.Subject).Value) + by(", which would upset ") + allows
	case resource.DataVolume:
		return "its data must fit in " + part.Subject + by(", filled by ") + allows
	}
	switch {
	case part.Subject == resource.AnyPass:
		return "it must lie within a UHF pass" + by(": ") + allows
	case part.Subject != "":
		return "it must lie within a UHF pass of the kind " + part.Subject + by(": ") + allows
	}
	return "a UHF rule keeps it clear" + by(" of ") + allows
}

func (s scene) describeDependency(name string) string {
	is := func(id resource.RequestID) bool { return s.problem.Requests[id].Name == name }
	text := "it must run during " + name
	follows := slices.ContainsFunc(s.request.After, is)
	if follows {
		text = "it must follow " + name
	}
	if i := slices.IndexFunc(s.schedule.Placed, func(o resource.Placement) bool { return is(o.Request) }); i >= 0 {
		o := s.schedule.Placed[i]
		if spread := s.problem.Requests[o.Request].Spread; spread > 0 && !follows {
			return fmt.Sprintf("%s, which is sure to run only %s–%s", text, Clock(o.Start), Clock(max(o.Start, o.End-spread)))
		}
		return fmt.Sprintf("%s, which runs %s–%s", text, Clock(o.Start), Clock(o.End))
	}
	if !slices.ContainsFunc(s.schedule.Failed, is) && slices.ContainsFunc(s.scheduler.Order(), is) {
		return text + ", which has a later turn and so is not placed yet"
	}
	return text + ", which is not placed"
}

// describeLimit says how a level's value is wrong for the request to start, if it is.
func (s scene) describeLimit(id resource.LevelID, value float64) string {
	l := &s.problem.Levels[id]
	for _, limit := range s.request.Limits {
		if limit.Level == id && value < limit.Min {
			return fmt.Sprintf("%s is at %s, and it needs at least %s to start", l.Name, quantity(value, l.Unit), quantity(limit.Min, l.Unit))
		} else if limit.Level == id && value > limit.Max {
			return fmt.Sprintf("%s is at %s, and it needs at most %s to start", l.Name, quantity(value, l.Unit), quantity(limit.Max, l.Unit))
		}
	}
	return ""
}

func (s scene) describeEnergy(id resource.LevelID, low resource.Sample) string {
	l := &s.problem.Levels[id]
	return fmt.Sprintf("not enough energy: it takes %s Wh before any heating and awake time, and without it %s is down to %s Wh at %s, against a minimum of %s Wh",
		Amount(s.request.Watts*float64(s.request.Duration)/3600e6), l.Name, Amount(low.Value), Clock(low.At), Amount(l.Min))
}

func (s scene) describeLevel(id resource.LevelID) string {
	l := &s.problem.Levels[id]
	lowers := falls(s.request, id)
	text := fmt.Sprintf("%s would rise above its maximum of %s", l.Name, quantity(l.Max, l.Unit))
	if lowers {
		text = fmt.Sprintf("%s would fall below its minimum of %s", l.Name, quantity(l.Min, l.Unit))
	}
	unsure := s.placed(func(_ resource.Placement, other *resource.Request) bool {
		return other.Spread > 0 && slices.ContainsFunc(other.Rates, func(rate resource.Rate) bool { return rate.Level == id && (rate.Rate < 0) != lowers })
	})
	if len(unsure) > 0 {
		text += ", counting on only the shortest time of " + list(names(s.problem, unsure), 3)
	}
	return text
}

func (s scene) describeSupport(r resource.Reason) string {
	sleep := s.problem.Agents[s.request.Agent].Sleep
	switch r.Cause {
	case resource.ShortSleep:
		return fmt.Sprintf("waking %s would cut a sleep below its minimum of %v", r.Subject, sleep.MinSleep)
	case resource.ShortAwake:
		return fmt.Sprintf("%s must stay awake for at least %v, and has no room to", r.Subject, sleep.MinAwake)
	case resource.MustSleep:
		return fmt.Sprintf("%s cannot be awake for it: with the wake-up (%v) and shutdown (%v) it would reach into a forced sleep or outside the plan", r.Subject, sleep.Wakeup, sleep.Shutdown)
	}
	h := first(s.problem.Heaters, func(h resource.Heater) bool { return h.Name == r.Subject })
	length := h.Length(s.problem.TimeOfDay(r.At))
	if r.Cause == resource.NotOperable {
		return fmt.Sprintf("the %v preheat of %s would start at %s by the time of day, and may start only %s", length, h.Name, Clock(s.problem.TimeOfDay(r.At-length)), Ranges(h.Operable))
	}
	return fmt.Sprintf("the %v preheat of %s would have to start at %s, before anything may", length, h.Name, Clock(r.At-length))
}

func falls(r *resource.Request, id resource.LevelID) bool {
	return slices.ContainsFunc(r.Rates, func(rate resource.Rate) bool { return rate.Level == id && rate.Rate < 0 })
}
