package yamlplan

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cuff/cuff/timelines"
)

type writer struct {
	*timelines.Plan
	out *bufio.Writer
	// heading is the section's key, held back until the section has a line.
	heading string
	// implied marks the events that the activities alone declare in full.
	implied []bool
	// after holds each activity's predecessors, and told marks the constraints
	// that the activities state.
	after [][]string
	told  []bool
	// radio and promisedTo serve the comments on contracts.
	radio      [][]timelines.Bounds
	promisedTo map[[2]timelines.EventID][]string
}

// Write writes a plan in the YAML form.
func Write(out io.Writer, p *timelines.Plan, teammates ...*timelines.Plan) error {
	if err := p.Validate(); err != nil {
		return err
	}
	w := writer{Plan: p, out: bufio.NewWriter(out)}
	w.findImplied()
	w.findTold()
	w.findPromises(teammates)
	w.line("format: %d", version)
	if p.Name != "" {
		w.line("name: %s", quote(p.Name))
	}
	if p.ClockError != nil {
		w.line("clock_error: %s", p.Skew())
	}
	if p.Self != timelines.NoAgent && len(p.Agents) > 0 {
		w.line("self: %s", w.agent(p.Self))
	}
	w.agents()
	w.links()
	w.capacities()
	w.activities()
	w.events()
	w.constraints()
	w.clusters()
	return w.out.Flush()
}

// line leaves errors to Flush, which reports the first.
func (w *writer) line(format string, args ...any) {
	_, _ = w.out.WriteString(w.heading)
	w.heading = ""
	_, _ = fmt.Fprintf(w.out, format+"\n", args...)
}

func (w *writer) section(key string) { w.heading = "\n" + key + ":\n" }

func (w *writer) agent(id timelines.AgentID) string { return quote(w.Agent(id).Name) }

func (w *writer) event(id timelines.EventID) string { return quote(w.Events[id].Name) }

func (w *writer) findImplied() {
	w.implied = make([]bool, len(w.Events))
	w.implied[timelines.Start] = w.Events[timelines.Start].Agent == 0
	aliases := make([][]string, len(w.Events))
	for _, a := range w.Activities {
		for _, s := range sides(a) {
			if e := &w.Events[s.event]; e.Name == s.name {
				w.implied[s.event] = e.Agent == a.Agent
			} else {
				aliases[s.event] = append(aliases[s.event], s.name)
			}
		}
	}
	for id, e := range w.Events {
		w.implied[id] = w.implied[id] && !e.Hidden && slices.Equal(e.Aliases, aliases[id])
	}
}

func (w *writer) findTold() {
	w.after, w.told = make([][]string, len(w.Activities)), make([]bool, len(w.Constraints))
	starts, ends := map[timelines.EventID]int{}, map[timelines.EventID]int{}
	for i, a := range slices.Backward(w.Activities) {
		starts[a.Start], ends[a.End], w.told[a.Duration] = i, i, true
	}
	for i, c := range w.Constraints {
		earlier, isEnd := ends[c.From]
		later, isStart := starts[c.To]
		if isEnd && isStart && !w.told[i] && c.Role == timelines.Order && c.Bounds == unbounded && c.Terms == (timelines.Terms{}) {
			w.after[later] = append(w.after[later], w.Activities[earlier].Name)
			w.told[i] = true
		}
	}
}

func (w *writer) agents() {
	w.section("agents")
	for _, a := range w.Agents {
		var m mapping
		m.addIf(a.Kind != "", "kind", quote(string(a.Kind)))
		m.addIf(a.Reaction != 0, "reaction", a.Reaction.String())
		w.line("  %s: %s", quote(a.Name), m.flow())
	}
}

func (w *writer) links() {
	w.section("links")
	for i := 0; i < len(w.Links); i++ {
		l := w.Links[i]
		if next := w.Links[min(i+1, len(w.Links)-1)]; next.From == l.To && next.To == l.From && next.Delay == l.Delay {
			w.line("  - {between: [%s, %s], delay: %s}", w.agent(l.From), w.agent(l.To), bounds(l.Delay))
			i++
		} else {
			w.line("  - {from: %s, to: %s, delay: %s}", w.agent(l.From), w.agent(l.To), bounds(l.Delay))
		}
	}
}

func (w *writer) capacities() {
	w.section("capacities")
	for _, c := range w.Capacities {
		w.line("  %s: %s", quote(c.Name), number(c.Limit))
	}
}

func (w *writer) claim(c timelines.Claim) string {
	name := quote(w.Capacities[c.Capacity].Name)
	if c.Amount == 1 {
		return name
	}
	return "{" + name + ": " + number(c.Amount) + "}"
}

