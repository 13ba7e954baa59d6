package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cuff/cuff/assistant/internal/status"
	"github.com/cuff/cuff/assistant/journal"
	"github.com/cuff/cuff/dispatch"
	"github.com/cuff/cuff/internal/news"
	"github.com/cuff/cuff/timelines"
)

const (
	// mostOrders bounds what a run keeps, and so what an operator can make it send.
	mostOrders = 10_000
	// shownOrders is how many of the latest a status has.
	shownOrders = 8
)

// orders is every hold, resume and abort that the agent knows of. They only
// accumulate, so they may come in any order and by any way.
type orders struct {
	// known is by time of issue, and in a tie has the hold last.
	known  []news.Order
	obeyed map[news.Order][]string
}

func compareOrders(a, b news.Order) int {
	rank := func(o news.Order) int { return slices.Index([]news.Kind{news.Resume, news.Hold, news.Abort}, o.Kind) }
	return cmp.Or(cmp.Compare(a.Issued, b.Issued), cmp.Compare(rank(a), rank(b)), cmp.Compare(a.By, b.By), cmp.Compare(a.To, b.To))
}

// team names the agents that an order can reach.
func (c *Core) team() []string {
	if c.plan.Self == timelines.NoAgent {
		return []string{c.Agent()}
	}
	names := make([]string, len(c.plan.Agents))
	for i, a := range c.plan.Agents {
		names[i] = a.Name
	}
	return names
}

func (c *Core) isFor(o news.Order) bool { return o.To == "" || o.To == c.Agent() }

// issue takes an order from a person at this agent, or from a console.
func (c *Core) issue(o news.Order) error {
	switch {
	case !o.Valid():
		return &status.Refusal{Cause: fmt.Sprintf("%q is not an order; say hold, resume or abort", o.Kind)}
	case o.To != "" && !slices.Contains(c.team(), o.To):
		return &status.Refusal{Cause: fmt.Sprintf("the team has no agent %q%s", o.To, timelines.Suggest(o.To, c.team()))}
	case c.dispatcher.Aborted():
		return status.Untimely("the run was aborted")
	case len(c.orders.known) >= mostOrders && o.Kind != news.Abort:
		return status.Untimely("the run is past the limit of %d orders", mostOrders)
	}
	if o.By == "" {
		o.By, o.Issued = c.Agent(), c.now
		if known := c.orders.known; len(known) > 0 { // it follows all that its giver knew of, whatever the clocks say
			o.Issued = max(o.Issued, known[len(known)-1].Issued+1)
		}
	}
	proof := o.Proof
	o.Proof = ""
	if _, known := c.orders.obeyed[o]; !known {
		c.takeOrder(c.Agent(), news.News{Order: &o, Proof: proof})
	}
	return nil
}

// takeOrder takes an order, or an acknowledgement, that an agent has sent.
func (c *Core) takeOrder(from string, n news.News) {
	obeyed, known := c.orders.obeyed[*n.Order]
	if known && (!n.Obeyed || slices.Contains(obeyed, from)) || c.dispatcher.Aborted() && !known {
		return
	}
	c.ready.Append(journal.Entry{Kind: journal.Order, At: c.now, Word: from, Text: n.Name()})
	c.ready.Sync = true
	c.recordOrder(from, n)
	if !known {
		c.ready.Notify(n.Order.Kind != news.Resume && c.isFor(*n.Order), "order: "+news.News{Order: n.Order}.Describe())
	}
	c.obeyOrders()
}

// recordOrder keeps news of an order, and sends what follows from it. A replay does no more.
func (c *Core) recordOrder(from string, n news.News) {
	o := *n.Order
	if c.orders.obeyed == nil {
		c.orders.obeyed = map[news.Order][]string{}
	}
	if _, known := c.orders.obeyed[o]; !known {
		i, _ := slices.BinarySearchFunc(c.orders.known, o, compareOrders)
		c.orders.known, c.orders.obeyed[o] = slices.Insert(c.orders.known, i, o), nil
		// An acknowledgement carries its order, so one item serves for both.
		if c.isFor(o) {
			c.orders.obeyed[o] = []string{c.Agent()}
		}
		if c.plan.Self != timelines.NoAgent && (c.isFor(o) || from == c.Agent()) {
			c.publish(news.News{Order: &o, Obeyed: c.isFor(o), Proof: n.Proof})
		}
	}
	if n.Obeyed {
		c.orders.obeyed[o] = append(c.orders.obeyed[o], from)
	}
}

// standingOrder returns the order that the agent is under: any abort, or else the latest. It is nil if there is none.
func (c *Core) standingOrder() (standing *news.Order) {
	for i, o := range c.orders.known {
		if c.isFor(o) && (standing == nil || standing.Kind != news.Abort) {
			standing = &c.orders.known[i]
		}
	}
	return standing
}

// heldByOrder names the agents whose last acknowledged order is a hold.
func (c *Core) heldByOrder() (agents []string) {
	for _, o := range c.orders.known {
		obeyed := c.orders.obeyed[o]
		agents = slices.DeleteFunc(agents, func(agent string) bool { return slices.Contains(obeyed, agent) })
		if o.Kind == news.Hold {
			agents = append(agents, obeyed...)
		}
	}
	return agents
}

// obeyOrders brings the dispatcher into line with the standing order.
func (c *Core) obeyOrders() {
	c.dropLater(func(in dispatch.Input) bool { return in.Kind == dispatch.Pause }) // one that waits for the start may be outdated
	switch o := c.standingOrder(); {
	case o == nil || c.dispatcher.Done():
	case o.Kind == news.Abort:
		c.tell(dispatch.Abort, timelines.NoEvent)
	case o.Kind == news.Hold && !c.dispatcher.Paused():
		c.tell(dispatch.Pause, timelines.NoEvent)
	case o.Kind == news.Resume && c.dispatcher.Paused():
		c.tell(dispatch.Resume, timelines.NoEvent)
	}
}

// orderStates returns the latest orders, with who has and has not acknowledged each.
func (c *Core) orderStates() (states []status.OrderState) {
	for _, o := range c.orders.known[max(0, len(c.orders.known)-shownOrders):] {
		state := status.OrderState{Order: o, Acknowledged: []string{}, Unheard: []string{}}
		for _, agent := range c.team() {
			if slices.Contains(c.orders.obeyed[o], agent) {
				state.Acknowledged = append(state.Acknowledged, agent)
			} else if o.To == "" || o.To == agent {
				state.Unheard = append(state.Unheard, agent)
			}
		}
		states = append(states, state)
	}
	return states
}
