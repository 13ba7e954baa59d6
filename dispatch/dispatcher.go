package dispatch

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
	"github.com/cuff/cuff/timelines/queue"
)

// Dispatcher flies one program. It commands each real event exactly once, at
// the earliest time that is safe. It is for one goroutine, RunCheck aside.
type Dispatcher struct {
	prog    *Program
	opts    Options
	now     timelines.Time
	sched   scheduler
	records []record
	timers  queue.Queue[timer]
	prompts []Pending
	effects []Effect
	picks   []Pick

	unsettled, unannounced int
	begun, aborted         bool

	checks checks
	holds  holds
	peers  peers
}

// record is what the agent knows of one event.
type record struct {
	how     How // empty until the event is settled
	at      timelines.Time
	known   timelines.Bounds // holds its true time, once it is settled or reported
	retried timelines.Time   // how much later than its activity the last try began

	prompted, overdue, failed, stalled bool
	// withheld marks the end of an activity whose start was kept back by a pause.
	withheld    bool
	unconfirmed bool
	// undated says that its report came too late to tell when it happened.
	undated bool
}

// timer is a thing to do that is no decision.
type timer struct {
	event timelines.EventID
	kind  timerKind
}

type timerKind uint8

const (
	overdueTimer  timerKind = iota // see whether the event is overdue
	announceTimer                  // tell peers of it
	expiryTimer                    // the window of a peer's event has ended
	catchUpTimer                   // see whether peers have had their time to say what was missed
)

// New returns a dispatcher that waits for its first input at time zero.
func New(p *Program, opts Options) *Dispatcher {
	n := len(p.plan.Events)
	if opts.Assume && p.team != nil {
		p = p.team.assuming()
	}
	d := &Dispatcher{prog: p, opts: opts, records: make([]record, n)}
	if p.team != nil {
		d.peers.events, d.peers.agents = make([]standing, n), make([]peer, len(p.plan.Agents))
		for i := range p.plan.Clusters {
			c := &p.plan.Clusters[i]
			d.peers.clusters = append(d.peers.clusters, cluster{Cluster: c, entries: p.entries(c), offers: make([]News, len(c.Agents))})
		}
	}
	d.sched.signals, d.sched.lead = make([]signal, n), opts.Lead
	d.timers, d.checks.facts = make(queue.Queue[timer], 0, n), make([]check.Fact, 0, 2*n) // an event may be imagined and then heard
	d.checks.reported = make([]timelines.EventID, 0, n)
	d.effects, d.picks = make([]Effect, 0, 64), make([]Pick, 0, 64)
	d.Reset()
	return d
}

// Reset starts the run afresh. No check may be running.
func (d *Dispatcher) Reset() {
	d.now, d.timers, d.prompts = 0, d.timers[:0], d.prompts[:0]
	d.unsettled, d.unannounced, d.begun, d.aborted = len(d.records), 0, false, false
	clear(d.records)
	for i := range d.records {
		e, s := timelines.EventID(i), signal{report: timelines.Inf}
		if d.prog.Contingent(e) {
			s.awaited = d.awaits(e)
		} else {
			s.manual = !d.prog.plan.Events[e].Hidden && (d.opts.Manual || d.prog.agent(e).Kind == timelines.Human)
		}
		d.sched.signals[e] = s
	}
	d.checks.reset()
	d.holds.reset()
	d.peers.reset()
	d.sched.lay(d.prog.network, len(d.records))
	d.sched.start()
}

// Step takes an input and returns its effects, which are valid until the next
// Step. What falls due at the very instant of a fact waits for the next Tick,
// so that all facts of one instant are known first.
func (d *Dispatcher) Step(in Input) []Effect {
	d.effects = d.effects[:0]
	if d.aborted {
		return nil
	}
	d.now = max(d.now, in.At)
	if !d.begun {
		d.begun = true
		d.settle(timelines.Start, 0, Executed)
	}
	if in.Kind == Switch { // before the old network decides anything that would outdate the new
		d.finishCheck()
	}
	if in.Kind != Abort && in.Kind != Leave && in.Kind != Away {
		d.comeBack()
		d.advance(d.now - 1)
	}
	d.apply(in)
	if in.Kind == Tick || in.Kind == Switch {
		d.advance(d.now)
		d.review()
		d.beginCheck()
	}
	d.watchPrompts()
	d.review()
	return d.effects
}

func (d *Dispatcher) apply(in Input) {
	switch in.Kind {
	case Tick, Switch:
		return
	case Accept:
		d.accept()
		return
	case Restart:
		d.restart()
		return
	case Away:
		d.beginCatchUp()
		return
	case Abort:
		d.leave()
		d.aborted = true
		d.notify(Aborted, timelines.NoEvent)
		return
	case Postpone:
		d.postpone(in.Event)
		return
	case Leave:
		d.leave()
		return
	case Pause:
		d.pause()
		return
	case Resume:
		d.resume()
		return
	case Heed:
		d.heed(in.Event, in.News)
		return
	}
	if in.Event < 0 || int(in.Event) >= len(d.records) {
		d.notify(Unknown, timelines.NoEvent)
		return
	}
	switch in.Kind {
	case Report, Hear:
		d.report(in)
	case Override:
		d.override(in.Event)
	case Confirm:
		d.confirm(in.Event)
	case Fail:
		d.fail(in.Event)
	case Retry:
		d.retry(in.Event)
	case Skip:
		d.skip(in.Event)
	}
}

