package split

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// tie makes an event that goes by the clock heed news of a peer's. No check sees
// it, since it holds nothing back while the team keeps to its bounds.
type tie struct {
	from, to timelines.EventID
	because  timelines.ConstraintID
	// basis is empty for an order that a leader's word confirms.
	basis timelines.Basis
}

// bind adds to settled shares what keeps the team together after an overrun.
func (n *negotiation) bind() {
	ties := n.byClock()
	n.signFor(ties)
	for _, t := range ties {
		if d := n.drafts[n.owner(t.to)]; d.expects[t.from] != nil {
			d.add(n.plan, timelines.Constraint{
				From: t.from, To: t.to, Bounds: timelines.Bounds{Min: -timelines.Inf, Max: timelines.Inf},
				Role: timelines.Gate, Pos: n.plan.Constraints[t.because].Pos, Terms: timelines.Terms{Basis: t.basis},
			}, source{constraint: t.because})
		}
	}
	for _, h := range n.handovers { // its keeper judges an order that it leaves to a leader
		if d := n.drafts[n.owner(h.To)]; n.viaLeader(h) && d.expects[h.From] != nil {
			d.add(n.plan, n.plan.Constraints[h.Constraint], source{constraint: h.Constraint})
		}
	}
	for _, c := range n.contracts {
		c.owner.Plan.Constraints[c.promise].Terms.Promise = true
		c.keeper.Plan.Constraints[c.expectation].Terms.Lag = n.lag(c.event)
	}
	n.addClusters(ties)
}

// byClock ties each order across agents that has no gate.
func (n *negotiation) byClock() (ties []tie) {
	gated := map[pair]bool{}
	for _, g := range n.gates {
		gated[pair{g.From, g.To}] = true
	}
	add := func(from, to timelines.EventID, because timelines.ConstraintID, basis timelines.Basis) {
		if !gated[pair{from, to}] {
			gated[pair{from, to}], ties = true, append(ties, tie{from, to, because, basis})
		}
	}
	for i, h := range n.handovers {
		switch {
		case h.root == timelines.NoEvent:
		case n.strong[i] && h.Basis == timelines.Confirmed:
			add(h.From, h.root, h.Constraint, "")
		default:
			add(h.From, h.root, h.Constraint, timelines.ByClock)
		}
	}
	for i, c := range n.plan.Constraints { // those of the handshakes
		if c.Role == timelines.Contract && n.led[c.To] && n.crosses(&c) {
			add(c.From, c.To, timelines.ConstraintID(i), timelines.ByClock)
		}
	}
	return ties
}

// signFor makes the contracts that ties lack. Each asks of its owner only what it would do anyway.
func (n *negotiation) signFor(ties []tie) {
	spans := make([][]timelines.Bounds, len(n.drafts))
	for _, t := range ties {
		keeper, owner := n.drafts[n.owner(t.to)], n.drafts[n.owner(t.from)]
		if keeper.expects[t.from] != nil {
			continue
		}
		if spans[owner.Plan.Self] == nil {
			spans[owner.Plan.Self], _ = check.Spans(owner.Plan) // it has passed its check
		}
	}
	windows := make([]timelines.Bounds, len(ties))
	for agent, owner := range n.drafts {
		if spans[agent] == nil {
			continue
		}
		trial := owner.Plan.Variant()
		for i, t := range ties {
			if n.owner(t.from) == owner.Plan.Self {
				windows[i].Max = spans[agent][owner.local[t.from]].Max
				trial.AddConstraint(timelines.Constraint{To: owner.local[t.from], Bounds: windows[i]})
			}
		}
		if !check.New(trial).Holds(0) {
			spans[agent] = nil
		}
	}
	for i, t := range ties {
		if keeper := n.drafts[n.owner(t.to)]; keeper.expects[t.from] == nil && spans[n.owner(t.from)] != nil {
			n.sign(keeper, t.from, windows[i], t.because)
		}
	}
}
