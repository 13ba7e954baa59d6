package split

import (
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// addClusters gives each share the clusters that it has a part in. Events are of
// one cluster if limits tie them together, or orders put them between two that
// are. So all that a cluster waits for can be over before any of it begins.
func (n *negotiation) addClusters(ties []tie) {
	waits := newWaitGraph(n.plan)
	for _, g := range n.gates {
		waits.add(g.From, g.To)
	}
	for _, t := range ties {
		waits.add(t.from, t.to)
	}
	tied := make(waitGraph, len(waits))
	for e := 1; e < len(waits); e++ {
		tied[e] = slices.Clone(waits[e])
	}
	for _, c := range n.plan.Constraints {
		order := c.Min >= 0 && !c.Max.Finite() || c.Max <= 0 && !c.Min.Finite()
		if !order && (c.Min.Finite() || c.Max.Finite()) && c.From != timelines.Start && c.To != timelines.Start {
			tied.add(c.From, c.To)
			tied.add(c.To, c.From)
		}
	}
	found, spans := tied.cycles(), make([][]timelines.Bounds, len(n.drafts))
	inner, outer := make([]bool, len(waits)), make([]bool, len(waits)) // what it follows, within its cluster and without
	for e := 1; e < len(waits); e++ {
		for _, later := range waits[e] {
			if found.join(timelines.EventID(e), later) {
				inner[later] = true
			} else {
				outer[later] = true
			}
		}
	}
	number := 0
	for _, members := range found.members() {
		if c := n.clusterOf(members, inner, outer); c != nil {
			number++
			c.Number, c.Opens = number, n.opening(members, spans)
			n.share(*c)
		}
	}
}

// clusterOf returns the cluster of some events, or nil if waiting could not move it, or would do so unaided.
func (n *negotiation) clusterOf(members []timelines.EventID, inner, outer []bool) *timelines.Cluster {
	c := &timelines.Cluster{Events: members, Pos: n.plan.Events[members[0]].Pos}
	firsts, entered := 0, false
	for _, e := range members {
		if !n.executable(e) && n.plan.Constraints[n.causes[e]].From == timelines.Start {
			return nil
		}
		if !slices.Contains(c.Agents, n.owner(e)) {
			c.Agents = append(c.Agents, n.owner(e))
		}
		if !inner[e] {
			firsts++
		}
		entered = entered || n.executable(e) && inner[e] && outer[e]
	}
	for _, a := range c.Agents {
		if slices.ContainsFunc(c.Agents, func(b timelines.AgentID) bool { return !n.radio[a][b].Min.Finite() }) {
			return nil
		}
	}
	if slices.Sort(c.Agents); len(c.Agents) == 1 && firsts <= 1 && !entered {
		return nil
	}
	return c
}

// opening returns the latest time at which the first of some events comes. It fills in the spans of the shares that it needs.
func (n *negotiation) opening(members []timelines.EventID, spans [][]timelines.Bounds) timelines.Time {
	opens := timelines.Inf
	for _, e := range members {
		owner := n.drafts[n.owner(e)]
		if spans[n.owner(e)] == nil {
			spans[n.owner(e)], _ = check.Spans(owner.Plan) // it has passed its check
		}
		opens = min(opens, spans[n.owner(e)][owner.local[e]].Max-owner.Plan.Agent(n.owner(e)).Reaction)
	}
	return max(0, opens)
}

// share gives each of a cluster's agents its view of it.
func (n *negotiation) share(c timelines.Cluster) {
	for _, agent := range c.Agents {
		d, own := n.drafts[agent], c
		own.Events = nil
		for _, e := range c.Events {
			if local, ok := d.local[e]; ok {
				own.Events = append(own.Events, local)
			}
		}
		d.Plan.Clusters = append(d.Plan.Clusters, own)
	}
}
