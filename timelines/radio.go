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