func (w *writer) activities() {
	w.section("activities")
	for i, a := range w.Activities {
		c := w.Constraints[a.Duration]
		m := mapping{"name: " + quote(a.Name)}
		m.addIf(a.Title != "", "title", quote(a.Title))
		m.addIf(len(w.Agents) > 0, "agent", w.agent(a.Agent))
		m.add("duration", bounds(c.Bounds))
		m.addIf(!c.Contingent && c.Width() > 0 && w.Agent(a.Agent).Kind == timelines.Human, "contingent", "false") // or reading it would warn
		m.addOutcome(c)
		m.addIf(c.Terms.Awaited, "awaited", "true")
		m.addIf(len(w.after[i]) > 0, "after", list(w.after[i], quote))
		m.addIf(a.Interlock, "interlock", "true")
		m.addIf(len(a.Claims) > 0, "claims", list(a.Claims, w.claim))
		m.addIf(a.Alongside, "alongside", "true")
		for _, s := range sides(a) {
			m.addIf(!w.implied[s.event] || w.Events[s.event].Name != s.name, s.key, w.event(s.event))
		}
		m.addMotion(a.Motion)
		w.explain(c)
		if len(a.Steps) == 0 {
			w.line("  - %s", m.flow())
			continue
		}
		w.line("  - %s\n    steps:", strings.Join(m, "\n    "))
		for _, s := range a.Steps {
			if key, notice := noticeKeys[s.Kind]; notice {
				w.line("      - %s: %s", key, quote(s.Text))
			} else {
				w.line("      - %s", quote(s.Text))
			}
		}
	}
}

func (w *writer) events() {
	w.section("events")
	for id, e := range w.Events {
		if w.implied[id] {
			continue
		}
		m := mapping{"name: " + quote(e.Name)}
		m.addIf(len(w.Agents) > 1, "agent", w.agent(e.Agent))
		m.addIf(e.Hidden, "hidden", "true")
		m.addIf(len(e.Aliases) > 0, "aliases", list(e.Aliases, quote))
		if len(m) > 1 {
			w.line("  - %s", m.flow())
		} else if timelines.EventID(id) != timelines.Start {
			w.line("  - %s", quote(e.Name))
		}
	}
}

func (w *writer) constraints() {
	w.section("constraints")
	for i, c := range w.Constraints {
		if w.told[i] {
			continue
		}
		m := mapping{"from: " + w.event(c.From), "to: " + w.event(c.To)}
		m.addIf(c.Min != 0 || c.Contingent, "min", c.Min.String())
		m.addIf(c.Max != timelines.Inf, "max", c.Max.String())
		m.addOutcome(c)
		m.addIf(roleWords[c.Role] != "", "role", roleWords[c.Role])
		m.addTerms(c.Terms)
		w.explainGate(c)
		w.explain(c)
		w.line("  - %s", m.flow())
	}
}

// explain warns a reader off changing one side of a contract alone.
func (w *writer) explain(c timelines.Constraint) {
	if c.Role == timelines.Implied {
		w.line("  # Implied: %s waits for a teammate, whose plan holds it until after %s.", w.event(c.To), w.event(c.From))
	}
	if c.Role != timelines.Contract {
		return
	}
	owner := w.Events[c.To].Agent
	terms := fmt.Sprintf("%s from %s to %s after %s", w.event(c.To), c.Min, c.Max, w.event(c.From))
	if !c.Contingent {
		w.line("  # Contract: %s must keep %s,\n  # because %s relies on it.", w.agent(owner), terms, w.reliers(c))
		return
	}
	w.line("  # Contract: %s promises %s %s.", w.agent(owner), w.agent(max(w.Self, 0)), terms)
	if w.radio == nil {
		w.radio = w.Radio()
	}
	switch radio := w.radio[owner][max(w.Self, 0)]; {
	case len(w.Links) == 0:
		w.line("  # The plan has no links, so the radio adds no delay to the news.")
	case !radio.Min.Finite():
		w.line("  # No link carries the news, so this plan goes by the clock.")
	default:
		w.line("  # The news comes over the radio from %s, which takes %s.", w.agent(owner), bounds(radio))
		if w.DatedDelay(radio) != radio {
			w.line("  # It is dated, so only the clocks' error leaves it vague.")
		}
	}
}

// reliers names the plans that depend on a promise, as far as is known.
func (w *writer) reliers(c timelines.Constraint) string {
	if names := w.promisedTo[[2]timelines.EventID{c.From, c.To}]; len(names) > 0 {
		return "the plan of " + strings.Join(names, " and that of ")
	}
	return "a teammate's plan"
}

// findPromises notes which teammates expect each event, and from which anchor.
func (w *writer) findPromises(teammates []*timelines.Plan) {
	if len(teammates) == 0 {
		return
	}
	w.promisedTo = map[[2]timelines.EventID][]string{}
	index := w.Index()
	for _, p := range teammates {
		for _, c := range p.Constraints {
			if !c.Contingent || !p.Foreign(c.To) {
				continue
			}
			from, knowsFrom := index.Lookup(p.Events[c.From].Name)
			if to, knowsTo := index.Lookup(p.Events[c.To].Name); knowsFrom && knowsTo {
				key := [2]timelines.EventID{from, to}
				w.promisedTo[key] = append(w.promisedTo[key], quote(p.Agent(p.Self).Name))
			}
		}
	}
}
