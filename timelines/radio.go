package timelines

import "slices"

// Radio returns, for each sender and each receiver, the delay of a fact that is
// relayed along every path between them. Both bounds are Inf if no path leads there.
func (p *Plan) Radio() [][]Bounds {
	radio := make([][]Bounds, max(len(p.Agents), 1))
	out := make([][]Link, len(radio))
	for _, l := range p.Links {
		out[l.From] = append(out[l.From], l)
	}
	for from := range radio {
		if len(p.Links) == 0 {
			radio[from] = make([]Bounds, len(radio))
			continue
		}
		delay := slices.Repeat([]Bounds{Exactly(Inf)}, len(radio))
		delay[from] = Bounds{}
		for todo := []AgentID{AgentID(from)}; len(todo) > 0; todo = todo[1:] {
			for _, l := range out[todo[0]] {
				via, was := delay[l.From].Add(l.Delay), delay[l.To]
				if delay[l.To] = (Bounds{min(was.Min, via.Min), min(was.Max, via.Max)}); delay[l.To] != was {
					todo = append(todo, l.To)
				}
			}
		}
		radio[from] = delay
	}
	return radio
}

// Route returns the places in Links of those that are sure to carry news soonest, or none if no path leads there.
func (p *Plan) Route(from, to AgentID) []int {
	// A link that may be dead costs much, but is better than none.
	const dead = Inf / (MaxAgents + 1)
	cost, last := slices.Repeat([]Time{Inf}, len(p.Agents)), make([]int, len(p.Agents))
	cost[from] = 0
	for changed := true; changed; {
		changed = false
		for i, l := range p.Links {
			if via := cost[l.From].Add(min(l.Delay.Max, dead)); via < cost[l.To] {
				cost[l.To], last[l.To], changed = via, i, true
			}
		}
	}
	var path []int
	for at := to; at != from && cost[to].Finite(); at = p.Links[last[at]].From {
		path = append(path, last[at])
	}
	slices.Reverse(path)
	return path
}
