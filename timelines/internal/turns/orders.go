package turns

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/internal/contention"
)

// fewUsers is how many users a plan may have for an order to be added only once
// it is shown to be needed. Showing that takes time in proportion to their square.
const fewUsers = 300

// schedule is a time for every event, at which no resource is overused.
type schedule interface {
	time(timelines.EventID) timelines.Time
	// allows reports whether an order may be written on the strength of the schedule.
	allows(pair) bool
}

// arbiter settles each shortage with an order that a schedule keeps.
type arbiter struct {
	*problem
	schedule
	sofar  *contention.Precedence
	orders []pair
}

// orders returns a few orders that a schedule keeps, under which no resource
// can be overused. If it allows none for some crowd, that is returned instead.
func (p *problem) orders(s schedule) (orders []pair, crowd []contention.User) {
	a := &arbiter{problem: p, schedule: s, sofar: p.precedence.Clone()}
	for _, r := range p.Resources {
		if crowd := a.sofar.Supply(r, a); crowd != nil {
			return nil, crowd
		}
	}
	return slices.DeleteFunc(a.orders, a.implied), nil
}

// implied reports whether an order follows from two others.
func (a *arbiter) implied(o pair) bool {
	for u := range contention.User(len(a.Activities)) {
		if a.sofar.Before(u, o.second) && a.sofar.Before(o.first, u) {
			return true
		}
	}
	return false
}

// Compare implements contention.Arbiter.
func (a *arbiter) Compare(u, v contention.User) int {
	first, second := a.activity(u), a.activity(v)
	return cmp.Or(cmp.Compare(a.time(first.Start), a.time(second.Start)), cmp.Compare(a.time(first.End), a.time(second.End)))
}

// Follow implements contention.Arbiter.
func (a *arbiter) Follow(holders []contention.User, next contention.User) bool {
	return len(a.Activities) > fewUsers && a.addBest(holders, []contention.User{next})
}

// Part implements contention.Arbiter.
func (a *arbiter) Part(crowd []contention.User) bool { return a.addBest(crowd, crowd) }

// addBest adds the order that the schedule keeps with the most room, since that
// is the least likely to hold anyone up. Of equals it takes one that needs no radio.
func (a *arbiter) addBest(firsts, seconds []contention.User) bool {
	var best pair
	most := -timelines.Inf
	for _, u := range firsts {
		for _, v := range seconds {
			room := 2 * (a.time(a.activity(v).Start) - a.time(a.activity(u).End))
			if a.activity(u).Agent == a.activity(v).Agent {
				room++
			}
			if room < 0 || room <= most || u == v || a.sofar.Before(u, v) || a.sofar.Before(v, u) {
				continue
			}
			// Two that take no time at one instant could go either way, so the one being supplied goes second.
			if tied := a.Compare(u, v) == 0; tied && v == seconds[len(seconds)-1] || !tied && a.allows(pair{u, v}) {
				best, most = pair{u, v}, room
			}
		}
	}
	if most < 0 {
		return false
	}
	a.sofar.Add(best.first, best.second)
	a.orders = append(a.orders, best)
	return true
}

// timetable is a schedule that is given, as a time for each event.
type timetable []timelines.Time

func (t timetable) time(e timelines.EventID) timelines.Time { return t[e] }

func (timetable) allows(pair) bool { return true }

// Keep returns a valid plan with its claims put in an order that some times of
// its events already keep. If those overuse a resource, it returns p and false.
func Keep(p *timelines.Plan, times []timelines.Time) (*timelines.Plan, bool) {
	rivals := contention.Find(p)
	if len(rivals.Resources) == 0 {
		return p, true
	}
	q := &problem{plan: p, Rivals: rivals, precedence: rivals.Precedence(p)}
	orders, crowd := q.orders(timetable(times))
	if crowd != nil {
		return p, false
	}
	return q.with(orders), true
}
