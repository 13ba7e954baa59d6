package timelines

// Lead is an event that comes at least Gap before another.
type Lead struct {
	Event EventID
	Gap   Time
}

// Leads returns, for each event, those that a single constraint keeps it from preceding.
func (p *Plan) Leads() [][]Lead {
	leads := make([][]Lead, len(p.Events))
	for _, c := range p.Constraints {
		if c.Min >= 0 {
			leads[c.To] = append(leads[c.To], Lead{c.From, c.Min})
		} else if c.Max <= 0 {
			leads[c.From] = append(leads[c.From], Lead{c.To, -c.Max})
		}
	}
	return leads
}

// Followers is Leads the other way round: for each event, those that may not precede it.
func (p *Plan) Followers() [][]EventID {
	followers := make([][]EventID, len(p.Events))
	for e, leads := range p.Leads() {
		for _, lead := range leads {
			followers[lead.Event] = append(followers[lead.Event], EventID(e))
		}
	}
	return followers
}

// Order returns every event after its Leads. A cycle of leads is cut somewhere.
func (p *Plan) Order() []EventID {
	leads, seen := p.Leads(), make([]bool, len(p.Events))
	order := make([]EventID, 0, len(p.Events))
	var path []EventID
	enter := func(e EventID) {
		if !seen[e] {
			seen[e], path = true, append(path, e)
		}
	}
	for root := range p.Events {
		for enter(EventID(root)); len(path) > 0; {
			if e := path[len(path)-1]; len(leads[e]) == 0 {
				order, path = append(order, e), path[:len(path)-1]
			} else {
				next := leads[e][0].Event
				leads[e] = leads[e][1:]
				enter(next)
			}
		}
	}
	return order
}
