package contention

import (
	"cmp"
	"slices"
)

// Arbiter adds orders where a resource would otherwise run short.
type Arbiter interface {
	// Compare sorts users by when they start, and then by when they end.
	Compare(a, b User) int
	// Follow may put one of some users before another, who needs what they hold. It reports whether it did.
	Follow(holders []User, next User) bool
	// Part may put any two of a crowd in order; the last is the one in need. It reports whether it did.
	Part(crowd []User) bool
}

// Supply returns nil if the orders keep a resource within its limit, with any
// that the arbiter adds to them. Otherwise it returns users that claim too much
// between them and could all run at once. The arbiter may be nil.
//
// A resource is safe exactly when each user can be handed its amount, from the
// stock or by users that are sure to have ended. That is a question of flow.
func (o *Precedence) Supply(r Resource, arbiter Arbiter) []User {
	size := len(o.before)
	f := flow{
		Precedence: o, holders: newSet(size), users: newSet(size),
		amounts: make(map[User]int64, len(r.Uses)), spare: map[User]int64{stock: r.Limit}, gifts: map[User][]gift{},
	}
	queue := make([]User, len(r.Uses))
	for i, use := range r.Uses {
		queue[i], f.amounts[use.User] = use.User, use.Amount
	}
	o.Sort(queue)
	if arbiter != nil {
		slices.SortStableFunc(queue, arbiter.Compare)
	}
	for _, u := range queue {
		for need := f.amounts[u]; need > 0; {
			got := f.take(u, need)
			if got == 0 && arbiter != nil && arbiter.Follow(slices.Collect(f.holders.within(f.users)), u) {
				continue
			}
			if got == 0 {
				var crowd []User
				if got, crowd = f.reroute(u, need); got == 0 && (arbiter == nil || !arbiter.Part(crowd)) {
					return f.fewest(crowd, r.Limit)
				}
			}
			need -= got
		}
		f.users.add(u)
		f.holders.add(u)
		f.spare[u] = f.amounts[u]
	}
	return nil
}

// stock is the giver that has all of a resource at first, and is before everyone.
const stock User = -1

// flow is who hands how much of a resource to whom.
type flow struct {
	*Precedence
	amounts map[User]int64
	// spare is what each giver has not handed on.
	spare map[User]int64
	// users are those who have had their amount, and holders those of them with any spare.
	users, holders set
	gifts          map[User][]gift
}

type gift struct {
	to     User
	amount int64
}

func (f *flow) give(from, to User, amount int64) {
	i := slices.IndexFunc(f.gifts[from], func(g gift) bool { return g.to == to })
	if i < 0 {
		i, f.gifts[from] = len(f.gifts[from]), append(f.gifts[from], gift{to: to})
	}
	f.gifts[from][i].amount += amount
	switch f.spare[from] -= amount; {
	case from == stock:
	case f.spare[from] == 0:
		f.holders.remove(from)
	default:
		f.holders.add(from)
	}
}

// take gets a user part of its need, from one before it or else from the stock.
func (f *flow) take(u User, need int64) int64 {
	from := stock
	for from = range f.before[u].within(f.holders) {
		break
	}
	got := min(need, f.spare[from])
	if got > 0 {
		f.give(from, u, got)
	}
	return got
}

// reroute gets a user part of its need from one who had promised it to another,
// who in turn is supplied elsewhere. If there is no way, it returns a crowd: the
// takers that it reached, less those that come before one of them.
func (f *flow) reroute(u User, need int64) (got int64, crowd []User) {
	// In a link, a giver could hand the previous link's taker what it now hands to this one.
	type link struct {
		taker, giver User
		previous     int
		most         int64
	}
	unasked, reached := slices.Clone(f.users), newSet(len(f.before))
	reached.add(u)
	links := []link{{taker: u, previous: -1, most: need}}
	ask := func(giver User, previous int) {
		for _, g := range f.gifts[giver] {
			if g.amount > 0 && !reached.has(g.to) {
				reached.add(g.to)
				links = append(links, link{g.to, giver, previous, min(links[previous].most, g.amount)})
			}
		}
	}
	ask(stock, 0)
	for i := 0; i < len(links); i++ {
		for giver := range f.before[links[i].taker].within(unasked) {
			if f.spare[giver] == 0 {
				unasked.remove(giver)
				ask(giver, i)
				continue
			}
			got = min(links[i].most, f.spare[giver])
			f.give(giver, links[i].taker, got)
			for at := links[i]; at.previous >= 0; at = links[at.previous] {
				f.give(at.giver, at.taker, -got)
				f.give(at.giver, links[at.previous].taker, got)
			}
			return got, nil
		}
	}
	return 0, append(slices.Collect(reached.within(unasked)), u)
}

// fewest returns the largest users of a crowd, as few as still claim too much.
func (f *flow) fewest(crowd []User, limit int64) []User {
	slices.SortStableFunc(crowd, func(a, b User) int { return cmp.Compare(f.amounts[b], f.amounts[a]) })
	for i, u := range crowd {
		if limit -= f.amounts[u]; limit < 0 {
			return crowd[:i+1]
		}
	}
	return crowd
}
