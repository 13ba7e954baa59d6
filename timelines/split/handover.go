package split

import "github.com/cuff/cuff/timelines"

// Handover is an order across agents. Its events and its constraint are the whole plan's.
type Handover struct {
	From, To timelines.EventID
	// Constraint is the first that states the order.
	Constraint timelines.ConstraintID
	Basis      timelines.Basis
}

// handover is an order across agents, or a joint start, that a split may or may not make strong.
type handover struct {
	Handover // with the strongest basis that the radio allows
	gap      timelines.Bounds
	// root is the keeper's event that waits: To, or the one that sets a
	// contingent To going. It is NoEvent if there is none that can.
	root      timelines.EventID
	interlock bool
	// members is set for a joint start, which has no From or To. A strong one
	// leaves time for word of an overrun to stop all its members.
	members []timelines.EventID
}

// choice says, for each of a team's handovers, whether it is strong.
type choice []bool

// findHandovers lists the orders across agents in the plan's order, and then the joint starts.
func (t *team) findHandovers() {
	gaps, place, interlocked := t.gaps(), map[pair]int{}, map[timelines.EventID]bool{}
	for _, a := range t.plan.Activities {
		if a.Interlock {
			interlocked[a.Start], interlocked[a.End] = true, true
		}
	}
	for i := range t.plan.Constraints {
		c := &t.plan.Constraints[i]
		gap, across := gaps[pairOf(c)]
		if !across || c.Contingent || c.Min < 0 && c.Max > 0 || gap == (timelines.Bounds{}) {
			continue
		}
		p := pairOf(c)
		if _, seen := place[p]; !seen {
			h := handover{Handover: Handover{From: p[0], To: p[1], Constraint: timelines.ConstraintID(i)}, gap: gap}
			if gap.Min < 0 {
				h.From, h.To, h.gap = p[1], p[0], reverse(gap)
			}
			h.root = t.root(h.To)
			place[p], t.handovers = len(t.handovers), append(t.handovers, h)
		}
		h := &t.handovers[place[p]]
		h.interlock = h.interlock || c.Terms.Interlock || interlocked[h.To]
	}
	t.rate()
	for _, group := range t.groups(t.partners()) {
		t.handovers = append(t.handovers, handover{members: group, root: timelines.NoEvent})
	}
}

// rate gives each order its strongest basis. One whose keeper would wait for
// what waits for the keeper can only go by the clock.
func (t *team) rate() {
	if len(t.handovers) == 0 {
		return
	}
	waits := newWaitGraph(t.plan)
	stated := waits.cycles()
	for _, h := range t.handovers {
		if h.root != timelines.NoEvent {
			waits.add(h.From, h.root)
		}
	}
	gated := waits.cycles()
	for i := range t.handovers {
		h := &t.handovers[i]
		if h.root != timelines.NoEvent && (stated.join(h.From, h.To) || h.root != h.To && gated.join(h.From, h.root)) {
			h.root = timelines.NoEvent
		}
		// To confirm an order into the end of contingent work is to start that work only afterwards. That takes an interlock.
		if h.Basis = timelines.ByClock; h.root == h.To || h.root != timelines.NoEvent && h.interlock {
			h.Basis = t.strongest(h.From, t.owner(h.To))
		}
	}
}

// strongest returns the best basis on which an agent can wait for a peer's event.
func (t *team) strongest(e timelines.EventID, keeper timelines.AgentID) timelines.Basis {
	switch delay := t.delay(e, keeper); {
	case delay.Max.Finite():
		return timelines.Confirmed
	case delay.Min.Finite() && t.lag(e).Finite():
		return timelines.OnSilence
	}
	return timelines.ByClock
}

// root returns the executable event from which an event hangs, if its own agent carries that out.
func (t *team) root(e timelines.EventID) timelines.EventID {
	agent := t.owner(e)
	for !t.executable(e) {
		e = t.plan.Constraints[t.causes[e]].From
	}
	if e == timelines.Start || t.owner(e) != agent {
		return timelines.NoEvent
	}
	return e
}

// demanded returns the choice that makes only the interlocks strong.
func (t *team) demanded() choice {
	strong := make(choice, len(t.handovers))
	for i, h := range t.handovers {
		strong[i] = h.interlock
	}
	return strong
}

// weakInterlock returns the failure of an interlock that nothing can confirm, or nil.
func (t *team) weakInterlock() *Failure {
	for _, h := range t.handovers {
		if h.interlock && h.Basis != timelines.Confirmed {
			return t.failureOf(h)
		}
	}
	return nil
}

func (t *team) failureOf(h handover) *Failure {
	return &Failure{plan: t.plan, Constraints: []timelines.ConstraintID{h.Constraint}, Event: h.From, Keeper: t.owner(h.To)}
}
