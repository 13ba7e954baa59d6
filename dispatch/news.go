package dispatch

import (
	"slices"

	"github.com/cuff/cuff/timelines"
)

// Standing is what an agent says of one of its events that is still to come, or of itself.
// Journals and messages hold these values.
type Standing string

// The standings of an event.
const (
	// NewsOnTime takes back earlier news: the event's contracts stand.
	NewsOnTime Standing = "on-time"
	// NewsHeld says that it waits for something that has gone wrong.
	NewsHeld Standing = "held"
	// NewsLate says that it will come, but perhaps not within its contracts.
	NewsLate Standing = "late"
	// NewsOverdue says that it is past its latest time, and NewsFailed that the work that it ends has failed.
	NewsOverdue Standing = "overdue"
	NewsFailed  Standing = "failed"
)

// The standings of an agent's part in a cluster, besides NewsOnTime, NewsHeld and NewsLate.
const (
	// NewsReady says that all that its part waits for is over, and that the cluster needs new times.
	NewsReady Standing = "ready"
	// NewsStandingBy says the first of those alone.
	NewsStandingBy Standing = "standing-by"
	// NewsBegun says that the cluster is under way, and can no longer be moved.
	NewsBegun Standing = "begun"
)

// outdated stands for news that some peers did not heed, so that whatever is so must be told anew.
const outdated Standing = "outdated"

// The standings of an agent, which come with NoEvent.
const (
	// NewsGone says that it has stopped with work left, and NewsBack that it has taken that up again.
	NewsGone Standing = "gone"
	NewsBack Standing = "back"
	// NewsAlive is a heartbeat from an agent whose every fact the dispatcher has
	// been given, and NewsAhead one from an agent with facts still on the way.
	// No dispatcher tells these; see Listens.
	NewsAlive Standing = "alive"
	NewsAhead Standing = "ahead"
)

// News is word from one agent, other than that an event has happened.
type News struct {
	From     timelines.AgentID
	Standing Standing
	// Serial counts its sender's news from 1, so that any order of arrival will do.
	Serial int
	// Said is when it was sent.
	Said timelines.Time
	// Cluster is the Number of the cluster that it is about, or that holds its
	// event back. Shift is how much later than planned a ready agent needs that to be.
	Cluster int
	Shift   timelines.Time
}

// peers is what the agent has told its peers, and has heard from them.
type peers struct {
	events   []standing // by event; nil unless the plan is a share
	agents   []peer
	clusters []cluster // as in the plan
	// lapsed lists the peers' events that are waited for, whatever their windows,
	// and expired those that are unheard at their windows' ends.
	lapsed, expired []timelines.EventID
	catchUp         catchUp

	serial int // of the last news told
	// unsettled says that some standing that was told may yet change.
	unsettled, left bool
	stuck           []bool
	trail           []timelines.EventID
}

func (p *peers) reset() {
	clear(p.events)
	clear(p.agents)
	for i, c := range p.clusters {
		clear(c.offers)
		p.clusters[i] = cluster{Cluster: c.Cluster, entries: c.entries, offers: c.offers}
	}
	*p = peers{events: p.events, clusters: p.clusters, agents: p.agents, lapsed: p.lapsed[:0], expired: p.expired[:0], stuck: p.stuck, trail: p.trail}
}

// standing is the last news of an event: heard, if it is a peer's, or else told.
type standing struct {
	News

	// Of a peer's event:
	notBefore timelines.Time // by its owner's word
	since     timelines.Time // when it lapsed, or was overridden
	lapsed    bool
	// stray says that it, or its report, has left the plan's bounds.
	stray bool
	// noted and exposed say that a person has been told of its hold, and of a constraint that it broke.
	overridden, noted, exposed bool

	// Of an own event:
	late bool // a promise about it was given up
	// moved says that its cluster has new times, which agents outside it do not know.
	moved bool
}

func (s *standing) disturbed() bool { return s.stray || s.Standing != "" }

// narrow leaves out of some bounds the times that its owner's word excludes.
func (s *standing) narrow(b timelines.Bounds) timelines.Bounds {
	return timelines.Bounds{Min: max(b.Min, s.notBefore), Max: max(b.Max, s.notBefore)}
}

// peer is the last news of an agent.
type peer struct {
	serial int
	gone   bool
	heard  timelines.Time // when the dispatcher was last given a heartbeat
}

// tell has peers told of an own event's standing, or with NoEvent of the agent's.
func (d *Dispatcher) tell(e timelines.EventID, s Standing) {
	if d.prog.team == nil {
		return
	}
	news := News{Standing: s}
	if e == timelines.NoEvent {
		d.send(e, news)
		return
	}
	if d.clusterBlocks(e) {
		news.Cluster = d.clusterOf(e).Number
	}
	d.peers.events[e].News = d.send(e, news)
}

// send signs and dates news, and returns it.
func (d *Dispatcher) send(e timelines.EventID, n News) News {
	d.peers.serial++
	n.From, n.Serial, n.Said = d.prog.plan.Self, d.peers.serial, d.now
	d.emit(Effect{Kind: Tell, Event: e, At: d.now, News: n})
	return n
}

