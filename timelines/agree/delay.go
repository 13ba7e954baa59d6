package agree

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// need is the delay that one plan needs of the radio from another.
type need struct {
	from, to *member
	delay    timelines.Bounds
	// slow and fast are the events that set the min and the max.
	slow, fast event
}

// ownDelay is how long after its event the owner may send the news.
func ownDelay(owner event) timelines.Bounds {
	if c := owner.cause(); c != nil {
		return c.Delay
	}
	if agent := owner.in.agent(); agent.Kind != timelines.Human && !owner.in.Events[owner.id].Hidden {
		return timelines.Bounds{Max: agent.Reaction}
	}
	return timelines.Bounds{}
}

// compareDelay checks that the report of e comes when its plan expects it.
func (t *team) compareDelay(e, owner event) {
	assumed, own := e.cause().Delay, ownDelay(owner)
	if !assumed.Min.Finite() {
		return // the plan takes no notice of the report
	}
	claim := fmt.Sprintf("expects to hear of %s with a delay of %s", e.phrase(), assumed)
	linked := false
	for _, m := range t.members {
		radio, place, ok := m.link(owner.in, e)
		if linked = linked || ok; ok && !within(own.Add(radio), assumed) {
			text := fmt.Sprintf("%s, but it takes %s: %s at the owner (%s) and %s on the radio (%s)", claim, own.Add(radio), own, owner.place(), radio, place)
			if !radio.Min.Finite() {
				text = fmt.Sprintf("%s, but no link (%s) carries it from the owner (%s)", claim, place, owner.place())
			}
			t.find(Delay, e, text, e.place(), owner.place(), place)
			return
		}
	}
	if linked {
		return
	}
	radio := timelines.Bounds{Min: max(0, assumed.Min.Add(-own.Min)), Max: assumed.Max.Add(-own.Max)}
	if radio.Min > radio.Max {
		t.find(Delay, e, fmt.Sprintf("%s, but the owner (%s) itself takes %s, so no radio would do", claim, owner.place(), own), e.place(), owner.place())
		return
	}
	t.require(owner.in, e, radio)
}

// link returns what this plan's links say of the radio from an owner to the plan that awaits e.
func (m *member) link(owner *member, e event) (timelines.Bounds, Place, bool) {
	if len(m.Links) == 0 || !e.in.NamesAgents() {
		return timelines.Bounds{}, Place{}, false
	}
	sender := owner.agent().Name
	if !owner.NamesAgents() {
		sender = e.in.Agent(e.in.Events[e.id].Agent).Name
	}
	from, errFrom := m.FindAgent(sender)
	to, errTo := m.FindAgent(e.in.agent().Name)
	if errFrom != nil || errTo != nil || from == to {
		return timelines.Bounds{}, Place{}, false
	}
	if m.radio == nil {
		m.radio = m.Radio()
	}
	cited := slices.IndexFunc(m.Links, func(l timelines.Link) bool { return l.From == from && l.To == to })
	if cited < 0 {
		cited = slices.IndexFunc(m.Links, func(l timelines.Link) bool { return l.To == to })
	}
	return e.in.DatedDelay(m.radio[from][to]), m.at(m.Links[max(cited, 0)].Pos), true
}

// require narrows the delay that the radio from an owner to e's plan may have.
func (t *team) require(owner *member, e event, delay timelines.Bounds) {
	i := slices.IndexFunc(t.needs, func(n *need) bool { return n.from == owner && n.to == e.in })
	if i < 0 {
		t.needs = append(t.needs, &need{owner, e.in, delay, e, e})
		return
	}
	n := t.needs[i]
	if delay.Min > n.delay.Min {
		n.delay.Min, n.slow = delay.Min, e
	}
	if delay.Max < n.delay.Max {
		n.delay.Max, n.fast = delay.Max, e
	}
}

func (t *team) settleRadios() {
	for _, n := range t.needs {
		if n.delay.Min <= n.delay.Max {
			t.Radios = append(t.Radios, Radio{n.from.File, n.to.File, n.delay})
			continue
		}
		sent, _ := t.twin(n.fast, n.from)
		t.find(Delay, n.fast, fmt.Sprintf("needs a radio that takes at most %s for %s (%s), but at least %s for %s (%s), so none would do",
			n.delay.Max, n.fast.phrase(), sent.place(), n.delay.Min, n.slow.phrase(), n.slow.place()), n.fast.place(), sent.place(), n.slow.place())
	}
}
