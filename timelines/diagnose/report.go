package diagnose

import (
	"fmt"
	"slices"

	"github.com/cuff/cuff/timelines"
	"github.com/cuff/cuff/timelines/check"
)

// Report is how much room a controllable plan has. Its texts hold the user's names as written.
type Report struct {
	Finish Finish `json:"finish"`
	// Turns has the order of each resource that could run short. All else is measured with those orders fixed.
	Turns []Turns `json:"resources,omitempty"`
	// Tightest is nil if no requirement limits the plan.
	Tightest *Margin `json:"tightest,omitempty"`
	// ExtraDelay is how much may be added to the max delay of every report and
	// link at once. It is nil if none has a bound.
	ExtraDelay *timelines.Time `json:"extra_delay,omitempty"`
	// Delays has the least bearable first.
	Delays []Bearable `json:"delays,omitempty"`
	// Vague are the reports that the proof could not rely on.
	Vague []Note `json:"vague"`
	// Narrow are the first few events whose windows a person could hardly hit.
	Narrow []Note `json:"narrow"`
	// Handovers are the orders across agents. It is nil unless the plan is a team's.
	Handovers []Handover `json:"handovers,omitzero"`
	// CutShort says which results the budget of work left unfinished.
	CutShort []string `json:"cut_short,omitempty"`
}

// Finish is when the last event happens if every event goes as early as is safe.
type Finish struct {
	Earliest timelines.Time `json:"earliest"`
	Worst    timelines.Time `json:"worst"`
}

// Note is a remark on one event.
type Note struct {
	Event string `json:"event"`
	Agent string `json:"agent"`
	Line  int32  `json:"line"`
	Text  string `json:"text"`
}

// Assess reports on a valid plan. If split.Decide refuses it, the error is
// check.ErrNotControllable or split.ErrUnproven.
func Assess(p *timelines.Plan) (Report, error) {
	if len(p.Capacities) > 0 {
		return assessClaims(p)
	}
	r := Report{Vague: []Note{}, Narrow: []Note{}}
	shares, err := sharesOf(p)
	if err != nil {
		return r, err
	}
	for _, s := range shares {
		if err := r.forecast(s.Plan); err != nil {
			return r, err
		}
	}
	r.findNarrow(p)
	w := newWords(p)
	if p.IsTeam() {
		w.handovers(&r, shares)
	}
	var complete bool
	if r.Tightest, complete = w.tightest(); !complete {
		r.CutShort = append(r.CutShort, "Not every requirement's margin was measured, so there may be a tighter one.")
	}
	w.bearable(&r)
	return r, nil
}

// forecast adds one agent's finish and vague reports.
func (r *Report) forecast(p *timelines.Plan) error {
	if err := r.Finish.include(p); err != nil {
		return err
	}
	if !slices.ContainsFunc(p.Constraints, func(c timelines.Constraint) bool { return c.Delay.Width() > 0 }) {
		return nil
	}
	network, err := check.Compile(p)
	if err != nil {
		return err
	}
	w, causes := newWords(p), p.Causes()
	for _, n := range network.Nodes {
		if n.Kind != check.Blind {
			continue
		}
		// Nothing is lost on a report that never comes, or on one of a fixed duration.
		if c := p.Constraints[causes[n.Event]]; c.Delay.Min.Finite() && c.Width() > 0 {
			text, agent := w.report(causes[n.Event]), p.Agent(p.Events[n.Event].Agent).Name
			if p.Foreign(n.Event) {
				agent = p.Agent(p.Self).Name
				text = "the report to " + agent + " of " + p.Phrase(n.Event)
			}
			if text += " " + lateness(c.Delay); c.Delay.Max.Finite() {
				text += fmt.Sprintf(", when the time is known to within %s anyway", c.Width())
			}
			r.Vague = append(r.Vague, Note{p.Events[n.Event].Name, agent, c.Pos.Line, text})
		}
	}
	return nil
}

const (
	// leeway is the window that a person needs beyond their stated reaction time.
	leeway     = timelines.Second
	mostNarrow = 5
)

// findNarrow adds the events at which the plan fails if a person is slower by the leeway.
func (r *Report) findNarrow(p *timelines.Plan) {
	var theirs []timelines.EventID
	for e, cause := range p.Causes() {
		id, event := timelines.EventID(e), &p.Events[e]
		if id != timelines.Start && cause == timelines.NoConstraint && !event.Hidden && p.Agent(event.Agent).Kind == timelines.Human {
			theirs = append(theirs, id)
		}
	}
	slow := *p
	slow.Agents = slices.Clone(p.Agents)
	for _, a := range p.Agents { // each agent gets a slower twin
		a.Reaction += leeway
		slow.Agents = append(slow.Agents, a)
	}
	b := newBudget(p)
	sift(theirs, b, func(some []timelines.EventID) bool {
		if len(r.Narrow) >= mostNarrow {
			return true
		}
		slow.Events = slices.Clone(p.Events)
		for _, e := range some {
			slow.Events[e].Agent += timelines.AgentID(len(p.Agents))
		}
		return b.spend(size(p)) && check.New(&slow).Holds(0)
	}, func(e timelines.EventID) {
		agent := p.Agent(p.Events[e].Agent)
		text := fmt.Sprintf("%s may have under %s to act on %s", agent.Name, agent.Reaction+leeway, p.Phrase(e))
		r.Narrow = append(r.Narrow, Note{p.Events[e].Name, agent.Name, p.Events[e].Pos.Line, text})
	})
	if b.out {
		r.CutShort = append(r.CutShort, "Not every window that a person must hit was measured.")
	}
}