func (d *Dispatcher) leave() {
	if !d.peers.left && !d.Done() {
		d.peers.left = true
		d.tell(timelines.NoEvent, NewsGone)
	}
}

func (d *Dispatcher) comeBack() {
	if d.peers.left {
		d.peers.left = false
		d.tell(timelines.NoEvent, NewsBack)
	}
}

// breakPromise notes that a check has given up a promise about an own event.
func (d *Dispatcher) breakPromise(e timelines.EventID) {
	d.peers.events[e].late, d.peers.unsettled = true, true
}

// postpone tells peers not to count on an own event's contracts, unless they have had graver news.
func (d *Dispatcher) postpone(e timelines.EventID) {
	if d.prog.team == nil || e <= timelines.Start || int(e) >= len(d.records) || d.prog.plan.Foreign(e) || d.over(e) {
		return
	}
	d.breakPromise(e)
	if s := d.peers.events[e].Standing; s == "" || s == NewsOnTime {
		d.tell(e, NewsLate)
	}
}

// over reports whether an event is known to have happened.
func (d *Dispatcher) over(e timelines.EventID) bool {
	return d.records[e].how == Executed || d.reported(e) || d.records[e].how != "" && !d.prog.Contingent(e)
}

// review brings what peers have been told up to date, and says what has come to be held.
func (d *Dispatcher) review() {
	p := &d.peers
	missed := slices.ContainsFunc(d.prompts, func(p Pending) bool { return p.Missed })
	halted := d.holds.pause == pausing || d.checks.trouble != nil
	if d.prog.team == nil || d.aborted || !p.unsettled && !missed && !halted && len(d.holds.causes) == 0 {
		return
	}
	p.unsettled = false
	d.findStuck(halted)
	for d.reviewClusters(halted) {
		d.findStuck(halted)
	}
	d.reviewLapsed()
	for _, e := range d.holds.causes {
		if d.records[e].unresolved() {
			d.reviewEvent(e)
		}
	}
	for _, e := range d.prog.team.told {
		d.reviewEvent(e)
	}
}

// findStuck marks the own events that wait for something that has gone wrong.
func (d *Dispatcher) findStuck(halted bool) {
	p := &d.peers
	p.stuck, p.trail = append(p.stuck[:0], make([]bool, len(d.records))...), p.trail[:0]
	for _, e := range d.holds.causes {
		if d.outstanding(e) {
			p.trail = d.waitingFor(p.trail, e)
		}
	}
	for i := range p.clusters {
		if c := &p.clusters[i]; c.blocked {
			p.trail = append(p.trail, d.ownEvents(c)...)
		}
	}
	for _, prompt := range d.prompts {
		if prompt.Missed {
			p.trail = append(p.trail, prompt.Event)
		}
	}
	for i := 0; halted && i < len(d.records); i++ {
		if e := timelines.EventID(i); !d.prog.Contingent(e) && d.prog.starts(e) {
			p.trail = append(p.trail, e)
		}
	}
	p.trail = d.markWaiting(p.stuck, p.trail)
}

// reviewEvent tells of an own event, if its standing has changed.
func (d *Dispatcher) reviewEvent(e timelines.EventID) {
	if d.over(e) {
		return
	}
	s, r := &d.peers.events[e], &d.records[e]
	now := NewsOnTime
	switch {
	case r.failed:
		now = NewsFailed
	case r.overdue || d.missed(e):
		now = NewsOverdue
	case s.Standing == NewsLate, d.opts.Assume && s.Standing == NewsOverdue:
		return // peers wait for the fact in any case
	case d.peers.stuck[e]:
		now = NewsHeld
	case s.late || s.moved && s.Standing != "":
		now = NewsLate
	case s.Standing == "":
		return
	case d.checks.departed: // the next check will say
		now = s.Standing
	}
	d.peers.unsettled = d.peers.unsettled || now != NewsOnTime
	if now != s.Standing {
		d.tell(e, now)
	}
}

// waitingFor appends the own events that wait directly for a hold's cause. An
// own activity's end stands for itself.
func (d *Dispatcher) waitingFor(found []timelines.EventID, cause timelines.EventID) []timelines.EventID {
	if !d.prog.plan.Foreign(cause) {
		return append(found, cause)
	}
	for _, g := range d.prog.team.gates[cause] {
		found = append(found, g.to)
	}
	return found
}

// appendFollowers appends the own events that cannot come before an own event does.
func (d *Dispatcher) appendFollowers(found []timelines.EventID, e timelines.EventID) []timelines.EventID {
	for _, next := range d.prog.followers()[e] {
		if !d.prog.plan.Foreign(next) && (!d.prog.Contingent(next) || d.prog.cause(next).From == e) {
			found = append(found, next)
		}
	}
	return found
}

// markWaiting marks the events of a trail that are still to come, and all that follow them. It returns the trail, empty.
func (d *Dispatcher) markWaiting(marks []bool, trail []timelines.EventID) []timelines.EventID {
	for len(trail) > 0 {
		e := trail[len(trail)-1]
		if trail = trail[:len(trail)-1]; !marks[e] && !d.over(e) {
			marks[e], trail = true, d.appendFollowers(trail, e)
		}
	}
	return trail
}
