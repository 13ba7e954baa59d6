package explain

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/resource"
)

// Reason is why starts that every constraint allows would not do.
type Reason struct {
	Cause resource.Cause `json:"cause"`
	// Subject names the resource, agent or heater.
	Subject string `json:"subject"`
	// At is the start nearest the preferred one that failed so.
	At   resource.Time `json:"at"`
	Text string        `json:"text"`
	// Usage has the largest users of what ran short, if something did.
	Usage *Usage `json:"usage,omitempty"`
}

func (s scene) reasons(causes []resource.Reason) (reasons []Reason, blockers []resource.RequestID) {
	reasons = []Reason{}
	for _, cause := range causes {
		reason, ids := s.reason(cause)
		reasons, blockers = append(reasons, reason), append(blockers, ids...)
	}
	return reasons, blockers
}

// reason puts a reason in words, and returns the requests that use what ran short.
func (s scene) reason(r resource.Reason) (Reason, []resource.RequestID) {
	p, out := s.problem, Reason{Cause: r.Cause, Subject: r.Subject, At: r.At}
	var usage Usage
	harms := func(User) bool { return true }
	switch r.Cause {
	case resource.NoEnergy:
		id := s.level(r.Subject)
		drain := s.scheduler.Drain(id, resource.Bounds{Min: r.At, Max: min(r.At+s.request.Duration, p.Horizon)})
		out.Text = cmp.Or(s.describeLimit(id, drain.Start), s.describeEnergy(id, drain.Low))
		usage = s.levelUsage(id, Usage{From: drain.From, Until: drain.Low.At, SinceFull: drain.Full})
	case resource.PastLimit:
		id := s.level(r.Subject)
		course := s.scheduler.Course(id)
		out.Text, harms = cmp.Or(s.describeLimit(id, ValueAt(course, r.At)), s.describeLevel(id)), s.worsens(id, course, r.At)
		usage = s.levelUsage(id, Usage{From: course[0].At, Until: min(r.At+s.request.Duration, p.Horizon)})
	case resource.NoPower:
		id := resource.CapacityID(slices.IndexFunc(p.Capacities, func(c resource.Capacity) bool { return c.Name == r.Subject }))
		out.Text = fmt.Sprintf("too much power at once: its own %s W, with its heating, the awake time and what runs beside it, would pass the %s W of %s",
			Amount(max(s.request.Watts, s.request.PeakWatts)), Amount(p.Capacities[id].Limit), r.Subject)
		span := resource.Bounds{Min: r.At - s.preheat(r.At), Max: r.At + s.request.Duration}
		at := busiest(s.scheduler.UseWithin(id, span), span.Min, span.Max)
		usage = CapacityUsage(p, resource.Schedule{Placed: s.schedule.Placed, Support: s.scheduler.Overhead(resource.Bounds{Min: at, Max: at + 1})}, id, at)
	default:
		out.Text = s.describeSupport(r)
	}
	if len(usage.Users) == 0 {
		return out, nil
	}
	usage.Users, out.Usage = usage.Users[:min(len(usage.Users), mostUsers)], &usage
	var ids []resource.RequestID
	for _, u := range usage.Users {
		if u.request != resource.None && harms(u) {
			ids = append(ids, u.request)
		}
	}
	return out, ids
}

// worsens returns a test of whether a user has moved a level the wrong way for
// a start, and has done so since the level last stopped at its other end.
func (s scene) worsens(id resource.LevelID, course []resource.Sample, start resource.Time) func(User) bool {
	value, tooLow := ValueAt(course, start), falls(s.request, id)
	for _, limit := range s.request.Limits {
		if limit.Level == id && (value < limit.Min || value > limit.Max) {
			tooLow = value < limit.Min
		}
	}
	stop, since := s.problem.Levels[id].Floor, -timelines.Inf
	if tooLow {
		stop = s.problem.Levels[id].Ceiling
	}
	for _, sample := range course {
		if sample.At <= start && sample.Value == stop {
			since = sample.At
		}
	}
	return func(u User) bool { return u.end > since && (u.Amount < 0) == tooLow }
}

// preheat returns the longest preheat that the request needs for a start.
func (s scene) preheat(start resource.Time) (longest resource.Time) {
	for _, h := range s.request.Heaters {
		longest = max(longest, s.problem.Heaters[h].Length(s.problem.TimeOfDay(start)))
	}
	return longest
}

// levelUsage fills in the largest users of a level over a usage's period.
func (s scene) levelUsage(id resource.LevelID, u Usage) Usage {
	if s.rates[id] == nil {
		s.rates[id] = levelRates(s.problem, id)
	}
	u.tally(s.problem, id, s.rates[id], s.schedule.Placed, s.scheduler.Overhead(resource.Bounds{Min: u.From, Max: u.Until}), mostUsers)
	return u
}

// busiest returns when a capacity's use is highest between two times.
func busiest(use []resource.Sample, from, until resource.Time) resource.Time {
	var high resource.Sample
	for _, sample := range use {
		if sample.At <= from || sample.At < until && sample.Value > high.Value {
			high = sample
		}
	}
	return max(high.At, from)
}

// mostUsers is how many users a reason names.
const mostUsers = 5
