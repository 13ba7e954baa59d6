package split

import (
	"cmp"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// negotiation moves contracts until every share passes its check. Windows only
// move later, so it ends when they fit, a deadline stops them, or it gives up on
// windows that chase each other.
type negotiation struct {
	team
	tactic
	drafts    []*draft
	queue     []*draft // those to be checked
	contracts []*contract
	leads     [][]timelines.Lead
	failure   *Failure
	extended  bool // some event may now come later than under one all-hearing agent
}

// newNegotiation hands each constraint to its keeper, and guesses that each
// event that a peer depends on comes when it would under one all-hearing agent.
// For orders and deadlines that guess is right.
func newNegotiation(t team, tactic tactic) *negotiation {
	n := &negotiation{team: t, tactic: tactic}
	p := t.plan
	for agent := range p.Agents {
		n.drafts = append(n.drafts, newDraft(p, timelines.AgentID(agent)))
		n.recheck(n.drafts[agent])
	}
	for e, event := range p.Events[1:] {
		n.drafts[event.Agent].include(p, timelines.EventID(e+1))
	}
	gaps, waiting := t.gaps(), map[pair]timelines.EventID{}
	for _, g := range t.gates {
		waiting[pairOf(&g.Constraint)] = g.To
	}
	keepers, local := make([]*draft, len(p.Constraints)), make([]timelines.ConstraintID, len(p.Constraints))
	for i := range p.Constraints {
		c, kept := &p.Constraints[i], p.Constraints[i].To
		switch crosses := t.crosses(c); {
		case crosses && c.Role == timelines.Implied:
			continue
		case crosses && !c.Contingent:
			kept = cmp.Or(waiting[pairOf(c)], t.keeper(pairOf(c), gaps[pairOf(c)], tactic.flipped))
		case c.To == timelines.Start:
			kept = c.From
		}
		keepers[i] = n.drafts[t.owner(kept)]
		local[i] = keepers[i].add(p, *c, source{constraint: timelines.ConstraintID(i)})
	}
	for _, a := range p.Activities {
		if d := keepers[a.Duration]; d.Plan.Self == a.Agent {
			a.Start, a.End, a.Duration = d.local[a.Start], d.local[a.End], local[a.Duration]
			d.Plan.Activities = append(d.Plan.Activities, a)
		} else {
			n.adopt(a)
		}
	}
	for i, d := range keepers {
		if d != nil {
			n.expect(d, p.Constraints[i].From, timelines.ConstraintID(i))
			n.expect(d, p.Constraints[i].To, timelines.ConstraintID(i))
		}
	}
	for _, a := range p.Activities {
		n.expect(n.drafts[a.Agent], a.Start, a.Duration)
		n.expect(n.drafts[a.Agent], a.End, a.Duration)
	}
	n.addGates()
	return n
}

// addGates has each keeper of a strong handover wait for word.
func (n *negotiation) addGates() {
	for _, g := range slices.Concat(n.gates, n.opens) {
		d := n.drafts[n.owner(g.To)]
		d.add(n.plan, g.Constraint, source{constraint: g.because})
		n.expect(d, g.From, g.because)
		if g.awaited {
			d.Plan.Constraints[d.expects[g.From].expectation].Terms.Awaited = true
		}
	}
}

// adopt gives an agent an activity whose duration a peer keeps, because it
// shares an event with the peer's. The agent still needs its commands.
func (n *negotiation) adopt(a timelines.Activity) {
	d := n.drafts[a.Agent]
	free := timelines.Constraint{From: a.Start, To: a.End, Bounds: timelines.Bounds{Min: -timelines.Inf, Max: timelines.Inf}, Role: timelines.Duration, Pos: a.Pos}
	a.Duration = d.add(n.plan, free, source{constraint: a.Duration})
	a.Start, a.End = d.local[a.Start], d.local[a.End]
	d.Plan.Activities = append(d.Plan.Activities, a)
}

// expect makes sure that a draft has a contract for an event, if that is a peer's.
func (n *negotiation) expect(keeper *draft, e timelines.EventID, because timelines.ConstraintID) {
	if e == timelines.Start || n.owner(e) == keeper.Plan.Self || keeper.expects[e] != nil {
		return
	}
	n.sign(keeper, e, n.spans[e], because)
}

// sign gives a draft a contract for a peer's event.
func (n *negotiation) sign(keeper *draft, e timelines.EventID, window timelines.Bounds, because timelines.ConstraintID) {
	c := &contract{event: e, window: window, delay: n.delay(e, keeper.Plan.Self), owner: n.drafts[n.owner(e)], keeper: keeper, because: because}
	terms := timelines.Constraint{To: e, Bounds: c.window, Role: timelines.Contract, Pos: n.plan.Constraints[because].Pos}
	c.promise = c.owner.add(n.plan, terms, source{contract: c})
	terms.Contingent = true
	terms.Bounds, terms.Delay = c.expected()
	c.expectation = keeper.add(n.plan, terms, source{contract: c})
	keeper.expects[e], n.contracts = c, append(n.contracts, c)
	n.recheck(c.owner)
}

// move gives a contract a new window, on both sides.
func (n *negotiation) move(c *contract, window timelines.Bounds) {
	c.window, n.extended = window, n.extended || window.Max > c.window.Max
	promise, expectation := &c.owner.Plan.Constraints[c.promise], &c.keeper.Plan.Constraints[c.expectation]
	promise.From, promise.Bounds = c.owner.include(n.plan, c.anchor), window
	expectation.From = c.keeper.include(n.plan, c.anchor)
	expectation.Bounds, expectation.Delay = c.expected()
	n.recheck(c.owner)
	n.recheck(c.keeper)
}

func (n *negotiation) recheck(d *draft) {
	if !d.queued {
		d.queued, n.queue = true, append(n.queue, d)
	}
}

// settle reports whether contracts were found under which every share passes.
func (n *negotiation) settle() bool {
	for moves := 0; len(n.queue) > 0; {
		d := n.queue[0]
		n.queue, d.queued = n.queue[1:], false
		if *n.work -= size(d.Plan); *n.work < 0 && n.rationed {
			return false
		}
		conflict := check.New(d.Plan).Conflict(0)
		if conflict == nil {
			continue
		}
		dispute := newDispute(d, conflict)
		n.blame(dispute)
		if moves++; moves > 200+40*len(n.contracts) || !n.resolve(dispute) {
			return false
		}
	}
	return true
}

// blame keeps the last dispute that turned on a window across agents, or else
// the first. What follows such a dispute is mostly its echo, in moved deadlines.
func (n *negotiation) blame(d dispute) {
	var across, within []timelines.ConstraintID
	for _, b := range d.Requirements {
		switch s := d.sources[b.Constraint]; {
		case s.contract != nil || slices.Contains(across, s.constraint) || slices.Contains(within, s.constraint):
		case n.crosses(&n.plan.Constraints[s.constraint]):
			across = append(across, s.constraint)
		default:
			within = append(within, s.constraint)
		}
	}
	parties := slices.Concat(d.early, d.vague, d.late, d.promised)
	if len(parties) == 0 { // the share fails by itself, which only a chain of delayed reports can cause
		parties = []*contract{{event: timelines.Start}}
	}
	if n.failure == nil || len(d.promised) == 0 && len(d.early) > 0 && len(across) > 0 {
		n.failure = &Failure{plan: n.plan, Constraints: append(across, within...), Event: parties[0].event, Keeper: d.Plan.Self}
	}
}

// finish returns the worst-case end of a settled negotiation, in seconds.
func (n *negotiation) finish() float64 {
	var last timelines.Time
	for _, d := range n.drafts {
		spans, _ := check.Spans(d.Plan) // it has passed its check
		for _, s := range spans {
			last = max(last, s.Max)
		}
	}
	return last.Seconds()
}

func (n *negotiation) shares() []Share {
	shares := make([]Share, len(n.drafts))
	for i, d := range n.drafts {
		shares[i] = d.finish()
	}
	for i, h := range n.handovers {
		if h.members != nil {
			continue
		}
		if !n.strong[i] {
			h.Basis = timelines.ByClock
		}
		keeper := &shares[n.owner(h.To)]
		keeper.Handovers = append(keeper.Handovers, h.Handover)
	}
	return shares
}
