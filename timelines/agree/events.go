package agree

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cuff/cuff/timelines"
)

// event is an event as one plan has it.
type event struct {
	in *member
	id timelines.EventID
}

func (e event) name() string   { return e.in.Events[e.id].Name }
func (e event) phrase() string { return e.in.Phrase(e.id) }

// cause is the contingent constraint that ends at the event, or nil.
func (e event) cause() *timelines.Constraint {
	if id := e.in.causes[e.id]; id != timelines.NoConstraint {
		return &e.in.Constraints[id]
	}
	return nil
}

func (e event) place() Place {
	if c := e.cause(); c != nil {
		return e.in.at(c.Pos)
	}
	return e.in.at(e.in.Events[e.id].Pos)
}

// forest leads from each event toward the one that stands for all its namesakes.
type forest map[event]event

func (f forest) root(e event) event {
	for up, ok := f[e]; ok; up, ok = f[e] {
		e = up
	}
	return e
}

// join ties each event of m to those of another plan that have one of its names.
func (f forest) join(m, other *member, index *timelines.Index) {
	for id := timelines.EventID(1); int(id) < len(m.Events); id++ {
		for _, name := range m.Events[id].Names() {
			twin, ok := index.Lookup(name)
			// Hidden events get their names from the reader, so these may agree by chance.
			if !ok || (m.Events[id].Hidden || other.Events[twin].Hidden) && !m.Foreign(id) {
				continue
			}
			if a, b := f.root(event{m, id}), f.root(event{other, twin}); a != b {
				f[a] = b
			}
		}
	}
}

// match groups the events that share a name.
func (t *team) match() {
	f := forest{}
	for _, other := range t.members {
		index := other.Index()
		for _, m := range t.members {
			if m != other {
				f.join(m, other, index)
			}
		}
	}
	t.events = [][]event{nil}
	numbers := map[event]timelines.EventID{}
	for _, m := range t.members {
		numbers[f.root(event{m, timelines.Start})] = timelines.Start
	}
	for _, m := range t.members {
		for id := range timelines.EventID(len(m.Events)) {
			e := event{m, id}
			n, ok := numbers[f.root(e)]
			if !ok {
				n = timelines.EventID(len(t.events))
				numbers[f.root(e)], t.events = n, append(t.events, nil)
			}
			m.shared, t.events[n] = append(m.shared, n), append(t.events[n], e)
		}
	}
}

// twin finds an event in another plan.
func (t *team) twin(e event, in *member) (event, bool) {
	for _, other := range t.events[e.in.shared[e.id]] {
		if other.in == in {
			return other, true
		}
	}
	return event{}, false
}

// owner works out whose event it is. If there is one, the event is contingent in every other plan.
func (t *team) owner(same []event) (event, bool) {
	if !t.distinct(same) {
		return event{}, false
	}
	var sure, maybe []event
	for _, e := range same {
		switch {
		case e.in.Foreign(e.id):
		case e.in.Self != timelines.NoAgent || e.cause() == nil:
			sure = append(sure, e)
		default:
			maybe = append(maybe, e)
		}
	}
	sooner := func(a, b event) int {
		return cmp.Or(cmp.Compare(a.cause().Delay.Max, b.cause().Delay.Max), cmp.Compare(a.cause().Delay.Min, b.cause().Delay.Min))
	}
	slices.SortStableFunc(maybe, sooner)
	both := func(pair []event, format string) {
		t.find(Owner, pair[0], fmt.Sprintf(format, pair[0].phrase(), pair[1].place()), pair[0].place(), pair[1].place())
	}
	switch {
	case !slices.ContainsFunc(same, func(e event) bool { return e.id != timelines.Start }): // nobody need carry out the start
	case len(sure) > 1:
		both(sure, "%s is this plan's to carry out, but also that of %s; make it contingent in one of them, or rename one")
	case len(sure) == 1:
		return sure[0], true
	case len(maybe) > 1 && sooner(maybe[0], maybe[1]) == 0:
		both(maybe, "this plan waits for %s, and so does %s with the same delay, so neither is seen to own it; say whose it is with `self`")
	case len(maybe) > 0:
		return maybe[0], true
	case len(same) > 1:
		both(same, "this plan expects %s from a peer, and so does %s, but none of these plans carries it out")
	default:
		t.find(Owner, same[0], fmt.Sprintf("this plan expects %s from %s, but none of these plans carries it out",
			same[0].phrase(), same[0].in.Agent(same[0].in.Events[same[0].id].Agent).Name), same[0].place())
	}
	return event{}, false
}

// distinct reports whether no plan has two events where another has one.
func (t *team) distinct(same []event) bool {
	for i := 1; i < len(same); i++ {
		if a, b := same[i-1], same[i]; a.in == b.in {
			other := same[slices.IndexFunc(same, func(e event) bool { return e.in != a.in })]
			t.find(Names, a, fmt.Sprintf("%s and %s are two events here, but go by the names of one at %s",
				a.phrase(), b.phrase(), other.place()), b.place(), other.place())
			return false
		}
	}
	return true
}
