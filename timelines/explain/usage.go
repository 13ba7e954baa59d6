package explain

import (
	"cmp"
	"math"
	"slices"

	"github.com/cuff/cuff/timelines/resource"
)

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
	end     resource.Time // of the request
}

func (u *Usage) addRequest(p *resource.Problem, o resource.Placement, amount float64) {
	if amount != 0 {
		u.Users = append(u.Users, User{p.Requests[o.Request].Name, amount, o.Request, o.End})
	}
}

// addSupport adds a user for each heater, and for each agent's being awake.
func (u *Usage) addSupport(p *resource.Problem, support []resource.Support, amount func(resource.Support) float64) {
	var firsts []resource.Support // of each user so far
	requests := len(u.Users)
	for _, s := range support {
		used := amount(s)
		if used <= 0 {
			continue
		}
		i := slices.IndexFunc(firsts, func(o resource.Support) bool { return o.Agent == s.Agent && o.Heater == s.Heater })
		if i < 0 {
			i, firsts = len(firsts), append(firsts, s)
			u.Users = append(u.Users, User{Name: supportName(p, s), request: resource.None})
		}
		u.Users[requests+i].Amount += used
	}
}

func (u *Usage) sorted() Usage {
	slices.SortStableFunc(u.Users, func(a, b User) int { return cmp.Compare(math.Abs(b.Amount), math.Abs(a.Amount)) })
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
			u.addRequest(p, o, rate*seconds(o.Start, o.End))
		}
	}
	u.addSupport(p, schedule.Support, func(s resource.Support) float64 {
		if p.Agents[s.Agent].Battery != id {
			return 0
		}
		return p.Watts(s) / 3600 * seconds(s.Min, s.Max)
	})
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
		u.addRequest(p, o, amount)
	}
	u.addSupport(p, schedule.Support, func(s resource.Support) float64 {
		if at < s.Min || at >= s.Max || p.Agents[s.Agent].Power != id {
			return 0
		}
		return p.Watts(s)
	})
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
