package explain

import (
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
		id, end := s.level(r.Subject), min(r.At+s.request.Duration, p.Horizon)
		course := s.scheduler.CourseAround(id, resource.Bounds{Min: r.At, Max: end})
		until := lowest(&p.Levels[id], course, end)
		out.Text = s.describeLevel(id, course, r.At)
		usage = levelUsage(p, s.scheduler.Within(resource.Bounds{Min: course[0].At, Max: until}), id, course, r.At, until)
	case resource.PastLimit:
		id, until := s.level(r.Subject), min(r.At+s.request.Duration, p.Horizon)
		course := s.scheduler.Course(id)
		out.Text = s.describeLevel(id, course, r.At)
		usage, harms = levelUsage(p, s.scheduler.Requests(), id, course, r.At, until), s.worsens(id, course, r.At)
	case resource.NoPower:
		id := resource.CapacityID(slices.IndexFunc(p.Capacities, func(c resource.Capacity) bool { return c.Name == r.Subject }))
		out.Text = fmt.Sprintf("too much power at once: its own %s W, with its heating, the awake time and what runs beside it, would pass the %s W of %s",
			Amount(max(s.request.Watts, s.request.PeakWatts)), Amount(p.Capacities[id].Limit), r.Subject)
		span := resource.Bounds{Min: r.At - s.preheat(r.At), Max: r.At + s.request.Duration}
		usage = CapacityUsage(p, s.scheduler.Within(span), id, busiest(s.scheduler.UseWithin(id, span), span.Min, span.Max))
	default:
		out.Text = s.describeSupport(r)
	}
	if len(usage.Users) == 0 {
		return out, nil
	}
	usage.Users, out.Usage = slices.Clone(usage.Users[:min(len(usage.Users), mostUsers)]), &usage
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

// lowest returns when a battery is lowest from a time until it is next full,
// which is when more drawn before that time would be missed.
func lowest(l *resource.Level, course []resource.Sample, from resource.Time) resource.Time {
	low := resource.Sample{At: from, Value: ValueAt(course, from)}
	for _, sample := range course {
		if sample.At > from && sample.Value >= l.Ceiling {
			break
		} else if sample.At > from && sample.Value < low.Value {
			low = sample
		}
	}
	return low.At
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
