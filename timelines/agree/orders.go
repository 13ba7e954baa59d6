package agree

import (
	"fmt"

	"github.com/cuff/cuff/timelines"
)

// impliedOrders checks that the plans together enforce each order that one of them leaves to its peers.
func (t *team) impliedOrders() {
	all := newGraph(len(t.events))
	for _, m := range t.members {
		for _, c := range m.Constraints {
			c.From, c.To = m.shared[c.From], m.shared[c.To]
			all.add(c)
		}
	}
	for _, m := range t.members {
		for _, c := range m.Constraints {
			from, to := m.shared[c.From], m.shared[c.To]
			if c.Role != timelines.Implied || c.Min <= 0 && !c.Max.Finite() && reaches(all.later, to, from) {
				continue
			}
			if given := all.between(from, to); !within(given, c.Bounds) {
				t.find(Order, event{m, c.To}, fmt.Sprintf("leaves it to its peers to put %s %s after %s, but the plans together are shown to keep only %s",
					m.Phrase(c.To), c.Bounds, m.Phrase(c.From), given), m.at(c.Pos))
			}
		}
	}
}

// circles finds agents that each wait for the other. With instant reports, every
// plan in such a circle keeps its bounds provided that another goes first.
func (t *team) circles() {
	waits := make([][]timelines.Lead, len(t.events))
	for _, m := range t.members {
		for e, leads := range m.Leads() {
			for _, lead := range leads {
				if lead.Gap == 0 && !m.Foreign(timelines.EventID(e)) {
					waits[m.shared[e]] = append(waits[m.shared[e]], timelines.Lead{Event: m.shared[lead.Event]})
				}
			}
		}
	}
	followers := map[*member][][]timelines.EventID{}
	for _, pair := range t.instant {
		e, owner := pair[0], pair[1]
		if followers[e.in] == nil {
			followers[e.in] = e.in.Followers()
		}
		for _, id := range followers[e.in][e.id] {
			if held := (event{e.in, id}); !e.in.Foreign(id) && reaches(waits, e.in.shared[e.id], e.in.shared[id]) {
				t.find(Order, e, fmt.Sprintf("%s waits for %s (%s), which in turn waits for it", held.phrase(), e.phrase(), owner.place()), held.place(), owner.place())
			}
		}
	}
}
