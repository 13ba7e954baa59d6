package dispatch

import (
	"slices"
	"sync"

	"github.com/cuff/cuff/internal/silence"
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// teamwork is what a share says of its peers: which of its events wait for
// theirs, and which of its own they count on.
type teamwork struct {
	// gates lists, by event, those into an own event and those out of a peer's.
	gates [][]gate
	// clusters gives, by event, its place in the plan's Clusters plus one, or 0.
	clusters []int32
	// listens marks the peers' events that something may go ahead without.
	listens []bool
	// told lists the own events whose standing peers want to know.
	told []timelines.EventID
	// promises says that some contract may be given up.
	promises bool

	// Only a run that leaves the model needs the rest.
	touching func() [][]timelines.ConstraintID
	leads    func() [][]timelines.Lead
	radio    func() [][]timelines.Bounds
	planned  func() []latest
	assuming func() *Program
}

// gate makes an own event wait for a peer's.
type gate struct {
	from, to timelines.EventID
	// basis is empty for an order that the word of a joint start's leader confirms.
	basis timelines.Basis
	// grace is the time that the check sets aside for word.
	grace     timelines.Time
	interlock bool
	// inferred says that the share has only the order, and no gate for it.
	inferred bool
}

func newTeamwork(prog *Program) *teamwork {
	p := prog.plan
	t := &teamwork{
		gates: make([][]gate, len(p.Events)), clusters: make([]int32, len(p.Events)), listens: make([]bool, len(p.Events)),
		touching: sync.OnceValue(func() [][]timelines.ConstraintID { return touching(p) }),
		leads:    sync.OnceValue(p.Leads), radio: sync.OnceValue(p.Radio), assuming: sync.OnceValue(prog.assuming),
		planned: sync.OnceValue(prog.planned),
	}
	bound := false // by a split that knows of handovers
	for _, c := range p.Constraints {
		switch {
		case c.Role == timelines.Gate:
			t.add(gate{c.From, c.To, c.Terms.Basis, c.Min, c.Terms.Interlock, false})
		case c.Terms.Promise:
			t.told, t.promises = append(t.told, c.To), true
		}
		bound = bound || c.Terms.Promise || c.Role == timelines.Gate && !c.Terms.Interlock
	}
	for i, c := range p.Clusters {
		for _, e := range c.Events {
			t.clusters[e] = int32(i + 1)
		}
	}
	if !bound && len(p.Clusters) == 0 {
		t.infer(prog)
	}
	slices.Sort(t.told)
	t.told = slices.Compact(t.told)
	return t
}

func (t *teamwork) add(g gate) {
	t.gates[g.from], t.gates[g.to] = append(t.gates[g.from], g), append(t.gates[g.to], g)
	t.listens[g.from] = t.listens[g.from] || g.basis != timelines.Confirmed
}

// infer serves a share that has no terms, as one written by hand: each order
// from a peer's event goes by the clock, and peers may count on any event.
func (t *teamwork) infer(prog *Program) {
	p := prog.plan
	for i, leads := range t.leads() {
		e := timelines.EventID(i)
		if e == timelines.Start || p.Foreign(e) {
			continue
		}
		t.told = append(t.told, e)
		for _, lead := range leads {
			if p.Foreign(lead.Event) && !prog.Contingent(e) && !slices.ContainsFunc(t.gates[e], func(g gate) bool { return g.from == lead.Event }) {
				t.add(gate{from: lead.Event, to: e, basis: timelines.ByClock, inferred: true})
			}
		}
	}
}

// touching lists, for each event, the constraints other than contingent ones that it is an end of.
func touching(p *timelines.Plan) [][]timelines.ConstraintID {
	found := make([][]timelines.ConstraintID, len(p.Events))
	for i, c := range p.Constraints {
		if id := timelines.ConstraintID(i); !c.Contingent {
			found[c.From], found[c.To] = append(found[c.From], id), append(found[c.To], id)
		}
	}
	return found
}

// latest is when an event falls due, and when it truly happens, if all takes its longest.
type latest struct{ due, happens timelines.Time }

func (p *Program) planned() []latest {
	planned, times := make([]latest, len(p.plan.Events)), slices.Repeat([]timelines.Time{timelines.Inf}, len(p.network.Nodes))
	p.network.Forecast(times, 0, check.Longest)
	for id, node := range slices.Backward(p.network.Nodes) {
		planned[node.Event].due = times[id]
	}
	spans, _ := check.Spans(p.plan) // it has passed its check
	for e, span := range spans {
		planned[e].happens = span.Max
	}
	return planned
}

// assuming returns the program with only its interlocks waiting for word.
func (p *Program) assuming() *Program {
	plain, interlocked := p.plan.Variant(), map[timelines.EventID]bool{}
	for i, c := range plain.Constraints {
		if c.Role != timelines.Gate || c.Terms.Basis == "" {
			continue
		}
		if c.Terms.Interlock {
			interlocked[c.From] = true
		} else {
			plain.Constraints[i].Min, plain.Constraints[i].Terms.Basis = -timelines.Inf, timelines.ByClock
		}
	}
	for i, c := range plain.Constraints {
		plain.Constraints[i].Terms.Awaited = c.Terms.Awaited && interlocked[c.To]
	}
	if eased, err := Compile(plain); err == nil {
		return eased
	}
	return p
}

// timeout returns how long the owner of a peer's event must be silent to be out of reach.
func (p *Program) timeout(e timelines.EventID) timelines.Time {
	return silence.Timeout(p.team.radio()[p.plan.Events[e].Agent][p.plan.Self])
}
