package yamlplan

import (
	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/source"
)

// readTerms reads what a constraint says about handovers.
func readTerms(f source.Fields) (t timelines.Terms) {
	t.Interlock, _ = f.Get("interlock").Bool()
	t.Promise, _ = f.Get("promise").Bool()
	t.Awaited, _ = f.Get("awaited").Bool()
	t.Lag, _ = f.Get("lag").Time()
	basis, _ := f.Get("basis").Choice(string(timelines.Confirmed), string(timelines.OnSilence), string(timelines.ByClock))
	t.Basis = timelines.Basis(basis)
	return t
}

func (m *mapping) addTerms(t timelines.Terms) {
	m.addIf(t.Basis != "", "basis", string(t.Basis))
	m.addIf(t.Interlock, "interlock", "true")
	m.addIf(t.Promise, "promise", "true")
	m.addIf(t.Awaited, "awaited", "true")
	m.addIf(t.Lag != 0, "lag", t.Lag.String())
}

// explainGate says what a gate makes its event do.
func (w *writer) explainGate(c timelines.Constraint) {
	from, to := w.event(c.From), w.event(c.To)
	switch {
	case c.Role != timelines.Gate:
	case c.Terms.Basis == timelines.Confirmed:
		w.line("  # Gate: %s goes only on word of %s.", to, from)
	case c.Terms.Basis == timelines.OnSilence:
		w.line("  # Gate: %s goes on word of %s, or once that is past due and the radio is silent.", to, from)
	default:
		w.line("  # Gate: %s waits for %s if there is news that it is held up.", to, from)
	}
}

func (r *reader) readCluster(n source.Node) {
	f, c := n.Fields("a cluster", "number", "agents", "events", "opens"), timelines.Cluster{Pos: n.Pos()}
	c.Number, _ = f.Need("number").Int()
	c.Opens, _ = f.Need("opens").Time()
	for _, name := range f.Need("agents").OneOrMore() {
		c.Agents = append(c.Agents, r.agent(name))
	}
	for _, name := range f.Need("events").OneOrMore() {
		c.Events = append(c.Events, r.event(name))
	}
	if len(r.doc.Problems) == 0 { // it is judged as part of a sound share
		r.plan.Clusters = append(r.plan.Clusters, c)
	}
}

func (w *writer) clusters() {
	w.section("clusters")
	for i, c := range w.Clusters {
		if i == 0 {
			w.line("  # Limits tie each cluster's events together. If one agent is held up, all agree on new times.")
		}
		w.line("  - {number: %d, opens: %s, agents: %s, events: %s}", c.Number, c.Opens, list(c.Agents, w.agent), list(c.Events, w.event))
	}
}

// warnOfIdleInterlocks warns of each interlock that has no order across agents to confirm.
func (r *reader) warnOfIdleInterlocks() {
	p := r.plan
	if p.Self != timelines.NoAgent {
		return
	}
	warn := func(pos timelines.Pos, format string, args ...any) { r.warnings.Addf(p.File, pos, format, args...) }
	waits := map[timelines.EventID]bool{}
	for _, c := range p.Constraints {
		across := !c.Contingent && c.From != timelines.Start && c.To != timelines.Start && p.Events[c.From].Agent != p.Events[c.To].Agent
		switch {
		case across && c.Min >= 0 && c.Max > 0:
			waits[c.To] = true
		case across && c.Max <= 0 && c.Min < 0:
			waits[c.From] = true
		case c.Terms.Interlock:
			warn(c.Pos, "this interlock does nothing: the constraint puts no agent's event after another agent's")
		}
	}
	for _, a := range p.Activities {
		if a.Interlock && !waits[a.Start] && !waits[a.End] && len(a.Claims) == 0 {
			warn(a.Pos, "this interlock does nothing: %s comes after no other agent's work; put it on the activity that must wait", source.Quote(a.Name))
		}
	}
}
