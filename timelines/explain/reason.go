package explain

import (
	"cmp"
	"fmt"
	"slices"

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

// reason puts a reason in words, and returns the requests that use what ran short.
func (s scene) reason(r resource.Reason) (Reason, []resource.RequestID) {
	p, out := s.problem, Reason{Cause: r.Cause, Subject: r.Subject, At: r.At}
	var usage Usage
	switch r.Cause {
	case resource.NoEnergy, resource.PastLimit:
		id := s.level(r.Subject)
		course, until := s.scheduler.Course(id), min(r.At+s.request.Duration, p.Horizon)
		out.Text = s.describeLevel(id, course, r.At)
		if r.Cause == resource.NoEnergy {
			until = lowest(&p.Levels[id], course, until)
		}
		usage = levelUsage(p, s.schedule, id, course, r.At, until)
	case resource.NoPower:
		id := resource.CapacityID(slices.IndexFunc(p.Capacities, func(c resource.Capacity) bool { return c.Name == r.Subject }))
		out.Text = fmt.Sprintf("too much power at once: its own %s W, with its heating, the awake time and what runs beside it, would pass the %s W of %s",
			Amount(max(s.request.Watts, s.request.PeakWatts)), Amount(p.Capacities[id].Limit), r.Subject)
		usage = CapacityUsage(p, s.schedule, id, busiest(s.scheduler.Use(id), r.At-s.preheat(r.At), r.At+s.request.Duration))
	default:
		out.Text = s.describeSupport(r)
	}
	if len(usage.Users) == 0 {
		return out, nil
	}
	usage.Users, out.Usage = usage.Users[:min(len(usage.Users), mostUsers)], &usage
	var ids []resource.RequestID
	for _, u := range usage.Users {
		if u.request != resource.None {
			ids = append(ids, u.request)
		}
	}
	return out, ids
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

// Usage is who uses a resource over a stretch of time, or at an instant.
type Usage struct {
	From  resource.Time `json:"from"`
	Until resource.Time `json:"until"`
	// SinceFull says that From is when the battery was last full.
	SinceFull bool   `json:"since_full"`
	Unit      string `json:"unit"`
	// Users has the largest first.
	Users []User `json:"users"`
}

// User is a request, a heater or an agent's being awake, and how much it uses.
type User struct {
	Name    string  `json:"name"`
	Amount  float64 `json:"amount"`
	request resource.RequestID
}

func (u *Usage) add(name string, id resource.RequestID, amount float64) {
	if amount == 0 {
		return
	}
	if id == resource.None {
		if i := slices.IndexFunc(u.Users, func(o User) bool { return o.request == id && o.Name == name }); i >= 0 {
			u.Users[i].Amount += amount
			return
		}
	}
	u.Users = append(u.Users, User{name, amount, id})
}

func (u *Usage) sorted() Usage {
	slices.SortStableFunc(u.Users, func(a, b User) int { return cmp.Compare(max(b.Amount, -b.Amount), max(a.Amount, -a.Amount)) })
	return *u
}

func supportName(p *resource.Problem, s resource.Support) string {
	if s.Heater != resource.None {
		return "heating " + p.Heaters[s.Heater].Name
	}
	return p.Agents[s.Agent].Name + " awake"
}

// LevelUsage returns who has drawn on a battery from when it was last full until
// a time, or who has changed another level since the start of its course.
func LevelUsage(p *resource.Problem, schedule resource.Schedule, id resource.LevelID, course []resource.Sample, at resource.Time) Usage {
	return levelUsage(p, schedule, id, course, at, at)
}

func levelUsage(p *resource.Problem, schedule resource.Schedule, id resource.LevelID, course []resource.Sample, at, until resource.Time) Usage {
	level := &p.Levels[id]
	u, sign := Usage{From: course[0].At, Until: until, Unit: level.Unit}, 1.0
	if level.Kind == resource.Energy {
		sign = -1
		for _, sample := range append(slices.Clip(course), resource.Sample{At: at, Value: ValueAt(course, at)}) {
			if sample.At <= at && sample.Value >= level.Ceiling {
				u.From, u.SinceFull = sample.At, true
			}
		}
	}
	seconds := func(start, end resource.Time) float64 {
		return float64(max(0, min(end, until)-max(start, u.From))) / 1e6
	}
	for _, o := range schedule.Placed {
		r, rate := &p.Requests[o.Request], 0.0
		if p.Agents[r.Agent].Battery == id {
			rate = r.Watts / 3600
		}
		for _, own := range r.Rates {
			if own.Level == id {
				rate += sign * own.Rate
			}
		}
		if rate > 0 || level.Kind != resource.Energy {
			u.add(r.Name, o.Request, rate*seconds(o.Start, o.End))
		}
	}
	for _, s := range schedule.Support {
		if used := p.Watts(s) / 3600 * seconds(s.Min, s.Max); used > 0 && p.Agents[s.Agent].Battery == id {
			u.add(supportName(p, s), resource.None, used)
		}
	}
	return u.sorted()
}

// CapacityUsage returns who holds some of a capacity at a time.
func CapacityUsage(p *resource.Problem, schedule resource.Schedule, id resource.CapacityID, at resource.Time) Usage {
	u := Usage{From: at, Until: at}
	if p.Capacities[id].Kind == resource.PeakPower {
		u.Unit = "W"
	}
	for _, o := range schedule.Placed {
		if at < o.Start || at >= o.End {
			continue
		}
		r, amount := &p.Requests[o.Request], 0.0
		if p.Agents[r.Agent].Power == id {
			amount = max(r.Watts, r.PeakWatts)
		}
		for _, c := range r.Claims {
			if c.Capacity == id {
				amount += c.Amount
			}
		}
		u.add(r.Name, o.Request, amount)
	}
	for _, s := range schedule.Support {
		if s.Min <= at && at < s.Max && p.Agents[s.Agent].Power == id {
			u.add(supportName(p, s), resource.None, p.Watts(s))
		}
	}
	return u.sorted()
}

// ValueAt returns a level's value at a time of its course.
func ValueAt(course []resource.Sample, at resource.Time) float64 {
	i, _ := slices.BinarySearchFunc(course, at, func(s resource.Sample, t resource.Time) int { return cmp.Compare(s.At, t) })
	if i == 0 || i == len(course) || course[i].At == at {
		return course[min(i, len(course)-1)].Value
	}
	a, b := course[i-1], course[i]
	return a.Value + (b.Value-a.Value)*float64(at-a.At)/float64(b.At-a.At)
}
