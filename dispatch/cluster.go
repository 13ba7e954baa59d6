package dispatch

import (
	"slices"

	"github.com/cuff/cuff/internal/silence"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// cluster is how one of the plan's clusters stands. Its limits hold only while
// its contracts do, so it is not begun while any of its agents is held up. Each
// then says when it is ready, and how much later the cluster must be for that
// word to reach the rest. All move its contracts by the greatest such shift,
// under which the proof holds again.
type cluster struct {
	*timelines.Cluster
	entries []entry
	// offers holds the last news from each of its agents, this one included.
	offers []News
	// blocked says that its events may not go, and since when.
	blocked bool
	since   timelines.Time
	// regrouping says that it needs new times, and dissolved that it can no longer have any.
	regrouping, dissolved bool
	// heardBy is when every other agent has had the offers of the rest.
	heardBy timelines.Time
	// behind says that some of what this agent's part follows is later than the proof allowed for.
	behind bool
}

func (c *cluster) offer(agent timelines.AgentID) *News {
	return &c.offers[slices.Index(c.Agents, agent)]
}

func (c *cluster) any(standings ...Standing) bool {
	return slices.ContainsFunc(c.offers, func(n News) bool { return slices.Contains(standings, n.Standing) })
}

func ready(n News) bool { return n.Standing == NewsReady || n.Standing == NewsStandingBy }

func (d *Dispatcher) clusterOf(e timelines.EventID) *cluster {
	return &d.peers.clusters[d.prog.team.clusters[e]-1]
}

// clusterBlocks reports whether an event is of a cluster that may not begin.
func (d *Dispatcher) clusterBlocks(e timelines.EventID) bool {
	return d.prog.team.clusters[e] > 0 && d.clusterOf(e).blocked
}

func (d *Dispatcher) ownEvents(c *cluster) []timelines.EventID {
	return slices.DeleteFunc(slices.Clone(c.Events), d.prog.plan.Foreign)
}

func (d *Dispatcher) heedCluster(n News) {
	i := slices.IndexFunc(d.peers.clusters, func(c cluster) bool { return c.Number == n.Cluster })
	if i < 0 || !slices.Contains(d.peers.clusters[i].Agents, n.From) {
		return
	}
	if offer := d.peers.clusters[i].offer(n.From); n.Serial > offer.Serial {
		*offer, d.peers.unsettled = n, true
	}
}

// reviewClusters takes each cluster as far as it can go, and reports whether any was blocked or freed.
func (d *Dispatcher) reviewClusters(halted bool) (changed bool) {
	for i := range d.peers.clusters {
		if c := &d.peers.clusters[i]; !c.dissolved {
			was := c.blocked
			d.reviewCluster(c, halted)
			changed, d.peers.unsettled = changed || c.blocked != was, d.peers.unsettled || c.blocked
		}
	}
	return changed
}

func (d *Dispatcher) reviewCluster(c *cluster, halted bool) {
	switch {
	case c.any(NewsBegun):
		d.dissolve(c, false)
		return
	case d.begunCluster(c):
		if !c.regrouping && c.any(NewsLate, NewsReady) || c.any(NewsHeld) || c.blocked {
			d.dissolve(c, true)
		}
		return
	}
	d.lapseMembers(c)
	d.makeOffer(c, halted)
	blocked := c.any(NewsHeld) || slices.ContainsFunc(c.Agents, d.Gone) ||
		c.regrouping && slices.ContainsFunc(c.offers, func(n News) bool { return !ready(n) })
	switch {
	case blocked && !c.blocked:
		d.block(c)
	case !blocked && c.blocked:
		d.unblock(c)
	}
}

// begunCluster reports whether a cluster is past holding back.
func (d *Dispatcher) begunCluster(c *cluster) bool {
	return d.opts.Assume || slices.ContainsFunc(c.Events, func(e timelines.EventID) bool {
		if d.prog.plan.Foreign(e) {
			return d.reported(e) && !c.regrouping // a peer may have had the last offer first
		}
		return d.over(e) || d.missed(e)
	})
}

// makeOffer tells the others of a cluster how this agent's part stands.
func (d *Dispatcher) makeOffer(c *cluster, halted bool) {
	own, notice := c.offer(d.prog.plan.Self), d.clusterNotice(c)
	stuck, free := d.entrance(c)
	offer := func(s Standing) {
		if own.Standing == s {
			return
		}
		news := News{Standing: s, Cluster: c.Number}
		if ready(news) {
			news.Shift = max(0, free+notice-c.Opens)
		}
		*own = d.send(timelines.NoEvent, news)
	}
	if stuck || halted {
		offer(NewsHeld)
		return
	}
	checked := own.Standing == NewsHeld && !d.checks.departed
	if !c.regrouping && (c.behind || c.any(NewsLate, NewsReady) || checked && d.now+notice > c.Opens ||
		slices.ContainsFunc(c.Events, func(e timelines.EventID) bool { return d.peers.events[e].late })) {
		d.regroup(c)
	}
	switch {
	case c.regrouping && !free.Finite():
		offer(NewsLate)
	case c.regrouping && (!ready(*own) || !c.any(NewsLate, NewsReady)): // somebody must say that it needs new times
		offer(NewsReady)
	case checked:
		offer(NewsOnTime)
	case c.blocked && free.Finite() && own.Standing != NewsHeld && !ready(*own):
		offer(NewsStandingBy)
	}
}

// clusterNotice returns how long this agent's word may take to reach the others of a cluster.
func (d *Dispatcher) clusterNotice(c *cluster) (longest timelines.Time) {
	for _, agent := range c.Agents {
		longest = max(longest, silence.Notice(d.prog.team.radio()[d.prog.plan.Self][agent]))
	}
	return longest
}

// entry is an event outside a cluster that one within it follows.
type entry struct {
	timelines.Lead
	confirmed, gate bool
}

// entries lists what this agent's part of a cluster follows.
func (p *Program) entries(c *timelines.Cluster) (found []entry) {
	for _, e := range c.Events {
		for _, id := range p.team.touching()[e] {
			k := &p.plan.Constraints[id]
			in := entry{timelines.Lead{Event: k.From, Gap: max(0, k.Min)}, k.Terms.Basis == timelines.Confirmed, k.Role == timelines.Gate}
			if k.From == e && k.Max <= 0 {
				in.Lead = timelines.Lead{Event: k.To, Gap: -k.Max}
			} else if k.To != e || k.Min < 0 && !in.gate {
				continue
			}
			if !p.plan.Foreign(e) && in.Event != timelines.Start && p.team.clusters[in.Event] != p.team.clusters[e] {
				found = append(found, in)
			}
		}
	}
	return found
}

// entrance reports whether any of a cluster's entries has gone wrong, and from
// when they all leave it free, which is Inf if some is still to come.
func (d *Dispatcher) entrance(c *cluster) (stuck bool, free timelines.Time) {
	free = d.now
	for _, in := range c.entries {
		r, s := &d.records[in.Event], &d.peers.events[in.Event]
		stuck = stuck || s.lapsed || d.peers.stuck[in.Event]
		switch heard := d.reported(in.Event) || s.overridden; {
		case !heard && (r.how == "" || in.confirmed):
			free = timelines.Inf
		case !heard || !in.gate:
			free = max(free, r.known.Max.Add(in.Gap))
		}
	}
	return stuck, free
}

// findBehind marks the clusters that the network just taken up reaches later than planned.
// The check cannot tell, since it takes a held cluster's events to come when that suits best.
func (d *Dispatcher) findBehind() {
	if len(d.peers.clusters) == 0 {
		return
	}
	planned, expected := d.prog.team.planned(), make([]timelines.Time, len(d.records))
	for _, o := range d.Forecast(d.now) {
		expected[o.Event] = o.By
	}
	for i := range d.peers.clusters {
		c := &d.peers.clusters[i]
		c.behind = slices.ContainsFunc(c.entries, func(in entry) bool {
			if e := in.Event; d.records[e].how == "" && !d.reported(e) {
				return expected[e] > planned[e].due+d.opts.Tolerance
			}
			return d.records[in.Event].known.Max > planned[in.Event].happens+d.opts.Tolerance
		})
		d.peers.unsettled = d.peers.unsettled || c.behind
	}
}

// block keeps a cluster from beginning.
func (d *Dispatcher) block(c *cluster) {
	c.blocked, c.since = true, d.now
	d.withdraw(func(e timelines.EventID) bool {
		member := slices.Contains(c.Events, e)
		if member {
			d.holds.add(d, e)
		}
		return member
	})
	d.lapseMembers(c)
}

// lapseMembers stops counting on the windows of the peers' events in a blocked cluster. It
// waits while a repair does, or the next check would pass only for want of those windows.
func (d *Dispatcher) lapseMembers(c *cluster) {
	if !c.blocked || d.checks.trouble != nil {
		return
	}
	for _, e := range c.Events {
		if d.prog.plan.Foreign(e) && !d.reported(e) && !d.peers.events[e].overridden {
			d.lapse(e)
		}
	}
}

// regroup gives up a cluster's times.
func (d *Dispatcher) regroup(c *cluster) {
	c.regrouping = true
	if !c.blocked {
		d.block(c)
	}
	own := d.ownEvents(c)
	if len(c.Agents) > 1 {
		d.notify(Regrouping, own[0])
	}
	for _, e := range own {
		for _, id := range d.prog.team.touching()[e] {
			if k := &d.prog.plan.Constraints[id]; k.Terms.Promise && k.To == e {
				d.checks.changes = append(d.checks.changes, unbind(id))
				d.peers.events[e].late = true
			}
		}
		if s := &d.peers.events[e]; s.late && s.Standing != NewsLate {
			d.tell(e, NewsLate)
		}
	}
}

// unblock lets a cluster go: on new times if it was regrouping, and otherwise as planned.
func (d *Dispatcher) unblock(c *cluster) {
	c.blocked = false
	for _, e := range d.ownEvents(c) {
		if !d.over(e) {
			d.depart(e, false)
		}
		if s := &d.peers.events[e]; s.Cluster != 0 {
			s.News = News{Standing: outdated}
		}
	}
	if c.regrouping {
		d.shift(c)
	}
	for _, e := range c.Events {
		if s := &d.peers.events[e]; !c.dissolved && (s.Standing == "" || s.Standing == NewsOnTime) {
			d.reinstate(e)
		}
	}
}

// shift moves a cluster's contracts by the greatest shift on offer.
func (d *Dispatcher) shift(c *cluster) {
	var by timelines.Time
	for _, offer := range c.offers {
		by = max(by, offer.Shift)
		for _, agent := range c.Agents {
			if self := d.prog.plan.Self; offer.From != self && agent != self {
				c.heardBy = max(c.heardBy, offer.Said.Add(silence.Notice(d.prog.team.radio()[offer.From][agent])))
			}
		}
	}
	for _, e := range c.Events {
		s := &d.peers.events[e]
		if !d.prog.plan.Foreign(e) {
			d.shiftPromises(e, by)
			continue
		}
		// Its owner's offer outdates all that it said before.
		if offer := c.offer(d.prog.plan.Events[e].Agent); s.Serial < offer.Serial && d.shiftContract(d.prog.causes[e], by) {
			s.News = News{Serial: offer.Serial}
			if d.prog.cause(e).From == timelines.Start {
				d.records[e].retried = by
			}
		}
	}
	if len(c.Agents) > 1 {
		d.emit(Effect{Kind: Notify, Notice: Agreed, Event: d.ownEvents(c)[0], At: d.now, Value: by})
	}
}

func (d *Dispatcher) shiftPromises(e timelines.EventID, by timelines.Time) {
	s, all := &d.peers.events[e], true
	for _, id := range d.prog.team.touching()[e] {
		if k := &d.prog.plan.Constraints[id]; k.Terms.Promise && k.To == e {
			all = d.shiftContract(id, by) && all
		}
	}
	s.Standing, s.late, s.moved = "", !all, true
}

// shiftContract gives one side of a contract its new window. It reports false for one that counts from outside its cluster.
func (d *Dispatcher) shiftContract(id timelines.ConstraintID, by timelines.Time) bool {
	k := &d.prog.plan.Constraints[id]
	if k.From != timelines.Start {
		if by = 0; d.prog.team.clusters[k.From] != d.prog.team.clusters[k.To] {
			return false
		}
	}
	d.checks.changes = append(d.checks.changes,
		check.Change{Bound: check.Bound{Constraint: id, Field: check.Min}, Value: k.Min.Add(by)},
		check.Change{Bound: check.Bound{Constraint: id, Field: check.Max}, Value: k.Max.Add(by)})
	return true
}

// dissolve leaves a cluster's events to go one by one, as their facts come.
func (d *Dispatcher) dissolve(c *cluster, aloud bool) {
	if aloud {
		d.send(timelines.NoEvent, News{Standing: NewsBegun, Cluster: c.Number})
	}
	c.dissolved, c.regrouping = true, false
	if c.blocked {
		d.unblock(c)
	}
	for _, e := range c.Events { // an agent that was held up may have heard of that too late
		if s := &d.peers.events[e]; d.prog.plan.Foreign(e) && !d.reported(e) && !s.overridden && d.lapse(e) && s.Standing == "" {
			s.Standing = NewsLate
		}
	}
}

// appendClusterHolds adds the holds of each cluster that only peers keep back.
func (d *Dispatcher) appendClusterHolds(holds []Hold) []Hold {
	for i := range d.peers.clusters {
		c := &d.peers.clusters[i]
		if !c.blocked {
			continue
		}
		own := d.ownEvents(c)
		first := slices.IndexFunc(own, func(e timelines.EventID) bool { return !d.prog.Contingent(e) && d.idle(e) })
		busy := slices.ContainsFunc(c.entries, func(in entry) bool { return !d.prog.plan.Foreign(in.Event) && d.underWay(in.Event) })
		if first < 0 || busy {
			continue
		}
		for _, in := range c.entries {
			s := &d.peers.events[in.Event]
			hold := Hold{own[first], in.Event, d.prog.plan.Events[in.Event].Agent, s.Standing, s.since}
			if s.lapsed && !slices.Contains(holds, hold) {
				holds = append(holds, hold)
			}
		}
		for j, agent := range c.Agents {
			standing := c.offers[j].Standing
			if d.Gone(agent) {
				standing = NewsGone
			} else if agent == d.prog.plan.Self || ready(c.offers[j]) || !c.regrouping && standing != NewsHeld {
				continue
			}
			hold := Hold{own[first], timelines.NoEvent, agent, standing, c.since}
			for _, g := range d.prog.team.gates[hold.Waiting] {
				if d.prog.plan.Events[g.from].Agent == agent && d.clusterBlocks(g.from) && !d.reported(g.from) {
					hold.For = g.from
				}
			}
			holds = append(holds, hold)
		}
	}
	return holds
}
