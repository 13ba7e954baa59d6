package contention

import (
	"cmp"
	"iter"
	"math/bits"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// set holds users. A nil set is empty.
type set []uint64

func newSet(size int) set { return make(set, (size+63)/64) }

func (s set) has(u User) bool { return s != nil && s[u/64]&(1<<(u%64)) != 0 }
func (s set) add(u User)      { s[u/64] |= 1 << (u % 64) }
func (s set) remove(u User)   { s[u/64] &^= 1 << (u % 64) }

func (s set) include(other set) {
	for i, word := range other {
		s[i] |= word
	}
}

// within yields the users that are in another set too. That may lose members meanwhile.
func (s set) within(other set) iter.Seq[User] {
	return func(yield func(User) bool) {
		for i, word := range s {
			for word &= other[i]; word != 0; word &= word - 1 {
				if !yield(User(64*i + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// Precedence says which users are sure to have ended when another starts.
type Precedence struct {
	before []set
	// rank is each user's place in an order that puts it after all those before it.
	rank []int
}

// Precedence follows the plan's chains of orders.
func (r Rivals) Precedence(p *timelines.Plan) *Precedence {
	size := len(r.Activities)
	starting, ending := map[timelines.EventID][]User{}, map[timelines.EventID][]User{}
	for u, id := range r.Activities {
		a := &p.Activities[id]
		starting[a.Start], ending[a.End] = append(starting[a.Start], User(u)), append(ending[a.End], User(u))
	}
	firm := p.Variant()
	firm.Constraints = slices.DeleteFunc(firm.Constraints, func(c timelines.Constraint) bool { return !waitedFor(p, c) })
	leads, readers := firm.Leads(), make([]int, len(p.Events))
	for _, list := range leads {
		for _, lead := range list {
			readers[lead.Event]++
		}
	}
	o := &Precedence{before: make([]set, size), rank: make([]int, size)}
	over := make([]set, len(p.Events)) // the users that have ended by each event, for as long as a later one needs to know
	for rank, instant := range instants(firm) {
		ended := newSet(size)
		for _, e := range instant {
			for _, lead := range leads[e] {
				ended.include(over[lead.Event])
				if readers[lead.Event]--; readers[lead.Event] == 0 {
					over[lead.Event] = nil
				}
			}
			for _, u := range ending[e] {
				ended.add(u)
			}
		}
		for _, e := range instant {
			for _, u := range starting[e] {
				o.before[u], o.rank[u] = slices.Clone(ended), rank
				o.before[u].remove(u)
			}
			if readers[e] > 0 {
				over[e] = ended
			}
		}
	}
	return o
}

// instants groups the events that a cycle of orders makes simultaneous, and
// puts each group after those that lead to it. This is Kosaraju's algorithm.
func instants(p *timelines.Plan) (groups [][]timelines.EventID) {
	followers, seen := p.Followers(), make([]bool, len(p.Events))
	for _, root := range slices.Backward(p.Order()) {
		if seen[root] {
			continue
		}
		seen[root] = true
		group := []timelines.EventID{root}
		for i := 0; i < len(group); i++ {
			for _, e := range followers[group[i]] {
				if !seen[e] {
					seen[e], group = true, append(group, e)
				}
			}
		}
		groups = append(groups, group)
	}
	slices.Reverse(groups)
	return groups
}

// waitedFor reports whether the later event of a constraint waits for the
// earlier. A window across agents may be kept by the clock, or by the other side.
func waitedFor(p *timelines.Plan, c timelines.Constraint) bool {
	if c.From == timelines.Start || c.To == timelines.Start {
		return false
	}
	return c.Contingent || c.Min >= 0 && !c.Max.Finite() || p.Events[c.From].Agent == p.Events[c.To].Agent
}

// Before reports whether a has surely ended when b starts.
func (o *Precedence) Before(a, b User) bool { return o.before[b].has(a) }

// Clone returns a copy that may be added to.
func (o *Precedence) Clone() *Precedence {
	c := &Precedence{before: make([]set, len(o.before)), rank: o.rank}
	for u, s := range o.before {
		c.before[u] = slices.Clone(s)
	}
	return c
}

// Add puts a before b, with all that follows from it.
func (o *Precedence) Add(a, b User) {
	for u, s := range o.before {
		if (User(u) == b || s.has(b)) && !s.has(a) {
			s.include(o.before[a])
			s.add(a)
		}
	}
}

// Nearest returns those of some users that are before another, and before none
// of the others that are. The users must be in an order that Sort gave.
func (o *Precedence) Nearest(users []User, u User) (nearest []User) {
	covered := newSet(len(o.before))
	for _, v := range slices.Backward(users) {
		if o.Before(v, u) && !covered.has(v) {
			nearest = append(nearest, v)
			covered.include(o.before[v])
		}
	}
	slices.Reverse(nearest)
	return nearest
}

// Sort puts each user after all those that are before it.
func (o *Precedence) Sort(users []User) {
	slices.SortStableFunc(users, func(a, b User) int { return cmp.Compare(o.rank[a], o.rank[b]) })
}