// Wake returns when the dispatcher next needs a Tick, or Inf if only a fact can move it.
func (d *Dispatcher) Wake() timelines.Time {
	switch {
	case d.aborted:
		return timelines.Inf
	case !d.begun || d.checks.wanted && !d.checks.running:
		return d.now
	}
	wake := min(d.sched.next(), d.nextTimer())
	for _, p := range d.prompts {
		if !p.Missed {
			wake = min(wake, p.Window.Max.Add(d.opts.Tolerance+1))
		}
	}
	return max(wake, d.now)
}

// Done reports whether the run is over.
func (d *Dispatcher) Done() bool {
	return d.aborted || d.unsettled == 0 && d.unannounced == 0 && !d.holds.waiting(d)
}

// advance does, in order, all that is due by the limit.
func (d *Dispatcher) advance(limit timelines.Time) {
	for {
		decision, timer := d.sched.next(), d.nextTimer()
		switch {
		case min(decision, timer) > limit:
			return
		case decision <= timer && (timer > limit || d.now <= decision+d.opts.Tolerance):
			// An agent that was held up first sees what has become overdue meanwhile.
			d.decide(d.sched.take())
		default:
			d.ring(d.timers.Pop().Value)
		}
	}
}

func (d *Dispatcher) nextTimer() timelines.Time {
	for len(d.timers) > 0 && d.timers[0].Value.kind != announceTimer && d.reported(d.timers[0].Value.event) {
		d.timers.Pop()
	}
	return d.timers.Due()
}

func (d *Dispatcher) ring(t timer) {
	switch {
	case t.kind == announceTimer:
		d.unannounced--
		d.emit(Effect{Kind: Announce, Event: t.event, At: d.now})
	case t.kind == catchUpTimer:
		if c := &d.peers.catchUp; len(c.unheard) > 0 && d.now >= c.until {
			d.endCatchUp()
		}
	case t.kind == expiryTimer:
		d.expire(t.event)
	case d.now >= d.overdueAt(t.event): // a retry may have moved it
		d.declareOverdue(t.event)
	}
}

// decide acts on a node that has fallen due.
func (d *Dispatcher) decide(id check.NodeID) {
	node, due := &d.sched.network.Nodes[id], d.sched.slots[id].due
	e := node.Event
	if node.Kind != check.Executable {
		d.sched.settle(id, due)
		if d.records[e].how == "" {
			d.settleContingent(e, due)
		}
		return
	}
	switch {
	case d.prog.Contingent(e): // a lapsed event's node only stands for it
	case d.holds.keeps(d, e): // only a new network lifts a hold, and that brings the node back
	case d.paused(e):
		d.holds.add(d, e)
	case d.prog.team != nil && (d.barred(id, e) || d.awaitsCatchUp(id, e)):
	case d.sched.signals[e].manual:
		d.prompt(id, due)
	case d.now <= due+d.opts.Tolerance:
		d.execute(id, due)
	case d.now <= d.sched.latest(id):
		d.execute(id, d.now)
	case d.records[e].stalled: // it has waited for one check, and another would end as late
		d.execute(id, d.now)
		d.depart(e, false)
	case d.now == d.checks.adopted: // the check itself took the time, which is no news
		d.records[e].stalled = true
		d.depart(e, false)
	default:
		d.records[e].stalled = true
		d.notify(Stalled, e)
		d.depart(e, true)
	}
}

// execute commits the agent to an event at a time.
func (d *Dispatcher) execute(id check.NodeID, at timelines.Time) {
	e := d.sched.network.Nodes[id].Event
	d.sched.settle(id, at)
	known := timelines.Exactly(at)
	if !d.prog.plan.Events[e].Hidden {
		known.Max += d.prog.agent(e).Reaction
	}
	d.happen(e, known)
	d.settle(e, at, Executed)
}

// happen records when an event truly happened, and has peers told once that is surely past.
func (d *Dispatcher) happen(e timelines.EventID, known timelines.Bounds) {
	d.know(e, check.Happened, known)
	switch {
	case d.prog.plan.Foreign(e):
	case known.Max <= d.now:
		d.emit(Effect{Kind: Announce, Event: e, At: d.now})
	default:
		d.unannounced++
		d.timers.Push(known.Max, int64(e), timer{e, announceTimer})
	}
}

func (d *Dispatcher) know(e timelines.EventID, kind check.FactKind, known timelines.Bounds) {
	d.records[e].known = known
	d.checks.learn(check.Fact{Event: e, Kind: kind, When: known})
}

// settle gives an event its row in the schedule, and the driver its commands.
func (d *Dispatcher) settle(e timelines.EventID, at timelines.Time, how How) {
	r, role := &d.records[e], &d.prog.roles[e]
	r.how, r.at = how, at
	d.unsettled--
	r.unconfirmed = r.unconfirmed || d.Unheard(e) != timelines.NoEvent
	d.emit(Effect{Kind: Settled, Event: e, At: at, How: how, Unconfirmed: r.unconfirmed})
	for _, a := range role.stops {
		if d.prog.plan.Activities[a].Start != e {
			d.emit(Effect{Kind: Stop, Event: e, Activity: a, At: at})
		}
	}
	for _, a := range role.begins {
		if d.holds.pause == pausing {
			d.withhold(a)
		} else {
			d.emit(Effect{Kind: Begin, Event: e, Activity: a, At: at})
		}
	}
	if role.bare && how == Executed && e != timelines.Start && !d.prog.plan.Events[e].Hidden {
		d.emit(Effect{Kind: Mark, Event: e, Activity: timelines.NoActivity, At: at})
	}
	for _, next := range role.leadsTo {
		d.watch(next)
	}
}

func (d *Dispatcher) emit(e Effect) { d.effects = append(d.effects, e) }

func (d *Dispatcher) notify(n Notice, e timelines.EventID) {
	d.emit(Effect{Kind: Notify, Notice: n, Event: e, At: d.now})
}
