package explain

import (
	"cmp"
	"math"
	"slices"
	"sort"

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

// add puts a user in its place by size, and keeps no more than some.
func (u *Usage) add(user User, most int) {
	i := sort.Search(len(u.Users), func(i int) bool { return math.Abs(u.Users[i].Amount) < math.Abs(user.Amount) })
	if user.Amount != 0 && i < most {
		u.Users = slices.Insert(u.Users[:min(len(u.Users), most-1)], i, user)
	}
}

// addSupport adds a user for each heater, and for each agent's being awake.
func (u *Usage) addSupport(p *resource.Problem, support []resource.Support, most int, amount func(resource.Support) float64) {
	type sum struct {
		resource.Support
		amount float64
	}
	var sums []sum
	for _, s := range support {
		used := amount(s)
		if used <= 0 {
			continue
		}
		i := slices.IndexFunc(sums, func(o sum) bool { return o.Agent == s.Agent && o.Heater == s.Heater })
		if i < 0 {
			i, sums = len(sums), append(sums, sum{Support: s})
		}
		sums[i].amount += used
	}
	for _, s := range sums {
		u.add(User{Name: supportName(p, s.Support), Amount: s.amount, request: resource.None}, most)
	}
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
	level := &p.Levels[id]
	u := Usage{From: course[0].At, Until: at}
	for _, sample := range append(slices.Clip(course), resource.Sample{At: at, Value: ValueAt(course, at)}) {
		if level.Kind == resource.Energy && sample.At <= at && sample.Value >= level.Ceiling {
			u.From, u.SinceFull = sample.At, true
		}
	}
	u.tally(p, id, levelRates(p, id), schedule.Placed, schedule.Support, math.MaxInt)
	return u
}

// levelRates returns how fast each request draws on a battery, or changes another level.
func levelRates(p *resource.Problem, id resource.LevelID) []float64 {
	rates, battery := make([]float64, len(p.Requests)), p.Levels[id].Kind == resource.Energy
	for i := range p.Requests {
		r := &p.Requests[i]
		if p.Agents[r.Agent].Battery == id {
			rates[i] = r.Watts / 3600
		}
		for _, own := range r.Rates {
			if own.Level == id && battery {
				rates[i] = max(0, rates[i]-own.Rate)
			} else if own.Level == id {
				rates[i] += own.Rate
			}
		}
	}
	return rates
}

// tally fills in the largest users of a level over the usage's period.
func (u *Usage) tally(p *resource.Problem, id resource.LevelID, rates []float64, placed []resource.Placement, support []resource.Support, most int) {
	u.Unit = p.Levels[id].Unit
	from, until := u.From, u.Until
	seconds := func(start, end resource.Time) float64 { return float64(max(0, min(end, until)-max(start, from))) / 1e6 }
	least := 0.0 // that a new user must pass
	for _, o := range placed {
		if amount := rates[o.Request] * seconds(o.Start, o.End); math.Abs(amount) > least {
			u.add(User{p.Requests[o.Request].Name, amount, o.Request, o.End}, most)
			if len(u.Users) == most {
				least = math.Abs(u.Users[most-1].Amount)
			}
		}
	}
	u.addSupport(p, support, most, func(s resource.Support) float64 {
		if p.Agents[s.Agent].Battery != id {
			return 0
		}
		return p.Watts(s) / 3600 * seconds(s.Min, s.Max)
	})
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
		u.add(User{r.Name, amount, o.Request, o.End}, math.MaxInt)
	}
	u.addSupport(p, schedule.Support, math.MaxInt, func(s resource.Support) float64 {
		if at < s.Min || at >= s.Max || p.Agents[s.Agent].Power != id {
			return 0
		}
		return p.Watts(s)
	})
	return u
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
